/* A batch of keys is drawn on all ranks. Rank 0 sorts and writes it while the next is drawn. */
#include <math.h>

#include "engine/analyses/null/null.h"

enum {
    PROTEINS_PER_TASK = 60000,
    SMALLEST_BATCH = 16 << 20, /* bytes; a large database has larger ones, to feed more ranks */
    ENOUGH_BATCHES = 64,
    FEW_THREADS = 2, /* with more on rank 0, they sort together, and the other ranks wait */
};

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
    float *sorted;
    size_t n_sorted, n_runs_to_sort;
} batch;

typedef struct {
    batch drawn, earlier;
    px_null_writer *writer;
    bool has_failed;
} filling;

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
    const batch *work = &((filling *)state)->drawn;
    work->results[task] = px_copy(work->pool, result.bytes, result.size, 1);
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

static px_status sort_together(px_job *job, batch *work)
{
    const size_t n_runs = work->n_runs_to_sort;
    work->n_runs_to_sort = 0;
    return px_job_run(job, &(px_stage){.kind = &SORT_KIND, .input = work, .n_tasks = n_runs});
}

/* Sorts what is not sorted yet. The pool is this thread's alone meanwhile. */
static px_status write_earlier(void *state, px_error *error)
{
    filling *all = state;
    const batch *work = &all->earlier;
    px_task task = {.scratch = px_pool_new(work->pool), .error = error};
    for (; task.number < work->n_runs_to_sort; task.number++) {
        PX_TRY(sort_run(work, &task));
        px_pool_clear(task.scratch);
    }
    all->has_failed |= !px_null_store_append(all->writer, work->sorted, work->n_sorted);
    px_pool_clear(work->pool);
    return PX_OK;
}

/* Two batches are held at once, and one of them twice. */
static size_t batch_room(const px_job *job, const px_null_source *source, px_null_portion portion)
{
    size_t bytes = 0;
    for (size_t k = 0; k < portion.keys.count; k++) {
        const px_null_key *key = &portion.keys.items[k];
        if (k == 0 || source->kind != PX_NULL_PCS || key[-1].n != key->n)
            bytes += (portion.end - portion.first) * px_null_draw_bytes(source, key->n);
    }
    return px_min(px_max(bytes / ENOUGH_BATCHES, SMALLEST_BATCH), job->common.memory / 4);
}

px_status px_null_fill(px_job *job, const px_null_source *source, px_null_portion portion,
                       px_null_writer *writer)
{
    const size_t room = batch_room(job, source, portion);
    const batch_input in = {.source = *source, .first = portion.first, .end = portion.end};
    filling all = {{in, .pool = px_pool_new(job->pool)},
                   {in, .pool = px_pool_new(job->pool)},
                   .writer = writer};
    for (size_t k = 0; k < portion.keys.count && !all.has_failed; k += all.earlier.in.n_keys) {
        batch *work = &all.drawn;
        plan_batch(work, (px_null_keys){portion.keys.items + k, portion.keys.count - k}, room);
        const uint64_t plan[] = {portion.first, portion.end, k, work->in.n_keys};
        PX_TRY(px_job_run(job, &(px_stage){&px_null_scores_kind, &work->in, work->n_tasks, &all,
                                           .combine = keep_result, .meanwhile = write_earlier,
                                           .plan = px_plan_of(plan, PX_COUNT(plan)),
                                           .is_always_saved = true}));
        work->n_sorted = place_keys(work);
        work->sorted = px_grow(work->pool, NULL, work->n_sorted + 1, sizeof(float));
        work->n_runs_to_sort = work->in.n_keys * 2 * source->models.n_models;
        if (px_runtime_threads(job->runtime) > FEW_THREADS ||
            k + work->in.n_keys == portion.keys.count)
            PX_TRY(sort_together(job, work));
        const batch written = all.earlier;
        all.earlier = all.drawn;
        all.drawn = written;
    }
    PX_TRY(write_earlier(&all, job->error));
    px_pool_free(all.drawn.pool);
    px_pool_free(all.earlier.pool);
    return px_null_store_finish(writer, portion.keys);
}
