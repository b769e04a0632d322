/* Which rank gets which tasks, and how many at once. */
#include <math.h>

#include "engine/runtime/coordination.h"

enum { BATCH_BYTES = 2 << 20 }; /* feeds or results of one batch, unless one task has more */

/* A batch lasts at least this long, and longer in a large job, to keep requests few. */
static const double BATCH_SECONDS = 0.02, BATCH_SECONDS_PER_THREAD = 0.002,
                    LONGEST_BATCH_SECONDS = 5;

/* A sum keeps the work of half a batch too, so its batches may grow with the stage's age. */
static const double SUMMED_BATCH_SHARE = 0.05;

/* Shorter batches, for each thread of the job, would keep rank 0 busy answering. They are bundled.
 */
static const double BUNDLED_BELOW_SECONDS = 2e-4;
enum { MOST_PARTS = 16 };

/* Starts at one task and doubles, since tasks can differ much; shrinks again towards the end. */
static size_t batch_size(const px_coordination *run)
{
    const size_t left = run->stage->n_tasks - run->n_handed_out;
    double seconds = fmax(BATCH_SECONDS, BATCH_SECONDS_PER_THREAD * (double)run->n_threads);
    if (run->own.sum && run->n_ranks > 1)
        seconds = fmax(seconds, SUMMED_BATCH_SHARE * (px_now() - run->start));
    seconds = fmin(seconds, LONGEST_BATCH_SECONDS);
    double size = fmin(2.0 * (double)run->largest_finished,
                       (double)left / (double)(run->n_threads * 2 * PX_BATCHES_PER_THREAD));
    size = fmin(size, fmin(seconds / run->task_seconds, BATCH_BYTES / run->task_bytes));
    return px_max(1, (size_t)size);
}

/* A bundle comes back only when all its parts are done, so it has few enough that the rank's other
 * batches keep its threads at work. */
static size_t parts_for(const px_coordination *run, size_t rank, size_t size)
{
    if (rank == 0 ||
        (double)size * run->task_seconds >= BUNDLED_BELOW_SECONDS * (double)run->n_threads)
        return 1;
    const size_t that_fit = (size_t)(BATCH_BYTES / (run->task_bytes * (double)size + 1));
    return px_max(1, px_min(px_min(MOST_PARTS, that_fit), px_threads_of(run->runtime, rank) / 2));
}

/* Tasks that the checkpoint's sum has count as a batch that is back. */
static void skip_saved_tasks(px_coordination *run)
{
    if (run->n_saved == 0 || run->saved->first != run->n_handed_out)
        return;
    px_held_add(&run->held, px_batch_new(run->saved->first, run->saved->end - run->saved->first));
    run->n_handed_out = run->saved++->end;
    run->n_saved--;
}

static void hand_out_batch(px_coordination *run, size_t rank)
{
    const px_stage *stage = run->stage;
    const size_t size = batch_size(run), end = run->n_saved ? run->saved->first : stage->n_tasks;
    const size_t count = px_min(size * parts_for(run, rank, size), end - run->n_handed_out);
    px_batch *batch = px_batch_new(run->n_handed_out, count);
    batch->label.n_parts = px_ceil_div(count, size);
    const double start = px_now(), used = stage->feed ? px_thread_seconds() : 0;
    for (size_t i = 0; stage->feed && i < batch->label.count; i++) {
        px_outbox_open(&batch->payloads);
        stage->feed(stage->state, batch->label.first + i, &batch->payloads);
        px_outbox_close(&batch->payloads);
    }
    run->task_bytes =
        fmax(run->task_bytes, (double)batch->payloads.size / (double)batch->label.count);
    run->costs->callback_seconds += px_now() - start;
    run->costs->processor.feeding += stage->feed ? px_thread_seconds() - used : 0;
    run->costs->feed_bytes += batch->payloads.size;
    run->costs->n_requests++;
    run->n_handed_out += batch->label.count;
    skip_saved_tasks(run);
    run->n_out[rank] += batch->label.n_parts;
    run->n_out_anywhere++;
    if (rank == 0)
        px_team_submit(run->team, batch);
    else
        px_cluster_send(run->runtime->cluster, rank, batch);
}

bool px_holds_too_much(const px_coordination *run)
{
    return run->held.bytes > run->runtime->settings.most_held;
}

/* The last few tasks go only to idle threads. */
static bool wants_batch(const px_coordination *run, size_t rank)
{
    const size_t left = run->stage->n_tasks - run->n_handed_out;
    const size_t depth = left > run->n_threads ? PX_BATCHES_PER_THREAD : 1;
    return left > 0 && !run->is_failing && !run->is_stopping &&
           run->n_out[rank] + parts_for(run, rank, batch_size(run)) <=
               depth * px_threads_of(run->runtime, rank);
}

void px_hand_out_to_all(px_coordination *run)
{
    run->has_idle_ranks = false;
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

void px_hand_out_to(px_coordination *run, size_t rank)
{
    run->has_idle_ranks |= px_holds_too_much(run);
    while (!run->has_idle_ranks && wants_batch(run, rank))
        hand_out_batch(run, rank);
}
