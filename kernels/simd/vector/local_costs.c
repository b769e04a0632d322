/* |x - y| = x + y - 2 min(x, y). The slice totals are known, so the inner loop needs a minimum and
 * an addition: two operations, where a subtraction, an absolute value and an addition are three. */
#include "kernels/simd/vector/vector.h"

/* Proteins summed in single precision before the sum moves to a double. Both lanes' share of a
 * block also fits the second-level cache. */
enum { BLOCK = 768 };

/* A cost below this share of the two totals has lost digits to the subtraction. */
static const double CANCELLATION = 1.0 / 16;

/* Tiles that overhang the last slice read it again, and their extra sums are dropped. */
static const float *slice_or_last(const px_packed_lane *lane, size_t slice)
{
    return lane->values + px_min(slice, lane->n_slices - 1) * lane->stride;
}

static void add_tile_minima(const px_packed_lane *a, size_t row, const px_packed_lane *b,
                            size_t column, size_t first, double *minima)
{
    const float *rows[COST_TILE_ROWS], *columns[COST_TILE_COLUMNS];
    floats sums[COST_TILE_ROWS][COST_TILE_COLUMNS];
    UNROLLED for (size_t i = 0; i < COST_TILE_ROWS; i++)
    {
        rows[i] = slice_or_last(a, row + i);
        UNROLLED for (size_t j = 0; j < COST_TILE_COLUMNS; j++)
        {
            columns[j] = slice_or_last(b, column + j);
            sums[i][j] = f_all(0);
        }
    }
    const size_t end = px_min(first + BLOCK, a->stride);
    for (size_t p = first; p < end; p += N_FLOATS) {
        UNROLLED for (size_t i = 0; i < COST_TILE_ROWS; i++)
        {
            const floats x = f_load(rows[i] + p);
            UNROLLED for (size_t j = 0; j < COST_TILE_COLUMNS; j++) sums[i][j] +=
                f_min(x, f_load(columns[j] + p));
        }
    }
    UNROLLED for (size_t i = 0; i < COST_TILE_ROWS; i++)
    {
        UNROLLED for (size_t j = 0; j < COST_TILE_COLUMNS; j++)
        {
            if (row + i < a->n_slices && column + j < b->n_slices)
                minima[(row + i) * b->n_slices + column + j] += f_sum(sums[i][j]);
        }
    }
}

static double direct_cost(const float *x, const float *y, size_t count)
{
    double cost = 0;
    for (size_t first = 0; first < count; first += BLOCK) {
        floats sum = f_all(0);
        for (size_t p = first; p < px_min(first + BLOCK, count); p += N_FLOATS) {
            const floats difference = f_load(x + p) - f_load(y + p);
            sum += f_max(difference, -difference);
        }
        cost += f_sum(sum);
    }
    return cost;
}

void VECTOR_NAME(local_costs)(const px_packed_lane *a, const px_packed_lane *b, double *costs)
{
    memset(costs, 0, a->n_slices * b->n_slices * sizeof *costs);
    for (size_t first = 0; first < a->stride; first += BLOCK)
        for (size_t row = 0; row < a->n_slices; row += COST_TILE_ROWS)
            for (size_t column = 0; column < b->n_slices; column += COST_TILE_COLUMNS)
                add_tile_minima(a, row, b, column, first, costs);

    for (size_t i = 0; i < a->n_slices; i++) {
        for (size_t j = 0; j < b->n_slices; j++) {
            double *cost = &costs[i * b->n_slices + j];
            const double totals = a->totals[i] + b->totals[j];
            *cost = totals - 2 * *cost;
            if (*cost < CANCELLATION * totals)
                *cost = direct_cost(slice_or_last(a, i), slice_or_last(b, j), a->stride);
        }
    }
}
