#include "kernels/discover/shuffle.h"
#include "tests/support/harness.h"

static void q_values_by_hand(px_pool *pool)
{
    const double scores[] = {9, 8, 5, 1}, null_scores[] = {2, 5, 3, 0, 4};
    const double expected[] = {1.0 / 20, 1.0 / 20, 2.0 / 30, 5.0 / 40};
    const double *q = px_shuffle_q_values(pool, scores, 4, null_scores, 5, 10);
    for (size_t i = 0; i < 4; i++)
        CHECK(is_near(q[i], expected[i], 1e-15), "%zu: %g", i, q[i]);
}

static void replicates_turn_together(px_pool *pool)
{
    const double values[] = {3, -1, -1, -1, 3, -1, -1, -1};
    const size_t lengths[] = {4, 4};
    const px_joined_profiles joined = {values, lengths, 1, 2, 8};
    unsigned places = 0;
    for (size_t run = 0; run < 40; run++) {
        const double *unit = px_shuffled_profiles(pool, &joined, 1, run).units;
        for (unsigned k = 0; k < 4; k++) {
            CHECK(unit[k] == unit[4 + k], "run %zu", run);
            places |= (unsigned)(unit[k] > 0) << k;
        }
        CHECK(run > 0 || places == 1, "run 0 is the data");
    }
    CHECK(places == 15, "the peak reaches every place");
}

TEST_MAIN(TEST(q_values_by_hand), TEST(replicates_turn_together))
