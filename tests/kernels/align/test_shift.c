#include <math.h>

#include "kernels/align/shift.h"
#include "tests/support/harness.h"

enum { LENGTH = 60 };

static double *two_bands(px_pool *pool, double apex, double height, double other_apex,
                         double other_height)
{
    double *profile = PX_NEW(pool, double, LENGTH);
    for (size_t k = 0; k < LENGTH; k++)
        profile[k] = height * exp(-pow((double)k - apex, 2) / 4.5) +
                     other_height * exp(-pow((double)k - other_apex, 2) / 4.5);
    return profile;
}

static void a_slide_is_found_to_a_tenth_of_a_slice(px_pool *pool)
{
    for (int quarters = -40; quarters <= 40; quarters++) {
        const double lag = quarters / 4.0;
        const px_shift shift = px_find_shift(two_bands(pool, 20.3, 5, 40, 2),
                                             two_bands(pool, 20.3 + lag, 50, 40 + lag, 20), LENGTH);
        CHECK(is_near(shift.from, 20.3, 0.1) && is_near(shift.to - shift.from, lag, 0.1),
              "lag %g: from %g to %g", lag, shift.from, shift.to);
    }
}

static void an_exchange_between_peaks_names_both_apexes(px_pool *pool)
{
    const px_shift shift =
        px_find_shift(two_bands(pool, 15, 8, 40, 2), two_bands(pool, 15, 5, 40, 5), LENGTH);
    CHECK(is_near(shift.from, 15, 0.01) && is_near(shift.to, 40, 0.01), "from %g to %g", shift.from,
          shift.to);
    CHECK(is_near(shift.moved, 0.3, 1e-9), "moved %g", shift.moved);
}

static void abundance_alone_moves_nothing(px_pool *pool)
{
    const px_shift shift =
        px_find_shift(two_bands(pool, 15, 8, 40, 2), two_bands(pool, 15, 32, 40, 8), LENGTH);
    CHECK(shift.to == shift.from && shift.moved == 0, "from %g to %g, moved %g", shift.from,
          shift.to, shift.moved);
}

static void peaks_may_lie_at_the_ends(px_pool *pool)
{
    (void)pool;
    const px_shift shift = px_find_shift((double[]){0, 0, 0, 3}, (double[]){2, 0, 0, 0}, 4);
    CHECK(shift.from == 3 && shift.to == 0 && shift.moved == 1, "from %g to %g, moved %g",
          shift.from, shift.to, shift.moved);
}

static void an_empty_profile_has_no_shift(px_pool *pool)
{
    double *empty = PX_NEW(pool, double, LENGTH), *full = two_bands(pool, 15, 8, 40, 2);
    const px_shift lost = px_find_shift(full, empty, LENGTH),
                   gained = px_find_shift(empty, full, LENGTH);
    CHECK(isnan(lost.from) && isnan(lost.to) && isnan(lost.moved), "to %g", lost.to);
    CHECK(isnan(gained.from) && isnan(gained.to) && isnan(gained.moved), "to %g", gained.to);
}

TEST_MAIN(TEST(a_slide_is_found_to_a_tenth_of_a_slice),
          TEST(an_exchange_between_peaks_names_both_apexes), TEST(abundance_alone_moves_nothing),
          TEST(peaks_may_lie_at_the_ends), TEST(an_empty_profile_has_no_shift))
