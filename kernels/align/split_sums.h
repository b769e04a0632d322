/* split_sums.h - for many subsets of the lanes, the sum of the distances inside each, roughly.
 *
 * The sums over all 256 subsets of eight lanes are tabulated once, for 16 other lanes at a time, so
 * that one look-up stands for 128 pairs. */
#ifndef PX_ALIGN_SPLIT_SUMS_H
#define PX_ALIGN_SPLIT_SUMS_H

#include "kernels/base/pool.h"

/* An estimate is within this share of the sum, plus the floor. */
#define PX_SPLIT_SUM_ERROR 2e-6
#define PX_SPLIT_SUM_FLOOR 1e-30

/* Lane s is in subset i if bit s % 64 of words[s / 64 * stride + i] is set. */
typedef struct {
    const uint64_t *words;
    size_t count, stride;
} px_subsets;

/* Whether estimating is faster than adding up subsets of this size. */
bool px_split_sums_pay(size_t n_lanes, size_t subset_size);
/* `distances` are non-negative, and in the order (0,1), (0,2), ... */
void px_split_sums(px_pool *scratch, const double *distances, size_t n_lanes, px_subsets subsets,
                   double *sums);

#endif
