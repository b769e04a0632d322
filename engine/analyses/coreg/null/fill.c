/* A batch of keys is drawn on all ranks. Then it is sorted, and written while the next is drawn. */
#include "engine/analyses/coreg/null/streams.h"
#include "engine/analyses/coreg/null/unfinished.h"
#include "kernels/stats/radix_sort.h"

enum {
    SMALLEST_BATCH = 16 << 20, /* bytes; a large database has larger ones, to feed more ranks */
    ENOUGH_BATCHES = 64,
    SCORES_PER_WRITE = 1 << 19,
    FEW_THREADS = 2, /* one of so many can sort and write what the others draw */
};

static void share(px_wire *wire, void *input)
{
    px_share_streams(wire, input);
}

size_t px_null_draw_bytes(const px_null_source *source, size_t n)
{
    return px_count_strata(source) * source->models.n_models * (n + 1) * sizeof(float);
}

/* The result is the filed scores, as yet unsorted. */
static px_status draw(const void *input, px_task *task)
{
    const px_filing filing = px_filing_of(input, px_stream_of(input, task->number));
    const px_draws draws = px_streams_draw(input, task);
    px_file_scores(task->scratch, filing, &draws,
                   px_outbox_add(task->result, 1, px_filed_size(filing, draws.count)));
    return PX_OK;
}

const px_task_kind px_null_scores_kind = {
    .name = "null scores", .input_size = sizeof(px_draw_streams), .share = share, .run = draw};

typedef struct {
    px_draw_streams in;
    px_pool *pool;
    px_null_key *keys; /* `start` is a place in `sorted` */
    const px_draw_stream **key_streams;
    const px_filed_scores **results; /* of each task */
    float *sorted;
    size_t n_sorted, n_written, n_runs_to_sort;
} batch;

typedef struct {
    batch drawn, earlier;
    px_null_writer *writer;
    size_t n_keys_written, n_keys_kept;
} filling;

/* The most that the stream which starts at key k takes; 0 if none starts there. */
static size_t bytes_opened_by(const px_null_source *source, px_null_portion portion, size_t k)
{
    const px_null_key *key = &portion.keys.items[k];
    if (!px_starts_stream(source, k ? key[-1].n : 0, key->n))
        return 0;
    return (portion.end - portion.first) * px_null_draw_bytes(source, key->n);
}

/* Takes keys from the front of `left`, until their scores would fill `room`. */
static void plan_batch(batch *work, const px_null_source *source, px_null_portion left, size_t room)
{
    px_draw_streams *in = &work->in;
    *in = px_streams_new(work->pool, source, left.first, left.end, left.keys.count);
    work->key_streams = PX_NEW(work->pool, const px_draw_stream *, left.keys.count);
    work->keys = left.keys.items;
    for (size_t k = 0, bytes = 0; k < left.keys.count; k++) {
        bytes += bytes_opened_by(source, left, k);
        if (k > 0 && bytes > room && bytes_opened_by(source, left, k) > 0)
            break;
        px_streams_add_key(in, work->keys[k].n, work->keys[k].t, work->keys[k].samples);
        work->key_streams[k] = &in->items[in->count - 1];
    }
    work->results = PX_NEW(work->pool, const px_filed_scores *, in->n_tasks);
}

static void keep_result(void *state, size_t task, px_payload result)
{
    const batch *work = &((filling *)state)->drawn;
    work->results[task] =
        memcpy(px_alloc_unset(work->pool, result.size, 1), result.bytes, result.size);
}

/* Returns the number of scores. */
static size_t place_keys(const batch *work)
{
    size_t n_scores = 0;
    for (size_t k = 0; k < work->in.n_keys; k++) {
        const px_draw_stream *own = work->key_streams[k];
        px_null_key *key = &work->keys[k];
        key->n_draws = 0;
        for (size_t task = own->first_task; task < own->end_task; task++)
            key->n_draws += px_filed_draws(work->results[task], k - own->first_key);
        key->start = n_scores;
        n_scores = px_null_run_of(key, 2 * work->in.source.models.n_models).start;
    }
    return n_scores;
}

static px_null_run run_of_task(const batch *work, size_t task)
{
    const size_t n_runs = 2 * work->in.source.models.n_models;
    return px_null_run_of(&work->keys[task / n_runs], task % n_runs);
}

/* The run that a sorting task has, from the pieces that the draws gave. */
static void gather_run(const batch *work, size_t task, float *scores)
{
    const size_t n_runs = 2 * work->in.source.models.n_models, k = task / n_runs;
    const px_draw_stream *own = work->key_streams[k];
    const size_t key = k - own->first_key, run = task % n_runs;
    for (size_t i = own->first_task; i < own->end_task; i++)
        scores = mempcpy(scores, px_filed_run(work->results[i], key, run),
                         px_filed_count(work->results[i], key, run) * sizeof(float));
}

static void sort_run(px_pool *scratch, const batch *work, size_t task, float *sorted)
{
    const size_t count = run_of_task(work, task).count;
    float *unsorted = PX_UNSET(scratch, float, count);
    gather_run(work, task, unsorted);
    px_radix_sort(scratch, unsorted, count, sorted);
}

/* Runs are sorted on rank 0, which has them, as long as its threads can keep up. */
static px_status sort_own_run(const void *input, px_task *task)
{
    const batch *work = input;
    sort_run(task->scratch, work, task->number,
             work->sorted + run_of_task(work, task->number).start);
    return PX_OK;
}

static const px_task_kind OWN_SORT_KIND = {
    .name = "sorting", .input_size = sizeof(batch), .run = sort_own_run};

static px_status sort_fed_run(const void *input, px_task *task)
{
    (void)input;
    const size_t count = task->feed.size / sizeof(float);
    px_radix_sort(task->scratch, PX_COPY(task->scratch, float, task->feed.bytes, count), count,
                  PX_OUTPUT(task->result, float, count));
    return PX_OK;
}

const px_task_kind px_null_sort_kind = {
    .name = "sorting on ranks", .input_size = 1, .share = px_share_nothing, .run = sort_fed_run};

static void feed_run(void *state, size_t task, px_outbox *feed)
{
    const batch *work = &((filling *)state)->drawn;
    gather_run(work, task, PX_OUTPUT(feed, float, run_of_task(work, task).count));
}

static void write_run(void *state, size_t task, px_payload result)
{
    (void)task;
    px_null_store_append(((filling *)state)->writer, result.bytes, result.size / sizeof(float));
}

static void write_up_to(filling *all, batch *work, size_t end)
{
    if (end > work->n_written)
        px_null_store_append(all->writer, work->sorted + work->n_written, end - work->n_written);
    work->n_written = end;
}

static void write_sorted(void *state, size_t task, px_payload result)
{
    (void)result;
    filling *all = state;
    batch *work = &all->drawn;
    const px_null_run run = run_of_task(work, task);
    if (run.start + run.count >= work->n_written + SCORES_PER_WRITE)
        write_up_to(all, work, run.start + run.count);
}

/* Leaves to write_earlier what can be done beside the next draws; none follow the last batch. */
static px_status sort_drawn(px_job *job, filling *all, bool is_last)
{
    batch *work = &all->drawn;
    const size_t n_runs = work->in.n_keys * 2 * work->in.source.models.n_models;
    const size_t n_own = px_runtime_threads(job->runtime),
                 n_all = px_runtime_all_threads(job->runtime);
    px_stage stage = {.kind = &OWN_SORT_KIND,
                      .input = work,
                      .n_tasks = n_runs,
                      .state = all,
                      .combine = is_last ? write_sorted : NULL,
                      .is_never_saved = true};
    work->n_sorted = place_keys(work);
    work->n_written = work->n_runs_to_sort = 0;
    if (n_own <= FEW_THREADS && n_all > n_own && (is_last || n_all > FEW_THREADS)) {
        work->n_written = work->n_sorted;
        stage.kind = &px_null_sort_kind;
        stage.feed = feed_run;
        stage.combine = write_run;
        return px_job_run(job, &stage);
    }
    if (is_last || n_own > FEW_THREADS) {
        work->sorted = PX_UNSET(work->pool, float, work->n_sorted);
        return px_job_run(job, &stage);
    }
    work->n_written = work->n_sorted;
    work->n_runs_to_sort = n_runs;
    return PX_OK;
}

/* What is not sorted yet is written from the cache. The pool is this thread's alone meanwhile. */
static px_status write_earlier(void *state, px_error *error)
{
    (void)error;
    filling *all = state;
    batch *work = &all->earlier;
    px_pool *scratch = px_pool_new(work->pool);
    for (size_t run = 0; run < work->n_runs_to_sort; run++) {
        const size_t count = run_of_task(work, run).count;
        float *sorted = PX_UNSET(scratch, float, count);
        sort_run(scratch, work, run, sorted);
        px_null_store_append(all->writer, sorted, count);
        px_pool_clear(scratch);
    }
    write_up_to(all, work, work->n_sorted);
    px_pool_clear(work->pool);
    all->n_keys_written += work->in.n_keys;
    return PX_OK;
}

/* Two batches are held at once, and one of them twice. */
static size_t batch_room(const px_job *job, const px_null_source *source, px_null_portion portion)
{
    size_t bytes = 0;
    for (size_t k = 0; k < portion.keys.count; k++)
        bytes += bytes_opened_by(source, portion, k);
    return px_min(px_max(bytes / ENOUGH_BATCHES, SMALLEST_BATCH), job->common.memory / 4);
}

static px_status keep_written(px_job *job, px_null_portion portion, filling *all)
{
    const size_t first = all->n_keys_kept;
    if (all->n_keys_written == first || px_null_store_has_failed(all->writer))
        return PX_OK;
    all->n_keys_kept = all->n_keys_written;
    return px_keep_written_keys(job, portion, first, all->n_keys_written, all->writer);
}

/* What was written meanwhile is kept even if a signal stops the draws. */
static px_status draw_batch(px_job *job, px_null_portion portion, filling *all)
{
    const px_status status = px_job_run(job, &(px_stage){.kind = &px_null_scores_kind,
                                                         .input = &all->drawn.in,
                                                         .n_tasks = all->drawn.in.n_tasks,
                                                         .state = all,
                                                         .combine = keep_result,
                                                         .meanwhile = write_earlier,
                                                         .is_never_saved = true});
    if (status == PX_OK || status == PX_STOPPED)
        PX_TRY(keep_written(job, portion, all));
    return status;
}

px_status px_null_fill(px_job *job, const px_null_source *source, px_null_portion portion,
                       size_t n_done, px_null_writer *writer)
{
    const size_t room = batch_room(job, source, portion);
    filling all = {.drawn.pool = px_pool_new(job->pool),
                   .earlier.pool = px_pool_new(job->pool),
                   .writer = writer,
                   .n_keys_written = n_done,
                   .n_keys_kept = n_done};
    for (size_t k = n_done; k < portion.keys.count && !px_null_store_has_failed(writer);
         k += all.earlier.in.n_keys) {
        px_null_portion left = portion;
        left.keys = (px_null_keys){portion.keys.items + k, portion.keys.count - k};
        plan_batch(&all.drawn, source, left, room);
        PX_TRY(draw_batch(job, portion, &all));
        PX_TRY(sort_drawn(job, &all, all.drawn.in.n_keys == left.keys.count));
        const batch written = all.earlier;
        all.earlier = all.drawn;
        all.drawn = written;
    }
    PX_TRY(write_earlier(&all, job->error));
    PX_TRY(keep_written(job, portion, &all));
    px_pool_free(all.drawn.pool);
    px_pool_free(all.earlier.pool);
    return px_null_store_finish(writer, portion.keys);
}
