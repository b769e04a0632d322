/* score_counts.h - summaries of several runs of null scores, while the scores come in.
 *
 * They are plain bytes that start as zeros, and add up exactly in any order. A count is held in
 * 16-bit digits, and digits of one weight lie together: the lowest stay in the cache, and the
 * higher ones are mostly zeros, which are neither sent nor saved. */
#ifndef PX_COREG_SCORE_COUNTS_H
#define PX_COREG_SCORE_COUNTS_H

#include "kernels/coreg/null_summary.h"

typedef struct {
    size_t n_runs, n_best, n_digits;
    void *bytes;
} px_score_counts;

/* Without bytes, for at most so many scores in a run. */
px_score_counts px_score_counts_for(size_t n_runs, size_t n_best, uint64_t most_scores);
size_t px_score_counts_size(px_score_counts counts);
/* No score may be NaN. `cells` is from px_grid_cells. */
void px_count_scores(px_score_counts counts, size_t run, const float *scores, const uint16_t *cells,
                     size_t count);
/* Adds the runs of `other`, which has no more digits, to those from `first_run` on. */
void px_add_score_counts(px_score_counts counts, size_t first_run, px_score_counts other);
/* As px_run_summary has them. */
void px_summarise_run(px_pool *scratch, px_score_counts counts, size_t run, uint64_t *reaching,
                      uint32_t *best);

#endif
