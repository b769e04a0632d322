#include <stdlib.h>

#include "engine/runtime/cores.h"
#include "tests/support/harness.h"

static void set_or_clear(const char *variable, const char *value)
{
    if (value)
        setenv(variable, value, 1);
    else
        unsetenv(variable);
}

static size_t threads_under(const cpu_set_t *allowed, size_t n_ranks, const char *on_node,
                            const char *per_task)
{
    set_or_clear("SLURM_CPUS_ON_NODE", on_node);
    set_or_clear("SLURM_CPUS_PER_TASK", per_task);
    return px_fair_cores(allowed, n_ranks, 0);
}

static void threads_follow_the_allocation(px_pool *pool)
{
    enum { CORES = 64, MOST_RANKS = 4 };
    cpu_set_t *allowed = PX_NEW(pool, cpu_set_t, MOST_RANKS);
    for (size_t core = 0; core < CORES; core++)
        for (size_t rank = 0; rank < MOST_RANKS; rank++)
            CPU_SET(core, &allowed[rank]);
    const struct {
        size_t n_ranks;
        const char *on_node, *per_task;
        size_t threads;
    } cases[] = {{1, "1", NULL, 1}, {1, "12", NULL, 12},  {4, "12", NULL, 3},
                 {2, "12", "2", 2}, {4, "8", "8", 2},     {4, "2", NULL, 1},
                 {1, NULL, "6", 6}, {2, "128", "64", 32}, {1, "", "many", CORES}};
    for (size_t i = 0; i < PX_COUNT(cases); i++) {
        /* The test may itself run under a container's quota. */
        const size_t unallocated = threads_under(allowed, cases[i].n_ranks, NULL, NULL);
        const size_t threads =
            threads_under(allowed, cases[i].n_ranks, cases[i].on_node, cases[i].per_task);
        CHECK(threads == px_min(cases[i].threads, unallocated), "case %zu: %zu threads", i,
              threads);
    }
}

TEST_MAIN(TEST(threads_follow_the_allocation))
