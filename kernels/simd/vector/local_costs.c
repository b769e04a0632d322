/* |x - y| = x + y - 2 min(x, y). The slice totals are known, so only the minima are summed, and a
 * protein that is absent from a slice of a, as half or more are, costs nothing. The register tile
 * is therefore one slice of a against a panel of b's slices, turned so that proteins are rows. */
#include "kernels/simd/vector/vector.h"

enum {
    PANEL = 4 * PX_WIDEST, /* slices of b in a tile */
    BLOCK = 64,       /* proteins: one bit each in a word, and the panel stays in first cache */
    RUN = 16 * BLOCK, /* proteins summed in single precision before the sum moves to a double */
    BAND = 64,        /* slices of a that share one turning of the panel */
};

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
    for (size_t j = 0; j < px_round_up(columns.count, PX_WIDEST); j += 4) {
        const float *from[4];
        UNROLLED
        for (size_t k = 0; k < 4; k++)
            from[k] = slice_or_last(b, columns.first + j + k) + proteins.first;
        for (size_t p = 0; p < proteins.count; p += 4) {
            four_floats square[4];
            UNROLLED
            for (size_t k = 0; k < 4; k++)
                memcpy(&square[k], from[k] + p, sizeof *square);
            transpose_square(square);
            UNROLLED
            for (size_t k = 0; k < 4; k++)
                memcpy(panel[p + k].at + j, &square[k], sizeof *square);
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

SPECIALISED void add_protein(float value, const panel_row *row, size_t n_vectors, floats *tile)
{
    UNROLLED
    for (size_t v = 0; v < n_vectors; v++)
        tile[v] += f_min_unsigned(f_all(value), f_load(row->at + v * N_FLOATS));
}

/* `width` must be a constant, or the tile would not stay in registers. */
__attribute__((always_inline)) static inline void add_tiles(const px_packed_lane *a, span rows,
                                                            const px_packed_lane *b, span columns,
                                                            span proteins, const panel_row *panel,
                                                            size_t width, panel_row *sums)
{
    const size_t n_vectors = width / N_FLOATS;
    const float *slice = slice_or_last(a, rows.first) + proteins.first;
    uint64_t present[BAND];
    for (size_t i = 0; i < rows.count; i++)
        present[i] = present_proteins(slice + i * a->stride, proteins.count);
    for (size_t i = 0; i < rows.count; i++, slice += a->stride) {
        prefetch_next_block(a, rows.first + i, proteins);
        prefetch_next_block(b, columns.first + i, proteins);
        floats tile[PANEL / N_FLOATS];
        UNROLLED
        for (size_t v = 0; v < n_vectors; v++)
            tile[v] = f_all(0);
        if (present[i] == UINT64_MAX) {
#pragma GCC unroll 4
            for (size_t p = 0; p < BLOCK; p++)
                add_protein(slice[p], &panel[p], n_vectors, tile);
        } else {
            for (uint64_t left = present[i]; left; left &= left - 1) {
                const size_t p = (unsigned)__builtin_ctzll(left);
                add_protein(slice[p], &panel[p], n_vectors, tile);
            }
        }
        UNROLLED
        for (size_t v = 0; v < n_vectors; v++) {
            float *sum = sums[i].at + v * N_FLOATS;
            f_store(sum, f_load(sum) + tile[v]);
        }
    }
}

static void add_minima(const px_packed_lane *a, span rows, const px_packed_lane *b, span columns,
                       span run, double *minima)
{
    panel_row panel[BLOCK], sums[BAND];
    memset(sums, 0, rows.count * sizeof *sums);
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
