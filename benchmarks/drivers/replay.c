/* Replays the stages of a job on the real runtime, with work that sleeps for its measured time and
 * carries its measured bytes. So many ranks fit on few cores. Reads the costs that
 * harness/scale_model.py takes from a run.json, and prints the seconds of each stage's spread part,
 * and of the whole job. */
#include <malloc.h>
#include <math.h>
#include <string.h>

#include "benchmarks/drivers/driver.h"
#include "engine/runtime/runtime.h"
#include "io/results/json.h"

typedef struct {
    char *shared;
    size_t n_tasks, shared_bytes, feed_bytes, result_bytes, sum_bytes, fetched_bytes;
    double task, last_task, gathering, feeding, combining, meanwhile, fetching;
} round_costs;

/* The system oversleeps, so short times are saved up, and each sleep makes up for the last. */
static void spend(double seconds)
{
    static _Thread_local double owed;
    owed += seconds;
    if (owed < 1e-3)
        return;
    const double start = px_now();
    nanosleep(&(struct timespec){(time_t)owed, (long)(fmod(owed, 1) * 1e9)}, NULL);
    owed -= px_now() - start;
}

static void share(px_wire *wire, void *input)
{
    round_costs *costs = input;
    PX_SHARE(wire, costs->shared, costs->shared_bytes);
}

static px_status run_task(const void *input, px_task *task)
{
    const round_costs *costs = input;
    if (costs->fetched_bytes > 0)
        PX_TRY(px_task_fetch(task, task->scratch, (px_payload){0}, &(px_payload){0}));
    spend(task->number + 1 == costs->n_tasks ? costs->last_task : costs->task);
    if (costs->result_bytes > 0)
        px_outbox_add(task->result, costs->result_bytes, 1);
    return PX_OK;
}

static px_status fetch(const void *input, px_payload request, px_outbox *answer, px_error *error)
{
    (void)request;
    (void)error;
    const round_costs *costs = input;
    spend(costs->fetching);
    px_outbox_add(answer, costs->fetched_bytes, 1);
    return PX_OK;
}

static size_t sum_size(const void *input)
{
    return ((const round_costs *)input)->sum_bytes;
}

static void add_sum(const void *input, void *sum, const void *other)
{
    (void)sum;
    (void)other;
    spend(((const round_costs *)input)->gathering);
}

/* A sum of zeros would not have to travel. Its time is a part of the task's. */
static void add_result(const void *input, void *sum, size_t task, px_payload result)
{
    (void)task;
    (void)result;
    if (*(char *)sum == 0)
        memset(sum, 1, sum_size(input));
}

static const px_task_kind COMBINED = {.name = "combined",
                                      .input_size = sizeof(round_costs),
                                      .share = share,
                                      .run = run_task,
                                      .fetch = fetch},
                          SUMMED = {.name = "summed",
                                    .input_size = sizeof(round_costs),
                                    .share = share,
                                    .run = run_task,
                                    .reduction = {.size = sum_size,
                                                  .add_sum = add_sum,
                                                  .add_result = add_result},
                                    .fetch = fetch};

static void feed(void *state, size_t task, px_outbox *outbox)
{
    (void)task;
    const round_costs *costs = state;
    spend(costs->feeding);
    if (costs->feed_bytes > 0)
        px_outbox_add(outbox, costs->feed_bytes, 1);
}

static void combine(void *state, size_t task, px_payload result)
{
    (void)task;
    (void)result;
    spend(((const round_costs *)state)->combining);
}

static px_status meanwhile(void *state, px_error *error)
{
    (void)error;
    spend(((const round_costs *)state)->meanwhile);
    return PX_OK;
}

static double cost(const cJSON *stage, const char *key)
{
    const cJSON *value = px_json_member(stage, key);
    if (!cJSON_IsNumber(value))
        give_up("a stage lacks the number", key);
    return value->valuedouble;
}

/* A stage's rounds are taken to be alike, and so are a round's tasks, but for its longest. */
static round_costs one_round(const cJSON *stage, double n_rounds)
{
    const double in_round = fmax(1, round(cost(stage, "tasks") / n_rounds));
    const double n_tasks = in_round * n_rounds, work = cost(stage, "tasks_seconds") / n_rounds;
    const double longest =
        fmin(work, fmax(work / in_round, cost(stage, "longest_tasks_seconds") / n_rounds));
    return (round_costs){.n_tasks = (size_t)in_round,
                         .shared_bytes = (size_t)(cost(stage, "shared_bytes") / n_rounds) + 1,
                         .sum_bytes = (size_t)(cost(stage, "sum_bytes") / n_rounds),
                         .feed_bytes = (size_t)(cost(stage, "feed_bytes") / n_tasks),
                         .result_bytes = (size_t)(cost(stage, "result_bytes") / n_tasks),
                         .fetched_bytes = (size_t)(cost(stage, "fetched_bytes") / n_tasks),
                         .task = (work - longest) / fmax(1, in_round - 1),
                         .last_task = longest,
                         .gathering = cost(stage, "gathering_seconds") / n_rounds,
                         .feeding = cost(stage, "feeding_seconds") / n_tasks,
                         .combining = cost(stage, "combining_seconds") / n_tasks,
                         .meanwhile = cost(stage, "meanwhile_seconds") / n_rounds,
                         .fetching = cost(stage, "fetching_seconds") / n_tasks};
}

static px_status replay_rounds(px_runtime *runtime, const cJSON *stage, px_error *error)
{
    const size_t n_rounds = (size_t)round(cost(stage, "rounds"));
    round_costs costs = one_round(stage, (double)n_rounds);
    const bool is_summed = costs.sum_bytes > 0;
    px_pool *pool = px_pool_new(NULL);
    costs.shared = PX_NEW(pool, char, costs.shared_bytes);
    const px_stage round = {.kind = is_summed ? &SUMMED : &COMBINED,
                            .input = &costs,
                            .n_tasks = costs.n_tasks,
                            .state = &costs,
                            .feed = feed,
                            .combine = is_summed ? NULL : combine,
                            .sum = is_summed ? PX_NEW(pool, char, costs.sum_bytes) : NULL,
                            .meanwhile = costs.meanwhile > 0 ? meanwhile : NULL};
    px_status status = PX_OK;
    for (size_t i = 0; i < n_rounds && status == PX_OK; i++)
        status = px_runtime_run(runtime, &round, &(px_costs){0}, error);
    px_pool_free(pool);
    return status;
}

/* Work in the background is a queue, which must be done by the next stage that is not beside it. */
static px_status replay_stages(px_runtime *runtime, const cJSON *stages, px_error *error)
{
    double queued_until = 0;
    for (const cJSON *stage = stages->child; stage; stage = stage->next) {
        if (cost(stage, "is_beside_background") == 0)
            spend(fmax(0, queued_until - px_now()));
        queued_until = fmax(queued_until, px_now()) + cost(stage, "background_seconds");
        const double side_by_side =
            fmin((double)px_runtime_threads(runtime),
                 fmax(1, cost(stage, "local_tasks") / fmax(1, cost(stage, "local_rounds"))));
        spend(cost(stage, "serial_seconds") + cost(stage, "local_seconds") / side_by_side);
        const double start = px_now();
        if (cost(stage, "tasks") > 0)
            PX_TRY(replay_rounds(runtime, stage, error));
        printf("%s\t%f\n", stage->string, px_now() - start);
    }
    return PX_OK;
}

static px_status replay(px_runtime *runtime, px_io *io, const char *path, size_t threads)
{
    const cJSON *stages;
    PX_TRY(px_json_read(io, io->pool, path, &stages));
    PX_TRY(px_runtime_configure(
        runtime,
        (px_runtime_settings){
            .threads = threads, .isa = PX_ISA_COUNT, .quiet = true, .most_held = 256 << 20},
        io->error));
    /* The ranks' first messages belong to the launch. */
    const round_costs nothing = {0};
    const px_stage first = {
        .kind = &COMBINED, .input = &nothing, .n_tasks = px_runtime_ranks(runtime)};
    PX_TRY(px_runtime_run(runtime, &first, &(px_costs){0}, io->error));
    const double start = px_now();
    PX_TRY(replay_stages(runtime, stages, io->error));
    printf("the whole job\t%f\n", px_now() - start);
    return PX_OK;
}

/* A cluster's nodes each fault in their own pages. Here a few cores would do it for all ranks, and
 * in a virtual machine at a very uneven speed. */
static void warm_memory(size_t size)
{
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, INT32_MAX);
    px_pool *pool = px_pool_new(NULL);
    memset(PX_UNSET(pool, char, size), 1, size);
    px_pool_free(pool);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        give_up("usage", "mpirun -n RANKS replay COSTS.json THREADS BYTES");
    warm_memory(strtoul(argv[3], NULL, 10));
    static const px_task_kind *const KINDS[] = {&COMBINED, &SUMMED};
    px_pool *pool = px_pool_new(NULL);
    px_runtime *runtime = px_runtime_start(pool, KINDS, PX_COUNT(KINDS));
    px_error error = {0};
    px_status status;
    if (px_runtime_is_coordinator(runtime)) {
        status = replay(runtime, &(px_io){.pool = pool, .error = &error}, argv[1],
                        strtoul(argv[2], NULL, 10));
        if (status != PX_OK)
            (void)fprintf(stderr, "%s\n", error.message);
    } else {
        status = px_runtime_serve(runtime);
    }
    px_runtime_stop(runtime, status);
    px_pool_free(pool);
    return status == PX_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
