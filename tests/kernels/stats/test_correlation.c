#include <math.h>

#include "kernels/stats/correlation.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"

enum { COUNT = 37, LONGEST = 35, CONSTANT_ROW = 5, FIRST = 3 };

static double pearson(const double *a, const double *b, size_t n)
{
    double mean_a = 0, mean_b = 0, ab = 0, aa = 0, bb = 0;
    for (size_t k = 0; k < n; k++) {
        mean_a += a[k];
        mean_b += b[k];
    }
    for (size_t k = 0; k < n; k++) {
        const double x = a[k] - mean_a / (double)n, y = b[k] - mean_b / (double)n;
        ab += x * y;
        aa += x * x;
        bb += y * y;
    }
    return aa * bb > 0 ? ab / sqrt(aa * bb) : 0;
}

static double sign(double x)
{
    return (x > 0) - (x < 0);
}

static double by_definition(px_correlation_kind kind, const double *a, const double *b, size_t n)
{
    double ranks_a[LONGEST] = {0}, ranks_b[LONGEST] = {0}, ab = 0, aa = 0, bb = 0;
    for (size_t k = 0; k < n; k++) {
        for (size_t l = 0; l < n; l++) {
            const double x = sign(a[k] - a[l]), y = sign(b[k] - b[l]);
            ranks_a[k] += x;
            ranks_b[k] += y;
            ab += x * y;
            aa += x * x;
            bb += y * y;
        }
    }
    if (kind == PX_KENDALL)
        return aa * bb > 0 ? ab / sqrt(aa * bb) : 0;
    return kind == PX_SPEARMAN ? pearson(ranks_a, ranks_b, n) : pearson(a, b, n);
}

static void check_blocks(px_pool *pool, const px_kernels *kernels, const px_correlator *profiles,
                         const double *expected)
{
    for (size_t n_rows = 1; FIRST + n_rows <= COUNT; n_rows += 11) {
        double *block = PX_NEW(pool, double, n_rows * profiles->stride);
        px_correlation_block(kernels, profiles, FIRST, n_rows, block);
        for (size_t i = 0; i < n_rows; i++)
            for (size_t j = 0; j < COUNT; j++)
                REQUIRE(is_near(block[i * profiles->stride + j], expected[(FIRST + i) * COUNT + j],
                                1e-13),
                        "%s, kind %d: %zu, %zu", px_isa_name(kernels->isa), profiles->kind, i, j);
    }
}

static void check_kind(px_pool *pool, px_correlation_kind kind, size_t length)
{
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, length);
    double matrix[COUNT * LONGEST] = {0}, expected[COUNT * COUNT];
    for (size_t i = 0; i < COUNT * length; i++) /* odd rows are full of ties */
        matrix[i] =
            i / length == CONSTANT_ROW ? 2 : px_random_below(&random, i / length % 2 ? 3 : 999);
    uint32_t chosen[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        chosen[i] = COUNT - 1 - i;
    const px_correlator profiles = px_correlator_new(pool, matrix, chosen, COUNT, length, kind);
    for (size_t i = 0; i < COUNT; i++) {
        for (size_t j = 0; j < COUNT; j++) {
            expected[i * COUNT + j] = by_definition(kind, matrix + chosen[i] * length,
                                                    matrix + chosen[j] * length, length);
            CHECK(is_near(px_correlation(&profiles, i, j), expected[i * COUNT + j], 1e-13),
                  "kind %d, length %zu: %zu, %zu", kind, length, i, j);
        }
    }
    FOR_EACH_TABLE(table, pool)
    check_blocks(pool, table->kernels, &profiles, expected);
}

static void all_kinds_equal_their_definitions(px_pool *pool)
{
    static const size_t lengths[] = {1, 2, 3, 8, 12, LONGEST};
    for (px_correlation_kind kind = PX_PEARSON; kind <= PX_KENDALL; kind++)
        for (size_t i = 0; i < PX_COUNT(lengths); i++)
            check_kind(pool, kind, lengths[i]);
}

static void scale_does_not_matter(px_pool *pool)
{
    const double matrix[] = {1e-300, 4e-300, 2e-300, 1e99, 4e99, 2e99};
    const px_correlator profiles = px_correlator_new(pool, matrix, NULL, 2, 3, PX_PEARSON);
    CHECK(is_near(px_correlation(&profiles, 0, 1), 1, 1e-14), "tiny against huge");
}

TEST_MAIN(TEST(all_kinds_equal_their_definitions), TEST(scale_does_not_matter))
