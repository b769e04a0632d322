#include <math.h>

#include "kernels/stats/adjust.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

static void nan_is_not_counted_as_a_test(px_pool *pool)
{
    const double p[] = {0.04, NAN, 0.01, 0.9, 0.045}, expected[] = {0.06, NAN, 0.04, 0.9, 0.06};
    double q[PX_COUNT(p)];
    px_adjust_bh(pool, p, PX_COUNT(p), q);
    for (size_t i = 0; i < PX_COUNT(p); i++)
        CHECK(is_near(q[i], expected[i], 1e-15), "p %g: q %g", p[i], q[i]);
}

static void q_is_the_least_rate_of_any_cut_that_admits_it(px_pool *pool)
{
    enum { COUNT = 60 };
    px_random random = sample_stream(1);
    double *p = sample_integers(pool, &random, COUNT, 41), q[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        p[i] = pow(p[i] / 40, 3);
    px_adjust_bh(pool, p, COUNT, q);
    for (size_t i = 0; i < COUNT; i++) {
        double least = 1;
        for (size_t cut = 0; cut < COUNT; cut++) {
            double admitted = 0;
            for (size_t j = 0; j < COUNT; j++)
                admitted += p[j] <= p[cut];
            least = p[cut] >= p[i] ? fmin(least, p[cut] * COUNT / admitted) : least;
        }
        CHECK(is_near(q[i], least, 1e-15), "p %g: q %g, not %g", p[i], q[i], least);
    }
}

TEST_MAIN(TEST(nan_is_not_counted_as_a_test), TEST(q_is_the_least_rate_of_any_cut_that_admits_it))
