/* mann_whitney.h - the Mann-Whitney test, by the normal approximation with ties and continuity. */
#ifndef PX_STATS_MANN_WHITNEY_H
#define PX_STATS_MANN_WHITNEY_H

#include "kernels/base/pool.h"

/* Values ranked once, so that many subsets can be tested. NaN has no rank. */
typedef struct {
    size_t count; /* of the ranked values */
    double *ranks;
    uint32_t *tie_start, *tie_size; /* of each value's run of equal ones */
    uint32_t *marks;                /* scratch: zero between calls */
    double ties;                    /* the sum of k^3 - k over the runs */
} px_ranked;

typedef struct {
    double u, p;
} px_u_test;

px_ranked px_ranked_new(px_pool *pool, const double *values, size_t count);
/* The chosen values, which must have ranks, against the others. */
px_u_test px_u_against_rest(const px_ranked *ranked, const uint32_t *chosen, size_t n_chosen);
/* Against all values, their own included. */
px_u_test px_u_against_all(const px_ranked *ranked, const uint32_t *chosen, size_t n_chosen);
/* The first `n_first` values against the others. None is NaN. */
px_u_test px_mann_whitney(px_pool *scratch, const double *values, size_t count, size_t n_first);

#endif
