#include <math.h>

#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

enum { N_RANKED = 90 };

typedef struct {
    double highest, lowest;
} extremes;

/* Visits every position. Position k is in the sets that are larger than turns[k]. */
static extremes brute_walk(const uint32_t *turns, const double *weights, const px_walk_sizes *sizes,
                           size_t lane)
{
    extremes found = {0, 0};
    const double size = sizes->size[lane];
    double height = 0;
    for (size_t k = 0; k < N_RANKED; k++) {
        height += turns[k] < size ? weights[k] / sizes->total_weight[lane] : -1 / (N_RANKED - size);
        found = (extremes){fmax(found.highest, height), fmin(found.lowest, height)};
    }
    return found;
}

static px_walk_sizes random_sizes(px_random *random, const px_walk_step *steps, uint32_t n_steps)
{
    px_walk_sizes sizes;
    for (size_t lane = 0; lane < PX_WIDEST; lane++) {
        const float size = (float)(1 + px_random_below(random, n_steps));
        double total = 0;
        for (size_t i = 0; i < n_steps; i++)
            total += steps[i].turn < size ? steps[i].weight : 0;
        sizes.size[lane] = size;
        sizes.total_weight[lane] = (float)total;
        sizes.miss_step[lane] = 1 / (N_RANKED - size);
    }
    return sizes;
}

/* The tolerance is the one within which the tally counts a random score as a tie. */
static void check_walks(px_pool *pool, px_random *random, uint32_t n_steps)
{
    const uint32_t *turns = sample_permutation(pool, random, N_RANKED);
    const double *weights = sample_reals(pool, random, N_RANKED, 0.01, 1);
    px_walk_step *steps = PX_NEW(pool, px_walk_step, n_steps);
    for (size_t k = 0, count = 0; k < N_RANKED; k++)
        if (turns[k] < n_steps)
            steps[count++] = (px_walk_step){(float)(k + 1), (float)weights[k], (float)turns[k]};
    const px_walk_sizes sizes = random_sizes(random, steps, n_steps);
    FOR_EACH_TABLE(table, pool)
    {
        float highest[PX_WIDEST], lowest[PX_WIDEST];
        table->kernels->walk_extremes(steps, n_steps, &sizes, highest, lowest);
        for (size_t lane = 0; lane < PX_WIDEST; lane++) {
            const extremes expected = brute_walk(turns, weights, &sizes, lane);
            CHECK(is_near(highest[lane], expected.highest, 1e-6) &&
                      is_near(lowest[lane], expected.lowest, 1e-6),
                  "%s, size %g of %u steps: off by %g and %g", table->name, sizes.size[lane],
                  n_steps, highest[lane] - expected.highest, lowest[lane] - expected.lowest);
            CHECK(highest[lane] >= 0 && lowest[lane] <= 0, "%s, size %g: %g and %g", table->name,
                  sizes.size[lane], highest[lane], lowest[lane]);
        }
    }
}

static void extremes_match_a_walk_over_the_whole_list(px_pool *pool)
{
    px_random random = sample_stream(1);
    for (uint32_t n_steps = 1; n_steps <= N_RANKED / 2; n_steps++)
        check_walks(pool, &random, n_steps);
}

static void sets_that_fill_most_of_the_list_are_as_accurate(px_pool *pool)
{
    px_random random = sample_stream(2);
    for (uint32_t n_steps = N_RANKED / 2; n_steps < N_RANKED; n_steps++)
        check_walks(pool, &random, n_steps);
}

TEST_MAIN(TEST(extremes_match_a_walk_over_the_whole_list),
          TEST(sets_that_fill_most_of_the_list_are_as_accurate))
