#include <math.h>
#include <string.h>

#include "kernels/align/dtw.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

typedef struct {
    const double *costs;
    size_t n_columns;
} grid;

/* Tries every path from the corner to (y, x), remembering nothing. */
static double cheapest(grid g, size_t y, size_t x)
{
    double before = y == 0 && x == 0 ? 0 : INFINITY;
    if (y > 0)
        before = fmin(before, cheapest(g, y - 1, x));
    if (x > 0)
        before = fmin(before, cheapest(g, y, x - 1));
    if (y > 0 && x > 0)
        before = fmin(before, cheapest(g, y - 1, x - 1));
    return before + g.costs[y * g.n_columns + x];
}

static void check_path(px_pool *pool, grid g, size_t n_rows)
{
    const px_path path = px_dtw(pool, g.costs, n_rows, g.n_columns);
    size_t y = n_rows - 1, x = g.n_columns - 1, k = path.length - 1;
    CHECK(path.cost == cheapest(g, y, x), "%zu x %zu: cost %g", n_rows, g.n_columns, path.cost);
    for (;; k--) {
        REQUIRE(path.rows[k] == y && path.columns[k] == x, "%zu x %zu: step %zu is not (%zu, %zu)",
                n_rows, g.n_columns, k, y, x);
        if (k == 0 || (y == 0 && x == 0))
            break;
        const double up = y ? cheapest(g, y - 1, x) : INFINITY,
                     left = x ? cheapest(g, y, x - 1) : INFINITY;
        const bool diagonal = y && x && cheapest(g, y - 1, x - 1) < fmin(up, left);
        y -= diagonal || up <= left;
        x -= diagonal || left < up;
    }
    CHECK(k == 0 && y == 0 && x == 0, "%zu x %zu: the path starts at (%zu, %zu)", n_rows,
          g.n_columns, y, x);
}

static void the_path_is_the_cheapest_of_all_with_ties_in_order(px_pool *pool)
{
    px_random random = sample_stream(1);
    for (size_t n_rows = 1; n_rows <= 6; n_rows++) {
        for (size_t n_columns = 1; n_columns <= 6; n_columns++) {
            check_path(pool, (grid){sample_reals(pool, &random, 36, 0, 1), n_columns}, n_rows);
            for (uint32_t limit = 1; limit <= 12; limit++)
                check_path(pool,
                           (grid){sample_integers(pool, &random, 36, 2 + limit / 4), n_columns},
                           n_rows);
        }
    }
}

static void above_beats_left_and_the_diagonal_loses_ties(px_pool *pool)
{
    const struct {
        double costs[4];
        size_t length;
        uint32_t rows[3], columns[3];
    } cases[] = {
        {{0, 0, 0, 0}, 3, {0, 0, 1}, {0, 1, 1}},
        {{0, 1, 0, 0}, 3, {0, 1, 1}, {0, 0, 1}},
        {{0, 1, 1, 0}, 2, {0, 1}, {0, 1}},
    };
    for (size_t i = 0; i < PX_COUNT(cases); i++) {
        const px_path path = px_dtw(pool, cases[i].costs, 2, 2);
        REQUIRE(path.length == cases[i].length, "case %zu: length %zu", i, path.length);
        const size_t size = path.length * sizeof(uint32_t);
        CHECK(memcmp(path.rows, cases[i].rows, size) == 0 &&
                  memcmp(path.columns, cases[i].columns, size) == 0,
              "case %zu: second cell (%u, %u)", i, path.rows[1], path.columns[1]);
    }
}

TEST_MAIN(TEST(the_path_is_the_cheapest_of_all_with_ties_in_order),
          TEST(above_beats_left_and_the_diagonal_loses_ties))
