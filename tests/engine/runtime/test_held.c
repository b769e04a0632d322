#include "engine/runtime/held.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

static void batches_leave_in_task_order_as_soon_as_they_can(px_pool *pool)
{
    for (uint32_t count = 1; count < 200; count += 1 + count / 4) {
        uint32_t *arrivals = PX_NEW(pool, uint32_t, count);
        bool *has_arrived = PX_NEW(pool, bool, count + 1);
        for (uint32_t i = 0; i < count; i++)
            arrivals[i] = i;
        px_random random = px_random_stream(1, PX_RANDOM_DECOYS, count);
        px_random_shuffle(&random, arrivals, count, count);
        px_held held = {.pool = pool};
        size_t next = 0;
        for (uint32_t i = 0; i < count; i++) {
            px_held_add(&held, px_batch_new(arrivals[i], 1));
            has_arrived[arrivals[i]] = true;
            for (px_batch *due; (due = px_held_take(&held, next)); next++) {
                CHECK(due->label.first == next, "%zu came for %zu", due->label.first, next);
                px_batch_free(due);
            }
            CHECK(!has_arrived[next], "batch %zu of %u was kept back", next, count);
        }
        CHECK(next == count && held.count == 0, "%zu of %u left", next, count);
    }
}

int main(void)
{
    const test_case cases[] = {TEST(batches_leave_in_task_order_as_soon_as_they_can)};
    return test_run_all(cases, PX_COUNT(cases));
}
