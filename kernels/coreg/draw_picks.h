/* draw_picks.h - the random choices of numbered draws.
 *
 * Draw d of n owns words d n to d n + n - 1 of one long stream, so that words are made in bulk
 * and none is wasted. A word that is biased, or repeats a pick, is replaced from a stream of its
 * own. */
#ifndef PX_COREG_DRAW_PICKS_H
#define PX_COREG_DRAW_PICKS_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef struct {
    const px_kernels *kernels;
    size_t n, most_draws; /* most_draws: in one call of px_pick_candidates */
    uint64_t key;
    uint32_t n_choices; /* at least n; may be lowered between draws */
    uint32_t *words;
    uint32_t *marks, mark; /* for each choice, the mark of the last draw that picked it */
} px_picker;

px_picker px_picker_new(px_pool *pool, const px_kernels *kernels, size_t n, size_t n_choices);
/* n uniform picks for each of `count` draws, which may repeat. Valid until the next call. */
uint32_t *px_pick_candidates(const px_picker *picker, uint64_t first, size_t count);
/* Replaces the repeats among each draw's candidates. Every candidate is still there afterwards.
 * Returns whether there were any. */
bool px_make_distinct(px_picker *picker, uint64_t first, size_t count, uint32_t *picks);
/* `count` of the values that are not NaN, with replacement. `picked` has room for PX_SPARE_PICKS
 * more. */
void px_pick_values(const px_kernels *kernels, uint64_t key, uint64_t draw, const double *values,
                    uint32_t n_values, size_t count, double *picked);

enum { PX_SPARE_PICKS = 4 * PX_WIDEST };

#endif
