#include "engine/analyses/coreg/counting.h"

#include <math.h>
#include <string.h>

#include "engine/analyses/coreg/streams.h"
#include "kernels/base/order.h"

enum { CLIMBERS = 4 };

/* A key has two ladders for each model: its groups' bars and their proteins', each ascending. */
typedef struct {
    px_streams streams;
    size_t *ladder_starts;
    float *bars;
} round_input;

static size_t first_ladder(const round_input *in, size_t key)
{
    return key * 2 * in->streams.source.models.n_models;
}

static void share(px_wire *wire, void *input)
{
    round_input *in = input;
    px_share_streams(wire, &in->streams);
    PX_SHARE(wire, in->ladder_starts, first_ladder(in, in->streams.n_keys) + 1);
    PX_SHARE(wire, in->bars, in->ladder_starts[first_ladder(in, in->streams.n_keys)]);
}

/* Counts each of `count` scores at the highest bar that it reaches. They climb side by side. */
static inline void climb(const float *bars, size_t n_bars, const float *scores, size_t count,
                         uint32_t *counts)
{
    size_t bar[CLIMBERS] = {0};
    for (; n_bars > 1; n_bars -= n_bars / 2)
        for (size_t i = 0; i < count; i++)
            bar[i] += (size_t)(bars[bar[i] + n_bars / 2] <= scores[i]) * (n_bars / 2);
    for (size_t i = 0; i < count; i++)
        counts[bar[i]] += bars[bar[i]] <= scores[i];
}

static inline void climb_all(const float *bars, size_t n_bars, const float *scores, size_t count,
                             uint32_t *counts)
{
    for (; count >= CLIMBERS; count -= CLIMBERS, scores += CLIMBERS)
        climb(bars, n_bars, scores, CLIMBERS, counts);
    if (count == 3)
        climb(bars, n_bars, scores, 3, counts);
    else if (count == 2)
        climb(bars, n_bars, scores, 2, counts);
    else if (count == 1)
        climb(bars, n_bars, scores, 1, counts);
}

/* The result is the draws of each of the stream's keys, then their histograms, then a count for
 * each of its bars. */
static px_status draw_and_count(const void *input, px_task *task)
{
    const round_input *in = input;
    const px_stream *own = px_stream_of(&in->streams, task->number);
    const size_t n = own->n, n_keys = own->n_keys, n_models = in->streams.source.models.n_models;
    const px_draws draws = px_streams_draw(&in->streams, task);
    const size_t first_bar = in->ladder_starts[first_ladder(in, own->first_key)];
    const size_t n_bins = n_keys * n_models * PX_SHAPE_BINS;
    uint32_t *n_draws = PX_OUTPUT(
        task->result, uint32_t,
        n_keys + n_bins + in->ladder_starts[first_ladder(in, own->first_key + own->n_keys)] -
            first_bar);
    uint32_t *bins = n_draws + n_keys, *counts = bins + n_bins;
    const float *scores = draws.scores;
    for (size_t d = 0; d < draws.count; d++) {
        const size_t key = draws.t[d],
                     *ladder = in->ladder_starts + first_ladder(in, own->first_key + key);
        n_draws[key]++;
        for (size_t model = 0; model < n_models; model++, ladder += 2, scores += n + 1) {
            bins[(key * n_models + model) * PX_SHAPE_BINS + px_shape_bin(model, n, scores[0])]++;
            climb(in->bars + ladder[0], ladder[1] - ladder[0], scores, 1,
                  counts + (ladder[0] - first_bar));
            climb_all(in->bars + ladder[1], ladder[2] - ladder[1], scores + 1, n,
                      counts + (ladder[1] - first_bar));
        }
    }
    return PX_OK;
}

const px_task_kind px_null_counts_kind = {"null draws", sizeof(round_input), share, draw_and_count};

typedef struct {
    round_input in;
    size_t *first_group; /* of each key, and the end */
    uint64_t **totals;   /* for each bar, the group's count that it adds to */
    uint64_t *counts, *n_draws;
    px_group *const *groups;
} round_state;

static void add_counts(void *state, size_t task, px_payload result)
{
    const round_state *round = state;
    const px_stream *own = px_stream_of(&round->in.streams, task);
    const uint32_t *next = result.bytes;
    for (size_t key = own->first_key; key < own->first_key + own->n_keys; key++)
        round->n_draws[key] += *next++;
    const size_t n_models = round->in.streams.source.models.n_models;
    for (size_t key = own->first_key; key < own->first_key + own->n_keys;
         key++, next += n_models * PX_SHAPE_BINS)
        px_shape_add(round->groups[round->first_group[key]]->null, next, n_models);
    for (size_t bar = round->in.ladder_starts[first_ladder(&round->in, own->first_key)];
         bar < round->in.ladder_starts[first_ladder(&round->in, own->first_key + own->n_keys)];
         bar++)
        round->counts[bar] += *next++;
}

int px_compare_null_keys(const px_group *a, const px_group *b, const px_null_source *source)
{
    if (a->n != b->n)
        return a->n > b->n ? -1 : 1; /* the slowest first */
    if (a->t != b->t || source->kind != PX_NULL_PTCS)
        return (a->t > b->t) - (a->t < b->t);
    return memcmp(a->samples, b->samples, source->matrix.n_words * sizeof(uint64_t));
}

static void list_keys(px_pool *pool, px_group *const *groups, size_t n_groups, round_state *round)
{
    px_streams *streams = &round->in.streams;
    round->first_group = PX_NEW(pool, size_t, n_groups + 1);
    for (size_t g = 0; g < n_groups; round->first_group[streams->n_keys] = ++g)
        if (g == 0 || px_compare_null_keys(groups[g - 1], groups[g], &streams->source) != 0)
            px_streams_add_key(streams, groups[g]->n, groups[g]->t, groups[g]->samples);
}

/* Appends the bars at places first..end-1 of each group, in ascending order. */
static size_t add_ladder(px_pool *pool, round_state *round, size_t start, px_group *const *groups,
                         size_t n_groups, size_t first, size_t end)
{
    const size_t width = end - first, count = n_groups * width;
    double *bars = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        bars[i] =
            fminf(groups[i / width]->bars[first + i % width], INFINITY); /* nothing reaches NaN */
    const size_t *order = px_order(pool, bars, count, PX_ASCENDING);
    for (size_t i = 0; i < count; i++) {
        round->in.bars[start + i] = (float)bars[order[i]];
        round->totals[start + i] = &groups[order[i] / width]->n_reaching[first + order[i] % width];
    }
    return start + count;
}

static void list_ladders(px_pool *pool, px_group *const *groups, size_t n_groups,
                         round_state *round)
{
    round_input *in = &round->in;
    size_t n_bars = 0;
    for (size_t g = 0; g < n_groups; g++)
        n_bars += in->streams.source.models.n_models * (groups[g]->n + 1);
    in->bars = PX_NEW(pool, float, n_bars);
    round->totals = PX_NEW(pool, uint64_t *, n_bars);
    round->counts = PX_NEW(pool, uint64_t, n_bars);
    round->n_draws = PX_NEW(pool, uint64_t, in->streams.n_keys);
    size_t *start = in->ladder_starts =
        PX_NEW(pool, size_t, first_ladder(in, in->streams.n_keys) + 1);
    for (size_t key = 0; key < in->streams.n_keys; key++) {
        px_group *const *own = groups + round->first_group[key];
        const size_t n_own = round->first_group[key + 1] - round->first_group[key],
                     width = own[0]->n + 1;
        for (size_t place = 0; place < in->streams.source.models.n_models * width;
             place += width, start += 2) {
            start[1] = add_ladder(pool, round, start[0], own, n_own, place, place + 1);
            start[2] = add_ladder(pool, round, start[1], own, n_own, place + 1, place + width);
        }
    }
}

px_status px_count_round(px_job *job, const px_null_source *source, px_group *const *groups,
                         size_t n_groups, uint64_t first, uint64_t end)
{
    px_pool *pool = px_pool_new(job->pool);
    round_state round = {.in.streams = px_streams_new(pool, source, first, end, n_groups),
                         .groups = groups};
    list_keys(pool, groups, n_groups, &round);
    list_ladders(pool, groups, n_groups, &round);
    PX_TRY(px_job_run(job, &(px_stage){&px_null_counts_kind, &round.in, round.in.streams.n_tasks,
                                       &round, .combine = add_counts}));
    for (size_t ladder = 0; ladder < first_ladder(&round.in, round.in.streams.n_keys); ladder++)
        for (size_t bar = round.in.ladder_starts[ladder + 1], reaching = 0;
             bar-- > round.in.ladder_starts[ladder];)
            *round.totals[bar] += reaching += round.counts[bar];
    for (size_t key = 0; key < round.in.streams.n_keys; key++)
        for (size_t g = round.first_group[key]; g < round.first_group[key + 1]; g++)
            groups[g]->n_draws += round.n_draws[key];
    px_pool_free(pool);
    return PX_OK;
}
