/* Every rank but 0: follow the coordinator's directives until it says stop. */
#include "engine/runtime/bundle.h"
#include "engine/runtime/fetch.h"
#include "engine/runtime/gathering.h"
#include "engine/runtime/private.h"
#include "engine/runtime/signals.h"
#include "engine/runtime/sum.h"
#include "engine/runtime/team.h"

static void run_batch(void *stage, px_batch *batch)
{
    px_batch_run(batch, stage);
}

typedef struct {
    size_t n_batches, n_fetches; /* under way on this rank */
    size_t n_relayed;            /* see gathering.h */
    double batch_seconds;        /* as last seen */
} workload;

/* False at the end of the stage. */
static bool take_message(px_cluster *cluster, const px_stage_copy *stage, px_batch *arrived,
                         workload *load)
{
    const px_message message = arrived->label.message;
    load->n_batches += message == PX_MESSAGE_TASKS ? arrived->label.n_parts : 0;
    load->n_fetches -= message == PX_MESSAGE_FETCH;
    if (arrived->label.asks_to_stop)
        px_request_stop();
    if (message == PX_MESSAGE_SUM)
        px_cluster_send(cluster, 0, px_sum_take(stage->sum));
    if (message == PX_MESSAGE_TASKS)
        px_bundle_submit(stage->relay, arrived);
    else if (message == PX_MESSAGE_FETCH)
        px_fetch_deliver(arrived);
    else if (message == PX_MESSAGE_BRANCH_SUM)
        px_gathering_relay(cluster, stage->sum, arrived, &load->n_relayed);
    else
        px_batch_free(arrived);
    return message != PX_MESSAGE_END;
}

/* Sending a result is also the request for more. */
static void pass_up(px_cluster *cluster, px_batch *batch, workload *load)
{
    if (batch->label.message == PX_MESSAGE_FETCH) {
        load->n_fetches++;
    } else {
        load->n_batches--;
        load->batch_seconds = batch->label.seconds;
        batch = px_bundle_finish(batch);
    }
    if (batch)
        px_cluster_send(cluster, 0, batch);
}

static void serve_stage(px_runtime *runtime, const px_task_kind *kind)
{
    px_cluster *cluster = runtime->cluster;
    px_pool *pool = px_pool_new(runtime->pool);
    px_stage_copy stage = {.kind = kind,
                           .input = px_share_input(runtime, pool, kind, NULL),
                           .kernels = px_runtime_kernels(runtime)};
    if (kind->reduction.size)
        stage.sum = px_sum_new(pool, &kind->reduction, stage.input, NULL);
    const size_t n_threads = px_threads_of(runtime, cluster->rank);
    px_team *team = stage.relay = px_team_start(pool, n_threads, (px_team_work){run_batch, &stage});
    for (workload load = {.batch_seconds = 1e-9};;) {
        px_batch *arrived = px_cluster_receive(cluster);
        if (arrived && !take_message(cluster, &stage, arrived, &load))
            break;
        const bool is_busy = load.n_batches >= n_threads && load.n_fetches == 0;
        const double nap = px_cluster_patience(cluster, is_busy ? load.batch_seconds : 0);
        px_batch *finished = px_team_collect(team, arrived ? 0 : nap);
        if (finished)
            pass_up(cluster, finished, &load);
    }
    px_cluster_flush(cluster);
    px_team_stop(team);
    px_pool_free(pool);
}

px_status px_runtime_serve(px_runtime *runtime)
{
    for (;;) {
        px_directive directive = {.action = PX_DO_STOP};
        px_cluster_announce(runtime->cluster, &directive, sizeof directive);
        switch (directive.action) {
        case PX_DO_STAGE:
            runtime->settings = directive.settings;
            serve_stage(runtime, runtime->kinds[directive.kind]);
            break;
        case PX_DO_PIN:
            px_keep_pinned(runtime, directive.address, directive.size);
            break;
        case PX_DO_UNPIN:
            px_drop_pinned(runtime, directive.address);
            break;
        case PX_DO_STOP:
            return directive.status;
        }
    }
}
