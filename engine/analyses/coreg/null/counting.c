#include "engine/analyses/coreg/null/counting.h"

#include <math.h>

#include "engine/analyses/coreg/null/streams.h"
#include "kernels/base/order.h"
#include "kernels/stats/exceedances.h"

/* A key has two lists for each model: its groups' thresholds and their proteins', each ascending.
 */
typedef struct {
    px_draw_streams streams;
    size_t *list_starts;
    float *thresholds;
} round_input;

static size_t first_list(const round_input *in, size_t key)
{
    return key * 2 * in->streams.source.models.n_models;
}

static void share(px_wire *wire, void *input)
{
    round_input *in = input;
    px_share_streams(wire, &in->streams);
    PX_SHARE(wire, in->list_starts, first_list(in, in->streams.n_keys) + 1);
    PX_SHARE(wire, in->thresholds, in->list_starts[first_list(in, in->streams.n_keys)]);
}

/* The result is the draws of each of the stream's keys, then their histograms, then a count for
 * each of its thresholds. */
static px_status draw_and_count(const void *input, px_task *task)
{
    const round_input *in = input;
    const px_draw_stream *own = px_stream_of(&in->streams, task->number);
    const size_t n = own->n, n_keys = own->n_keys, n_models = in->streams.source.models.n_models;
    const px_draws draws = px_streams_draw(&in->streams, task);
    const px_filed_scores *filed =
        px_filed_new(task->scratch, px_filing_of(&in->streams, own), &draws);
    const size_t first_threshold = in->list_starts[first_list(in, own->first_key)];
    const size_t n_bins = n_keys * n_models * PX_HISTOGRAM_BINS;
    uint32_t *n_draws =
        PX_OUTPUT(task->result, uint32_t,
                  n_keys + n_bins + in->list_starts[first_list(in, own->first_key + own->n_keys)] -
                      first_threshold);
    uint32_t *bins = n_draws + n_keys, *counts = bins + n_bins;
    const size_t *list = in->list_starts + first_list(in, own->first_key);
    for (size_t key = 0; key < n_keys; key++) {
        n_draws[key] = (uint32_t)px_filed_draws(filed, key);
        for (size_t model = 0; model < n_models; model++, bins += PX_HISTOGRAM_BINS)
            px_histogram_count(model, n, px_filed_run(filed, key, 2 * model), n_draws[key], bins);
        for (size_t run = 0; run < 2 * n_models; run++, list++)
            px_bin_by_threshold(in->thresholds + list[0], list[1] - list[0],
                                px_filed_run(filed, key, run), px_filed_count(filed, key, run),
                                counts + (list[0] - first_threshold));
    }
    return PX_OK;
}

static size_t bins_per_key(const round_input *in)
{
    return in->streams.source.models.n_models * PX_HISTOGRAM_BINS;
}

/* The sum has the same three parts as a result, for all keys. */
static size_t first_count(const round_input *in)
{
    return in->streams.n_keys * (1 + bins_per_key(in));
}

static size_t sum_size(const void *input)
{
    const round_input *in = input;
    return (first_count(in) + in->list_starts[first_list(in, in->streams.n_keys)]) *
           sizeof(uint64_t);
}

static void add_counts(const void *input, void *sum, size_t task, px_payload result)
{
    const round_input *in = input;
    const px_draw_stream *own = px_stream_of(&in->streams, task);
    const size_t n_bins = own->n_keys * bins_per_key(in);
    const uint32_t *n_draws = result.bytes, *bins = n_draws + own->n_keys, *counts = bins + n_bins;
    uint64_t *sums = sum;
    px_add_counts(sums + own->first_key, (px_payload){n_draws, own->n_keys * sizeof *n_draws});
    px_add_counts(sums + in->streams.n_keys + own->first_key * bins_per_key(in),
                  (px_payload){bins, n_bins * sizeof *bins});
    px_add_counts(sums + first_count(in) + in->list_starts[first_list(in, own->first_key)],
                  (px_payload){counts, result.size - (own->n_keys + n_bins) * sizeof *counts});
}

const px_task_kind px_null_counts_kind = {
    .name = "null draws",
    .input_size = sizeof(round_input),
    .share = share,
    .run = draw_and_count,
    .reduction = {.size = sum_size, .add_result = add_counts}};

typedef struct {
    round_input in;
    size_t *first_test; /* of each key, and the end */
    uint64_t **totals;  /* for each threshold, the group's count that it adds to */
} round_state;

static void list_keys(px_pool *pool, px_group_test *const *tests, size_t n_tests,
                      round_state *round)
{
    px_draw_streams *streams = &round->in.streams;
    round->first_test = PX_NEW(pool, size_t, n_tests + 1);
    for (size_t g = 0; g < n_tests; round->first_test[streams->n_keys] = ++g)
        if (tests[g]->group->matched)
            px_streams_add_matched(pool, streams, tests[g]->group);
        else if (g == 0 || tests[g - 1]->key != tests[g]->key)
            px_streams_add_key(streams, tests[g]->group->n, tests[g]->group->t,
                               tests[g]->group->samples);
}

/* Appends the thresholds at places first..end-1 of each group, in ascending order. */
static size_t add_list(px_pool *pool, round_state *round, size_t start, px_group_test *const *tests,
                       size_t n_tests, size_t first, size_t end)
{
    const size_t width = end - first, count = n_tests * width;
    double *thresholds = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        thresholds[i] = fminf(tests[i / width]->group->thresholds[first + i % width],
                              INFINITY); /* nothing reaches NaN */
    const size_t *order = px_order(pool, thresholds, count, PX_ASCENDING);
    for (size_t i = 0; i < count; i++) {
        round->in.thresholds[start + i] = (float)thresholds[order[i]];
        round->totals[start + i] = &tests[order[i] / width]->n_reaching[first + order[i] % width];
    }
    return start + count;
}

static void list_thresholds(px_pool *pool, px_group_test *const *tests, size_t n_tests,
                            round_state *round)
{
    round_input *in = &round->in;
    size_t n_thresholds = 0;
    for (size_t g = 0; g < n_tests; g++)
        n_thresholds += in->streams.source.models.n_models * (tests[g]->group->n + 1);
    in->thresholds = PX_NEW(pool, float, n_thresholds);
    round->totals = PX_NEW(pool, uint64_t *, n_thresholds);
    size_t *start = in->list_starts = PX_NEW(pool, size_t, first_list(in, in->streams.n_keys) + 1);
    for (size_t key = 0; key < in->streams.n_keys; key++) {
        px_group_test *const *own = tests + round->first_test[key];
        const size_t n_own = round->first_test[key + 1] - round->first_test[key],
                     width = own[0]->group->n + 1;
        for (size_t place = 0; place < in->streams.source.models.n_models * width;
             place += width, start += 2) {
            start[1] = add_list(pool, round, start[0], own, n_own, place, place + 1);
            start[2] = add_list(pool, round, start[1], own, n_own, place + 1, place + width);
        }
    }
}

px_status px_count_round(px_job *job, const px_null_source *source, px_group_test *const *tests,
                         size_t n_tests, uint64_t first, uint64_t end)
{
    px_pool *pool = px_pool_new(job->pool);
    round_state round = {.in.streams = px_streams_new(pool, source, first, end, n_tests)};
    list_keys(pool, tests, n_tests, &round);
    list_thresholds(pool, tests, n_tests, &round);
    uint64_t *sums = px_alloc(pool, 1, sum_size(&round.in)),
             *counts = sums + first_count(&round.in);
    const uint64_t *bins = sums + round.in.streams.n_keys;
    PX_TRY(px_job_run(job, &(px_stage){.kind = &px_null_counts_kind,
                                       .input = &round.in,
                                       .n_tasks = round.in.streams.n_tasks,
                                       .sum = sums}));
    const size_t *starts = round.in.list_starts,
                 n_lists = first_list(&round.in, round.in.streams.n_keys);
    for (size_t list = 0; list < n_lists; list++)
        px_bins_to_exceedances(counts + starts[list], starts[list + 1] - starts[list]);
    for (size_t i = 0; i < starts[n_lists]; i++)
        *round.totals[i] += counts[i];
    for (size_t key = 0; key < round.in.streams.n_keys; key++) {
        px_histogram_add(tests[round.first_test[key]]->histogram,
                         bins + key * bins_per_key(&round.in), source->models.n_models);
        for (size_t g = round.first_test[key]; g < round.first_test[key + 1]; g++)
            tests[g]->n_draws += sums[key];
    }
    px_pool_free(pool);
    return PX_OK;
}
