/* null_summary.h - any number of null scores in a fixed room: the best ones, and counts on a grid.
 *
 * Summaries with the same knots add up exactly, in any order. The grid is part of the format of
 * null databases (docs/stores.md). */
#ifndef PX_COREG_NULL_SUMMARY_H
#define PX_COREG_NULL_SUMMARY_H

#include "kernels/base/pool.h"

/* A cell ends at each step and at each knot. The steps are the same for all data, and narrow
 * towards the highest possible score. The knots follow a sample of the scores, since those of FARMS
 * pile up at places that no fixed steps would resolve. */
enum {
    PX_GRID_NEGATIVE_STEPS = 1024,
    PX_GRID_POSITIVE_STEPS = 16384,
    PX_GRID_STEPS = PX_GRID_NEGATIVE_STEPS + PX_GRID_POSITIVE_STEPS + 1,
    PX_GRID_KNOTS = 7167,
    PX_GRID_CELLS = PX_GRID_STEPS + PX_GRID_KNOTS,
};

typedef struct {
    float scale; /* makes the highest possible score 1 */
    bool is_crowded_at_top;
    const float *knots; /* ascending; the last is infinite */
} px_grid;

/* Run 2 m is model m's scores of groups of n, and run 2 m + 1 those of their proteins. */
px_grid px_grid_of_run(size_t run, size_t n, const float *knots);
/* Never falls as the score rises. */
size_t px_grid_cell(const px_grid *grid, float score);

/* Finite scores in ascending order. It may be empty. */
typedef struct {
    const float *scores;
    size_t count;
} px_score_sample;

/* Of all random groups; of those with the fewest samples, which are rare, and whose scores pile up
 * most; and of those with the most, whose tail is the steepest. */
typedef struct {
    px_score_sample all, few, many;
} px_pilot;

void px_choose_knots(px_pool *scratch, px_pilot pilot, float *knots);

/* For each step, the knots in lower ones. */
void px_grid_guide(const px_grid *grid, uint16_t *guide);
/* px_grid_cell for many scores, none of them NaN. */
void px_grid_cells(const px_grid *grid, const uint16_t *guide, const float *scores, size_t count,
                   uint16_t *cells);
/* A list of the best is n_best ascending sort keys (px_float_sort_key), with 0 for a lacking one.
 */
void px_merge_best(uint32_t *best, const uint32_t *other, size_t n_best);

/* Of one run. */
typedef struct {
    px_grid grid;
    const uint64_t *reaching; /* the scores in each cell or above */
    const uint32_t *best;
    size_t n_best;
} px_run_summary;

/* Bounds on a count; they are equal if it is known. */
typedef struct {
    uint64_t least, most;
} px_count_bounds;

/* How many scores are at or above `bar`. */
px_count_bounds px_summary_count(const px_run_summary *summary, float bar);

#endif
