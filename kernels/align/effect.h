/* effect.h - the effect size of two groups of lanes, and its permutation test.
 *
 * Lanes 0..n_first-1 are the first group and the rest the second. Distances are in the order
 * (0,1), (0,2), ...
 *
 *     effect = mean distance between the groups / mean distance within them */
#ifndef PX_ALIGN_EFFECT_H
#define PX_ALIGN_EFFECT_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"
#include "kernels/stats/monte_carlo.h"

typedef struct {
    double between, within;
    double effect; /* between / within: infinite for x/0, NaN for 0/0 */
} px_effect;

typedef enum {
    PX_LABELS_TOO_FEW,     /* a group has one lane: no test */
    PX_LABELS_POOLED,      /* few labellings: all proteins share one null */
    PX_LABELS_PER_PROTEIN, /* many labellings: each protein has its own */
} px_label_test;

/* Ways to split the lanes into groups of the same sizes. A pooled null never has the observed split
 * or its mirror. A protein's own null draws from all splits, so that however many are drawn, p does
 * not fall below one in their number. */
typedef struct {
    px_label_test test;
    size_t n_lanes, n_first, n_smaller;
    double n_possible; /* distinct splits other than the observed one */
    size_t count;
    uint64_t *words; /* each split's smaller group, as in px_subsets with a stride of `count` */
} px_labellings;

static inline size_t px_labellings_words(const px_labellings *labellings)
{
    return px_ceil_div(labellings->n_lanes, 64) * labellings->count;
}

/* The test that suits these group sizes, and how many splits it takes, without making them. */
px_labellings px_labellings_plan(size_t n_first, size_t n_second, size_t most);
/* `most` bounds the number of labellings; if there are more, a random sample is taken. */
px_labellings px_labellings_new(const px_kernels *kernels, px_pool *pool, size_t n_first,
                                size_t n_second, size_t most, uint64_t seed);
/* Random splits for the same design, from the draw with the number `first_draw`. */
px_labellings px_labellings_draw(const px_kernels *kernels, px_pool *pool,
                                 const px_labellings *design, uint64_t seed, size_t first_draw,
                                 size_t count);

px_effect px_effect_of(const double *distances, size_t n_lanes, size_t n_first);

/* The effect under each labelling. */
void px_permuted_effects(px_pool *scratch, const px_labellings *labellings, const double *distances,
                         double *effects);
/* Counts the labellings whose effect reaches the observed one, and stops at `enough` of them. An
 * undefined effect gets no draws. */
px_draw_tally px_effect_tally(const px_kernels *kernels, px_pool *scratch,
                              const px_labellings *labellings, const double *distances,
                              double observed, size_t enough);
/* Each protein's p-value against the permuted effects of all proteins. NaN is left out. */
void px_pooled_p(px_pool *scratch, const double *observed, size_t n_observed, const double *null,
                 size_t n_null, double *p);

#endif
