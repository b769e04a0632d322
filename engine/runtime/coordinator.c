/* Rank 0's side of a stage: answer messages until every task is back, and combine the results in
 * task order, or gather their sums. */
#include <math.h>

#include "engine/runtime/coordination.h"
#include "engine/runtime/fetch.h"
#include "engine/runtime/progress.h"
#include "engine/runtime/signals.h"

static void run_batch(void *context, px_batch *batch)
{
    const px_coordination *run = context;
    const px_stage *stage = run->stage;
    if (batch->label.message == PX_MESSAGE_TASKS) {
        px_batch_run(batch, &run->own);
        return;
    }
    const double start = px_now(), used = px_thread_seconds();
    if (batch->label.message == PX_MESSAGE_FETCH)
        px_fetch_answer(&run->own, batch);
    else
        batch->label.status = stage->meanwhile(stage->state, &batch->label.error);
    batch->label.seconds = px_now() - start;
    batch->label.processor_seconds.all = (float)(px_thread_seconds() - used);
}

static void note_failure(px_coordination *run, const px_batch_label *label)
{
    if (run->status == PX_OK && label->status != PX_OK) {
        run->status = label->status;
        *run->error = label->error;
    }
}

static void combine_what_is_due(px_coordination *run)
{
    for (px_batch *batch; (batch = px_held_take(&run->held, run->n_combined));) {
        note_failure(run, &batch->label);
        px_save_batch(run, batch);
        if (run->status == PX_OK)
            px_combine_batch(run, batch);
        run->n_combined += batch->label.count;
        px_batch_free(batch);
    }
}

static void count_tasks(px_coordination *run, const px_batch *batch)
{
    const px_batch_label *label = &batch->label;
    px_costs *costs = run->costs;
    costs->task_seconds += label->seconds;
    costs->longest_task_seconds = fmax(costs->longest_task_seconds, label->longest_task_seconds);
    costs->result_bytes += batch->payloads.size;
    costs->processor.tasks += label->processor_seconds.all;
    costs->processor.adding += label->processor_seconds.adding;
    run->longest_task = fmax(run->longest_task, label->processor_seconds.longest_task);
}

static void take_sum(px_coordination *run, px_batch *sum)
{
    px_costs *costs = run->costs;
    const bool is_last = run->n_out_anywhere == 0;
    costs->checkpoint_bytes += run->is_commit_due ? sum->payloads.size : 0;
    costs->gathered_bytes += is_last ? sum->payloads.size : 0;
    const double used = px_thread_seconds();
    px_gathering_take(&run->gathering, sum);
    costs->processor.gathering += is_last ? px_thread_seconds() - used : 0;
}

static void take_back(px_coordination *run, px_batch *batch)
{
    const px_batch_label *label = &batch->label;
    run->n_out_anywhere--;
    run->is_failing |= label->status != PX_OK;
    if (label->message == PX_MESSAGE_MEANWHILE) {
        run->costs->meanwhile_seconds += label->seconds;
        run->costs->processor.meanwhile += label->processor_seconds.all;
        run->n_out[0] -= PX_BATCHES_PER_THREAD;
        note_failure(run, label);
        px_batch_free(batch);
        px_hand_out_to(run, 0);
        return;
    }
    if (label->asks_to_stop)
        px_request_stop();
    count_tasks(run, batch);
    run->n_out[batch->rank] -= label->n_parts;
    run->batch_seconds = label->seconds / (double)label->n_parts;
    run->task_seconds = fmax(label->seconds / (double)label->count, 1e-9);
    run->task_bytes =
        fmax(run->task_bytes / 2, (double)batch->payloads.size / (double)label->count);
    run->largest_finished = px_max(run->largest_finished, label->count / label->n_parts);
    px_held_add(&run->held, batch);
    px_hand_out_to(run, batch->rank); /* first, so that nobody waits while results are combined */
}

static void take_message(px_coordination *run, px_batch *arrived)
{
    if (arrived->label.message == PX_MESSAGE_FETCH) {
        run->n_fetching++;
        px_team_submit(run->fetching, arrived);
    } else if (arrived->label.message == PX_MESSAGE_SUM ||
               arrived->label.message == PX_MESSAGE_BRANCH_SUM) {
        take_sum(run, arrived);
    } else {
        take_back(run, arrived);
    }
}

static void send_fetched(px_coordination *run, double patience)
{
    px_batch *answer = px_team_collect(run->fetching, patience);
    if (!answer)
        return;
    run->n_fetching--;
    run->costs->fetch_seconds += answer->label.seconds;
    run->costs->processor.fetching += answer->label.processor_seconds.all;
    run->costs->fetched_bytes += answer->payloads.size;
    px_cluster_send(run->runtime->cluster, answer->rank, answer);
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

/* Other ranks have a batch at hand, but wait for what they fetch, and at the end for any work. */
static double slack_of(const px_coordination *run)
{
    const bool is_needed_soon = run->costs->fetched_bytes > 0 || run->n_fetching > 0 ||
                                run->n_out[0] < px_runtime_threads(run->runtime);
    return is_needed_soon ? 0 : fmax(run->batch_seconds, 1e-9);
}

static void attend_to_messages(px_coordination *run)
{
    px_cluster *cluster = run->runtime->cluster;
    const double start = px_thread_seconds();
    px_batch *arrived = run->n_ranks > 1 ? px_cluster_receive(cluster) : NULL;
    double patience = arrived            ? 0
                      : run->n_ranks > 1 ? px_cluster_patience(cluster, slack_of(run))
                                         : 0.25;
    if (run->n_fetching > 0) {
        send_fetched(run, patience);
        patience = 0;
    }
    px_batch *finished = px_team_collect(run->team, patience);
    if (arrived)
        take_message(run, arrived);
    if (finished)
        take_back(run, finished);
    const double answered = px_thread_seconds();
    combine_what_is_due(run);
    px_commit_if_due(run);
    const double combining = px_thread_seconds() - answered;
    if (run->has_idle_ranks && !px_holds_too_much(run))
        px_hand_out_to_all(run);
    if ((arrived || finished) && run->n_threads > 1) { /* or this thread has computed, too */
        run->costs->coordinator_seconds += px_thread_seconds() - start;
        run->costs->combining_seconds += combining;
    }
}

static void coordinate(px_coordination *run)
{
    px_cluster *cluster = run->runtime->cluster;
    const size_t n_resumed = run->n_combined, moved_before = cluster->moved_bytes;
    px_progress progress = px_progress_begin(
        run->stage->kind->name, run->stage->n_tasks - n_resumed, run->runtime->settings.quiet);
    for (px_hand_out_to_all(run); run->n_out_anywhere > 0;) {
        attend_to_messages(run);
        px_progress_update(&progress, run->n_combined - n_resumed);
    }
    if (run->own.sum && n_resumed < run->stage->n_tasks) {
        px_gathering_begin_tree(&run->gathering, run->n_ranks);
        while (px_gathering_is_under_way(&run->gathering))
            attend_to_messages(run);
        px_save_sum(run);
    }
    px_progress_end(&progress);
    for (size_t rank = 1; rank < run->n_ranks; rank++)
        px_cluster_send(cluster, rank, px_message_new(PX_MESSAGE_END));
    px_cluster_flush(cluster);
    run->costs->moved_bytes += cluster->moved_bytes - moved_before;
}

static px_status run_tasks(px_coordination *run, px_pool *pool)
{
    px_runtime *runtime = run->runtime;
    const px_stage *stage = run->stage;
    if (stage->kind->share && run->n_combined < stage->n_tasks) {
        PX_TRY(call_in_workers(runtime, pool, stage, run->error));
        run->n_ranks = runtime->cluster->n_ranks;
    }
    run->held.pool = pool;
    run->n_out = PX_NEW(pool, size_t, run->n_ranks);
    run->n_threads =
        run->n_ranks > 1 ? px_runtime_all_threads(runtime) : px_runtime_threads(runtime);
    run->team = px_team_start(pool, run->n_threads == 1 ? 0 : px_runtime_threads(runtime),
                              (px_team_work){run_batch, run});
    run->fetching = px_team_start(
        pool, stage->kind->fetch && run->n_ranks > 1 ? px_runtime_threads(runtime) : 0,
        (px_team_work){run_batch, run});
    run->start = px_now();
    if (stage->meanwhile) {
        run->n_out[0] = PX_BATCHES_PER_THREAD; /* nothing should queue behind it */
        run->n_out_anywhere = 1;
        px_team_submit(run->team, px_message_new(PX_MESSAGE_MEANWHILE));
    }
    coordinate(run);
    px_team_stop(run->fetching);
    px_team_stop(run->team);
    return run->status;
}

static px_status replay_and_run(px_coordination *run, px_pool *pool)
{
    const px_stage *stage = run->stage;
    if (stage->kind->reduction.size) {
        run->own.sum = px_sum_new(pool, &stage->kind->reduction, stage->input, stage->sum);
        run->costs->sum_bytes += px_sum_size(run->own.sum);
        run->gathering = (px_gathering){.cluster = run->runtime->cluster,
                                        .total = run->own.sum,
                                        .most_bytes = run->runtime->settings.most_held};
    }
    if (run->journal && !px_stop_is_requested())
        PX_TRY(px_replay_journal(run, pool));
    return px_stop_is_requested() ? PX_OK : run_tasks(run, pool);
}

px_status px_runtime_run(px_runtime *runtime, const px_stage *stage, px_costs *costs,
                         px_error *error)
{
    const bool is_spread = stage->kind->share != NULL;
    px_coordination run = {
        .runtime = runtime,
        .stage = stage,
        .own = {.kind = stage->kind, .input = stage->input, .kernels = px_runtime_kernels(runtime)},
        .n_ranks = 1,
        .task_seconds = stage->kind == runtime->last_kind ? runtime->last_task_seconds : 1,
        .task_bytes = 1,
        .journal = is_spread && !stage->is_never_saved ? runtime->journal : NULL,
        .costs = is_spread ? costs : &(px_costs){0},
        .error = error};
    px_pool *pool = px_pool_new(runtime->pool);
    const px_status status = replay_and_run(&run, pool);
    px_pool_free(pool);
    PX_TRY(status);
    if (px_stop_is_requested()) {
        px_commit(&run);
        return run.status != PX_OK ? run.status : PX_FAIL(error, PX_STOPPED, PX_STOPPED_MESSAGE);
    }
    if (is_spread) {
        runtime->last_kind = stage->kind;
        runtime->last_task_seconds = run.task_seconds;
    } else {
        const px_processor_seconds *own = &run.costs->processor;
        costs->n_local_stages++;
        costs->n_local_tasks += stage->n_tasks;
        costs->processor.local += own->tasks;
        costs->processor.serial += own->feeding + own->meanwhile + run.costs->combining_seconds;
    }
    run.costs->processor.longest_tasks += run.longest_task;
    run.costs->n_stages++;
    run.costs->n_tasks += stage->n_tasks;
    run.costs->shared_bytes += runtime->shared_bytes;
    runtime->shared_bytes = is_spread ? 0 : runtime->shared_bytes;
    return PX_OK;
}
