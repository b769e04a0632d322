/* A tile is a few rows against two vectors of a panel. Each sum runs in the order of its terms,
 * so the product of i with j equals that of j with i to the last bit. */
#include "kernels/simd/vector/vector.h"

enum { TILE_ROWS = 6, TILE_VECTORS = 2, TILE_COLUMNS = TILE_VECTORS * N_DOUBLES };

/* A tile that overhangs the last row computes it again. */
static inline void dot_tile(const double *rows, size_t n_rows, const double *columns, size_t length,
                            double *products, size_t stride)
{
    doubles sums[TILE_ROWS][TILE_VECTORS];
    const double *row[TILE_ROWS];
    UNROLLED
    for (size_t i = 0; i < TILE_ROWS; i++) {
        row[i] = rows + px_min(i, n_rows - 1) * length;
        sums[i][0] = sums[i][1] = d_all(0);
    }
    for (size_t k = 0; k < length; k++, columns += PX_WIDEST) {
        const doubles left = d_load(columns), right = d_load(columns + N_DOUBLES);
        UNROLLED
        for (size_t i = 0; i < TILE_ROWS; i++) {
            const doubles x = d_all(row[i][k]);
            sums[i][0] = d_mul_add(x, left, sums[i][0]);
            sums[i][1] = d_mul_add(x, right, sums[i][1]);
        }
    }
    UNROLLED
    for (size_t i = 0; i < TILE_ROWS; i++) {
        d_store(products + px_min(i, n_rows - 1) * stride, sums[i][0]);
        d_store(products + px_min(i, n_rows - 1) * stride + N_DOUBLES, sums[i][1]);
    }
}

void VECTOR_NAME(dots)(const double *rows, size_t n_rows, const double *panels, size_t n_panels,
                       size_t length, double *products)
{
    const size_t stride = n_panels * PX_WIDEST;
    for (size_t panel = 0; panel < n_panels; panel++)
        for (size_t i = 0; i < n_rows; i += TILE_ROWS)
            for (size_t column = 0; column < PX_WIDEST; column += TILE_COLUMNS)
                dot_tile(rows + i * length, n_rows - i,
                         panels + panel * length * PX_WIDEST + column, length,
                         products + i * stride + panel * PX_WIDEST + column, stride);
}
