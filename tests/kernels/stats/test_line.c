#include <math.h>

#include "kernels/stats/line.h"
#include "tests/support/harness.h"

static void least_squares_matches_a_worked_example(px_pool *pool)
{
    (void)pool;
    const px_line line = px_fit_line((double[]){1, 2, 3, 4}, (double[]){6, 5, 7, 10}, 4);
    CHECK(is_near(line.intercept, 3.5, 1e-14) && is_near(line.slope, 1.4, 1e-14), "%g + %g x",
          line.intercept, line.slope);
    CHECK(is_near(px_line_at(line, 10), 17.5, 1e-13), "%g", px_line_at(line, 10));
}

static void a_line_needs_two_distinct_places(px_pool *pool)
{
    (void)pool;
    for (size_t count = 0; count <= 3; count++) {
        const px_line line = px_fit_line((double[]){0.1, 0.1, 0.1}, (double[]){1, 2, 4}, count);
        CHECK(isnan(line.intercept) && isnan(line.slope), "%zu points: slope %g", count,
              line.slope);
    }
}

static void interpolation_is_level_beyond_the_ends_and_survives_repeats(px_pool *pool)
{
    (void)pool;
    const double x[] = {1, 3, 3, 7}, y[] = {10, 20, 30, 10};
    const double at[] = {-5, 1, 2, 3, 4, 7, 99}, expected[] = {10, 10, 15, 20, 25, 10, 10};
    for (size_t i = 0; i < PX_COUNT(at); i++)
        CHECK(px_interpolate(x, y, 4, at[i]) == expected[i], "at %g: %g", at[i],
              px_interpolate(x, y, 4, at[i]));
}

TEST_MAIN(TEST(least_squares_matches_a_worked_example), TEST(a_line_needs_two_distinct_places),
          TEST(interpolation_is_level_beyond_the_ends_and_survives_repeats))
