/* The triangle is cut into blocks of SIDE x SIDE pairs. One on the diagonal is a tile of its own,
 * and the others are cut into tiles of N_FLOATS pairs, whose products are summed together. */
#include "kernels/simd/vector/vector.h"

enum {
    SIDE = 4,
    ROWS = N_FLOATS / SIDE,
    INNER_PAIRS = SIDE * (SIDE - 1) / 2,
    INNER_PARTS = (INNER_PAIRS + N_FLOATS - 1) / N_FLOATS * N_FLOATS,
};

static inline floats clipped_sums(const floats *parts)
{
    return f_min(f_max(f_sums(parts), f_all(0)), f_all(1));
}

static inline floats correlate_tile(const float *const *rows, const float *const *columns, size_t t)
{
    floats parts[N_FLOATS];
    UNROLLED
    for (size_t pair = 0; pair < N_FLOATS; pair++)
        parts[pair] = f_all(0);
    for (size_t k = 0; k < t; k += N_FLOATS) {
        UNROLLED
        for (size_t pair = 0; pair < N_FLOATS; pair++)
            parts[pair] = f_mul_add(f_load(rows[pair / SIDE] + k), f_load(columns[pair % SIDE] + k),
                                    parts[pair]);
    }
    return clipped_sums(parts);
}

/* The pairs (1,0), (2,0), (2,1), ... of SIDE rows. */
static inline void correlate_within(const float *const *rows, size_t t, float *pairs)
{
    floats parts[INNER_PARTS];
    UNROLLED
    for (size_t pair = 0; pair < INNER_PARTS; pair++)
        parts[pair] = f_all(0);
    for (size_t k = 0; k < t; k += N_FLOATS) {
        UNROLLED
        for (size_t i = 1; i < SIDE; i++) {
            UNROLLED
            for (size_t j = 0; j < i; j++)
                parts[i * (i - 1) / 2 + j] =
                    f_mul_add(f_load(rows[i] + k), f_load(rows[j] + k), parts[i * (i - 1) / 2 + j]);
        }
    }
    UNROLLED
    for (size_t pair = 0; pair < INNER_PARTS; pair += N_FLOATS)
        f_store(pairs + pair, clipped_sums(parts + pair));
}

/* Members first..first+height-1, against each other and all before them. */
SPECIALISED void correlate_band(px_unit_rows units, const uint32_t *members, size_t first,
                                size_t height, size_t t, float *pairs)
{
    const float *rows[SIDE];
    float *to[SIDE], tile[INNER_PARTS];
    UNROLLED
    for (size_t r = 0; r < SIDE; r++) {
        const size_t i = first + px_min(r, height - 1);
        rows[r] = units.values + members[i] * units.stride;
        to[r] = pairs + i * (i - 1) / 2;
    }
    if (height > 1)
        correlate_within(rows, t, tile);
    UNROLLED
    for (size_t r = 1; r < height; r++)
        memcpy(to[r] + first, tile + r * (r - 1) / 2, r * sizeof *tile);
    for (size_t j = 0; j < first; j += SIDE) {
        const float *columns[SIDE];
        UNROLLED
        for (size_t c = 0; c < SIDE; c++)
            columns[c] = units.values + members[j + c] * units.stride;
        UNROLLED
        for (size_t top = 0; top < height; top += ROWS) {
            f_store(tile, correlate_tile(rows + top, columns, t));
            UNROLLED
            for (size_t r = 0; r < px_min(ROWS, height - top); r++)
                memcpy(to[top + r] + j, tile + r * SIDE, SIDE * sizeof *tile);
        }
    }
}

static inline void fetch_rows(px_unit_rows units, const uint32_t *members, size_t t)
{
    for (size_t r = 0; r < SIDE; r++)
        for (size_t k = 0; k < t; k += PX_WIDEST)
            __builtin_prefetch(units.values + members[r] * units.stride + k);
}

void VECTOR_NAME(clipped_correlations)(const px_unit_groups *groups, float *correlations)
{
    const px_unit_groups own = *groups;
    const size_t n = own.n, whole = n - n % SIDE;
    for (size_t g = 0; g < own.count; g++, correlations += n * (n - 1) / 2) {
        const uint32_t *members = own.members + g * n;
        for (size_t first = 0; first < whole; first += SIDE) {
            if (first + 2 * SIDE <= (own.count - g) * n)
                fetch_rows(own.units, members + first + SIDE, own.t[g]);
            correlate_band(own.units, members, first, SIDE, own.t[g], correlations);
        }
        if (n % SIDE == 1)
            correlate_band(own.units, members, whole, 1, own.t[g], correlations);
        else if (n % SIDE == 2)
            correlate_band(own.units, members, whole, 2, own.t[g], correlations);
        else if (n % SIDE == 3)
            correlate_band(own.units, members, whole, 3, own.t[g], correlations);
    }
}
