#include <math.h>
#include <string.h>

#include "kernels/align/distances.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

enum { N_CURVES = 6, N_PAIRS = 15 };

static double brute_one_way(const double *a, const double *b, size_t length)
{
    double farthest = 0;
    for (size_t k = 0; k < length; k++) {
        double nearest = INFINITY;
        for (size_t l = 0; l < length; l++)
            nearest = fmin(nearest, hypot((double)k - (double)l, a[k] - b[l]));
        farthest = fmax(farthest, nearest);
    }
    return farthest;
}

static double *measure(px_pool *pool, const px_kernels *kernels, const double *curves,
                       size_t n_curves, size_t length, size_t n_compared, double factor)
{
    const px_distances work = px_distances_new(pool, n_curves, length);
    for (size_t s = 0; s < n_curves; s++)
        memcpy(px_distances_curve(&work, s), curves + s * length, length * sizeof *curves);
    double *distances = PX_NEW(pool, double, (n_compared * (n_compared - 1) / 2));
    px_distances_measure(kernels, &work, n_compared, factor, distances);
    return distances;
}

/* Noise, spikes, two bands, a near copy of a band, and nothing; the highest point is `top`. */
static double *varied_curves(px_pool *pool, px_random *random, size_t length, double top)
{
    double *curves = sample_reals(pool, random, N_CURVES * length, 0, 1), highest = 0;
    const double *apexes = sample_reals(pool, random, 2, 0, (double)length);
    for (size_t k = 0; k < length; k++) {
        curves[length + k] = pow(curves[length + k], 12);
        curves[2 * length + k] = exp(-pow((double)k - apexes[0], 2) / 4);
        curves[3 * length + k] = exp(-pow((double)k - apexes[1], 2) / 30);
        curves[4 * length + k] = curves[3 * length + k] + curves[4 * length + k] / 10;
        curves[5 * length + k] = 0;
    }
    for (size_t i = 0; i < N_CURVES * length; i++)
        highest = fmax(highest, curves[i]);
    for (size_t i = 0; i < N_CURVES * length; i++)
        curves[i] *= top / highest;
    return curves;
}

static void check_curves(px_pool *pool, const double *curves, size_t length, double factor)
{
    double expected[N_PAIRS], *next = expected;
    for (const double *a = curves; a < curves + N_CURVES * length; a += length)
        for (const double *b = a + length; b < curves + N_CURVES * length; b += length)
            *next++ = fmax(brute_one_way(a, b, length), brute_one_way(b, a, length));
    const double *plain =
        measure(pool, px_kernels_for(PX_ISA_PLAIN), curves, N_CURVES, length, N_CURVES, factor);
    FOR_EACH_TABLE(table, pool)
    {
        const double *found =
            measure(pool, table->kernels, curves, N_CURVES, length, N_CURVES, factor);
        for (size_t i = 0; i < (size_t)(next - expected); i++)
            CHECK(is_near(found[i], expected[i], 1e-12 * expected[i]) &&
                      is_near(found[i], plain[i], 1e-12 * expected[i]),
                  "%s, length %zu, factor %g, pair %zu: %.15g, plain %.15g, brute force %.15g",
                  table->name, length, factor, i, found[i], plain[i], expected[i]);
    }
}

static void distances_match_brute_force_at_every_length(px_pool *pool)
{
    px_random random = sample_stream(1);
    const double factors[] = {0.25, 1, 20};
    for (size_t length = 1; length <= 140; length += length < 70 ? 1 : 23)
        for (size_t f = 0; f < PX_COUNT(factors); f++)
            check_curves(pool, varied_curves(pool, &random, length, (double)length * factors[f]),
                         length, factors[f]);
}

static double brute_shape_distance(const double *a, const double *b, size_t length)
{
    double of_a = 0, of_b = 0, sum = 0;
    for (size_t k = 0; k < length; k++) {
        of_a += a[k];
        of_b += b[k];
    }
    for (size_t k = 0; k < length; k++)
        sum += pow(sqrt(of_a > 0 ? a[k] / of_a : 0) - sqrt(of_b > 0 ? b[k] / of_b : 0), 2);
    return sqrt(sum / 2);
}

static void check_many_curves(px_pool *pool, size_t count, size_t length)
{
    px_random random = sample_stream(2);
    double *curves = PX_MATRIX(pool, double, count, length);
    for (size_t first = 0; first < count; first += N_CURVES)
        memcpy(curves + first * length, varied_curves(pool, &random, length, (double)length),
               sizeof(double) * N_CURVES * length);
    for (size_t k = 0; k < length; k++) /* nearly in proportion */
        curves[k] = curves[20 * length + k] * (0.3 + 1e-6 * (double)k);
    const px_distances work = px_distances_new(pool, count, length);
    FOR_EACH_TABLE(table, pool)
    {
        double *by_shape = PX_MATRIX(pool, double, count, count);
        for (size_t s = 0; s < count; s++)
            memcpy(px_distances_curve(&work, s), curves + s * length, length * sizeof *curves);
        px_distances_of_shape(table->kernels, &work, count, by_shape);
        const double *found = measure(pool, table->kernels, curves, count, length, count, 1);
        for (size_t s = 0, pair = 0; s < count; s++) {
            for (size_t t = s + 1; t < count; t++, pair++) {
                const double *a = curves + s * length, *b = curves + t * length;
                const double far = fmax(brute_one_way(a, b, length), brute_one_way(b, a, length)),
                             shape = brute_shape_distance(a, b, length);
                CHECK(is_near(found[pair], far, 1e-12 * far) &&
                          is_near(by_shape[pair], shape, 1e-10 * shape),
                      "%s, curves %zu and %zu: %.15g and %.15g, not %.15g and %.15g", table->name,
                      s, t, found[pair], by_shape[pair], far, shape);
            }
        }
    }
}

/* Enough curves for several panels of each width, the last one short. */
static void both_distances_match_brute_force_for_many_curves(px_pool *pool)
{
    check_many_curves(pool, 36, 67);
    check_many_curves(pool, 84, 16);
    check_many_curves(pool, 102, 9);
    check_many_curves(pool, 516, 2);
}

/* (1,1,1,2) against (1,1,1,-10), raised by 10; a factor of 3 leaves the heights as they are. */
static void the_published_example_is_reproduced(px_pool *pool)
{
    const double curves[] = {11, 11, 11, 12, 11, 11, 11, 0};
    FOR_EACH_TABLE(table, pool)
    {
        const double distance = *measure(pool, table->kernels, curves, 2, 4, 2, 3);
        CHECK(is_near(distance, 11.045361017187261, 1e-14), "%s: %.17g", table->name, distance);
    }
}

static void a_lane_in_neither_group_still_sets_the_scale(px_pool *pool)
{
    const double curves[] = {0, 0, 0, 25, 100, 0};
    FOR_EACH_TABLE(table, pool)
    {
        const double distance = *measure(pool, table->kernels, curves, 3, 2, 2, 1);
        CHECK(is_near(distance, 0.5, 1e-15), "%s: %.17g", table->name, distance);
    }
}

static void an_absent_protein_is_at_distance_zero(px_pool *pool)
{
    const double curves[10] = {0};
    FOR_EACH_TABLE(table, pool)
    {
        const double distance = *measure(pool, table->kernels, curves, 2, 5, 2, 1);
        CHECK(distance == 0, "%s: %g", table->name, distance);
    }
}

TEST_MAIN(TEST(distances_match_brute_force_at_every_length),
          TEST(both_distances_match_brute_force_for_many_curves),
          TEST(the_published_example_is_reproduced),
          TEST(a_lane_in_neither_group_still_sets_the_scale),
          TEST(an_absent_protein_is_at_distance_zero))
