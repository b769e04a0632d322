#include "engine/analyses/coreg/counting.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"

enum { PROTEINS_PER_TASK = 60000 };

/* Groups of one size and, unless the null is PCS, one set of samples: the same draws serve them. */
typedef struct {
    size_t n;
    size_t first_key, end_key;
    size_t first_task, draws_per_task;
} stream;

/* A key has two ladders for each model: its groups' bars and their proteins', each ascending. */
typedef struct {
    px_null_source source;
    stream *streams;
    size_t n_streams, n_keys;
    size_t *key_t;
    uint64_t *key_samples;
    size_t *ladder_starts;
    float *bars;
    uint64_t first, end;
} round_input;

static size_t first_ladder(const round_input *in, size_t key)
{
    return key * 2 * in->source.models.n_models;
}

static void share(px_wire *wire, void *input)
{
    round_input *in = input;
    px_share_abundances(wire, &in->source.matrix);
    PX_SHARE(wire, in->streams, in->n_streams);
    PX_SHARE(wire, in->key_t, in->n_keys);
    PX_SHARE(wire, in->key_samples, in->n_keys * in->source.matrix.n_words);
    PX_SHARE(wire, in->ladder_starts, first_ladder(in, in->n_keys) + 1);
    PX_SHARE(wire, in->bars, in->ladder_starts[first_ladder(in, in->n_keys)]);
}

static const stream *stream_of(const round_input *in, size_t task)
{
    const stream *found = in->streams;
    while (found + 1 < in->streams + in->n_streams && found[1].first_task <= task)
        found++;
    return found;
}

/* Counts the score at the highest bar that it reaches. */
static inline void climb(const float *bars, size_t n_bars, float score, uint32_t *counts)
{
    size_t bar = 0;
    for (; n_bars > 1; n_bars -= n_bars / 2)
        bar += (size_t)(bars[bar + n_bars / 2] <= score) * (n_bars / 2);
    counts[bar] += bars[bar] <= score;
}

/* The result is the draws of each of the stream's keys, then their histograms, then a count for
 * each of its bars. */
static px_status draw_and_count(const void *input, px_task *task)
{
    const round_input *in = input;
    const stream *own = stream_of(in, task->number);
    const size_t n = own->n, n_keys = own->end_key - own->first_key,
                 n_models = in->source.models.n_models;
    bool *wanted = PX_NEW(task->scratch, bool, in->source.matrix.n_samples + 1);
    size_t *key_of = PX_NEW(task->scratch, size_t, in->source.matrix.n_samples + 1);
    for (size_t key = own->first_key; key < own->end_key; key++) {
        wanted[in->key_t[key]] = true;
        key_of[in->key_t[key]] = key;
    }
    const uint64_t first = in->first + (task->number - own->first_task) * own->draws_per_task;
    const px_draw_request request = {n,
                                     in->key_t[own->first_key],
                                     in->key_samples + own->first_key * in->source.matrix.n_words,
                                     wanted,
                                     first,
                                     px_min(first + own->draws_per_task, in->end),
                                     false};
    const px_draws draws = px_draw_null(task->scratch, task->kernels, &in->source, &request);

    const size_t first_bar = in->ladder_starts[first_ladder(in, own->first_key)];
    const size_t n_bins = n_keys * n_models * PX_SHAPE_BINS;
    uint32_t *n_draws =
        PX_OUTPUT(task->result, uint32_t,
                  n_keys + n_bins + in->ladder_starts[first_ladder(in, own->end_key)] - first_bar);
    uint32_t *bins = n_draws + n_keys, *counts = bins + n_bins;
    const float *scores = draws.scores;
    for (size_t d = 0; d < draws.count; d++) {
        const size_t key = key_of[draws.t[d]], *ladder = in->ladder_starts + first_ladder(in, key);
        n_draws[key - own->first_key]++;
        for (size_t model = 0; model < n_models; model++, ladder += 2, scores += n + 1) {
            bins[((key - own->first_key) * n_models + model) * PX_SHAPE_BINS +
                 px_shape_bin(model, n, scores[0])]++;
            climb(in->bars + ladder[0], ladder[1] - ladder[0], scores[0],
                  counts + (ladder[0] - first_bar));
            for (size_t i = 1; i <= n; i++)
                climb(in->bars + ladder[1], ladder[2] - ladder[1], scores[i],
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
    const stream *own = stream_of(&round->in, task);
    const uint32_t *next = result.bytes;
    for (size_t key = own->first_key; key < own->end_key; key++)
        round->n_draws[key] += *next++;
    const size_t n_models = round->in.source.models.n_models;
    for (size_t key = own->first_key; key < own->end_key; key++, next += n_models * PX_SHAPE_BINS)
        px_shape_add(round->groups[round->first_group[key]]->null, next, n_models);
    for (size_t bar = round->in.ladder_starts[first_ladder(&round->in, own->first_key)];
         bar < round->in.ladder_starts[first_ladder(&round->in, own->end_key)]; bar++)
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

/* Returns the number of tasks. */
static size_t list_keys(px_pool *pool, px_group *const *groups, size_t n_groups, round_state *round)
{
    round_input *in = &round->in;
    const size_t n_words = in->source.matrix.n_words;
    const bool is_pcs = in->source.kind == PX_NULL_PCS;
    const size_t n_rungs = is_pcs ? in->source.matrix.n_samples - in->source.min_samples + 1 : 1;
    in->streams = PX_NEW(pool, stream, n_groups);
    in->key_t = PX_NEW(pool, size_t, n_groups);
    in->key_samples = PX_NEW(pool, uint64_t, n_groups * n_words);
    round->first_group = PX_NEW(pool, size_t, n_groups + 1);
    size_t n_tasks = 0;
    for (size_t g = 0; g < n_groups; round->first_group[in->n_keys] = ++g) {
        const px_group *group = groups[g];
        if (g > 0 && px_compare_null_keys(groups[g - 1], group, &in->source) == 0)
            continue;
        if (g == 0 || !is_pcs || groups[g - 1]->n != group->n) {
            const size_t per_task = px_ceil_div(PROTEINS_PER_TASK, group->n * n_rungs);
            in->streams[in->n_streams++] =
                (stream){group->n, in->n_keys, in->n_keys, n_tasks, per_task};
            n_tasks += px_ceil_div(in->end - in->first, per_task);
        }
        in->key_t[in->n_keys] = group->t;
        memcpy(in->key_samples + in->n_keys * n_words, group->samples, n_words * sizeof(uint64_t));
        in->streams[in->n_streams - 1].end_key = ++in->n_keys;
    }
    return n_tasks;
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
        n_bars += in->source.models.n_models * (groups[g]->n + 1);
    in->bars = PX_NEW(pool, float, n_bars);
    round->totals = PX_NEW(pool, uint64_t *, n_bars);
    round->counts = PX_NEW(pool, uint64_t, n_bars);
    round->n_draws = PX_NEW(pool, uint64_t, in->n_keys);
    size_t *start = in->ladder_starts = PX_NEW(pool, size_t, first_ladder(in, in->n_keys) + 1);
    for (size_t key = 0; key < in->n_keys; key++) {
        px_group *const *own = groups + round->first_group[key];
        const size_t n_own = round->first_group[key + 1] - round->first_group[key],
                     width = own[0]->n + 1;
        for (size_t place = 0; place < in->source.models.n_models * width;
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
    round_state round = {.in = {.source = *source, .first = first, .end = end}, .groups = groups};
    const size_t n_tasks = list_keys(pool, groups, n_groups, &round);
    list_ladders(pool, groups, n_groups, &round);
    PX_TRY(px_job_run(
        job, &(px_stage){&px_null_counts_kind, &round.in, n_tasks, &round, .combine = add_counts}));
    for (size_t ladder = 0; ladder < first_ladder(&round.in, round.in.n_keys); ladder++)
        for (size_t bar = round.in.ladder_starts[ladder + 1], reaching = 0;
             bar-- > round.in.ladder_starts[ladder];)
            *round.totals[bar] += reaching += round.counts[bar];
    for (size_t key = 0; key < round.in.n_keys; key++)
        for (size_t g = round.first_group[key]; g < round.first_group[key + 1]; g++)
            groups[g]->n_draws += round.n_draws[key];
    px_pool_free(pool);
    return PX_OK;
}
