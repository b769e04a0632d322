/* A batch of keys is drawn on all ranks, sorted on rank 0, and written while the next is drawn. */
#include <math.h>

#include "engine/analyses/null/null.h"

enum { PROTEINS_PER_TASK = 60000, BATCH_BYTES = 32 << 20 };

/* Keys that the same draws serve: under PCS all of one size, otherwise one. */
typedef struct {
    size_t n, first_key, n_keys;
    size_t first_task, end_task, draws_per_task;
} stream;

typedef struct {
    px_null_source source;
    stream *streams;
    size_t n_streams, n_keys;
    size_t *key_t;
    uint64_t *key_samples;
    uint64_t first, end;
} batch_input;

static void share(px_wire *wire, void *input)
{
    batch_input *in = input;
    px_share_abundances(wire, &in->source.matrix);
    PX_SHARE(wire, in->streams, in->n_streams);
    PX_SHARE(wire, in->key_t, in->n_keys);
    PX_SHARE(wire, in->key_samples, in->n_keys * in->source.matrix.n_words);
}

static size_t count_rungs(const px_null_source *source)
{
    return source->kind == PX_NULL_PCS ? source->matrix.n_samples - source->min_samples + 1 : 1;
}

size_t px_null_draw_bytes(const px_null_source *source, size_t n)
{
    return count_rungs(source) * source->models.n_models * (n + 1) * sizeof(float);
}

/* A NaN reaches no bar, and neither does this. */
static inline float storable(float score)
{
    return isnan(score) ? -INFINITY : score;
}

/* The result is a px_null_key for each of the stream's keys, then their runs, as yet unsorted. */
static void file_draws(px_task *task, const batch_input *in, const stream *own, px_draws draws)
{
    const size_t n = own->n, n_runs = 2 * in->source.models.n_models;
    size_t *key_of = PX_NEW(task->scratch, size_t, in->source.matrix.n_samples + 1);
    size_t *n_filed = PX_NEW(task->scratch, size_t, own->n_keys);
    px_null_key *keys = px_outbox_add(task->result, 1,
                                      own->n_keys * sizeof(px_null_key) +
                                          draws.count * n_runs / 2 * (n + 1) * sizeof(float));
    float *filed = (float *)(keys + own->n_keys);
    for (size_t k = 0; k < own->n_keys; k++)
        key_of[in->key_t[own->first_key + k]] = k;
    for (size_t d = 0; d < draws.count; d++)
        keys[key_of[draws.t[d]]].n_draws++;
    for (size_t k = 0; k < own->n_keys; k++) {
        keys[k].n = n;
        keys[k].start = k ? px_null_run_of(&keys[k - 1], n_runs).start : 0;
    }
    const float *scores = draws.scores;
    for (size_t d = 0; d < draws.count; d++) {
        const size_t k = key_of[draws.t[d]], place = n_filed[k]++;
        for (size_t run = 0; run < n_runs; run += 2, scores += n + 1) {
            filed[px_null_run_of(&keys[k], run).start + place] = storable(scores[0]);
            float *proteins = filed + px_null_run_of(&keys[k], run + 1).start + place * n;
            for (size_t i = 0; i < n; i++)
                proteins[i] = storable(scores[i + 1]);
        }
    }
}

static px_status draw(const void *input, px_task *task)
{
    const batch_input *in = input;
    const stream *own = in->streams;
    while (own->end_task <= task->number)
        own++;
    bool *wanted = PX_NEW(task->scratch, bool, in->source.matrix.n_samples + 1);
    for (size_t k = 0; k < own->n_keys; k++)
        wanted[in->key_t[own->first_key + k]] = true;
    const uint64_t first = in->first + (task->number - own->first_task) * own->draws_per_task;
    const px_draw_request request = {.n = own->n,
                                     .t = in->key_t[own->first_key],
                                     .samples = in->key_samples +
                                                own->first_key * in->source.matrix.n_words,
                                     .wanted = wanted,
                                     .first = first,
                                     .end = px_min(first + own->draws_per_task, in->end)};
    file_draws(task, in, own, px_draw_null(task->scratch, task->kernels, &in->source, &request));
    return PX_OK;
}

const px_task_kind px_null_scores_kind = {"null scores", sizeof(batch_input), share, draw};

typedef struct {
    batch_input in;
    px_pool *pool;
    px_null_key *keys; /* `start` is a place in `sorted` */
    const stream **key_streams;
    size_t n_tasks;
    const px_null_key **results; /* of each task */
    /* These outlast the batch, until they are written. */
    float *sorted;
    size_t n_sorted;
    px_null_writer *writer;
    bool has_failed;
} batch;

/* Takes keys from the front of `keys`, until their scores would fill `room`. */
static void plan_batch(batch *work, px_null_keys keys, size_t room)
{
    batch_input *in = &work->in;
    const px_null_source *source = &in->source;
    const size_t n_words = source->matrix.n_words, n_numbers = in->end - in->first;
    in->streams = PX_NEW(work->pool, stream, keys.count);
    in->key_t = PX_NEW(work->pool, size_t, keys.count);
    in->key_samples = PX_NEW(work->pool, uint64_t, keys.count * n_words);
    work->key_streams = PX_NEW(work->pool, const stream *, keys.count);
    work->keys = keys.items;
    in->n_streams = in->n_keys = work->n_tasks = 0;
    for (size_t k = 0, bytes = 0; k < keys.count; in->n_keys = ++k) {
        const px_null_key *key = &keys.items[k];
        if (k == 0 || source->kind != PX_NULL_PCS || key[-1].n != key->n) {
            bytes += n_numbers * px_null_draw_bytes(source, key->n);
            if (k > 0 && bytes > room)
                break;
            const size_t per_task = px_ceil_div(PROTEINS_PER_TASK, key->n * count_rungs(source));
            const size_t end_task = work->n_tasks + px_ceil_div(n_numbers, per_task);
            in->streams[in->n_streams++] =
                (stream){key->n, k, 0, work->n_tasks, end_task, per_task};
            work->n_tasks = end_task;
        }
        in->streams[in->n_streams - 1].n_keys++;
        work->key_streams[k] = &in->streams[in->n_streams - 1];
        in->key_t[k] = key->t;
        if (source->kind == PX_NULL_PTCS)
            memcpy(in->key_samples + k * n_words, key->samples, n_words * sizeof(uint64_t));
    }
    work->results = PX_NEW(work->pool, const px_null_key *, work->n_tasks);
}

static void keep_result(void *state, size_t task, px_payload result)
{
    const batch *work = state;
    work->results[task] = px_copy(work->pool, result.bytes, result.size, 1);
}

static px_status write_sorted(void *state, px_error *error)
{
    (void)error;
    batch *work = state;
    work->has_failed |= !px_null_store_append(work->writer, work->sorted, work->n_sorted);
    return PX_OK;
}

/* Returns the number of scores. */
static size_t place_keys(const batch *work)
{
    size_t n_scores = 0;
    for (size_t k = 0; k < work->in.n_keys; k++) {
        const stream *own = work->key_streams[k];
        px_null_key *key = &work->keys[k];
        key->n_draws = 0;
        for (size_t task = own->first_task; task < own->end_task; task++)
            key->n_draws += work->results[task][k - own->first_key].n_draws;
        key->start = n_scores;
        n_scores = px_null_run_of(key, 2 * work->in.source.models.n_models).start;
    }
    return n_scores;
}

static px_status sort_run(const void *input, px_task *task)
{
    const batch *work = input;
    const size_t n_runs = 2 * work->in.source.models.n_models;
    const size_t k = task->number / n_runs, run = task->number % n_runs;
    const stream *own = work->key_streams[k];
    const px_null_run whole = px_null_run_of(&work->keys[k], run);
    float *next = work->sorted + whole.start;
    for (size_t i = own->first_task; i < own->end_task; i++) {
        const px_null_run piece = px_null_run_of(&work->results[i][k - own->first_key], run);
        const float *filed = (const float *)(work->results[i] + own->n_keys);
        next = mempcpy(next, filed + piece.start, piece.count * sizeof(float));
    }
    px_sort_scores(task->scratch, work->sorted + whole.start, whole.count);
    return PX_OK;
}

static const px_task_kind SORT_KIND = {"sorting", sizeof(batch), NULL, sort_run};

px_status px_null_fill(px_job *job, const px_null_source *source, px_null_portion portion,
                       px_null_writer *writer)
{
    px_pool *lasting = px_pool_new(job->pool);
    batch work = {.in = {.source = *source, .first = portion.first, .end = portion.end},
                  .pool = px_pool_new(job->pool),
                  .writer = writer};
    for (size_t k = 0; k < portion.keys.count && !work.has_failed; k += work.in.n_keys) {
        plan_batch(&work, (px_null_keys){portion.keys.items + k, portion.keys.count - k},
                   px_min(BATCH_BYTES, job->common.memory / 4));
        PX_TRY(px_job_run(job, &(px_stage){&px_null_scores_kind, &work.in, work.n_tasks, &work,
                                           .combine = keep_result, .meanwhile = write_sorted,
                                           .plan = job->common.memory}));
        px_pool_clear(lasting);
        work.n_sorted = place_keys(&work);
        work.sorted = px_grow(lasting, NULL, work.n_sorted + 1, sizeof(float));
        PX_TRY(
            px_job_run(job, &(px_stage){.kind = &SORT_KIND,
                                        .input = &work,
                                        .n_tasks = work.in.n_keys * 2 * source->models.n_models}));
        px_pool_clear(work.pool);
    }
    PX_TRY(write_sorted(&work, job->error));
    px_pool_free(work.pool);
    px_pool_free(lasting);
    return px_null_store_finish(writer, portion.keys);
}
