#include <math.h>

#include "kernels/enrich/walk.h"
#include "tests/support/harness.h"

enum { N_RANKED = 9 };

/* Heights are in units of 1 / (total weight x misses), so they are whole and ties are exact. */
static px_walk brute_walk(const double *weights, uint32_t set, px_score_type type)
{
    const size_t size = (size_t)__builtin_popcount(set);
    const double n_misses = (double)(N_RANKED - size);
    double total = 0, height = 0;
    for (size_t k = 0; k < N_RANKED; k++)
        total += set >> k & 1 ? weights[k] : 0;
    px_walk top = {-INFINITY, false, 0}, bottom = {INFINITY, true, 0};
    for (size_t k = 0, n_hits = 0; k < N_RANKED; k++) {
        const bool is_hit = set >> k & 1;
        if (is_hit && height < bottom.es)
            bottom = (px_walk){height, true, size - n_hits};
        height += is_hit ? weights[k] * n_misses : -total;
        n_hits += is_hit;
        if (is_hit && height > top.es)
            top = (px_walk){height, false, n_hits};
    }
    if (type == PX_SCORE_STD && top.es == -bottom.es)
        return (px_walk){0, true, 0};
    px_walk walk =
        type == PX_SCORE_POS || (type == PX_SCORE_STD && top.es > -bottom.es) ? top : bottom;
    walk.es /= total * n_misses;
    return walk;
}

static void check_every_set(const double *weights)
{
    for (uint32_t set = 1; set + 1 < 1U << N_RANKED; set++) {
        uint32_t members[N_RANKED], size = 0;
        for (uint32_t k = 0; k < N_RANKED; k++)
            if (set >> k & 1)
                members[size++] = k;
        for (px_score_type type = PX_SCORE_STD; type <= PX_SCORE_NEG; type++) {
            const px_walk found = px_walk_of(weights, N_RANKED, members, size, type);
            const px_walk expected = brute_walk(weights, set, type);
            CHECK(is_near(found.es, expected.es, 1e-14) &&
                      found.is_negative == expected.is_negative &&
                      found.edge_count == expected.edge_count,
                  "set %#x, type %d: %g with edge %zu, not %g with %zu", set, (int)type, found.es,
                  found.edge_count, expected.es, expected.edge_count);
        }
    }
}

static void every_set_matches_a_walk_over_the_whole_list(px_pool *pool)
{
    (void)pool;
    check_every_set((double[]){9, 7, 7, 3, 1, 1, 2, 5, 8});
    check_every_set((double[]){1, 1, 1, 1, 1, 1, 1, 1, 1});
}

static void weights_are_powers_relative_to_the_largest(px_pool *pool)
{
    double *weights = PX_NEW(pool, double, 3);
    px_walk_weights((double[]){2e200, 0, -4e200}, 3, 2, weights);
    CHECK(weights[0] == 0.25 && weights[1] < 1e-20 && weights[2] == 1, "%g %g %g", weights[0],
          weights[1], weights[2]);
    px_walk_weights((double[]){2, 0, -4}, 3, 0, weights);
    CHECK(weights[0] == 1 && weights[1] == 1 && weights[2] == 1, "%g %g %g", weights[0], weights[1],
          weights[2]);
}

static void a_set_of_zero_scores_walks_with_equal_steps(px_pool *pool)
{
    double *weights = PX_NEW(pool, double, 6);
    px_walk_weights((double[]){3, 0, 0, 0, 0, 0}, 6, 1, weights);
    const px_walk walk = px_walk_of(weights, 6, (uint32_t[]){1, 5}, 2, PX_SCORE_POS);
    CHECK(is_near(walk.es, 0.25, 1e-15) && walk.edge_count == 1, "%g", walk.es);
}

TEST_MAIN(TEST(every_set_matches_a_walk_over_the_whole_list),
          TEST(weights_are_powers_relative_to_the_largest),
          TEST(a_set_of_zero_scores_walks_with_equal_steps))
