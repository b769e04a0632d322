#include <math.h>

#include "kernels/base/order.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

static bool comes_first(const double *keys, size_t i, size_t j, px_direction direction)
{
    if (is_near(keys[i], keys[j], 0))
        return i < j;
    return isnan(keys[j]) || (direction == PX_ASCENDING ? keys[i] < keys[j] : keys[i] > keys[j]);
}

static void sorting_is_stable_with_nan_last(px_pool *pool)
{
    const double values[] = {-INFINITY, -2.5, -1e-310, -0.0, 0.0, 1e-310, 3, INFINITY, NAN, -NAN};
    px_random random = sample_stream(1);
    for (size_t count = 0; count <= 70; count++) {
        double *keys = PX_NEW(pool, double, count);
        for (size_t i = 0; i < count; i++)
            keys[i] = values[px_random_below(&random, PX_COUNT(values))];
        for (px_direction direction = PX_ASCENDING; direction <= PX_DESCENDING; direction++) {
            const size_t *order = px_order(pool, keys, count, direction);
            for (size_t i = 1; i < count; i++)
                CHECK(comes_first(keys, order[i - 1], order[i], direction),
                      "%zu keys, direction %d, place %zu", count, (int)direction, i);
        }
    }
}

static void counting_below_matches_a_scan(px_pool *pool)
{
    (void)pool;
    const double sorted[] = {1, 2, 2, 2, 4, 5, 5, 7, 8, 8, 8};
    for (size_t count = 0; count <= PX_COUNT(sorted); count++) {
        for (int value = 0; value <= 9; value++) {
            size_t expected = 0;
            for (size_t i = 0; i < count; i++)
                expected += sorted[i] < value;
            CHECK(px_count_below(sorted, count, value) == expected, "%d among %zu", value, count);
        }
    }
}

static void long_lists_with_close_and_equal_keys(px_pool *pool)
{
    enum { COUNT = 5000 };
    double *keys = PX_NEW(pool, double, COUNT);
    for (size_t i = 0; i < COUNT; i++)
        keys[i] = ((double)(i * 7919 % 101) - 50) * (1 + 1e-13 * (double)(i * 31 % 17));
    const size_t *order = px_order(pool, keys, COUNT, PX_ASCENDING);
    for (size_t i = 1; i < COUNT; i++) {
        const size_t a = order[i - 1], b = order[i];
        REQUIRE(keys[a] < keys[b] || (keys[a] == keys[b] && a < b), "place %zu", i);
    }
}

TEST_MAIN(TEST(long_lists_with_close_and_equal_keys), TEST(sorting_is_stable_with_nan_last),
          TEST(counting_below_matches_a_scan))
