#include "kernels/align/split_sums.h"

#include <string.h>

#include "kernels/align/tree.h"

enum { WORD = 64, GROUP = 8, PATTERNS = 1 << GROUP, QUADS = 4, STRIP = 4 * QUADS };

typedef float quad __attribute__((vector_size(16)));

typedef struct {
    quad at[QUADS];
} strip;

bool px_split_sums_pay(size_t n_lanes, size_t subset_size)
{
    enum { PAIRS_PER_TILE_VISIT = 60 };
    const size_t n_tiles = px_ceil_div(n_lanes, STRIP) * (px_ceil_div(n_lanes, WORD) + 1) / 2;
    return px_pair_count(subset_size) > PAIRS_PER_TILE_VISIT * n_tiles;
}

/* For each subset of the eight lanes from `first`, their distances to the later lanes of a strip.
 */
static void tabulate(const double *distances, size_t n_lanes, size_t first, size_t strip_start,
                     strip *table)
{
    for (size_t bit = 0; bit < GROUP; bit++) {
        const size_t s = first + bit, half = (size_t)1 << bit;
        float cells[STRIP] = {0};
        for (size_t t = px_max(strip_start, s + 1); t < px_min(strip_start + STRIP, n_lanes); t++)
            cells[t - strip_start] = (float)distances[px_pair_index(s, t, n_lanes)];
        strip row;
        memcpy(&row, cells, sizeof row);
        for (size_t pattern = 0; pattern < half; pattern++)
            for (size_t q = 0; q < QUADS; q++)
                table[half + pattern].at[q] = table[pattern].at[q] + row.at[q];
    }
}

static void add_tile(const strip *tables, size_t n_groups, px_subsets subsets, size_t word,
                     size_t strip_start, double *sums)
{
    static const quad chosen[16] = {{0, 0, 0, 0}, {1, 0, 0, 0}, {0, 1, 0, 0}, {1, 1, 0, 0},
                                    {0, 0, 1, 0}, {1, 0, 1, 0}, {0, 1, 1, 0}, {1, 1, 1, 0},
                                    {0, 0, 0, 1}, {1, 0, 0, 1}, {0, 1, 0, 1}, {1, 1, 0, 1},
                                    {0, 0, 1, 1}, {1, 0, 1, 1}, {0, 1, 1, 1}, {1, 1, 1, 1}};
    const uint64_t *rows = subsets.words + word * subsets.stride,
                   *columns = subsets.words + strip_start / WORD * subsets.stride;
    for (size_t i = 0; i < subsets.count; i++) {
        uint64_t bits = rows[i];
        quad a = {0}, b = {0}, c = {0}, d = {0};
        for (size_t group = 0; group < n_groups; group++, bits >>= GROUP) {
            const quad *entry = tables[group * PATTERNS + bits % PATTERNS].at;
            a += entry[0];
            b += entry[1];
            c += entry[2];
            d += entry[3];
        }
        bits = columns[i] >> strip_start % WORD;
        const quad sum = (a * chosen[bits % 16] + b * chosen[(bits >> 4) % 16]) +
                         (c * chosen[(bits >> 8) % 16] + d * chosen[(bits >> 12) % 16]);
        sums[i] += (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
}

/* A distance passes at most 19 roundings to single precision, which bounds the error. */
void px_split_sums(px_pool *scratch, const double *distances, size_t n_lanes, px_subsets subsets,
                   double *sums)
{
    strip *tables = PX_NEW(scratch, strip, (size_t)WORD / GROUP * PATTERNS);
    memset(sums, 0, subsets.count * sizeof *sums);
    for (size_t start = 0; start < n_lanes; start += STRIP) {
        const size_t end = px_min(start + STRIP, n_lanes);
        for (size_t first = 0; first < end; first += WORD) {
            const size_t n_groups = px_ceil_div(px_min(WORD, end - first), GROUP);
            for (size_t group = 0; group < n_groups; group++)
                tabulate(distances, n_lanes, first + group * GROUP, start,
                         tables + group * PATTERNS);
            add_tile(tables, n_groups, subsets, first / WORD, start, sums);
        }
    }
    px_release(tables);
}
