#include "kernels/align/progressive.h"

#include <string.h>

#include "kernels/align/dtw.h"

typedef struct {
    size_t n_slices, length;
    uint32_t *sources;
} lane_state;

struct px_progressive {
    px_pool *pool, *merge_pool;
    size_t n_lanes;
    lane_state *lanes;
    const px_merge *merge;
    size_t n_rows, n_columns;
    double *sums;
    /* Costs of `pending_lane` against the column side, not yet spread over its gaps: slices x
     * n_columns. Adding pairs here costs less, since an aligned lane is much longer than a raw one.
     */
    double *pending;
    size_t pending_lane;
};

px_progressive *px_progressive_new(px_pool *pool, const size_t *n_slices, size_t n_lanes)
{
    px_progressive *state = PX_NEW(pool, px_progressive, 1);
    *state = (px_progressive){.pool = pool,
                              .merge_pool = px_pool_new(pool),
                              .n_lanes = n_lanes,
                              .lanes = PX_NEW(pool, lane_state, n_lanes)};
    for (size_t s = 0; s < n_lanes; s++) {
        state->lanes[s] =
            (lane_state){n_slices[s], n_slices[s], PX_NEW(pool, uint32_t, n_slices[s])};
        for (uint32_t j = 0; j < n_slices[s]; j++)
            state->lanes[s].sources[j] = j;
    }
    return state;
}

void px_progressive_begin(px_progressive *state, const px_merge *merge)
{
    state->merge = merge;
    state->n_rows = state->lanes[merge->rows.lanes[0]].length;
    state->n_columns = state->lanes[merge->columns.lanes[0]].length;
    state->sums = PX_NEW(state->merge_pool, double, state->n_rows * state->n_columns);
    state->pending = PX_NEW(state->merge_pool, double, state->n_rows * state->n_columns);
    state->pending_lane = PX_NONE;
}

static void spread_pending(px_progressive *state)
{
    if (state->pending_lane == PX_NONE)
        return;
    const lane_state *lane = &state->lanes[state->pending_lane];
    const size_t n_columns = state->n_columns;
    for (size_t y = 0; y < state->n_rows; y++)
        for (size_t x = 0; x < n_columns; x++)
            state->sums[y * n_columns + x] += state->pending[lane->sources[y] * n_columns + x];
    memset(state->pending, 0, lane->n_slices * n_columns * sizeof(double));
}

void px_progressive_add(px_progressive *state, size_t row_lane, size_t column_lane,
                        const double *costs)
{
    if (row_lane != state->pending_lane)
        spread_pending(state);
    state->pending_lane = row_lane;
    const lane_state *u = &state->lanes[row_lane], *v = &state->lanes[column_lane];
    const size_t row_step = row_lane < column_lane ? v->n_slices : 1;
    const size_t column_step = row_lane < column_lane ? 1 : u->n_slices;
    const size_t n_columns = state->n_columns;
    for (size_t i = 0; i < u->n_slices; i++)
        for (size_t x = 0; x < n_columns; x++)
            state->pending[i * n_columns + x] += costs[i * row_step + v->sources[x] * column_step];
}

static void follow_path(px_progressive *state, px_cluster side, const uint32_t *steps,
                        size_t length)
{
    for (size_t i = 0; i < side.count; i++) {
        lane_state *lane = &state->lanes[side.lanes[i]];
        uint32_t *sources = PX_NEW(state->pool, uint32_t, length);
        for (size_t k = 0; k < length; k++)
            sources[k] = lane->sources[steps[k]];
        px_release(lane->sources);
        lane->sources = sources;
        lane->length = length;
    }
}

double px_progressive_finish(px_progressive *state, size_t *length)
{
    spread_pending(state);
    const px_merge *merge = state->merge;
    const double n_pairs = (double)(merge->rows.count * merge->columns.count);
    for (size_t i = 0; i < state->n_rows * state->n_columns; i++)
        state->sums[i] /= n_pairs;
    const px_path path = px_dtw(state->merge_pool, state->sums, state->n_rows, state->n_columns);
    follow_path(state, merge->rows, path.rows, path.length);
    follow_path(state, merge->columns, path.columns, path.length);
    px_pool_clear(state->merge_pool);
    *length = path.length;
    return path.cost;
}

px_alignment px_progressive_result(const px_progressive *state, px_pool *pool)
{
    const size_t length = state->lanes[0].length;
    const px_alignment result = {state->n_lanes, length,
                                 PX_NEW(pool, uint32_t, state->n_lanes * length)};
    for (size_t s = 0; s < state->n_lanes; s++)
        memcpy(result.sources + s * length, state->lanes[s].sources, length * sizeof(uint32_t));
    return result;
}
