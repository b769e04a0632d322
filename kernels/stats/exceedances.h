/* exceedances.h - how many null scores reach each of many observed ones.
 *
 *     exceedances[j] = #{scores >= thresholds[j]} = bins[j] + bins[j + 1] + ...
 *
 * The thresholds ascend, and there is at least one. Each score goes into one bin, so the bins of
 * separate batches add up. A NaN score reaches nothing. */
#ifndef PX_STATS_EXCEEDANCES_H
#define PX_STATS_EXCEEDANCES_H

#include "kernels/base/status.h"

/* Counts each score at the highest threshold that it reaches. */
void px_bin_by_threshold(const float *thresholds, size_t n_thresholds, const float *scores,
                         size_t count, uint32_t *bins);
/* In place. */
void px_bins_to_exceedances(uint64_t *bins, size_t n_thresholds);

#endif
