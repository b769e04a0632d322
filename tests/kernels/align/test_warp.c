#include "kernels/align/warp.h"
#include "tests/support/harness.h"

enum { LENGTH = 8 };

/* The second lane has three gaps after its first slice, and one after its last. */
static const px_warp_step *gapped_lane(px_pool *pool, px_fill fill)
{
    uint32_t sources[] = {0, 1, 2, 3, 4, 5, 6, 7, 0, 0, 0, 0, 1, 2, 3, 3};
    return px_warp_plan(pool, &(px_alignment){2, LENGTH, sources}, fill) + LENGTH;
}

static void check_fill(px_pool *pool, px_fill fill, const double *expected)
{
    const double profile[] = {2, 10, 7, 5};
    double warped[LENGTH];
    px_warp(gapped_lane(pool, fill), LENGTH, profile, 3, warped);
    for (size_t k = 0; k < LENGTH; k++)
        CHECK(warped[k] == 3 * expected[k], "position %zu: %g", k, warped[k]);
}

static void interpolation_slopes_to_the_next_slice_and_repeats_the_last(px_pool *pool)
{
    check_fill(pool, PX_FILL_INTERPOLATE, (double[]){2, 4, 6, 8, 10, 7, 5, 5});
}

static void repeating_copies_the_slice_before_the_gap(px_pool *pool)
{
    check_fill(pool, PX_FILL_REPEAT, (double[]){2, 2, 2, 2, 10, 7, 5, 5});
}

static void zeroing_keeps_only_the_first_of_a_run(px_pool *pool)
{
    check_fill(pool, PX_FILL_ZERO, (double[]){2, 0, 0, 0, 10, 7, 5, 0});
}

static void gaps_lie_between_slices(px_pool *pool)
{
    const double expected[] = {1, 1.25, 1.5, 1.75, 2, 3, 4, 4};
    const px_warp_step *steps = gapped_lane(pool, PX_FILL_INTERPOLATE);
    for (size_t k = 0; k < LENGTH; k++)
        CHECK(px_warp_slice(steps[k]) == expected[k], "position %zu: %g", k,
              px_warp_slice(steps[k]));
}

TEST_MAIN(TEST(interpolation_slopes_to_the_next_slice_and_repeats_the_last),
          TEST(repeating_copies_the_slice_before_the_gap),
          TEST(zeroing_keeps_only_the_first_of_a_run), TEST(gaps_lie_between_slices))
