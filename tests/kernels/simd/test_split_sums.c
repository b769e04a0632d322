#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

enum { N_SUBSETS = 19, STRIDE = 23 };

static void sums_across_a_split_are_within_their_error(px_pool *pool)
{
    px_random random = sample_stream(1);
    for (size_t n = 2; n <= 200; n += n < 70 ? 1 : 29) {
        const double *distances = sample_reals(pool, &random, n * (n - 1) / 2, 0, 50),
                     *draws = sample_reals(pool, &random, N_SUBSETS * n, 0, N_SUBSETS - 1);
        uint64_t *words = PX_NEW(pool, uint64_t, px_ceil_div(n, 64) * STRIDE);
        double *lane_sums = PX_NEW(pool, double, n), total = 0, expected[N_SUBSETS] = {0};
        for (size_t s = 0, pair = 0; s < n; s++) {
            for (size_t i = 0; i < N_SUBSETS; i++) /* from no lane to all */
                words[s / 64 * STRIDE + i] |= (uint64_t)(draws[i * n + s] < (double)i) << s % 64;
            for (size_t t = s + 1; t < n; t++, pair++) {
                lane_sums[s] += distances[pair];
                lane_sums[t] += distances[pair];
                total += distances[pair];
                for (size_t i = 0; i < N_SUBSETS; i++)
                    if ((draws[i * n + s] < (double)i) != (draws[i * n + t] < (double)i))
                        expected[i] += distances[pair];
            }
        }
        FOR_EACH_TABLE(table, pool)
        {
            double found[N_SUBSETS];
            table->kernels->split_sums(&(px_lane_distances){distances, lane_sums, n},
                                       (px_subsets){words, N_SUBSETS, STRIDE}, found);
            for (size_t i = 0; i < N_SUBSETS; i++)
                CHECK(is_near(found[i], expected[i], PX_SPLIT_SUM_ERROR * total),
                      "%s, %zu lanes, subset %zu: %.9g, not %.9g", table->name, n, i, found[i],
                      expected[i]);
        }
    }
}

TEST_MAIN(TEST(sums_across_a_split_are_within_their_error))
