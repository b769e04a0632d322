/* effect.h - the effect size of two groups of lanes, and its permutation test.
 *
 * Lanes 0..n_first-1 are the first group and the rest the second. Distances are in the order
 * (0,1), (0,2), ... */
#ifndef PX_ALIGN_EFFECT_H
#define PX_ALIGN_EFFECT_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef struct {
    double between, within;
    double effect; /* between / within: infinite for x/0, NaN for 0/0 */
} px_effect;

typedef enum {
    PX_LABELS_TOO_FEW,     /* a group has one lane: no test */
    PX_LABELS_POOLED,      /* few labellings: all proteins share one null */
    PX_LABELS_PER_PROTEIN, /* many labellings: each protein has its own */
} px_label_test;

/* Other ways to split the lanes into groups of the same sizes. The observed split and its mirror
 * are never among them. */
typedef struct {
    px_label_test test;
    size_t n_lanes, n_first;
    double n_possible; /* distinct splits other than the observed one */
    size_t count, n_smaller;
    uint32_t *smaller; /* count x n_smaller: the lanes of each split's smaller group, ascending */
    uint64_t *words;   /* the same as px_subsets, if estimating their sums pays; else NULL */
} px_labellings;

static inline size_t px_labellings_words(const px_labellings *labellings)
{
    return px_ceil_div(labellings->n_lanes, 64) * labellings->count;
}

/* What px_labellings_new takes, and if the null is pooled, the effects of `n_tested` under it. */
size_t px_labellings_bytes(size_t n_first, size_t n_second, size_t most, size_t n_tested);

/* `most` bounds the number of labellings; if there are more, a random sample is taken. */
px_labellings px_labellings_new(px_pool *pool, size_t n_first, size_t n_second, size_t most,
                                uint64_t seed);

px_effect px_effect_of(const double *distances, size_t n_lanes, size_t n_first);

/* `work` holds px_effect_work_size() doubles. */
static inline size_t px_effect_work_size(size_t n_lanes)
{
    return n_lanes + 1;
}
/* The effect under each labelling. */
void px_permuted_effects(const px_labellings *labellings, const double *distances, double *work,
                         double *effects);
/* One protein's p-values. Test m is for the largest of its effects under the first m + 1 of
 * `n_tests` sets of distances, which lie one after the other. A test stops early once p is clearly
 * large (Besag and Clifford's rule). */
void px_effect_p(const px_kernels *kernels, px_pool *scratch, const px_labellings *labellings,
                 const double *distances, size_t n_tests, const double *observed, double *p);
/* Each protein's p-value against the permuted effects of all proteins. NaN is left out. */
void px_pooled_p(px_pool *scratch, const double *observed, size_t n_observed, const double *null,
                 size_t n_null, double *p);

#endif
