/* rank.h - the two stages of the mutual-rank test. */
#ifndef PX_ANALYSES_DETECT_RANK_H
#define PX_ANALYSES_DETECT_RANK_H

#include "engine/analyses/detect/detect.h"
#include "kernels/detect/null_groups.h"

/* One sample's pool: the proteins that partners are ranked among. */
typedef struct {
    size_t count;
    uint32_t *rows;
    size_t *place_of; /* of each member; PX_NONE if its profile is constant */
    /* The pool proteins that random groups come from: all, or an even sample of a large pool. */
    uint32_t *drawable;
    size_t n_drawable;
} px_rank_pool;

typedef struct {
    uint32_t *pair_ranks; /* R_ab and R_ba of each pair of members; 0 if one is constant */
    uint16_t *level_of;   /* of each R */
    uint16_t *levels;     /* pair levels of the drawable proteins */
} px_mutual_ranks;

PX_MUST_CHECK px_status px_rank_partners(px_job *job, px_pool *pool, const px_detect *detect,
                                         const px_sample *sample, const px_rank_pool *ranked,
                                         px_mutual_ranks *out);

/* A set or a decoy, against random groups of its make-up. */
typedef struct {
    px_makeup makeup;
    size_t size;
    uint64_t sum; /* of its pair levels */
    size_t n_draws, n_exceeding;
} px_contender;

/* The first `n_sets` contenders are the real sets. Draws `fixed_draws` groups for each, or if that
 * is 0, as many as its verdict at the false discovery rate `fdr` needs. */
PX_MUST_CHECK px_status px_draw_null_groups(px_job *job, px_pool *pool, px_group_design design,
                                            px_contender *contenders, size_t n_contenders,
                                            size_t n_sets, size_t fixed_draws, double fdr);

static inline double px_contender_p(const px_contender *contender)
{
    return (double)(contender->n_exceeding + 1) / (double)(contender->n_draws + 1);
}

/* Gives the sets' q, and returns the p at or below which a set passes. */
double px_rank_cutoff(px_pool *pool, const px_contender *sets, size_t n_sets, double fdr,
                      double *q);

#endif
