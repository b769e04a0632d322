/* coordination.h - a stage under way on rank 0, shared by coordinator.c, dispatch.c and saving.c.
 */
#ifndef PX_RUNTIME_COORDINATION_H
#define PX_RUNTIME_COORDINATION_H

#include "engine/runtime/gathering.h"
#include "engine/runtime/held.h"
#include "engine/runtime/private.h"
#include "engine/runtime/team.h"

/* One running and one at hand, so that no thread waits for a message. */
enum { PX_BATCHES_PER_THREAD = 2 };

typedef struct {
    px_runtime *runtime;
    const px_stage *stage;
    px_stage_copy own;
    px_team *team, *fetching; /* the second answers other ranks' fetches */
    double start;
    size_t n_ranks, n_threads; /* that take part */
    size_t *n_out;             /* batches that each rank has */
    size_t n_out_anywhere, n_handed_out, n_combined, n_fetching;
    px_held held;
    px_gathering gathering;
    const px_task_range *saved; /* the ranges ahead that the checkpoint's sum has */
    size_t n_saved, n_sums_in_journal, n_tasks_in_journal;
    bool is_commit_due;  /* when the sums have been gathered */
    bool has_idle_ranks; /* that were refused work while too much was held */
    double batch_seconds, task_seconds, task_bytes; /* as last seen */
    double longest_task;                            /* in processor time */
    size_t largest_finished;
    px_journal *journal;   /* NULL if this stage's results are not saved */
    double journal_excess; /* bytes saved beyond what the work on them warrants */
    px_costs *costs;
    bool is_failing, is_stopping;
    px_status status;
    px_error *error;
} px_coordination;

/* dispatch.c: as many batches as the ranks can take. */
void px_hand_out_to_all(px_coordination *run);
void px_hand_out_to(px_coordination *run, size_t rank);
bool px_holds_too_much(const px_coordination *run);

/* saving.c. But for the replay, a failure goes to run->status. */
PX_MUST_CHECK px_status px_replay_journal(px_coordination *run, px_pool *pool);
/* Takes each batch that is back, in task order. */
void px_save_batch(px_coordination *run, const px_batch *batch);
void px_save_sum(px_coordination *run);
void px_commit(px_coordination *run);
void px_commit_if_due(px_coordination *run);

static inline void px_combine_batch(px_coordination *run, const px_batch *batch)
{
    const px_stage *stage = run->stage;
    const double start = px_now();
    for (size_t i = 0, offset = 0; i < batch->label.count && stage->combine; i++)
        stage->combine(stage->state, batch->label.first + i,
                       px_outbox_next(&batch->payloads, &offset));
    run->costs->callback_seconds += px_now() - start;
}

#endif
