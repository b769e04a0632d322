#include <math.h>
#include <string.h>

#include "kernels/align/lanes.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

/* Two proteins x slices matrices. */
typedef struct {
    const double *a, *b;
    size_t n_proteins, n_slices[2];
} lane_pair;

static const double LARGEST = 1e10;

static double brute_cost(const lane_pair *pair, size_t i, size_t j)
{
    double cost = 0;
    for (size_t p = 0; p < pair->n_proteins; p++)
        cost += fabs(pair->a[p * pair->n_slices[0] + i] - pair->b[p * pair->n_slices[1] + j]);
    return cost;
}

static void check_costs(px_pool *pool, lane_pair pair, double tolerance)
{
    const double unit = px_lanes_unit(LARGEST);
    const px_packed_lane a = px_pack_lane(pool, pair.a, pair.n_proteins, pair.n_slices[0],
                                          1 / unit),
                         b = px_pack_lane(pool, pair.b, pair.n_proteins, pair.n_slices[1],
                                          1 / unit);
    const size_t n_columns = pair.n_slices[1], count = pair.n_slices[0] * n_columns;
    double *plain = PX_NEW(pool, double, count), *costs = PX_NEW(pool, double, count + 1);
    px_local_costs(px_kernels_for(PX_ISA_PLAIN), &a, &b, unit, plain);
    FOR_EACH_TABLE(table, pool)
    {
        for (size_t i = 0; i <= count; i++)
            costs[i] = -1;
        px_local_costs(table->kernels, &a, &b, unit, costs);
        for (size_t i = 0; i < count; i++) {
            const double expected = brute_cost(&pair, i / n_columns, i % n_columns);
            CHECK(is_near(costs[i], expected, tolerance * expected) &&
                      is_near(costs[i], plain[i], tolerance * expected),
                  "%s, %zu x %zu slices, %zu proteins, cell %zu: %.10g, plain %.10g, brute force "
                  "%.10g",
                  table->name, pair.n_slices[0], n_columns, pair.n_proteins, i, costs[i], plain[i],
                  expected);
        }
        CHECK(costs[count] == -1, "%s wrote past the matrix", table->name);
    }
}

/* Spread over many orders of magnitude, with dropouts. */
static double *intensities(px_pool *pool, px_random *random, size_t count)
{
    double *values = sample_reals(pool, random, count, 0, log(LARGEST));
    for (size_t i = 0; i < count; i++)
        values[i] = px_random_below(random, 4) ? exp(values[i]) : 0;
    return values;
}

static void small_integers_are_exact_at_every_tile_tail(px_pool *pool)
{
    px_random random = sample_stream(1);
    const double *a = sample_integers(pool, &random, 1000, 9),
                 *b = sample_integers(pool, &random, 1000, 9);
    for (size_t rows = 1; rows <= 13; rows++)
        for (size_t columns = 1; columns <= 13; columns++)
            check_costs(pool, (lane_pair){a, b, 19, {rows, columns}}, 0);
    for (size_t n_proteins = 1; n_proteins <= 66; n_proteins++)
        check_costs(pool, (lane_pair){a, b, n_proteins, {6, 5}}, 0);
}

/* Against itself a lane has more cells that cancel than are summed at once. */
static void lanes_of_several_panels_are_exact(px_pool *pool)
{
    enum { PROTEINS = 70 };
    px_random random = sample_stream(4);
    const size_t counts[] = {17, 33, 49, 64, 65, 140};
    const double *a = sample_integers(pool, &random, PROTEINS * (size_t)140, 9),
                 *b = sample_integers(pool, &random, PROTEINS * (size_t)140, 9);
    for (size_t i = 0; i < PX_COUNT(counts); i++)
        check_costs(pool,
                    (lane_pair){a, b, PROTEINS, {counts[PX_COUNT(counts) - 1 - i], counts[i]}}, 0);
    check_costs(pool, (lane_pair){a, a, PROTEINS, {70, 70}}, 0);
}

/* Zeros in the first lane are skipped, and a lane without any takes another way through the tiles.
 */
static void costs_have_the_same_bits_whether_or_not_zeros_are_skipped(px_pool *pool)
{
    enum { PROTEINS = 330, MOST_SLICES = 76 };
    px_random random = sample_stream(5);
    const size_t counts[][2] = {{60, 60}, {33, 49}, {47, 35}, {76, 61}, {9, 30}, {64, 12}};
    const double *full = sample_reals(pool, &random, (size_t)PROTEINS * MOST_SLICES, 1, LARGEST);
    double *holed = intensities(pool, &random, (size_t)PROTEINS * MOST_SLICES);
    for (size_t c = 0; c < PX_COUNT(counts); c++) {
        const size_t m = counts[c][0], n = counts[c][1];
        for (size_t p = 0; p < PROTEINS; p += 3)
            memset(holed + p * n, 0, n * sizeof *holed);
        const px_packed_lane a = px_pack_lane(pool, full, PROTEINS, m, 1),
                             b = px_pack_lane(pool, holed, PROTEINS, n, 1);
        double *forth = PX_MATRIX(pool, double, m, n), *back = PX_MATRIX(pool, double, n, m);
        FOR_EACH_TABLE(table, pool)
        {
            px_local_costs(table->kernels, &a, &b, 1, forth);
            px_local_costs(table->kernels, &b, &a, 1, back);
            for (size_t i = 0; i < m * n; i++)
                CHECK(forth[i] == back[i % n * m + i / n], "%s, %zu x %zu slices, cell %zu",
                      table->name, m, n, i);
        }
    }
}

static void intensities_agree_across_block_ends(px_pool *pool)
{
    px_random random = sample_stream(2);
    const size_t counts[] = {100, 511, 513, 752, 767, 768, 769, 1025, 1537, 4342};
    for (size_t i = 0; i < PX_COUNT(counts); i++) {
        const double *a = intensities(pool, &random, counts[i] * 7);
        const double *b = intensities(pool, &random, counts[i] * 9);
        check_costs(pool, (lane_pair){a, b, counts[i], {7, 9}}, 1e-5);
    }
}

/* The values are floats, as the lanes hold them: what is tested is the summing. */
static void near_duplicates_keep_their_digits(px_pool *pool)
{
    enum { PROTEINS = 2000, SLICES = 6, COUNT = PROTEINS * SLICES };
    px_random random = sample_stream(3);
    const double differences[] = {0, 1e-6, 1e-4, 1e-2, 0.1, 0.2, 0.26, 0.3, 0.5};
    for (size_t d = 0; d < PX_COUNT(differences); d++) {
        double *a = intensities(pool, &random, COUNT);
        double *b = sample_reals(pool, &random, COUNT, -differences[d], differences[d]);
        for (size_t i = 0; i < COUNT; i++) {
            a[i] = (float)a[i];
            b[i] = (float)(a[i] * (1 + b[i]));
        }
        check_costs(pool, (lane_pair){a, b, PROTEINS, {SLICES, SLICES}}, 1e-5);
    }
}

static void factors_and_units_beyond_a_float_are_applied(px_pool *pool)
{
    const int exponents[] = {-900, 0, 900};
    for (size_t i = 0; i < PX_COUNT(exponents); i++) {
        const double unit = ldexp(1, exponents[i]);
        const double packed_unit = px_lanes_unit(9 * unit);
        const px_packed_lane a = px_pack_lane(pool, (double[]){unit, 8 * unit}, 2, 1,
                                              1 / packed_unit),
                             b = px_pack_lane(pool, (double[]){3 * unit, 2 * unit}, 2, 1,
                                              3 / packed_unit);
        FOR_EACH_TABLE(table, pool)
        {
            double cost;
            px_local_costs(table->kernels, &a, &b, packed_unit, &cost);
            CHECK(cost == 10 * unit, "%s, 2^%d: %g units", table->name, exponents[i], cost / unit);
        }
    }
}

TEST_MAIN(TEST(small_integers_are_exact_at_every_tile_tail),
          TEST(lanes_of_several_panels_are_exact), TEST(intensities_agree_across_block_ends),
          TEST(costs_have_the_same_bits_whether_or_not_zeros_are_skipped),
          TEST(near_duplicates_keep_their_digits),
          TEST(factors_and_units_beyond_a_float_are_applied))
