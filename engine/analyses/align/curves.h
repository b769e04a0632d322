/* curves.h - proteins in all lanes: read by tasks in blocks, and warped there onto one axis. */
#ifndef PX_ANALYSES_ALIGN_CURVES_H
#define PX_ANALYSES_ALIGN_CURVES_H

#include "engine/analyses/align/lanes.h"
#include "engine/command/profiles/source.h"
#include "kernels/align/distances.h"

static inline size_t px_align_proteins_per_task(size_t n_lanes)
{
    enum { PROFILES_PER_TASK = 1024 };
    return px_ceil_div(PROFILES_PER_TASK, px_max(1, n_lanes));
}

/* Lanes are in the order of the contrast. A task's input must begin with it. */
typedef struct {
    px_source source;
    size_t n_lanes, length;
    size_t n_proteins, proteins_per_block;
    const size_t *proteins; /* ascending; NULL for all */
    const uint32_t *lanes;
    double *factors;
    px_warp_step *steps; /* lanes x length */
} px_curve_plan;

/* Each rank holds up to `band_bytes` of profiles at once. */
px_curve_plan px_curve_plan_new(px_job *job, px_pool *pool, const px_aligned_study *aligned,
                                px_fill fill, size_t band_bytes);
px_warp_step *px_curve_steps(px_pool *pool, const px_aligned_study *aligned, px_fill fill);
void px_curve_plan_share(px_wire *wire, px_curve_plan *plan);

static inline size_t px_proteins_in_block(const px_curve_plan *plan, size_t block)
{
    return px_min(plan->proteins_per_block, plan->n_proteins - block * plan->proteins_per_block);
}

/* The block's rows in each lane. They last as long as `pool`. */
PX_MUST_CHECK px_status px_block_read(const px_curve_plan *plan, px_task *task, px_pool *pool,
                                      size_t block, const double ***rows);
/* Fills `curves` with one protein of a block, in as many lanes as it has room for. */
void px_block_warp(const px_curve_plan *plan, const double *const *rows, size_t protein,
                   const px_distances *curves);

#endif
