/* Fills a database that has a tail. Each rank adds up its own draws for a batch of keys, and rank 0
 * writes the sum while the next batch is drawn. */
#include <math.h>

#include "engine/analyses/coreg/null/grids.h"
#include "kernels/coreg/score_counts.h"

enum {
    /* Ranks wait while a sum is gathered, and longest for fresh memory. So a batch is small, unless
     * that would cut a stream, whose draws would then be made twice. */
    USUAL_SUM = 16 << 20,
    LARGEST_SUM = 64 << 20,
    /* A large job's tasks grow to about a second. */
    TASKS_WHILE_GROWING = 96,
    MOST_PROTEINS_PER_TASK = 12000000,
};

typedef struct {
    px_draw_streams streams;
    size_t n_runs, n_best;
    float *knots; /* for each stream and run */
    uint16_t *guides;
} batch_input;

static float *knots_of(const batch_input *in, size_t stream)
{
    return in->knots + stream * in->n_runs * PX_GRID_KNOTS;
}

static px_grid grid_of(const batch_input *in, size_t stream, size_t run)
{
    return px_grid_of_run(run, in->streams.items[stream].n,
                          knots_of(in, stream) + run * PX_GRID_KNOTS);
}

static uint16_t *guide_of(const batch_input *in, size_t stream, size_t run)
{
    return in->guides + (stream * in->n_runs + run) * PX_GRID_STEPS;
}

static void share(px_wire *wire, void *input)
{
    batch_input *in = input;
    px_share_streams(wire, &in->streams);
    PX_SHARE(wire, in->knots, in->streams.count * in->n_runs * PX_GRID_KNOTS);
    PX_SHARE(wire, in->guides, in->streams.count * in->n_runs * PX_GRID_STEPS);
}

/* For `n_keys` keys of up to n proteins, and so many draw numbers. */
static px_score_counts counts_for(const batch_input *in, size_t n_keys, size_t n, uint64_t n_draws,
                                  const void *bytes)
{
    const double most = (double)n_draws * (double)(n * px_count_strata(&in->streams.source));
    px_score_counts counts =
        px_score_counts_for(n_keys * in->n_runs, in->n_best, (uint64_t)fmin(most, 0x1p63));
    counts.bytes = (void *)bytes;
    return counts;
}

static px_score_counts counts_of_batch(const batch_input *in, const void *sum)
{
    const px_draw_streams *streams = &in->streams;
    return counts_for(in, streams->n_keys, streams->items[streams->count - 1].n,
                      streams->end - streams->first, sum);
}

static px_score_counts counts_of_task(const batch_input *in, const px_draw_stream *own,
                                      const void *result)
{
    return counts_for(in, own->n_keys, own->n, own->draws_per_task, result);
}

static size_t draws_at_once(const px_draw_streams *streams, const px_draw_stream *own)
{
    return px_draws_at_once(own->n, px_count_strata(&streams->source));
}

/* A short task has fewer scores than its keys have counts, so it hands back the scores. */
static bool has_short_tasks(const px_draw_streams *streams, const px_draw_stream *own)
{
    return own->draws_per_task == draws_at_once(streams, own);
}

static size_t count_scores(px_filing filing, size_t n_draws)
{
    return n_draws * filing.n_runs / 2 * (filing.n + 1);
}

/* The filed scores, and after them each one's cell: in `outbox`, or without one in `scratch`. */
static const px_filed_scores *file_with_cells(px_pool *scratch, const batch_input *in,
                                              const px_draw_stream *own, const px_draws *draws,
                                              px_outbox *outbox)
{
    const px_filing filing = px_filing_of(&in->streams, own);
    const size_t size = px_filed_size(filing, draws->count),
                 whole = size + count_scores(filing, draws->count) * sizeof(uint16_t),
                 stream = (size_t)(own - in->streams.items);
    px_filed_scores *filed =
        outbox ? px_outbox_add(outbox, 1, whole) : px_alloc_unset(scratch, whole, 1);
    uint16_t *cells = (uint16_t *)((char *)filed + size);
    px_file_scores(scratch, filing, draws, filed);
    for (size_t run = 0; run < in->n_runs; run++) {
        const px_grid grid = grid_of(in, stream, run);
        for (size_t key = 0; key < own->n_keys; key++)
            px_grid_cells(&grid, guide_of(in, stream, run), px_filed_run(filed, key, run),
                          px_filed_count(filed, key, run), cells + px_filed_start(filed, key, run));
    }
    return filed;
}

static void count_filed(px_score_counts counts, size_t first_key, const px_filed_scores *filed)
{
    const uint16_t *cells =
        (const uint16_t *)px_filed_run(filed, filed->n_keys - 1, filed->n_runs); /* the end */
    for (size_t key = 0; key < filed->n_keys; key++)
        for (size_t run = 0; run < filed->n_runs; run++)
            px_count_scores(counts, (first_key + key) * filed->n_runs + run,
                            px_filed_run(filed, key, run), cells + px_filed_start(filed, key, run),
                            px_filed_count(filed, key, run));
}

static px_status draw_and_count(const void *input, px_task *task)
{
    const batch_input *in = input;
    const px_draw_streams *streams = &in->streams;
    const px_draw_stream *own = px_stream_of(streams, task->number);
    if (has_short_tasks(streams, own)) {
        const px_draws draws = px_streams_draw(streams, task);
        file_with_cells(task->scratch, in, own, &draws, task->result);
        return PX_OK;
    }
    px_score_counts counts = counts_of_task(in, own, NULL);
    counts.bytes = px_outbox_add(task->result, 1, px_score_counts_size(counts));
    const uint64_t first = streams->first + (task->number - own->first_task) * own->draws_per_task,
                   end = px_min(first + own->draws_per_task, streams->end),
                   at_once = draws_at_once(streams, own);
    for (uint64_t next = first; next < end; next += at_once) {
        const px_draws draws = px_stream_draw(task->scratch, task->kernels, streams, own, next,
                                              px_min(next + at_once, end));
        count_filed(counts, 0, file_with_cells(task->scratch, in, own, &draws, NULL));
        px_pool_clear(task->scratch);
    }
    return PX_OK;
}

static size_t sum_size(const void *input)
{
    return px_score_counts_size(counts_of_batch(input, NULL));
}

static void add_sum(const void *input, void *sum, const void *other)
{
    px_add_score_counts(counts_of_batch(input, sum), 0, counts_of_batch(input, other));
}

static void add_result(const void *input, void *sum, size_t task, px_payload result)
{
    const batch_input *in = input;
    const px_draw_stream *own = px_stream_of(&in->streams, task);
    if (has_short_tasks(&in->streams, own))
        count_filed(counts_of_batch(in, sum), own->first_key, result.bytes);
    else
        px_add_score_counts(counts_of_batch(in, sum), own->first_key * in->n_runs,
                            counts_of_task(in, own, result.bytes));
}

const px_task_kind px_null_summary_kind = {
    .name = "null counts",
    .input_size = sizeof(batch_input),
    .share = share,
    .run = draw_and_count,
    .reduction = {.size = sum_size, .add_sum = add_sum, .add_result = add_result}};

typedef struct {
    batch_input in;
    px_pool *pool;
    px_null_key *keys;
    void *sum;
} batch;

static void size_tasks(px_draw_streams *streams, size_t n_runs)
{
    const size_t n_draws = streams->end - streams->first;
    streams->n_tasks = 0;
    for (px_draw_stream *own = streams->items; own < streams->items + streams->count; own++) {
        const size_t proteins = own->n * px_count_strata(&streams->source),
                     at_once = draws_at_once(streams, own),
                     grown =
                         px_min(n_draws / TASKS_WHILE_GROWING, MOST_PROTEINS_PER_TASK / proteins);
        const size_t n_counts = own->n_keys * n_runs * PX_GRID_CELLS;
        const bool is_worth_counts =
            grown * proteins * n_runs / 2 >= px_min(n_counts, MOST_PROTEINS_PER_TASK);
        own->draws_per_task = is_worth_counts ? px_max(grown, at_once) : at_once;
        own->first_task = streams->n_tasks;
        own->end_task = streams->n_tasks += px_ceil_div(n_draws, own->draws_per_task);
    }
}

/* Takes the keys from number `first` on of those that `grids` serve. */
static void plan_batch(const px_job *job, batch *work, const px_null_grids *grids,
                       px_null_portion portion, size_t first)
{
    const px_draw_streams *all = &grids->streams;
    batch_input *in = &work->in;
    in->streams = *all;
    const px_draw_stream *own = all->items, *last = all->items + all->count - 1;
    while (own->first_key + own->n_keys <= first)
        own++;
    const size_t stream = (size_t)(own - all->items),
                 key_bytes =
                     px_score_counts_size(counts_for(in, 1, last->n, all->end - all->first, NULL));
    /* Two sums are held, one is on its way, and each thread has nearly another. */
    const size_t room =
        px_min(job->common.memory / (3 + px_runtime_threads(job->runtime)), LARGEST_SUM);
    size_t count = px_min(own->first_key + own->n_keys - first, px_max(room / key_bytes, 1));
    while (own++ < last &&
           (own->first_key + own->n_keys - first) * key_bytes <= px_min(room, USUAL_SUM))
        count += own->n_keys;
    work->keys = portion.keys.items += first;
    in->streams = px_streams_of(work->pool, &all->source, portion, count);
    size_tasks(&in->streams, in->n_runs);
    const size_t n_grids = in->streams.count * in->n_runs;
    in->knots = PX_COPY(work->pool, float, px_knots_of(grids, stream), n_grids *PX_GRID_KNOTS);
    in->guides = PX_MATRIX(work->pool, uint16_t, n_grids, PX_GRID_STEPS);
    for (size_t i = 0; i < n_grids; i++) {
        const px_grid grid = grid_of(in, i / in->n_runs, i % in->n_runs);
        px_grid_guide(&grid, in->guides + i * PX_GRID_STEPS);
    }
    work->sum = px_alloc(work->pool, sum_size(in), 1);
}

typedef struct {
    batch earlier;
    px_null_writer *writer;
} writing;

static px_status write_earlier(void *state, px_error *error)
{
    (void)error;
    writing *all = state;
    const batch_input *in = &all->earlier.in;
    if (in->streams.count == 0)
        return PX_OK;
    px_pool *pool = all->earlier.pool, *scratch = px_pool_new(pool);
    const px_score_counts counts = counts_of_batch(in, all->earlier.sum);
    px_key_summary summary = {.n_runs = in->n_runs,
                              .n_best = in->n_best,
                              .reaching = PX_MATRIX(pool, uint64_t, in->n_runs, PX_GRID_CELLS),
                              .best = PX_MATRIX(pool, uint32_t, in->n_runs, in->n_best)};
    for (size_t s = 0, k = 0; s < in->streams.count; s++)
        for (const size_t end = k + in->streams.items[s].n_keys; k < end; k++) {
            summary.knots = knots_of(in, s);
            for (size_t run = 0; run < in->n_runs; run++)
                px_summarise_run(scratch, counts, k * in->n_runs + run,
                                 summary.reaching + run * PX_GRID_CELLS,
                                 summary.best + run * in->n_best);
            px_pool_clear(scratch);
            all->earlier.keys[k].n_draws = summary.reaching[0];
            px_null_store_add_summary(all->writer, &summary);
        }
    return PX_OK;
}

/* Draws for the keys that `grids` serve, which are the first of `left`. */
static px_status draw_batches(px_job *job, const px_null_grids *grids, px_null_portion left,
                              size_t n_best, writing *all)
{
    for (size_t k = 0; k < grids->streams.n_keys; k += all->earlier.in.streams.n_keys) {
        batch work = {.in = {.n_runs = grids->n_runs, .n_best = n_best},
                      .pool = px_pool_new(job->pool)};
        plan_batch(job, &work, grids, left, k);
        const uint64_t numbers[] = {left.first, left.end, left.keys.count - k,
                                    work.in.streams.n_keys};
        PX_TRY(px_job_run(job, &(px_stage){.kind = &px_null_summary_kind,
                                           .input = &work.in,
                                           .n_tasks = work.in.streams.n_tasks,
                                           .state = all,
                                           .sum = work.sum,
                                           .meanwhile = write_earlier,
                                           .plan = px_plan_of(numbers, PX_COUNT(numbers))}));
        px_pool_free(all->earlier.pool);
        all->earlier = work;
    }
    return PX_OK;
}

px_status px_null_summarise(px_job *job, const px_null_source *source, px_null_portion portion,
                            size_t n_best, px_null_writer *writer)
{
    writing all = {.writer = writer};
    for (px_null_portion left = portion; left.keys.count > 0;) {
        px_pool *pool = px_pool_new(job->pool);
        px_null_grids grids;
        PX_TRY(px_choose_grids(job, pool, source, left, &grids));
        PX_TRY(draw_batches(job, &grids, left, n_best, &all));
        left.keys.items += grids.streams.n_keys;
        left.keys.count -= grids.streams.n_keys;
        px_pool_free(pool);
    }
    PX_TRY(write_earlier(&all, job->error));
    px_pool_free(all.earlier.pool);
    return px_null_store_finish(writer, portion.keys);
}
