#include <math.h>

#include "kernels/enrich/mix.h"
#include "kernels/enrich/walk.h"
#include "tests/support/harness.h"

enum { N_RANKED = 12, SIZE = 3, N_MASKS = 1 << N_RANKED, VISITS = 30000 };

static bool is_above(const double *weights, uint32_t mask, double bar)
{
    uint32_t members[N_RANKED], count = 0;
    for (uint32_t i = 0; i < N_RANKED; i++)
        if (mask >> i & 1)
            members[count++] = i;
    return count == SIZE && px_walk_of(weights, N_RANKED, members, SIZE, PX_SCORE_POS).es > bar;
}

static void check_uniform(px_pool *pool, const double *weights, double bar)
{
    px_words random = px_words_stream(px_kernels_for(px_best_isa()), 1, PX_RANDOM_SPLITTING, 0);
    px_mixer *mixer = px_mixer_new(pool, weights, N_RANKED, SIZE, &random);
    uint32_t members[SIZE] = {0, 1, 2};
    double *visits = PX_NEW(pool, double, N_MASKS), n_above = 0;
    for (size_t i = 0; i < VISITS; i++) {
        for (size_t pass = 0; pass < 3; pass++)
            px_mixer_mix(mixer, bar, members);
        visits[1U << members[0] | 1U << members[1] | 1U << members[2]]++;
    }
    for (uint32_t mask = 0; mask < N_MASKS; mask++)
        n_above += is_above(weights, mask, bar);
    for (uint32_t mask = 0; mask < N_MASKS; mask++) {
        const double expected = is_above(weights, mask, bar) ? VISITS / n_above : 0;
        CHECK(is_near(visits[mask], expected, 5 * sqrt(expected)), "bar %g, set %x: %g, not %g",
              bar, mask, visits[mask], expected);
    }
}

static void visits_all_sets_above_the_bar_equally_often(px_pool *pool)
{
    const double weights[N_RANKED] = {1, 0.8, 0.5, 0.45, 0.3, 0.1, 0.02, 0.2, 0.3, 0.4, 0.7, 0.9};
    check_uniform(pool, weights, 0.3123);
    check_uniform(pool, weights, 0.7123);
}

static void also_when_weights_differ_by_more_digits_than_a_double_has(px_pool *pool)
{
    double weights[N_RANKED];
    px_walk_weights((double[N_RANKED]){3, 1}, N_RANKED, 1, weights);
    check_uniform(pool, weights, 0.4123);
}

TEST_MAIN(TEST(visits_all_sets_above_the_bar_equally_often),
          TEST(also_when_weights_differ_by_more_digits_than_a_double_has))
