/* |x - y| = x + y - 2 min(x, y). The slice totals are known, so only the minima are summed, and a
 * protein that is absent from a slice of a, as half or more are, costs nothing. The register tile
 * is therefore a few slices of a against a panel of b's slices. */
#include "kernels/simd/vector/vector.h"

enum {
    PANEL = PX_PANEL_SLICES,
    BLOCK = PX_PROTEINS_IN_WORD, /* so many rows of a panel stay in first cache */
    RUN = 16 * BLOCK, /* proteins summed in single precision before the sum moves to a double */
    LINE = 16,        /* floats in a cache line */
    MOST_DIRECT = 64,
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

typedef struct {
    floats at[TILE][PANEL / N_FLOATS];
} tile;

static span span_from(size_t first, size_t most, size_t end)
{
    return (span){first, px_min(most, end - first)};
}

static px_packed_slice from_protein(px_packed_slice slice, size_t protein)
{
    return (px_packed_slice){slice.at + protein * slice.step, slice.step};
}

/* A tile's slices in one block of proteins. The processor's own prefetching cannot follow the
 * order in which a block is read, so each tile fetches a part of the next, where it is told. */
typedef struct {
    px_packed_slice a, b;
    const float *next_a, *next_b;
} tile_input;

SPECIALISED void add_protein(const tile_input *in, size_t protein, size_t n_vectors, tile *sums)
{
    const float *own = in->a.at + protein * in->a.step, *row = in->b.at + protein * in->b.step;
    if (TILE > 1) { /* a single slice has no loads to spare */
        __builtin_prefetch(in->next_a + protein * in->a.step, 0, 2);
        __builtin_prefetch(in->next_b + protein * in->b.step, 0, 2);
    }
    UNROLLED
    for (size_t v = 0; v < n_vectors; v++) {
        const floats others = f_load(row + v * N_FLOATS);
        UNROLLED
        for (size_t i = 0; i < TILE; i++)
            sums->at[i][v] += f_min_unsigned(f_all(own[i]), others);
    }
}

SPECIALISED void add_tile(const tile_input *in, uint64_t present, size_t n_vectors, panel_row *sums)
{
    tile own;
    UNROLLED
    for (size_t i = 0; i < TILE * n_vectors; i++)
        own.at[i / n_vectors][i % n_vectors] = f_all(0);
    if (present == UINT64_MAX) {
#pragma GCC unroll 2
        for (size_t p = 0; p < BLOCK; p++)
            add_protein(in, p, n_vectors, &own);
    } else {
        for (; present; present &= present - 1)
            add_protein(in, (unsigned)__builtin_ctzll(present), n_vectors, &own);
    }
    UNROLLED
    for (size_t i = 0; i < TILE * n_vectors; i++) {
        float *sum = sums[i / n_vectors].at + i % n_vectors * N_FLOATS;
        f_store(sum, f_load(sum) + own.at[i / n_vectors][i % n_vectors]);
    }
}

SPECIALISED void prefetch_row(px_packed_slice panel, size_t protein)
{
    UNROLLED
    for (size_t i = 0; i < PANEL; i += LINE)
        __builtin_prefetch(panel.at + protein * panel.step + i, 0, 2);
}

/* `width` must be a constant, or the tile would not stay in registers. */
SPECIALISED void add_run(const px_packed_lane *a, span rows, px_packed_slice columns, span run,
                         size_t width, panel_row *sums)
{
    const px_packed_slice panel = px_slice_of(a, rows.first);
    for (size_t first = run.first; first < run.first + run.count; first += BLOCK) {
        const px_packed_slice own = from_protein(panel, first),
                              others = from_protein(columns, first);
        const uint64_t *words =
            a->present + first / BLOCK * px_padded_slices(a->n_slices) + rows.first;
        const bool has_next = first + 3 * (size_t)BLOCK <= a->n_proteins;
        for (size_t row = 0; row < rows.count; row += TILE) {
            tile_input in = {{own.at + row, own.step}, others, own.at, others.at};
            if (has_next && TILE > 1) {
                in.next_a += BLOCK * own.step + row;
                in.next_b += BLOCK * others.step + row / TILE * LINE % width;
            } else if (has_next) {
                prefetch_row(own, BLOCK + row);
                prefetch_row(others, BLOCK + row);
            }
            uint64_t present = 0;
            UNROLLED
            for (size_t i = 0; i < TILE; i++)
                present |= words[row + i];
            add_tile(&in, present, width / N_FLOATS, sums + row);
        }
    }
}

/* A tile may overhang the last slice, and the extra sums are dropped. */
static void add_minima(const px_packed_lane *a, span rows, const px_packed_lane *b, span columns,
                       span run, double *minima)
{
    panel_row sums[PANEL];
    memset(sums, 0, px_round_up(rows.count, TILE) * sizeof *sums);
    const px_packed_slice panel = px_slice_of(b, columns.first);
    if (columns.count > PANEL * 3 / 4)
        add_run(a, rows, panel, run, PANEL, sums);
    else if (columns.count > PANEL / 2)
        add_run(a, rows, panel, run, PANEL * 3 / 4, sums);
    else if (columns.count > PANEL / 4)
        add_run(a, rows, panel, run, PANEL / 2, sums);
    else
        add_run(a, rows, panel, run, PANEL / 4, sums);
    for (size_t i = 0; i < rows.count; i++)
        for (size_t j = 0; j < columns.count; j++)
            minima[(rows.first + i) * b->n_slices + columns.first + j] += sums[i].at[j];
}

/* Cells whose costs are summed directly. They go together, since a slice's values lie far apart. */
typedef struct {
    px_packed_slice x[MOST_DIRECT], y[MOST_DIRECT];
    double *costs[MOST_DIRECT];
    size_t count;
} direct_cells;

static floats differences(px_packed_slice x, px_packed_slice y, size_t first)
{
    float values[N_FLOATS];
    for (size_t p = 0; p < N_FLOATS; p++)
        values[p] = x.at[(first + p) * x.step] - y.at[(first + p) * y.step];
    const floats difference = f_load(values);
    return f_max(difference, -difference);
}

static void sum_directly(direct_cells *cells, size_t n_proteins)
{
    for (size_t first = 0; first < n_proteins && cells->count > 0; first += RUN) {
        floats sums[MOST_DIRECT];
        memset(sums, 0, cells->count * sizeof *sums);
        for (size_t p = first; p < px_min(first + RUN, n_proteins); p += N_FLOATS)
            for (size_t i = 0; i < cells->count; i++)
                sums[i] += differences(cells->x[i], cells->y[i], p);
        for (size_t i = 0; i < cells->count; i++)
            *cells->costs[i] += f_sum(sums[i]);
    }
    cells->count = 0;
}

void VECTOR_NAME(local_costs)(const px_packed_lane *a, const px_packed_lane *b, double *costs)
{
    memset(costs, 0, a->n_slices * b->n_slices * sizeof *costs);
    for (size_t first = 0; first < a->n_proteins; first += RUN)
        for (size_t row = 0; row < a->n_slices; row += PANEL)
            for (size_t column = 0; column < b->n_slices; column += PANEL)
                add_minima(a, span_from(row, PANEL, a->n_slices), b,
                           span_from(column, PANEL, b->n_slices),
                           span_from(first, RUN, a->n_proteins), costs);

    direct_cells cells;
    cells.count = 0;
    for (size_t i = 0; i < a->n_slices; i++) {
        for (size_t j = 0; j < b->n_slices; j++) {
            double *cost = &costs[i * b->n_slices + j];
            const double totals = a->totals[i] + b->totals[j];
            *cost = totals - 2 * *cost;
            if (*cost >= CANCELLATION * totals)
                continue;
            *cost = 0;
            cells.x[cells.count] = px_slice_of(a, i);
            cells.y[cells.count] = px_slice_of(b, j);
            cells.costs[cells.count++] = cost;
            if (cells.count == MOST_DIRECT)
                sum_directly(&cells, a->n_proteins);
        }
    }
    sum_directly(&cells, a->n_proteins);
}
