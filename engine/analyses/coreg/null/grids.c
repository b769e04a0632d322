#include "engine/analyses/coreg/null/grids.h"

#include <math.h>

#include "kernels/stats/radix_sort.h"

enum {
    PILOTS_AT_ONCE = 64,
    /* The knots follow from these, and only databases with equal knots can be joined. */
    PILOT_PROTEINS = 240000,
    FEW_SAMPLES_ONE_IN = 25,
    MANY_SAMPLES_ONE_IN = 2,
};

/* The finite ones among the scores. */
static px_score_sample sample_of(px_pool *pool, const float *scores, size_t count)
{
    float *finite = PX_UNSET(pool, float, count), *sorted = PX_UNSET(pool, float, count);
    size_t n_finite = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(scores[i]))
            finite[n_finite++] = scores[i];
    px_radix_sort(pool, finite, n_finite, sorted);
    return (px_score_sample){sorted, n_finite};
}

/* The scores are filed by their number of samples. */
static px_pilot pilot_of(px_pool *pool, const px_filed_scores *filed, size_t run)
{
    const size_t n_draws = filed->draws_before[filed->n_keys], width = run % 2 ? filed->n : 1;
    const size_t n_many = n_draws / MANY_SAMPLES_ONE_IN * width;
    float *scores = PX_UNSET(pool, float, n_draws *width), *end = scores;
    for (size_t t = 0; t < filed->n_keys; t++)
        end =
            mempcpy(end, px_filed_run(filed, t, run), px_filed_count(filed, t, run) * sizeof *end);
    return (px_pilot){.all = sample_of(pool, scores, n_draws * width),
                      .few = sample_of(pool, scores, n_draws / FEW_SAMPLES_ONE_IN * width),
                      .many = sample_of(pool, end - n_many, n_many)};
}

static void share_pilot(px_wire *wire, void *input)
{
    px_share_streams(wire, &((px_null_grids *)input)->streams);
}

/* From a stream's first draws, whichever keys, draws and shard are wanted; so all can be joined. */
static px_status choose_knots(const void *input, px_task *task)
{
    const px_null_grids *in = input;
    const px_draw_streams *streams = &in->streams;
    const px_null_source *source = &streams->source;
    const px_draw_stream *own = &streams->items[task->number];
    const px_draw_request request = {
        .n = own->n,
        .t = streams->key_t[own->first_key],
        .samples = streams->key_samples + own->first_key * source->matrix.n_words,
        .end = px_ceil_div(PILOT_PROTEINS, own->n * px_count_strata(source))};
    const px_draws draws = px_draw_null(task->scratch, task->kernels, source, &request);
    float *knots = PX_OUTPUT(task->result, float, in->n_runs *PX_GRID_KNOTS);
    const px_filing by_t = {
        .n = own->n, .n_runs = in->n_runs, .n_keys = source->matrix.n_samples + 1};
    const px_filed_scores *filed = px_filed_new(task->scratch, by_t, &draws);
    px_pool *pool = px_pool_new(task->scratch);
    for (size_t run = 0; run < in->n_runs; run++) {
        px_choose_knots(pool, pilot_of(pool, filed, run), knots + run * PX_GRID_KNOTS);
        px_pool_clear(pool);
    }
    return PX_OK;
}

const px_task_kind px_null_grid_kind = {.name = "null grids",
                                        .input_size = sizeof(px_null_grids),
                                        .share = share_pilot,
                                        .run = choose_knots};

px_draw_streams px_streams_of(px_pool *pool, const px_null_source *source, px_null_portion left,
                              size_t n_keys)
{
    px_draw_streams streams = px_streams_new(pool, source, left.first, left.end, n_keys);
    for (const px_null_key *key = left.keys.items; key < left.keys.items + n_keys; key++)
        px_streams_add_key(&streams, key->n, key->t, key->samples);
    return streams;
}

static void keep_knots(void *state, size_t task, px_payload result)
{
    memcpy(px_knots_of(state, task), result.bytes, result.size);
}

px_status px_choose_grids(px_job *job, px_pool *pool, const px_null_source *source,
                          px_null_portion left, px_null_grids *grids)
{
    const px_null_key *keys = left.keys.items;
    size_t count = 1;
    for (size_t n_streams = 1; count < left.keys.count; count++)
        if ((n_streams += px_starts_stream(source, keys[count - 1].n, keys[count].n)) >
            PILOTS_AT_ONCE)
            break;
    grids->n_runs = 2 * source->models.n_models;
    grids->streams = px_streams_of(pool, source, left, count);
    grids->knots = PX_MATRIX(pool, float, grids->streams.count * grids->n_runs, PX_GRID_KNOTS);
    const uint64_t numbers[] = {left.first, left.end, left.keys.count};
    return px_job_run(job, &(px_stage){.kind = &px_null_grid_kind,
                                       .input = grids,
                                       .n_tasks = grids->streams.count,
                                       .state = grids,
                                       .combine = keep_knots,
                                       .plan = px_plan_of(numbers, PX_COUNT(numbers))});
}
