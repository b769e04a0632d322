#include <math.h>

#include "kernels/stats/exceedances.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

static void counts_equal_those_of_all_pairs(px_pool *pool)
{
    enum { MOST = 5000 };
    px_random random = sample_stream(1);
    for (size_t n = 1; n < 400; n += 1 + n / 3)
        for (size_t count = 0; count < MOST; count += 1 + 2 * count) {
            const double *steps = sample_integers(pool, &random, n, 2),
                         *drawn = sample_integers(pool, &random, count, (uint32_t)n + 8);
            float thresholds[MOST], scores[MOST];
            for (size_t j = 0; j < n; j++)
                thresholds[j] = (j ? thresholds[j - 1] : 1) + (float)steps[j];
            for (size_t i = 0; i < count; i++)
                scores[i] = drawn[i] == 4 ? NAN : (float)drawn[i];
            uint32_t bins[MOST] = {0};
            uint64_t totals[MOST];
            px_bin_by_threshold(thresholds, n, scores, count, bins);
            for (size_t j = 0; j < n; j++)
                totals[j] = bins[j];
            px_bins_to_exceedances(totals, n);
            for (size_t j = 0; j < n; j++) {
                uint64_t expected = 0;
                for (size_t i = 0; i < count; i++)
                    expected += scores[i] >= thresholds[j];
                CHECK(totals[j] == expected, "threshold %zu of %zu, %zu scores", j, n, count);
            }
        }
}

TEST_MAIN(TEST(counts_equal_those_of_all_pairs))
