/* Tiles of N_FLOATS pairs, whose products are summed together. */
#include "kernels/simd/vector/vector.h"

enum { COLUMNS = 4, ROWS = N_FLOATS / COLUMNS };

static inline floats correlate_tile(const float *const *rows, const float *const *columns, size_t t)
{
    floats parts[N_FLOATS];
    UNROLLED
    for (size_t pair = 0; pair < N_FLOATS; pair++)
        parts[pair] = f_all(0);
    for (size_t k = 0; k < t; k += N_FLOATS) {
        UNROLLED
        for (size_t pair = 0; pair < N_FLOATS; pair++)
            parts[pair] = f_mul_add(f_load(rows[pair / COLUMNS] + k),
                                    f_load(columns[pair % COLUMNS] + k), parts[pair]);
    }
    return f_min(f_max(f_sums(parts), f_all(0)), f_all(1));
}

/* A tile on the diagonal spills into the start of the next row. Going from the diagonal to the
 * left writes that place afterwards. */
static void correlate_group(px_unit_rows units, const uint32_t *members, size_t n, size_t t,
                            float *pairs)
{
    for (size_t i = 1; i < n; i += ROWS) {
        const float *rows[ROWS], *columns[COLUMNS];
        UNROLLED
        for (size_t r = 0; r < ROWS; r++)
            rows[r] = units.values + members[px_min(i + r, n - 1)] * units.stride;
        for (size_t j = px_round_up(i, COLUMNS); j > 0;) {
            j -= COLUMNS;
            UNROLLED
            for (size_t c = 0; c < COLUMNS; c++)
                columns[c] = units.values + members[px_min(j + c, n - 1)] * units.stride;
            float tile[N_FLOATS];
            f_store(tile, correlate_tile(rows, columns, t));
            UNROLLED
            for (size_t r = 0; r < ROWS; r++)
                if (i + r < n)
                    memcpy(pairs + (i + r) * (i + r - 1) / 2 + j, tile + r * COLUMNS,
                           COLUMNS * sizeof *tile);
        }
    }
}

void VECTOR_NAME(clipped_correlations)(const px_unit_groups *groups, float *correlations)
{
    const size_t n = groups->n;
    for (size_t g = 0; g < groups->count; g++)
        correlate_group(groups->units, groups->members + g * n, n, groups->t[g],
                        correlations + g * (n * (n - 1) / 2));
}
