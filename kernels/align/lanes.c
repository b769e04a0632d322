#include "kernels/align/lanes.h"

#include <math.h>

/* An odd number of cache lines, or the slices of a tile would compete for the same cache sets. */
static size_t stride_for(size_t n_proteins)
{
    return (px_ceil_div(n_proteins, PX_WIDEST) | 1) * PX_WIDEST;
}

/* The largest value lands near 2^64, which leaves room for sums above and faint values below. */
double px_lanes_unit(double largest)
{
    return largest > 0 ? ldexp(1, ilogb(largest) - 64) : 1;
}

size_t px_lane_bytes(size_t n_slices, size_t n_proteins)
{
    return n_slices * (stride_for(n_proteins) * sizeof(float) + sizeof(double));
}

px_packed_lane px_pack_lane(px_pool *pool, const double *matrix, size_t n_proteins, size_t n_slices,
                            double scale)
{
    const size_t stride = stride_for(n_proteins);
    float *values = PX_MATRIX(pool, float, n_slices, stride);
    double *totals = PX_NEW(pool, double, n_slices);
    for (size_t first = 0; first < n_proteins; first += PX_WIDEST) {
        const size_t end = px_min(first + PX_WIDEST, n_proteins);
        for (size_t j = 0; j < n_slices; j++) {
            double total = 0;
            for (size_t p = first; p < end; p++) {
                const float value = (float)(matrix[p * n_slices + j] * scale);
                values[j * stride + p] = value;
                total += value;
            }
            totals[j] += total;
        }
    }
    return (px_packed_lane){
        .values = values, .totals = totals, .n_slices = n_slices, .stride = stride};
}

void px_local_costs(const px_kernels *kernels, const px_packed_lane *a, const px_packed_lane *b,
                    double unit, double *costs)
{
    kernels->local_costs(a, b, costs);
    for (size_t i = 0; i < a->n_slices * b->n_slices; i++)
        costs[i] *= unit;
}
