#include "kernels/align/distances.h"

#include <math.h>

enum { SHAPES_AT_ONCE = 16 };

px_distances px_distances_new(px_pool *pool, size_t n_curves, size_t length)
{
    const size_t margin = px_round_up(px_curve_margin(length), PX_WIDEST);
    const size_t stride = px_round_up(length, PX_WIDEST) + margin;
    const size_t count = margin + n_curves * stride;
    double *space = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        space[i] = PX_CURVE_FAR;
    return (px_distances){space + margin,
                          PX_NEW(pool, double, length *(n_curves + SHAPES_AT_ONCE)),
                          PX_NEW(pool, size_t, n_curves),
                          n_curves,
                          length,
                          stride};
}

static size_t peak_of(const double *curve, size_t length)
{
    size_t peak = 0;
    double highest = curve[0];
    for (size_t k = 1; k < length; k++) {
        peak = curve[k] > highest ? k : peak;
        highest = curve[k] > highest ? curve[k] : highest;
    }
    return peak;
}

void px_distances_measure(const px_kernels *kernels, const px_distances *work, size_t n_compared,
                          double height_factor, double *distances)
{
    double highest = 0;
    for (size_t s = 0; s < work->n_curves; s++) {
        const double *curve = px_distances_curve(work, s);
        work->peaks[s] = peak_of(curve, work->length);
        highest = curve[work->peaks[s]] > highest ? curve[work->peaks[s]] : highest;
    }
    const double scale = (double)work->length * height_factor / highest;
    for (size_t s = 0; s < n_compared; s++) {
        double *curve = px_distances_curve(work, s);
        if (isfinite(scale))
            for (size_t k = 0; k < work->length; k++)
                curve[k] *= scale;
    }
    const px_curves curves = {work->heights, n_compared, work->length, work->stride};
    kernels->hausdorff(&curves, work->peaks, distances);
}

void px_distances_of_shape(const px_distances *work, size_t n_compared, double *distances)
{
    const size_t length = work->length, stride = work->n_curves + SHAPES_AT_ONCE;
    for (size_t s = 0; s < n_compared; s++) {
        const double *curve = px_distances_curve(work, s);
        double total = 0;
        for (size_t k = 0; k < length; k++)
            total += curve[k];
        for (size_t k = 0; k < length; k++)
            work->roots[k * stride + s] = total > 0 ? sqrt(curve[k] / total) : 0;
    }
    for (size_t s = 0; s < n_compared; s++) {
        for (size_t first = s + 1; first < n_compared; first += SHAPES_AT_ONCE) {
            double sums[SHAPES_AT_ONCE] = {0};
            for (const double *row = work->roots; row < work->roots + length * stride;
                 row += stride)
                for (size_t t = 0; t < SHAPES_AT_ONCE; t++)
                    sums[t] += (row[s] - row[first + t]) * (row[s] - row[first + t]);
            /* Profiles in proportion differ by rounding, which must not pass for an effect. */
            for (size_t t = 0; t < px_min(SHAPES_AT_ONCE, n_compared - first); t++)
                *distances++ = sums[t] > 1e-24 ? sqrt(sums[t] / 2) : 0;
        }
    }
}
