#include "kernels/discover/linkage.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

enum { N = 40, NODES = 2 * N };

typedef struct {
    double between[NODES][NODES];
    bool is_open[NODES];
} dense;

static double mean_of(const dense *all, const px_forest *forest, size_t a, size_t b)
{
    return all->between[a][b] / (double)(px_node_size(forest, a) * px_node_size(forest, b));
}

static double best_mean(const dense *all, const px_forest *forest, size_t node)
{
    double best = 0;
    for (size_t other = 0; other < NODES; other++)
        if (other != node && all->is_open[other] && mean_of(all, forest, node, other) > best)
            best = mean_of(all, forest, node, other);
    return best;
}

/* Average linkage is any sequence of merges of mutually best groups. */
static void replay(dense *all, const px_forest *forest, double least)
{
    for (size_t i = 0; i < forest->n_merges; i++) {
        const size_t a = forest->merges[i].left, b = forest->merges[i].right;
        REQUIRE(all->is_open[a] && all->is_open[b], "merge %zu", i);
        const double mean = mean_of(all, forest, a, b);
        CHECK(forest->merges[i].weight == all->between[a][b] && mean >= least, "merge %zu", i);
        CHECK(mean == best_mean(all, forest, a) && mean == best_mean(all, forest, b), "%zu", i);
        for (size_t c = 0; c < NODES; c++)
            all->between[N + i][c] = all->between[c][N + i] =
                all->between[a][c] + all->between[b][c];
        all->is_open[a] = all->is_open[b] = false;
        all->is_open[N + i] = true;
    }
    for (size_t node = 0; node < NODES; node++)
        CHECK(!all->is_open[node] || best_mean(all, forest, node) < least, "node %zu", node);
}

static void merges_are_mutually_best(px_pool *pool)
{
    for (uint64_t draw = 0; draw < 40; draw++) {
        px_random random = px_random_stream(1, PX_RANDOM_STUDY, draw);
        const uint32_t range = draw % 2 ? 3 : 1000;
        dense *all = PX_NEW(pool, dense, 1);
        px_links graph[N];
        for (size_t i = 0; i < N; i++) {
            graph[i] = (px_links){PX_NEW(pool, px_link, 4 * (size_t)N), 0};
            all->is_open[i] = true;
        }
        for (size_t e = 0; e < 4 * draw; e++) {
            const uint32_t a = px_random_below(&random, N),
                           weight = px_random_below(&random, range);
            const uint32_t b = (a + 1 + px_random_below(&random, N - 1)) % N;
            graph[a].items[graph[a].count++] = (px_link){b, weight};
            graph[b].items[graph[b].count++] = (px_link){a, weight};
            all->between[a][b] += weight;
            all->between[b][a] += weight;
        }
        const px_forest forest = px_average_linkage(pool, graph, N, range / 32.0);
        replay(all, &forest, range / 32.0);
    }
}

TEST_MAIN(TEST(merges_are_mutually_best))
