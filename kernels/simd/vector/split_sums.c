/* The sums over all subsets of a few lanes are tabulated, for a strip of other lanes at a time, so
 * that one look-up stands for many pairs. What leaves a subset is its lanes' sums, which go on the
 * diagonal, less twice what stays inside. A term passes fewer than 32 roundings to single
 * precision, and the terms' sizes add up to at most four times the total. */
#include "kernels/simd/vector/vector.h"

enum {
    WORD = 64,
    GROUP = 6, /* lanes to a table; more would cost in cache what they save in look-ups */
    PATTERNS = 1 << GROUP,
    GROUPS = (WORD + GROUP - 1) / GROUP,
    STRIP = 32,
    STRIP_BITS = 7, /* the logarithm of its bytes */
    VECTORS = STRIP / N_FLOATS,
};

typedef uint32_t masks __attribute__((vector_size(sizeof(floats))));

typedef struct {
    floats at[VECTORS];
} strip;

/* Lane s against the strip from `start`. Earlier lanes count 0, so that each pair counts once. */
static strip strip_of(const px_lane_distances *lanes, size_t s, size_t start)
{
    const size_t n = lanes->n_lanes, end = px_min(start + STRIP, n);
    const size_t before = s * (2 * n - s - 1) / 2 - s - 1;
    float cells[STRIP] = {0};
    if (s < start && end == start + STRIP) {
        for (size_t t = 0; t < STRIP; t++)
            cells[t] = (float)(-2 * lanes->distances[before + start + t]);
    } else {
        for (size_t t = px_max(start, s + 1); t < end; t++)
            cells[t - start] = (float)(-2 * lanes->distances[before + t]);
        if (s >= start && s < end)
            cells[s - start] = (float)lanes->lane_sums[s];
    }
    strip row;
    memcpy(&row, cells, sizeof row);
    return row;
}

static void tabulate(const px_lane_distances *lanes, size_t first, size_t n_groups, size_t start,
                     strip *tables)
{
    for (size_t group = 0; group < n_groups; group++, tables += PATTERNS) {
        memset(tables, 0, sizeof *tables);
        for (size_t bit = 0; bit < px_min(GROUP, WORD - group * GROUP); bit++) {
            const strip row = strip_of(lanes, first + group * GROUP + bit, start);
            const size_t half = (size_t)1 << bit;
            for (size_t pattern = 0; pattern < half; pattern++) {
                UNROLLED
                for (size_t v = 0; v < VECTORS; v++)
                    tables[half + pattern].at[v] = tables[pattern].at[v] + row.at[v];
            }
        }
    }
}

/* Of the lanes in `rows` against those of the strip in `columns`; still to be added across. */
SPECIALISED floats look_up(const strip *tables, size_t n_groups, uint64_t rows, uint32_t columns)
{
    static const uint32_t bits[PX_WIDEST] = {1,   2,   4,    8,    16,   32,   64,    128,
                                             256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    strip sum = tables[rows % PATTERNS];
    UNROLLED
    for (size_t group = 1; group < n_groups; group++) {
        /* Shifted straight to a number of bytes, which saves two of five scalar instructions. */
        const size_t shift = group * GROUP;
        const uint64_t moved =
            shift < STRIP_BITS ? rows << (STRIP_BITS - shift) : rows >> (shift - STRIP_BITS);
        const strip *entry = (const void *)((const char *)(tables + group * PATTERNS) +
                                            (moved & (PATTERNS - 1) * sizeof(strip)));
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++)
            sum.at[v] += entry->at[v];
    }
    floats chosen = f_all(0);
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        masks bit;
        memcpy(&bit, bits, sizeof bit);
        bit <<= (uint32_t)(v * N_FLOATS);
        chosen += (floats)((masks)sum.at[v] & (masks)((bit & columns) == bit));
    }
    return chosen;
}

SPECIALISED void add_tile(const px_lane_distances *lanes, px_subsets subsets, size_t first,
                          size_t n_groups, size_t start, strip *tables, double *sums)
{
    tabulate(lanes, first, n_groups, start, tables);
    const uint64_t *rows = subsets.words + first / WORD * subsets.stride,
                   *columns = subsets.words + start / WORD * subsets.stride;
    size_t i = 0;
    for (; i + N_FLOATS <= subsets.count; i += N_FLOATS) {
        floats chosen[N_FLOATS];
        for (size_t j = 0; j < N_FLOATS; j++)
            chosen[j] =
                look_up(tables, n_groups, rows[i + j], (uint32_t)(columns[i + j] >> start % WORD));
        float totals[N_FLOATS];
        f_store(totals, f_sums(chosen));
        for (size_t j = 0; j < N_FLOATS; j++)
            sums[i + j] += totals[j];
    }
    for (; i < subsets.count; i++)
        sums[i] +=
            f_sum(look_up(tables, n_groups, rows[i], (uint32_t)(columns[i] >> start % WORD)));
}

void VECTOR_NAME(split_sums)(const px_lane_distances *lanes, px_subsets subsets, double *sums)
{
    _Alignas(64) strip tables[GROUPS * PATTERNS];
    memset(sums, 0, subsets.count * sizeof *sums);
    for (size_t start = 0; start < lanes->n_lanes; start += STRIP) {
        const size_t end = px_min(start + STRIP, lanes->n_lanes);
        for (size_t first = 0; first < end; first += WORD) {
            if (end - first > STRIP)
                add_tile(lanes, subsets, first, GROUPS, start, tables, sums);
            else
                add_tile(lanes, subsets, first, (STRIP + GROUP - 1) / GROUP, start, tables, sums);
        }
    }
}
