#include "engine/analyses/align/curves.h"

#include <string.h>

px_warp_step *px_curve_steps(px_pool *pool, const px_aligned_study *aligned, px_fill fill)
{
    const size_t n_lanes = aligned->alignment.n_lanes, length = aligned->alignment.length;
    uint32_t *sources = PX_NEW(pool, uint32_t, n_lanes * length);
    for (size_t s = 0; s < n_lanes; s++)
        memcpy(sources + s * length,
               aligned->alignment.sources + aligned->study->contrast.lanes[s] * length,
               length * sizeof *sources);
    return px_warp_plan(
        pool, &(px_alignment){.n_lanes = n_lanes, .length = length, .sources = sources}, fill);
}

px_curve_plan px_curve_plan_new(px_job *job, px_pool *pool, const px_aligned_study *aligned,
                                px_fill fill, size_t band_bytes)
{
    const px_align_study *study = aligned->study;
    const size_t n_lanes = aligned->alignment.n_lanes;
    px_curve_plan plan = {.source = px_source_new(job, pool, &study->proteins),
                          .n_lanes = n_lanes,
                          .length = aligned->alignment.length,
                          .n_proteins = study->proteins.profiles.n_proteins,
                          .proteins_per_block = px_align_proteins_per_task(n_lanes),
                          .lanes = study->contrast.lanes,
                          .factors = PX_NEW(pool, double, n_lanes),
                          .steps = px_curve_steps(pool, aligned, fill)};
    px_source_keep_bands(pool, &plan.source, band_bytes);
    for (size_t s = 0; s < n_lanes; s++)
        plan.factors[s] = study->factors[plan.lanes[s]];
    return plan;
}

void px_curve_plan_share(px_wire *wire, px_curve_plan *plan)
{
    px_source_share(wire, &plan->source);
    PX_SHARE(wire, plan->proteins, plan->n_proteins);
    PX_SHARE(wire, plan->lanes, plan->n_lanes);
    PX_SHARE(wire, plan->factors, plan->n_lanes);
    PX_SHARE(wire, plan->steps, plan->n_lanes * plan->length);
}

px_status px_block_read(const px_curve_plan *plan, px_task *task, px_pool *pool, size_t block,
                        const double ***rows)
{
    *rows = PX_NEW(pool, const double *, plan->n_lanes);
    return px_source_picked(
        task, pool, &plan->source, plan->lanes, plan->n_lanes, plan->proteins,
        (px_span){block * plan->proteins_per_block, px_proteins_in_block(plan, block)}, *rows);
}

void px_block_warp(const px_curve_plan *plan, const double *const *rows, size_t protein,
                   const px_distances *curves)
{
    for (size_t s = 0; s < curves->n_curves; s++)
        px_warp(plan->steps + s * plan->length, plan->length,
                rows[s] + protein * px_source_slices(&plan->source, plan->lanes[s]),
                plan->factors[s], px_distances_curve(curves, s));
}
