#include "kernels/compare/resample.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    uint32_t slice, position;
    double share;
} overlap;

/* In the order of both slices and positions. `out` has room for S + T. */
static size_t find_overlaps(px_lane_warp warp, overlap *out)
{
    size_t count = 0;
    uint32_t slice = 0;
    double reached = -0.5;
    for (uint32_t t = 0; t < warp.n_positions; t++) {
        const double border = t + 1 < warp.n_positions
                                  ? (px_warped_slice(warp, t) + px_warped_slice(warp, t + 1)) / 2
                                  : INFINITY;
        while (slice < warp.n_slices && reached < border) {
            const double end = fmin(border, slice + 0.5);
            out[count++] = (overlap){.slice = slice, .position = t, .share = end - reached};
            slice += end == slice + 0.5;
            reached = end;
        }
    }
    return count;
}

enum { RUN = 4 }; /* positions at a time */
typedef double run __attribute__((vector_size(RUN * sizeof(double))));

/* Position first + i of a run takes shares[i] of the slice at `slice` + i. */
typedef struct {
    double shares[RUN];
    ptrdiff_t slice;
} diagonal;

/* Each run's diagonals, by rising slice; `ends` says where those of each run end. */
static diagonal *find_diagonals(px_pool *pool, px_lane_warp warp, double factor, size_t *ends)
{
    overlap *overlaps = PX_NEW(pool, overlap, warp.n_slices + warp.n_positions);
    const overlap *part = overlaps, *last = overlaps + find_overlaps(warp, overlaps);
    diagonal *diagonals = NULL;
    for (size_t first = 0, count = 0; first < warp.n_positions; first += RUN) {
        ptrdiff_t lowest = PTRDIFF_MAX, highest = PTRDIFF_MIN;
        const overlap *end = part;
        for (; end < last && end->position < first + RUN; end++) {
            const ptrdiff_t slice = (ptrdiff_t)end->slice - (ptrdiff_t)(end->position - first);
            lowest = slice < lowest ? slice : lowest;
            highest = slice > highest ? slice : highest;
        }
        const size_t start = count;
        for (ptrdiff_t slice = lowest; slice <= highest; slice++)
            PX_PUSH(pool, diagonals, count) = (diagonal){.slice = slice};
        for (; part < end; part++) {
            const size_t i = part->position - first;
            diagonals[start + (size_t)((ptrdiff_t)part->slice - (ptrdiff_t)i - lowest)].shares[i] =
                part->share * factor;
        }
        ends[first / RUN] = count;
    }
    return diagonals;
}

/* Rows are copied between margins of zeros, since a diagonal may stick out of the lane. */
PX_WIDENED void px_resample_exactly(px_pool *scratch, px_lane_warp warp, const double *values,
                                    size_t n_rows, double factor, double *out)
{
    enum { ROWS = 8 };
    px_pool *pool = px_pool_new(scratch);
    const size_t n = warp.n_positions, n_runs = px_ceil_div(n, RUN), width = warp.n_slices + RUN;
    size_t *ends = PX_NEW(pool, size_t, n_runs);
    const diagonal *diagonals = find_diagonals(pool, warp, factor, ends);
    double *rows = PX_NEW(pool, double, RUN + ROWS * width) + RUN,
           *sums = PX_MATRIX(pool, double, ROWS, n_runs *RUN);
    for (size_t first = 0; first < n_rows; first += ROWS) {
        const size_t count = px_min(ROWS, n_rows - first);
        for (size_t i = 0; i < count; i++)
            memcpy(rows + i * width, values + (first + i) * warp.n_slices,
                   warp.n_slices * sizeof *rows);
        for (size_t r = 0, d = 0; r < n_runs; r++) {
            run sum[ROWS] = {0};
            for (; d < ends[r]; d++) {
                run shares, from;
                memcpy(&shares, diagonals[d].shares, sizeof shares);
#pragma GCC unroll 8
                for (size_t i = 0; i < ROWS; i++) {
                    memcpy(&from, rows + i * width + diagonals[d].slice, sizeof from);
                    sum[i] += shares * from;
                }
            }
#pragma GCC unroll 8
            for (size_t i = 0; i < ROWS; i++)
                memcpy(sums + (i * n_runs + r) * RUN, &sum[i], sizeof(run));
        }
        for (size_t i = 0; i < count; i++)
            memcpy(out + (first + i) * n, sums + i * n_runs * RUN, n * sizeof *out);
    }
    px_pool_free(pool);
}

void px_resampling_add(px_pool *pool, px_resampling *resampling, px_lane_warp warp)
{
    overlap *overlaps = PX_NEW(pool, overlap, warp.n_slices + warp.n_positions);
    const overlap *part = overlaps, *last = overlaps + find_overlaps(warp, overlaps);
    resampling->n_lanes++;
    resampling->n_positions = warp.n_positions;
    for (size_t first = 0; first < warp.n_positions; first += PX_WIDEST) {
        const overlap *end = part;
        while (end < last && end->position < first + PX_WIDEST)
            end++;
        const px_resampling_panel panel = {.first_slice = end > part ? part->slice : 0,
                                           .n_slices =
                                               end > part ? end[-1].slice - part->slice + 1 : 0,
                                           .first_share = resampling->n_shares};
        PX_PUSH(pool, resampling->panels, resampling->n_panels) = panel;
        resampling->n_shares += panel.n_slices * PX_WIDEST;
        resampling->shares = px_grow(pool, resampling->shares, resampling->n_shares, sizeof(float));
        float *shares = memset(resampling->shares + panel.first_share, 0,
                               panel.n_slices * PX_WIDEST * sizeof(float));
        for (; part < end; part++)
            shares[(part->slice - panel.first_slice) * PX_WIDEST + part->position - first] =
                (float)part->share;
    }
    px_release(overlaps);
}

void px_resample(const px_kernels *kernels, const px_resampling *resampling, size_t lane,
                 px_float_rows rows, float *out, size_t out_stride)
{
    const size_t n_panels = resampling->n_panels / resampling->n_lanes;
    for (size_t i = 0; i < n_panels; i++) {
        const px_resampling_panel *panel = &resampling->panels[lane * n_panels + i];
        float *columns = out + i * PX_WIDEST;
        kernels->multiply(&(px_matrix_product){.a = rows.values + panel->first_slice,
                                               .a_row = rows.stride,
                                               .a_step = 1,
                                               .b = resampling->shares + panel->first_share,
                                               .b_stride = PX_WIDEST,
                                               .c = columns,
                                               .c_stride = out_stride,
                                               .n_rows = rows.count,
                                               .depth = panel->n_slices,
                                               .n_columns = PX_WIDEST});
    }
}

PX_WIDENED void px_smooth(const float *restrict values, size_t length, float *restrict out)
{
    const size_t last = length - 1;
    for (size_t i = 1; i < last; i++)
        out[i] = 0.5F * values[i] + 0.25F * (values[i - 1] + values[i + 1]);
    out[0] = 0.75F * values[0] + 0.25F * values[px_min(1, last)];
    out[last] = 0.75F * values[last] + 0.25F * values[last - px_min(1, last)];
}

PX_WIDENED void px_to_shares(const double *values, size_t length, double total, float *out)
{
    /* The reciprocal of a smaller total would be infinite. */
    const double scale = total > 1e-300 ? 1 / total : 0;
    for (size_t i = 0; i < length; i++)
        out[i] = (float)(values[i] * scale);
}
