/* Rank 0's side of a stage: hand out ranges of tasks, and combine their results in task order. */
#include <math.h>

#include "engine/runtime/crew.h"
#include "engine/runtime/private.h"
#include "engine/runtime/progress.h"

enum {
    BATCHES_PER_THREAD = 2, /* one running and one at hand, so that no thread waits for a message */
    BATCH_BYTES = 2 << 20,  /* feeds or results of one batch, unless one task has more */
    MOST_HELD = 128 << 20,  /* results waiting for an earlier, slower batch */
};

/* A batch lasts at least this long, and longer in a large job, to keep requests few. */
static const double BATCH_SECONDS = 0.02, BATCH_SECONDS_PER_THREAD = 0.002;

typedef struct {
    px_runtime *runtime;
    const px_stage *stage;
    px_crew *crew;
    size_t n_ranks, n_threads; /* that take part */
    size_t *n_out;             /* batches that each rank has */
    size_t n_out_anywhere, n_handed_out, n_combined;
    px_batch *held; /* by ascending first task */
    size_t held_bytes;
    double task_seconds, task_bytes; /* as last seen */
    size_t largest_finished;
    bool is_failing;
    px_status status;
    px_error *error;
} coordination;

/* The stage's `meanwhile` travels as a batch of no tasks. */
static void run_batch(void *context, px_batch *batch)
{
    const coordination *run = context;
    const px_stage *stage = run->stage;
    if (batch->label.count > 0)
        px_batch_run(batch, stage->kind, stage->input, px_runtime_kernels(run->runtime));
    else
        batch->label.status = stage->meanwhile(stage->state, &batch->label.error);
}

/* Starts at one task and doubles, since tasks can differ much; shrinks again towards the end. */
static size_t batch_size(const coordination *run)
{
    const size_t left = run->stage->n_tasks - run->n_handed_out;
    const double seconds = fmax(BATCH_SECONDS, BATCH_SECONDS_PER_THREAD * (double)run->n_threads);
    double size = fmin(2.0 * (double)run->largest_finished,
                       (double)left / (double)(run->n_threads * 2 * BATCHES_PER_THREAD));
    size = fmin(size, fmin(seconds / run->task_seconds, BATCH_BYTES / run->task_bytes));
    return px_max(1, (size_t)size);
}

static void hand_out_batch(coordination *run, size_t rank)
{
    const px_stage *stage = run->stage;
    px_batch *batch = px_batch_new(run->n_handed_out, batch_size(run));
    for (size_t i = 0; stage->feed && i < batch->label.count; i++) {
        px_outbox_open(&batch->payloads);
        stage->feed(stage->state, batch->label.first + i, &batch->payloads);
        px_outbox_close(&batch->payloads);
    }
    run->task_bytes =
        fmax(run->task_bytes, (double)batch->payloads.size / (double)batch->label.count);
    run->n_handed_out += batch->label.count;
    run->n_out[rank]++;
    run->n_out_anywhere++;
    if (rank == 0)
        px_crew_submit(run->crew, batch);
    else
        px_cluster_send(run->runtime->cluster, rank, batch);
}

/* The last few tasks go only to idle threads. */
static bool wants_batch(const coordination *run, size_t rank)
{
    const size_t left = run->stage->n_tasks - run->n_handed_out;
    const size_t depth = left > run->n_threads ? BATCHES_PER_THREAD : 1;
    return left > 0 && !run->is_failing && run->held_bytes < MOST_HELD &&
           run->n_out[rank] < depth * px_threads_of(run->runtime, rank);
}

static void hand_out(coordination *run)
{
    for (bool any = true; any;) {
        any = false;
        for (size_t rank = 0; rank < run->n_ranks; rank++) {
            if (wants_batch(run, rank)) {
                hand_out_batch(run, rank);
                any = true;
            }
        }
    }
}

static void note_failure(coordination *run, const px_batch_label *label)
{
    if (run->status == PX_OK && label->status != PX_OK) {
        run->status = label->status;
        *run->error = label->error;
    }
}

static void combine_what_is_due(coordination *run)
{
    const px_stage *stage = run->stage;
    while (run->held && run->held->label.first == run->n_combined) {
        px_batch *batch = run->held;
        run->held = batch->next;
        run->held_bytes -= batch->payloads.size;
        note_failure(run, &batch->label);
        for (size_t i = 0, offset = 0;
             i < batch->label.count && run->status == PX_OK && stage->combine; i++)
            stage->combine(stage->state, batch->label.first + i,
                           px_outbox_next(&batch->payloads, &offset));
        run->n_combined += batch->label.count;
        px_batch_free(batch);
    }
}

static void take_back(coordination *run, px_batch *batch)
{
    const px_batch_label *label = &batch->label;
    run->n_out_anywhere--;
    run->is_failing |= label->status != PX_OK;
    if (label->count == 0) {
        run->n_out[0] -= BATCHES_PER_THREAD;
        note_failure(run, label);
        px_batch_free(batch);
        return;
    }
    run->n_out[batch->rank]--;
    run->task_seconds = fmax(label->seconds / (double)label->count, 1e-9);
    run->task_bytes =
        fmax(run->task_bytes / 2, (double)batch->payloads.size / (double)label->count);
    run->largest_finished = px_max(run->largest_finished, label->count);
    px_batch **place = &run->held;
    while (*place && (*place)->label.first < label->first)
        place = &(*place)->next;
    batch->next = *place;
    *place = batch;
    run->held_bytes += batch->payloads.size;
}

static px_status call_in_workers(px_runtime *runtime, px_pool *pool, const px_stage *stage,
                                 px_error *error)
{
    px_directive directive = {.action = PX_DO_STAGE, .settings = runtime->settings};
    while (directive.kind < runtime->n_kinds && runtime->kinds[directive.kind] != stage->kind)
        directive.kind++;
    if (directive.kind == runtime->n_kinds)
        return PX_FAIL(error, PX_ESYSTEM, "internal fault: no command lists the task kind '%s'",
                       stage->kind->name);
    px_cluster_announce(runtime->cluster, &directive, sizeof directive);
    px_share_input(runtime, pool, stage->kind, stage->input);
    return PX_OK;
}

static void coordinate(coordination *run)
{
    px_cluster *cluster = run->runtime->cluster;
    px_progress progress = px_progress_begin(run->stage->kind->name, run->stage->n_tasks,
                                             run->runtime->settings.quiet);
    for (hand_out(run); run->n_out_anywhere > 0; hand_out(run)) {
        px_batch *arrived = run->n_ranks > 1 ? px_cluster_receive(cluster) : NULL;
        px_batch *finished = px_crew_collect(run->crew, arrived            ? 0
                                                        : run->n_ranks > 1 ? PX_POLL_SECONDS
                                                                           : 0.25);
        if (arrived)
            take_back(run, arrived);
        if (finished)
            take_back(run, finished);
        hand_out(run); /* first, so that nobody waits while results are combined */
        combine_what_is_due(run);
        px_progress_update(&progress, run->n_combined);
    }
    px_progress_end(&progress);
    for (size_t rank = 1; rank < run->n_ranks; rank++)
        px_cluster_send(cluster, rank, px_batch_new(0, 0));
    px_cluster_flush(cluster);
}

px_status px_runtime_run(px_runtime *runtime, const px_stage *stage, px_error *error)
{
    px_pool *pool = px_pool_new(runtime->pool);
    coordination run = {.runtime = runtime,
                        .stage = stage,
                        .n_ranks = 1,
                        .task_seconds = 1,
                        .task_bytes = 1,
                        .error = error};
    if (stage->kind->share) {
        PX_TRY(call_in_workers(runtime, pool, stage, error));
        run.n_ranks = runtime->cluster->n_ranks;
    }
    run.n_out = PX_NEW(pool, size_t, run.n_ranks);
    for (size_t rank = 0; rank < run.n_ranks; rank++)
        run.n_threads += px_threads_of(runtime, rank);
    run.crew = px_crew_start(pool, run.n_threads == 1 ? 0 : px_runtime_threads(runtime),
                             (px_crew_work){run_batch, &run});
    if (stage->meanwhile) {
        run.n_out[0] = BATCHES_PER_THREAD; /* nothing should queue behind it */
        run.n_out_anywhere = 1;
        px_crew_submit(run.crew, px_batch_new(0, 0));
    }
    coordinate(&run);
    px_crew_stop(run.crew);
    px_pool_free(pool);
    return run.status;
}
