/* counting.h - one round of null draws, counted against the bars of the groups that are open. */
#ifndef PX_ANALYSES_COREG_COUNTING_H
#define PX_ANALYSES_COREG_COUNTING_H

#include "engine/analyses/coreg/coreg.h"

/* Orders groups by the stream of draws that they need, and within it by their number of samples. */
int px_compare_null_keys(const px_group *a, const px_group *b, const px_null_source *source);

/* Adds draws first..end-1 to the counts of `groups`, which are in that order. */
PX_MUST_CHECK px_status px_count_round(px_job *job, const px_null_source *source,
                                       px_group *const *groups, size_t n_groups, uint64_t first,
                                       uint64_t end);

#endif
