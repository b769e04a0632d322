#include <math.h>

#include "kernels/detect/mutual_rank.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

static void check_ranks(px_row_ranker *ranker, const double *r, size_t count, size_t own)
{
    const uint32_t *ranks = px_rank_row(ranker, r, own);
    for (size_t j = 0; j < count; j++) {
        uint32_t expected = 0;
        for (size_t l = 0; l < count; l++)
            expected += l != own && r[l] >= r[j] - 1e-12;
        REQUIRE(j == own || ranks[j] == expected, "%zu of %zu: %u, not %u", j, count, ranks[j],
                expected);
    }
}

static void ranks_equal_counting(px_pool *pool)
{
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 0);
    for (size_t count = 2; count < 900; count += 1 + count / 2) {
        px_row_ranker *ranker = px_row_ranker_new(pool, count);
        double *r = PX_NEW(pool, double, count);
        for (size_t n_values = 1; n_values < 10000; n_values *= 7) { /* from all tied to none */
            for (size_t j = 0; j < count; j++)
                r[j] = 1 -
                       2.0 * px_random_below(&random, (uint32_t)n_values + 1) / (double)n_values +
                       px_random_uniform(&random, -1e-14, 1e-14);
            check_ranks(ranker, r, count, px_random_below(&random, (uint32_t)count));
        }
    }
}

/* The crowd lies across the edge of a bucket. */
static void near_ties_are_told_from_ties(px_pool *pool)
{
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 1);
    for (size_t count = 3; count < 400; count *= 3) {
        double *r = PX_NEW(pool, double, count);
        for (size_t j = 0; j < count; j++)
            r[j] = 1.001 - 400000 / (0.499 * 0x1p20) + px_random_uniform(&random, -3e-12, 3e-12);
        check_ranks(px_row_ranker_new(pool, count), r, count, 1);
    }
}

static void levels_follow_the_exact_score(px_pool *pool)
{
    enum { N = 2000 };
    const uint16_t *levels = px_rank_levels(pool, N);
    for (uint32_t a = 1; a < N; a += 1 + a / 3) {
        for (uint32_t b = 1; b < N; b += 1 + b / 3) {
            const double s = (log((double)N / a) + log((double)N / b)) / 2;
            CHECK(is_near(px_pair_score(N, a, b), s * s, 1e-12), "ranks %u and %u", a, b);
            CHECK(
                is_near(px_pair_level(levels[a], levels[b]), 65535 * s * s / (log(N) * log(N)), 4),
                "ranks %u and %u", a, b);
        }
    }
}

TEST_MAIN(TEST(ranks_equal_counting), TEST(near_ties_are_told_from_ties),
          TEST(levels_follow_the_exact_score))
