/* draw_scorer.h - scores drawn groups in batches, and collects those that are kept. */
#ifndef PX_COREG_DRAW_SCORER_H
#define PX_COREG_DRAW_SCORER_H

#include "kernels/coreg/draws.h"

typedef struct {
    px_pool *pool;
    const px_kernels *kernels;
    px_models models;
    size_t n;
    px_draws draws;
    float *sum_room, *farms_room;
    /* The last so many draws wait for FARMS, whose lanes stay full only in a long run. */
    size_t n_waiting, most_waiting;
    float *correlations;
} px_draw_scorer;

/* The draws go to `pool`. `most_draws` bounds how many will be offered. */
px_draw_scorer px_draw_scorer_new(px_pool *pool, px_pool *scratch, const px_kernels *kernels,
                                  px_models models, size_t n, size_t most_draws);
/* Makes room for `count` draws in all. */
void px_reserve_draws(px_draw_scorer *scorer, size_t count);
/* `rows` is the matrix row of each unit row, or NULL if the draws are not to list them. */
void px_score_draws(px_draw_scorer *scorer, const px_unit_groups *groups, const uint32_t *rows);
px_draws px_finish_draws(px_draw_scorer *scorer);

#endif
