#include "kernels/align/lanes.h"

#include <math.h>

/* The largest value lands near 2^64, which leaves room for sums above and faint values below. */
double px_lanes_unit(double largest)
{
    return largest > 0 ? ldexp(1, ilogb(largest) - 64) : 1;
}

static size_t count_values(size_t n_slices, size_t n_proteins)
{
    return px_padded_slices(n_slices) * px_round_up(n_proteins, PX_WIDEST) + PX_WIDEST;
}

static size_t count_words(size_t n_slices, size_t n_proteins)
{
    return px_padded_slices(n_slices) * px_ceil_div(n_proteins, PX_PROTEINS_IN_WORD);
}

size_t px_lane_bytes(size_t n_slices, size_t n_proteins)
{
    return count_values(n_slices, n_proteins) * sizeof(float) +
           count_words(n_slices, n_proteins) * sizeof(uint64_t) + n_slices * sizeof(double);
}

PX_WIDENED static void pack_protein(const double *profile, size_t count, double scale, uint64_t bit,
                                    float *restrict values, uint64_t *restrict present,
                                    double *restrict totals)
{
    for (size_t j = 0; j < count; j++) {
        values[j] = (float)(profile[j] * scale);
        present[j] |= values[j] > 0 ? bit : 0;
        totals[j] += values[j];
    }
}

px_packed_lane px_pack_lane(px_pool *pool, const double *matrix, size_t n_proteins, size_t n_slices,
                            double scale)
{
    float *values = PX_NEW(pool, float, count_values(n_slices, n_proteins));
    uint64_t *present = PX_NEW(pool, uint64_t, count_words(n_slices, n_proteins));
    double *totals = PX_NEW(pool, double, n_slices);
    const px_packed_lane lane = {.values = values,
                                 .present = present,
                                 .totals = totals,
                                 .n_slices = n_slices,
                                 .n_proteins = px_round_up(n_proteins, PX_WIDEST)};
    for (size_t slice = 0; slice < n_slices; slice += PX_PANEL_SLICES) {
        const size_t count = px_min(PX_PANEL_SLICES, n_slices - slice),
                     step = px_slice_of(&lane, slice).step;
        float *panel = values + slice * lane.n_proteins;
        for (size_t first = 0; first < n_proteins; first += PX_WIDEST) {
            uint64_t *words =
                present + first / PX_PROTEINS_IN_WORD * px_padded_slices(n_slices) + slice;
            double sums[PX_PANEL_SLICES] = {0};
            for (size_t p = first; p < px_min(first + PX_WIDEST, n_proteins); p++)
                pack_protein(matrix + p * n_slices + slice, count, scale,
                             UINT64_C(1) << p % PX_PROTEINS_IN_WORD, panel + p * step, words, sums);
            for (size_t j = 0; j < count; j++)
                totals[slice + j] += sums[j];
        }
    }
    return lane;
}

void px_local_costs(const px_kernels *kernels, const px_packed_lane *a, const px_packed_lane *b,
                    double unit, double *costs)
{
    kernels->local_costs(a, b, costs);
    for (size_t i = 0; i < a->n_slices * b->n_slices; i++)
        costs[i] *= unit;
}
