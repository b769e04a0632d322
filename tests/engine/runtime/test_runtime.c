/* Also runs under mpirun, where messages are cut into small pieces (tests/CMakeLists.txt). */
#include <string.h>
#include <time.h>

#include "engine/runtime/cores.h"
#include "engine/runtime/journal.h"
#include "engine/runtime/runtime.h"
#include "kernels/base/text.h"
#include "tests/support/harness.h"
#include "tests/support/scratch.h"

enum { N_TASKS = 700, N_SHARED = 50000 };

typedef struct {
    uint32_t *shared;
    size_t first_failing;
} input;

static px_runtime *runtime;

static void share(px_wire *wire, void *in)
{
    PX_SHARE(wire, ((input *)in)->shared, N_SHARED);
}

static size_t result_length(size_t task)
{
    return task % 50 == 7 ? 9000 : task % 5;
}

static px_status run_task(const void *values, px_task *task)
{
    const input *in = values;
    if (task->number % 97 == 0) /* so that batches finish out of order */
        nanosleep(&(struct timespec){0, 3000000}, NULL);
    if (task->number >= in->first_failing)
        return PX_FAIL(task->error, PX_EINPUT, "task %zu", task->number);
    const uint32_t fed = *(const uint32_t *)task->feed.bytes;
    for (size_t i = 0; i < result_length(task->number); i++)
        *PX_OUTPUT(task->result, uint32_t, 1) = in->shared[N_SHARED - 1 - i] + fed;
    return PX_OK;
}

static const px_task_kind KIND = {
    .name = "test", .input_size = sizeof(input), .share = share, .run = run_task};

typedef struct {
    const input *in;
    size_t n_combined, n_wrong;
    px_status meanwhile_status;
    bool meanwhile_ran;
} state;

static void feed(void *seen, size_t task, px_outbox *outbox)
{
    (void)seen;
    *PX_OUTPUT(outbox, uint32_t, 1) = (uint32_t)task * 1000;
}

static void combine(void *context, size_t task, px_payload result)
{
    state *seen = context;
    seen->n_wrong += task != seen->n_combined++ || result.size != 4 * result_length(task);
    for (size_t i = 0; i < result.size / 4; i++)
        seen->n_wrong +=
            ((const uint32_t *)result.bytes)[i] != seen->in->shared[N_SHARED - 1 - i] + task * 1000;
}

static px_status meanwhile(void *context, px_error *error)
{
    state *seen = context;
    seen->meanwhile_ran = true;
    return PX_FAIL(error, seen->meanwhile_status, "meanwhile");
}

static input new_input(px_pool *pool, size_t first_failing)
{
    const input in = {PX_NEW(pool, uint32_t, N_SHARED), first_failing};
    for (uint32_t i = 0; i < N_SHARED; i++)
        in.shared[i] = i * 7 + (uint32_t)first_failing % 100;
    return in;
}

static px_status run_stage(state *seen, size_t threads, size_t n_tasks, px_error *error)
{
    PX_TRY(px_runtime_configure(
        runtime, (px_runtime_settings){threads, PX_ISA_COUNT, true, 1 << 16}, error));
    return px_runtime_run(runtime,
                          &(px_stage){.kind = &KIND,
                                      .input = seen->in,
                                      .n_tasks = n_tasks,
                                      .state = seen,
                                      .feed = feed,
                                      .combine = combine,
                                      .meanwhile = meanwhile},
                          &(px_costs){0}, error);
}

static void results_come_whole_and_in_order(px_pool *pool)
{
    const input in = new_input(pool, PX_NONE);
    const size_t counts[] = {0, 1, 2, N_TASKS};
    for (size_t threads = 1; threads <= 16; threads *= 2) {
        if (threads == 2)
            px_runtime_pin(runtime, in.shared, N_SHARED, sizeof *in.shared);
        for (size_t i = 0; i < PX_COUNT(counts); i++) {
            px_error error;
            state seen = {.in = &in};
            CHECK(run_stage(&seen, threads, counts[i], &error) == PX_OK, "%s", error.message);
            CHECK(seen.n_combined == counts[i] && seen.n_wrong == 0 && seen.meanwhile_ran,
                  "%zu threads: %zu of %zu combined, %zu wrong", threads, seen.n_combined,
                  counts[i], seen.n_wrong);
        }
        if (threads == 2)
            px_runtime_unpin(runtime, in.shared);
    }
}

static void the_first_failing_task_gives_the_message(px_pool *pool)
{
    for (size_t failing = 0; failing < N_TASKS; failing = 3 * failing + 1) {
        const input in = new_input(pool, failing);
        px_error error;
        state seen = {.in = &in};
        CHECK(run_stage(&seen, failing % 2 ? 2 : 16, N_TASKS, &error) == PX_EINPUT,
              "task %zu must fail", failing);
        CHECK(px_text_equal(error.message, px_format(pool, "task %zu", failing)), "%s",
              error.message);
        CHECK(seen.n_combined <= failing && seen.n_wrong == 0, "%zu were combined",
              seen.n_combined);
    }
}

static void failed_serial_work_fails_the_stage(px_pool *pool)
{
    const input in = new_input(pool, PX_NONE);
    px_error error;
    state seen = {.in = &in, .meanwhile_status = PX_ESYSTEM};
    CHECK(run_stage(&seen, 1, N_TASKS, &error) == PX_ESYSTEM &&
              px_text_equal(error.message, "meanwhile"),
          "the status and message must be passed on");
}

/* Each task fetches an item and adds it to a place of its own, so a loss or a repeat shows. */
static px_status run_summed_task(const void *values, px_task *task)
{
    const input *in = values;
    if (task->number % 97 == 0)
        nanosleep(&(struct timespec){0, 3000000}, NULL);
    const size_t place = task->number < in->first_failing ? task->number : N_SHARED;
    px_payload item;
    PX_TRY(px_task_fetch(task, task->scratch, (px_payload){&place, sizeof place}, &item));
    *PX_OUTPUT(task->result, uint32_t, 1) = *(const uint32_t *)item.bytes;
    return PX_OK;
}

static px_status fetch_item(const void *values, px_payload request, px_outbox *answer,
                            px_error *error)
{
    const size_t place = *(const size_t *)request.bytes;
    if (place >= N_SHARED || !px_runtime_is_coordinator(runtime))
        return PX_FAIL(error, PX_EINPUT, "no such item");
    PX_OUTPUT(answer, uint32_t, 1 + result_length(place))
    [0] = ((const input *)values)->shared[place];
    return PX_OK;
}

static size_t sum_size(const void *in)
{
    (void)in;
    return 2 * N_TASKS * sizeof(uint32_t);
}

static void add_sum(const void *in, void *sum, const void *other)
{
    for (size_t i = 0; i < sum_size(in) / sizeof(uint32_t); i++)
        ((uint32_t *)sum)[i] += ((const uint32_t *)other)[i];
}

static void add_result(const void *in, void *sum, size_t task, px_payload result)
{
    (void)in;
    ((uint32_t *)sum)[2 * task] += *(const uint32_t *)result.bytes;
    ((uint32_t *)sum)[2 * task + 1]++;
}

static const px_task_kind SUMMED_KIND = {
    .name = "summed",
    .input_size = sizeof(input),
    .share = share,
    .run = run_summed_task,
    .reduction = {.size = sum_size, .add_sum = add_sum, .add_result = add_result},
    .fetch = fetch_item};

static px_status run_summed(px_pool *pool, const input *in, size_t threads, px_costs *costs,
                            px_error *error)
{
    uint32_t *sum = px_alloc(pool, sum_size(in), 1);
    PX_TRY(px_runtime_configure(
        runtime, (px_runtime_settings){threads, PX_ISA_COUNT, true, threads << 12}, error));
    PX_TRY(px_runtime_run(
        runtime, &(px_stage){.kind = &SUMMED_KIND, .input = in, .n_tasks = N_TASKS, .sum = sum},
        costs, error));
    size_t n_wrong = 0;
    for (size_t task = 0; task < N_TASKS; task++)
        n_wrong += sum[2 * task] != in->shared[task] || sum[2 * task + 1] != 1;
    return n_wrong ? PX_FAIL(error, PX_ESYSTEM, "%zu tasks are wrong in the sum", n_wrong) : PX_OK;
}

static void a_sum_has_each_task_once(px_pool *pool)
{
    const input in = new_input(pool, PX_NONE);
    for (size_t threads = 1; threads <= 3; threads++) {
        px_error error;
        CHECK(run_summed(pool, &in, threads, &(px_costs){0}, &error) == PX_OK, "%s", error.message);
    }
}

/* With so many threads every batch is one task, so there are fewer requests only in bundles. */
static void short_batches_travel_together(px_pool *pool)
{
    const input in = new_input(pool, PX_NONE);
    px_costs costs = {.n_requests = N_TASKS};
    px_error error;
    /* On a busy machine, a round's tasks may seem long. */
    for (size_t round = 0; round < 10 && costs.n_requests == N_TASKS; round++) {
        costs = (px_costs){0};
        CHECK(run_summed(pool, &in, 100, &costs, &error) == PX_OK, "%s", error.message);
    }
    CHECK((costs.n_requests < N_TASKS) == (px_runtime_ranks(runtime) > 1), "%zu requests",
          costs.n_requests);
}

static px_status run_from_checkpoint(px_pool *pool, const char *stem, const input *in,
                                     px_costs *costs, px_error *error)
{
    px_journal *journal;
    const char *label;
    PX_TRY(px_journal_open(pool, stem, stem, error, &journal));
    if (px_journal_has_past(journal))
        PX_TRY(px_journal_continue(journal, &label));
    px_runtime_keep_journal(runtime, journal, 1e-3);
    const px_status status = run_summed(pool, in, 6, costs, error);
    px_runtime_keep_journal(runtime, NULL, 0);
    if (status != PX_EINPUT)
        px_journal_discard(journal);
    px_pool_clear(pool);
    return status;
}

static void a_sum_goes_on_from_its_checkpoint(px_pool *pool)
{
    const char *stem = scratch_file(pool, "", 0);
    input in = new_input(pool, PX_NONE);
    px_pool *attempt = px_pool_new(pool);
    px_costs costs = {0};
    px_error error;
    for (in.first_failing = 150; in.first_failing < N_TASKS; in.first_failing += 150)
        CHECK(run_from_checkpoint(attempt, stem, &in, &(px_costs){0}, &error) == PX_EINPUT &&
                  px_text_equal(error.message, "no such item"),
              "%s", error.message);
    CHECK(run_from_checkpoint(attempt, stem, &in, &costs, &error) == PX_OK, "%s", error.message);
    CHECK(costs.n_resumed > 0 && costs.n_resumed < N_TASKS, "%zu were resumed", costs.n_resumed);
}

static void ranks_share_the_cores_they_have_in_common(px_pool *pool)
{
    cpu_set_t *allowed = PX_NEW(pool, cpu_set_t, 3);
    for (size_t core = 0; core < 4; core++)
        for (size_t rank = 0; rank < 3; rank++)
            CPU_SET(core, &allowed[rank]);
    CHECK(px_fair_cores(allowed, 3, 1) == 1, "three ranks on four cores");
    CHECK(px_fair_cores(allowed, 2, 0) <= 2, "two ranks on four cores");
}

int main(void)
{
    const test_case cases[] = {TEST(results_come_whole_and_in_order),
                               TEST(the_first_failing_task_gives_the_message),
                               TEST(failed_serial_work_fails_the_stage),
                               TEST(a_sum_has_each_task_once),
                               TEST(short_batches_travel_together),
                               TEST(a_sum_goes_on_from_its_checkpoint),
                               TEST(ranks_share_the_cores_they_have_in_common)};
    const px_task_kind *const kinds[] = {&KIND, &SUMMED_KIND};
    px_pool *pool = px_pool_new(NULL);
    runtime = px_runtime_start(pool, kinds, PX_COUNT(kinds));
    const px_status status = px_runtime_is_coordinator(runtime)
                                 ? (px_status)test_run_all(cases, PX_COUNT(cases))
                                 : px_runtime_serve(runtime);
    px_runtime_stop(runtime, status);
    px_pool_free(pool);
    return (int)status;
}
