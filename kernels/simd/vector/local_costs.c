/* |x - y| = x + y - 2 min(x, y). The slice totals are known, so only the minima are summed, and a
 * protein that is absent from a slice of a, as half or more are, costs nothing. The register tile
 * is therefore a few slices of a against a panel of b's slices, turned so that proteins are rows.
 */
#include "kernels/simd/vector/vector.h"

enum {
    PANEL = 4 * PX_WIDEST, /* slices of b in a tile */
    BLOCK = 64,       /* proteins: one bit each in a word, and the panel stays in first cache */
    RUN = 16 * BLOCK, /* proteins summed in single precision before the sum moves to a double */
    BAND = 64,        /* slices of a that share one turning of the panel */
};

/* Slices of a that share each load of the panel, if there are registers for their sums.
 * Neighbouring slices lack mostly the same proteins. */
#ifdef PX_VECTOR_AVX512
enum { TILE = 4 };
#else
enum { TILE = 1 };
#endif

/* A cost below this share of the two totals has lost digits to the subtraction. */
static const double CANCELLATION = 1.0 / 16;

typedef struct {
    size_t first, count;
} span;

typedef struct {
    _Alignas(64) float at[PANEL];
} panel_row;

static span span_from(size_t first, size_t most, size_t end)
{
    return (span){first, px_min(most, end - first)};
}

/* A panel that overhangs the last slice reads it again, and the extra sums are dropped. */
static const float *slice_or_last(const px_packed_lane *lane, size_t slice)
{
    return lane->values + px_min(slice, lane->n_slices - 1) * lane->stride;
}

static void turn_panel(const px_packed_lane *b, span columns, span proteins, panel_row *panel)
{
    for (size_t j = 0; j < px_round_up(columns.count, PX_WIDEST); j += N_FLOATS) {
        const float *from[N_FLOATS];
        UNROLLED
        for (size_t k = 0; k < N_FLOATS; k++)
            from[k] = slice_or_last(b, columns.first + j + k) + proteins.first;
        for (size_t p = 0; p < proteins.count; p += N_FLOATS) {
            floats square[N_FLOATS];
            UNROLLED
            for (size_t k = 0; k < N_FLOATS; k++)
                square[k] = f_load(from[k] + p);
            f_transpose(square);
            UNROLLED
            for (size_t k = 0; k < N_FLOATS; k++)
                f_store(panel[p + k].at + j, square[k]);
        }
    }
}

static inline uint64_t present_proteins(const float *slice, size_t count)
{
    uint64_t present = 0;
    if (count == BLOCK) {
        UNROLLED
        for (size_t p = 0; p < BLOCK; p += N_FLOATS)
            present |= f_less_bits(f_all(0), f_load(slice + p)) << p;
        return present;
    }
    for (size_t p = 0; p < count; p += N_FLOATS)
        present |= f_less_bits(f_all(0), f_load(slice + p)) << p;
    return present;
}

/* There are more slices than the processor's own prefetching can follow. */
__attribute__((always_inline)) static inline void prefetch_next_block(const px_packed_lane *lane,
                                                                      size_t slice, span proteins)
{
    const size_t next = proteins.first + BLOCK;
    if (next + BLOCK > lane->stride)
        return;
    UNROLLED
    for (size_t p = 0; p < BLOCK; p += PX_WIDEST)
        __builtin_prefetch(slice_or_last(lane, slice) + next + p, 0, 2);
}

typedef struct {
    floats at[TILE][PANEL / N_FLOATS];
} tile;

SPECIALISED void add_protein(const float *const *slices, size_t protein, const panel_row *row,
                             size_t n_vectors, tile *sums)
{
    UNROLLED
    for (size_t v = 0; v < n_vectors; v++) {
        const floats others = f_load(row->at + v * N_FLOATS);
        UNROLLED
        for (size_t i = 0; i < TILE; i++)
            sums->at[i][v] += f_min_unsigned(f_all(slices[i][protein]), others);
    }
}

SPECIALISED void add_tile(const float *const *slices, uint64_t present, const panel_row *panel,
                          size_t n_vectors, panel_row *sums)
{
    tile own;
    UNROLLED
    for (size_t i = 0; i < TILE * n_vectors; i++)
        own.at[i / n_vectors][i % n_vectors] = f_all(0);
    if (present == UINT64_MAX) {
#pragma GCC unroll 4
        for (size_t p = 0; p < BLOCK; p++)
            add_protein(slices, p, &panel[p], n_vectors, &own);
    } else {
        for (; present; present &= present - 1) {
            const size_t p = (unsigned)__builtin_ctzll(present);
            add_protein(slices, p, &panel[p], n_vectors, &own);
        }
    }
    UNROLLED
    for (size_t i = 0; i < TILE * n_vectors; i++) {
        float *sum = sums[i / n_vectors].at + i % n_vectors * N_FLOATS;
        f_store(sum, f_load(sum) + own.at[i / n_vectors][i % n_vectors]);
    }
}

/* `width` must be a constant, or the tile would not stay in registers. */
SPECIALISED void add_tiles(const px_packed_lane *a, span rows, const px_packed_lane *b,
                           span columns, span proteins, const panel_row *panel, size_t width,
                           panel_row *sums)
{
    const float *slices[BAND];
    uint64_t present[BAND / TILE] = {0};
    for (size_t i = 0; i < px_round_up(rows.count, TILE); i++) {
        slices[i] = slice_or_last(a, rows.first + i) + proteins.first;
        present[i / TILE] |= present_proteins(slices[i], proteins.count);
    }
    for (size_t first = 0; first < rows.count; first += TILE) {
        for (size_t i = first; i < first + TILE; i++) {
            prefetch_next_block(a, rows.first + i, proteins);
            prefetch_next_block(b, columns.first + i, proteins);
        }
        add_tile(slices + first, present[first / TILE], panel, width / N_FLOATS, sums + first);
    }
}

static void add_minima(const px_packed_lane *a, span rows, const px_packed_lane *b, span columns,
                       span run, double *minima)
{
    panel_row panel[BLOCK], sums[BAND];
    memset(sums, 0, px_round_up(rows.count, TILE) * sizeof *sums);
    for (size_t first = run.first; first < run.first + run.count; first += BLOCK) {
        const span proteins = span_from(first, BLOCK, a->stride);
        turn_panel(b, columns, proteins, panel);
        if (columns.count > PANEL * 3 / 4)
            add_tiles(a, rows, b, columns, proteins, panel, PANEL, sums);
        else if (columns.count > PANEL / 2)
            add_tiles(a, rows, b, columns, proteins, panel, PANEL * 3 / 4, sums);
        else if (columns.count > PANEL / 4)
            add_tiles(a, rows, b, columns, proteins, panel, PANEL / 2, sums);
        else
            add_tiles(a, rows, b, columns, proteins, panel, PANEL / 4, sums);
    }
    for (size_t i = 0; i < rows.count; i++)
        for (size_t j = 0; j < columns.count; j++)
            minima[(rows.first + i) * b->n_slices + columns.first + j] += sums[i].at[j];
}

static double direct_cost(const float *x, const float *y, size_t count)
{
    double cost = 0;
    for (size_t first = 0; first < count; first += RUN) {
        floats sum = f_all(0);
        for (size_t p = first; p < px_min(first + RUN, count); p += N_FLOATS) {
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
    for (size_t first = 0; first < a->stride; first += RUN)
        for (size_t row = 0; row < a->n_slices; row += BAND)
            for (size_t column = 0; column < b->n_slices; column += PANEL)
                add_minima(a, span_from(row, BAND, a->n_slices), b,
                           span_from(column, PANEL, b->n_slices), span_from(first, RUN, a->stride),
                           costs);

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
