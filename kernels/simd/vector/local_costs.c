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
 * Neighbouring slices lack mostly the same proteins. Dense lanes leave nothing to skip, so
 * there a narrower tile with more slices saves loads. It fetches once in a STRETCH of proteins. */
#ifdef PX_VECTOR_AVX512
enum { SPARSE_ROWS = 4, DENSE_ROWS = 4, DENSE_WIDTH = PANEL, STRETCH = 2 };
#else
enum { SPARSE_ROWS = 1, DENSE_ROWS = 2, DENSE_WIDTH = PANEL / 2, STRETCH = 8 };
#endif

/* How many proteins ahead to fetch, and whether into the first cache (3) or the second (2). */
#ifdef PX_VECTOR_AVX512
enum { AHEAD = BLOCK, LOCALITY = 3 };
#else
enum { AHEAD = 2 * BLOCK, LOCALITY = 2 };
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
    floats at[DENSE_ROWS][PANEL / N_FLOATS];
} tile;

static span span_from(size_t first, size_t most, size_t end)
{
    return (span){first, px_min(most, end - first)};
}

static px_packed_slice from_protein(px_packed_slice slice, size_t protein)
{
    return (px_packed_slice){slice.at + protein * slice.step, slice.step};
}

/* Its members must be constants, or the tile would not stay in registers. */
typedef struct {
    size_t n_rows, n_vectors;
} tile_shape;

/* Some slices of each lane, in one block of proteins. */
typedef struct {
    px_packed_slice a, b;
    size_t n_rows, n_proteins;
    size_t n_left; /* proteins from here to the end of the lanes; 0 if they are fetched already */
} block;

/* The processor's own prefetching cannot follow the order in which a block is read. So a later
 * block is fetched while this one is used, and evenly, since a burst would stall the sums. */
typedef struct {
    const char *a, *b;
    size_t done, pace; /* in bytes */
} fetcher;

SPECIALISED fetcher fetcher_for(block in, size_t n_fetches)
{
    const size_t n_values = BLOCK * px_max(in.a.step, in.b.step), bytes = n_values * sizeof(float);
    if (in.n_left < AHEAD || (in.n_left - AHEAD) * px_min(in.a.step, in.b.step) < 2 * n_values)
        return (fetcher){.a = (const char *)in.a.at, .b = (const char *)in.b.at};
    return (fetcher){.a = (const char *)from_protein(in.a, AHEAD).at,
                     .b = (const char *)from_protein(in.b, AHEAD).at,
                     .pace = px_ceil_div(bytes, px_max(n_fetches, 1))};
}

SPECIALISED void fetch(fetcher *next)
{
    __builtin_prefetch(next->a + next->done, 0, LOCALITY);
    __builtin_prefetch(next->b + next->done, 0, LOCALITY);
    next->done += next->pace;
}

SPECIALISED void add_protein(const float *own, const float *row, tile_shape shape, tile *sums)
{
    UNROLLED
    for (size_t v = 0; v < shape.n_vectors; v++) {
        const floats others = f_load(row + v * N_FLOATS);
        UNROLLED
        for (size_t i = 0; i < shape.n_rows; i++)
            sums->at[i][v] += f_min_unsigned(f_all(own[i]), others);
    }
}

SPECIALISED void clear_tile(tile *own, tile_shape shape)
{
    UNROLLED
    for (size_t i = 0; i < shape.n_rows; i++) {
        UNROLLED
        for (size_t v = 0; v < shape.n_vectors; v++)
            own->at[i][v] = f_all(0);
    }
}

SPECIALISED void keep_tile(const tile *own, tile_shape shape, panel_row *sums, size_t column)
{
    UNROLLED
    for (size_t i = 0; i < shape.n_rows; i++) {
        UNROLLED
        for (size_t v = 0; v < shape.n_vectors; v++) {
            float *sum = sums[i].at + column + v * N_FLOATS;
            f_store(sum, f_load(sum) + own->at[i][v]);
        }
    }
}

SPECIALISED uint64_t present_in_tile(const uint64_t *words)
{
    uint64_t present = 0;
    UNROLLED
    for (size_t i = 0; i < SPARSE_ROWS; i++)
        present |= words[i];
    return present;
}

SPECIALISED size_t count_steps(const uint64_t *words, size_t n_rows)
{
    size_t count = 0;
    for (size_t row = 0; row < n_rows; row += SPARSE_ROWS)
        count += (size_t)__builtin_popcountll(present_in_tile(words + row));
    return count;
}

SPECIALISED void add_sparse_block(block in, const uint64_t *words, size_t width, panel_row *sums)
{
    enum { FETCHES_IN_ROW = PANEL / LINE + 1 }; /* the padding has no row to fetch it */
    const tile_shape shape = {SPARSE_ROWS, width / N_FLOATS};
    const bool has_spare_loads = SPARSE_ROWS > 1;
    fetcher next = fetcher_for(in, has_spare_loads ? count_steps(words, in.n_rows)
                                                   : FETCHES_IN_ROW * in.n_rows);
    const float *slices = in.a.at;
    for (size_t row = 0; row < in.n_rows; row += SPARSE_ROWS, slices += SPARSE_ROWS) {
        for (size_t i = 0; i < FETCHES_IN_ROW && !has_spare_loads; i++)
            fetch(&next);
        tile own;
        clear_tile(&own, shape);
        for (uint64_t present = present_in_tile(words + row); present; present &= present - 1) {
            const size_t p = (unsigned)__builtin_ctzll(present);
            if (has_spare_loads)
                fetch(&next);
            add_protein(slices + p * in.a.step, in.b.at + p * in.b.step, shape, &own);
        }
        keep_tile(&own, shape, sums + row, 0);
    }
}

SPECIALISED void add_dense_block(block in, size_t width, panel_row *sums)
{
    const size_t n_parts = px_max(width / DENSE_WIDTH, 1);
    const tile_shape shape = {DENSE_ROWS, width / n_parts / N_FLOATS};
    fetcher next =
        fetcher_for(in, n_parts * px_ceil_div(in.n_rows, DENSE_ROWS) * (BLOCK / STRETCH));
    for (size_t row = 0; row < in.n_rows; row += DENSE_ROWS) {
        for (size_t column = 0; column < width; column += width / n_parts) {
            tile own;
            clear_tile(&own, shape);
            for (size_t first = 0; first < in.n_proteins; first += STRETCH) {
                fetch(&next);
#pragma GCC unroll 2
                for (size_t p = first; p < first + STRETCH; p++)
                    add_protein(in.a.at + row + p * in.a.step, in.b.at + column + p * in.b.step,
                                shape, &own);
            }
            keep_tile(&own, shape, sums + row, column);
        }
    }
}

/* Without `words`, zeros are not skipped. */
SPECIALISED void add_in_width(block in, const uint64_t *words, size_t width, panel_row *sums)
{
    if (words)
        add_sparse_block(in, words, width, sums);
    else
        add_dense_block(in, width, sums);
}

/* With constant steps, the usual lanes need fewer instructions for their addresses. */
SPECIALISED void add_wide(block in, const uint64_t *words, size_t width, panel_row *sums)
{
    if (in.a.step == PANEL && in.b.step == PANEL) {
        block whole = in;
        whole.a.step = whole.b.step = PANEL;
        add_in_width(whole, words, width, sums);
    } else {
        add_in_width(in, words, width, sums);
    }
}

static void add_block(block in, const uint64_t *words, size_t n_columns, panel_row *sums)
{
    if (n_columns > PANEL * 3 / 4)
        add_wide(in, words, PANEL, sums);
    else if (n_columns > PANEL / 2)
        add_wide(in, words, PANEL * 3 / 4, sums);
    else if (n_columns > PANEL / 4)
        add_in_width(in, words, PANEL / 2, sums);
    else
        add_in_width(in, words, PANEL / 4, sums);
}

static const uint64_t *words_of(const px_packed_lane *lane, size_t slice, size_t protein)
{
    return lane->present + protein / BLOCK * px_padded_slices(lane->n_slices) + slice;
}

/* Judged from a few blocks: whether so few zeros could be skipped that looking for them would cost
 * more. */
static bool is_dense(const px_packed_lane *a, span rows, span run)
{
    size_t n_steps = 0, n_seen = 0;
    for (size_t first = 0; first < run.count; first += RUN / 4) {
        n_steps += count_steps(words_of(a, rows.first, run.first + first), rows.count);
        n_seen += px_min(BLOCK, run.count - first);
    }
    return 8 * n_steps > 7 * n_seen * px_ceil_div(rows.count, SPARSE_ROWS);
}

/* A tile may overhang the last slice, and the extra sums are dropped. So that less overhangs, the
 * last few slices of a dense b may change roles with those of a. Either way, and whether or not
 * zeros are skipped, each sum has the same terms in the same order. */
static void add_minima(const px_packed_lane *a, span rows, const px_packed_lane *b, span columns,
                       span run, double *minima)
{
    const bool skips = !is_dense(a, rows, run), turns = !skips && columns.count > PANEL / 2 &&
                                                        rows.count > PANEL / 2 &&
                                                        columns.count % LINE <= LINE * 3 / 4;
    const size_t n_turned = turns ? columns.count % LINE : 0, n_columns = columns.count - n_turned;
    panel_row sums[PANEL], turned[LINE];
    memset(sums, 0, px_round_up(rows.count, DENSE_ROWS) * sizeof *sums);
    memset(turned, 0, px_round_up(n_turned, DENSE_ROWS) * sizeof *turned);
    for (size_t first = run.first; first < run.first + run.count; first += BLOCK) {
        const block in = {.a = from_protein(px_slice_of(a, rows.first), first),
                          .b = from_protein(px_slice_of(b, columns.first), first),
                          .n_rows = rows.count,
                          .n_proteins = px_min(BLOCK, a->n_proteins - first),
                          .n_left = a->n_proteins - first};
        add_block(in, skips ? words_of(a, rows.first, first) : NULL, n_columns, sums);
        if (n_turned > 0)
            add_block((block){.a = {in.b.at + n_columns, in.b.step},
                              .b = in.a,
                              .n_rows = n_turned,
                              .n_proteins = in.n_proteins},
                      NULL, rows.count, turned);
    }
    for (size_t i = 0; i < rows.count; i++) {
        double *row = minima + (rows.first + i) * b->n_slices + columns.first;
        for (size_t j = 0; j < n_columns; j++)
            row[j] += sums[i].at[j];
        for (size_t j = 0; j < n_turned; j++)
            row[n_columns + j] += turned[j].at[i];
    }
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

static bool has_digits(double cost, double totals)
{
    return cost >= CANCELLATION * totals;
}

/* Turns sums of minima into costs. Returns whether all kept their digits. */
static bool finish_row(double total, const double *totals, size_t count, double *restrict costs)
{
    size_t n_kept = 0;
    for (size_t j = 0; j < count; j++) {
        costs[j] = total + totals[j] - 2 * costs[j];
        n_kept += has_digits(costs[j], total + totals[j]);
    }
    return n_kept == count;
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
        double *row = costs + i * b->n_slices;
        if (finish_row(a->totals[i], b->totals, b->n_slices, row))
            continue;
        for (size_t j = 0; j < b->n_slices; j++) {
            if (has_digits(row[j], a->totals[i] + b->totals[j]))
                continue;
            row[j] = 0;
            cells.x[cells.count] = px_slice_of(a, i);
            cells.y[cells.count] = px_slice_of(b, j);
            cells.costs[cells.count++] = &row[j];
            if (cells.count == MOST_DIRECT)
                sum_directly(&cells, a->n_proteins);
        }
    }
    sum_directly(&cells, a->n_proteins);
}
