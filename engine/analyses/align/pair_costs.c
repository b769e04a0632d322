#include "engine/analyses/align/pair_costs.h"

#include <string.h>

#include "engine/analyses/align/reuse.h"

/* Each lane is a group, and stands at its own number. */
typedef struct {
    px_packed_lanes lanes;
    px_tiles tiles;
    const size_t *earlier_places;
    bool gives_local;
} pair_input;

/* A tile gives one for each of its unknown pairs. */
typedef struct {
    double cost, path_length;
    double local[]; /* if asked for */
} pair_result;

static void share(px_wire *wire, void *input)
{
    pair_input *in = input;
    px_packed_lanes_share(wire, &in->lanes);
    px_tiles_share(wire, &in->tiles);
    PX_SHARE(wire, in->earlier_places, in->tiles.count);
}

static bool is_unknown(const void *input, size_t s, size_t t)
{
    return !px_is_pair_reused(((const pair_input *)input)->earlier_places, s, t);
}

static size_t local_bytes(const pair_input *in, size_t s, size_t t)
{
    const px_source *source = &in->lanes.source;
    return in->gives_local
               ? px_source_slices(source, s) * px_source_slices(source, t) * sizeof(double)
               : 0;
}

static px_status cost_pair(const pair_input *in, px_task *task, px_held_lane held, size_t t)
{
    const size_t n_rows = px_source_slices(&in->lanes.source, held.number),
                 n_columns = px_source_slices(&in->lanes.source, t);
    px_pool *scratch = px_pool_new(task->scratch);
    pair_result *result =
        px_outbox_add(task->result, 1, sizeof *result + local_bytes(in, held.number, t));
    double *local = in->gives_local ? result->local : PX_MATRIX(scratch, double, n_rows, n_columns);
    PX_TRY(px_lane_local_costs(&in->lanes, task, held, t, local));
    const px_path path = px_dtw(scratch, local, n_rows, n_columns);
    result->cost = path.cost;
    result->path_length = (double)path.length;
    px_pool_free(scratch);
    return PX_OK;
}

static px_status cost_tile(const void *input, px_task *task)
{
    const pair_input *in = input;
    const px_tile tile = px_tile_at(&in->tiles, task->number);
    const size_t s = tile.strip.first, end = tile.block.first + tile.block.count;
    size_t n_unknown = 0;
    for (size_t t = tile.block.first; t < end; t++) {
        if (is_unknown(in, s, t)) {
            PX_TRY(px_lane_prepare(&in->lanes, task, t));
            n_unknown++;
        }
    }
    if (n_unknown == 0)
        return PX_OK;
    px_held_lane held;
    PX_TRY(px_lane_hold(&in->lanes, task, s, &held));
    px_status status = PX_OK;
    for (size_t t = tile.block.first; t < end && status == PX_OK; t++)
        if (is_unknown(in, s, t))
            status = cost_pair(in, task, held, t);
    px_lane_let_go(&in->lanes, held);
    return status;
}

const px_task_kind px_pair_costs_kind = {.name = "pair costs",
                                         .input_size = sizeof(pair_input),
                                         .share = share,
                                         .run = cost_tile,
                                         .fetch = px_source_fetch};

typedef struct {
    const pair_input *in;
    const px_pair_costs *pairs;
} pair_state;

static void keep_tile(void *state, size_t task, px_payload result)
{
    const pair_input *in = ((pair_state *)state)->in;
    const px_pair_costs *pairs = ((pair_state *)state)->pairs;
    const px_tile tile = px_tile_at(&in->tiles, task);
    const size_t s = tile.strip.first;
    const char *next = result.bytes;
    for (size_t t = tile.block.first; t < tile.block.first + tile.block.count; t++) {
        if (!is_unknown(in, s, t))
            continue;
        const pair_result *found = (const pair_result *)next;
        const size_t place = px_pair_index(s, t, pairs->n_lanes);
        pairs->costs[place] = found->cost;
        pairs->path_lengths[place] = found->path_length;
        if (pairs->local)
            memcpy(pairs->local[place], found->local, local_bytes(in, s, t));
        next += sizeof *found + local_bytes(in, s, t);
    }
}

/* A strip that must be read again costs about as much as four of its pairs. Where none must, a
 * block stays in the processor's cache, and tiles are small enough to keep many threads busy. */
static size_t lanes_in_block(const pair_input *in, size_t n_lanes)
{
    enum { MOST_IF_READ_AGAIN = 256, MOST = 64, FEWEST_BLOCKS = 16, LARGEST_RESULT = 1 << 18 };
    if (!in->lanes.do_all_fit)
        return MOST_IF_READ_AGAIN;
    size_t count = px_min(MOST, px_ceil_div(n_lanes, FEWEST_BLOCKS));
    for (size_t s = 0; in->gives_local && s < n_lanes; s++)
        count = px_min(count, px_ceil_div(LARGEST_RESULT, local_bytes(in, s, s)));
    return count;
}

px_status px_find_pair_costs(px_job *job, px_pool *pool, const px_packed_lanes *lanes,
                             const size_t *earlier_places, const px_pair_costs *pairs)
{
    const size_t n_lanes = pairs->n_lanes;
    pair_input in = {
        .lanes = *lanes, .earlier_places = earlier_places, .gives_local = pairs->local != NULL};
    uint32_t *numbers = PX_NEW(pool, uint32_t, n_lanes);
    for (uint32_t s = 0; s < n_lanes; s++)
        numbers[s] = s;
    in.tiles = px_tiles_new(pool, lanes,
                            &(px_tiling){.lanes = numbers,
                                         .groups = numbers,
                                         .count = n_lanes,
                                         .most_in_block = lanes_in_block(&in, n_lanes),
                                         .most_in_strip = 1,
                                         .wants = is_unknown,
                                         .context = &in});
    if (in.tiles.n_tiles == 0)
        return PX_OK;
    const uint64_t plan = px_plan_with(px_tiles_plan(&in.tiles) + in.gives_local, earlier_places,
                                       n_lanes, sizeof *earlier_places);
    return px_job_run(job, &(px_stage){.kind = &px_pair_costs_kind,
                                       .input = &in,
                                       .n_tasks = in.tiles.n_tiles,
                                       .state = &(pair_state){&in, pairs},
                                       .combine = keep_tile,
                                       .plan = plan});
}
