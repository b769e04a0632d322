#include <math.h>

#include "kernels/stats/special.h"
#include "tests/support/harness.h"

static void closed_forms(px_pool *pool)
{
    (void)pool;
    CHECK(is_near(px_digamma(4) - px_digamma(1), 1 + 1 / 2.0 + 1 / 3.0, 1e-14), "digamma");
    CHECK(is_near(px_trigamma(2), M_PI * M_PI / 6 - 1, 1e-14), "trigamma");
    CHECK(is_near(px_beta_cdf(0.2, 1, 5), 1 - pow(0.8, 5), 1e-14), "beta");
}

static void extreme_arguments_do_not_abort(px_pool *pool)
{
    (void)pool;
    CHECK(isnan(px_digamma(0)) && isnan(px_trigamma(-1)) && isnan(px_beta_cdf(0.5, 0, 1)), "NaN");
    CHECK(px_beta_cdf(0.5, 2, 1e12) == 1 && px_beta_cdf(1e-300, 9, 1e12) == 0, "underflow");
}

TEST_MAIN(TEST(closed_forms), TEST(extreme_arguments_do_not_abort))
