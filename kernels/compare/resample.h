/* resample.h - lanes on a common axis of T positions.
 *
 * Position t lies at slice u = (t + 1/2) S / T - 1/2 + D(t) of a lane of S slices, all from 0. Its
 * borders lie midway to its neighbours, and the outer two at infinity. A slice's intensity is split
 * in proportion to overlap, so totals are kept. */
#ifndef PX_COMPARE_RESAMPLE_H
#define PX_COMPARE_RESAMPLE_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef struct {
    size_t n_slices, n_positions;
    const double *displacements; /* D */
} px_lane_warp;

/* u without the displacement. */
static inline double px_even_slice(size_t n_slices, size_t n_positions, size_t position)
{
    return ((double)position + 0.5) * (double)n_slices / (double)n_positions - 0.5;
}

static inline double px_warped_slice(px_lane_warp warp, size_t position)
{
    return px_even_slice(warp.n_slices, warp.n_positions, position) + warp.displacements[position];
}

/* Whole vectors that hold a profile. */
static inline size_t px_profile_stride(size_t length)
{
    return px_round_up(length, PX_WIDEST);
}

/* out (n_rows x T) = factor times the resampled rows of `values` (n_rows x S), in full precision.
 * The values must be finite. */
void px_resample_exactly(px_pool *scratch, px_lane_warp warp, const double *values, size_t n_rows,
                         double factor, double *out);

/* The slices that reach PX_WIDEST neighbouring positions, and where their shares start. */
typedef struct {
    size_t first_slice, n_slices, first_share;
} px_resampling_panel;

/* The same as banded matrices, for several lanes, in arrays that can be sent to other ranks. */
typedef struct {
    size_t n_lanes, n_positions, n_panels, n_shares;
    px_resampling_panel *panels; /* n_panels in all, lane after lane */
    float *shares;
} px_resampling;

/* Adds a lane to a resampling that started as {0}. */
void px_resampling_add(px_pool *pool, px_resampling *resampling, px_lane_warp warp);

typedef struct {
    const float *values;
    size_t count, stride;
} px_float_rows;

/* Row i goes to out + i * out_stride, padded with zeros to px_profile_stride(T). */
void px_resample(const px_kernels *kernels, const px_resampling *resampling, size_t lane,
                 px_float_rows rows, float *out, size_t out_stride);

/* A convolution with (1/4, 1/2, 1/4), in which the quarter that would leave an end stays on it. */
void px_smooth(const float *restrict values, size_t length, float *restrict out);
/* A row's intensities as shares of their `total`; all 0 if that is. */
void px_to_shares(const double *values, size_t length, double total, float *out);

#endif
