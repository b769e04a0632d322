#include "kernels/align/distances.h"

#include <math.h>

/* A squared distance below this has lost digits to the subtraction of a dot product. */
static const double CANCELLATION = 1e-3;

px_distances px_distances_new(px_pool *pool, size_t n_curves, size_t length)
{
    const size_t margin = px_round_up(px_curve_margin(length), PX_WIDEST);
    const size_t stride = px_round_up(length, PX_WIDEST) + margin;
    const size_t count = margin + n_curves * stride;
    double *space = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        space[i] = PX_CURVE_FAR;
    const size_t n_padded = px_round_up(n_curves, PX_WIDEST);
    return (px_distances){.heights = space + margin,
                          .roots = PX_MATRIX(pool, double, PX_WIDEST, length),
                          .panels = PX_NEW(pool, double, px_hausdorff_room(n_curves, length)),
                          .products = PX_MATRIX(pool, double, n_padded, PX_WIDEST),
                          .totals = PX_NEW(pool, double, n_curves),
                          .peaks = PX_NEW(pool, size_t, n_curves),
                          .n_curves = n_curves,
                          .length = length,
                          .stride = stride};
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

size_t px_distances_measure(const px_kernels *kernels, const px_distances *work, size_t n_compared,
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
    const px_curves curves = {.heights = work->heights,
                              .n_curves = n_compared,
                              .length = work->length,
                              .stride = work->stride};
    return kernels->hausdorff(&curves, work->peaks, work->panels, distances);
}

/* A curve's first value in the panels; the next are PX_WIDEST apart. */
static double *panel_column(const px_distances *work, size_t curve)
{
    return work->panels + curve / PX_WIDEST * work->length * PX_WIDEST + curve % PX_WIDEST;
}

/* Uses the first of the rows of roots. */
PX_WIDENED static void take_roots(const px_distances *work, size_t s)
{
    const size_t length = work->length;
    const double *curve = px_distances_curve(work, s);
    double total = 0, *roots = work->roots, *column = panel_column(work, s);
    for (size_t k = 0; k < length; k++)
        total += curve[k];
    const double divisor = total > 0 ? total : 1;
    for (size_t k = 0; k < length; k++)
        roots[k] = sqrt(curve[k] / divisor);
    for (size_t k = 0; k < length; k++)
        column[k * PX_WIDEST] = roots[k];
    work->totals[s] = total > 0;
}

static inline bool has_lost_digits(double total, double other_total, double product)
{
    const double both = (total + other_total) / 2;
    return both - product < CANCELLATION * both;
}

/* From the dot products of one curve with others. Returns whether all kept their digits. */
PX_WIDENED static bool find_distances(double total, const double *totals, const double *products,
                                      size_t count, double *restrict distances)
{
    size_t n_lost = 0;
    for (size_t t = 0; t < count; t++) {
        distances[t] = sqrt((total + totals[t]) / 2 - products[t]);
        n_lost += has_lost_digits(total, totals[t], products[t]);
    }
    return n_lost == 0;
}

static double direct_distance(const px_distances *work, size_t s, size_t t)
{
    const double *a = panel_column(work, s), *b = panel_column(work, t);
    double sum = 0;
    for (size_t k = 0; k < work->length * PX_WIDEST; k += PX_WIDEST)
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    /* Profiles in proportion differ by rounding, which must not pass for an effect. */
    return sum > 1e-24 ? sqrt(sum / 2) : 0;
}

void px_distances_of_shape(const px_kernels *kernels, const px_distances *work, size_t n_compared,
                           double *distances)
{
    const size_t length = work->length;
    for (size_t s = 0; s < n_compared; s++)
        take_roots(work, s);
    for (size_t first = 0; first < n_compared; first += PX_WIDEST) {
        const size_t n_rows = px_min(PX_WIDEST, n_compared - first),
                     n_panels = px_ceil_div(n_compared - first, PX_WIDEST);
        const double *panels = panel_column(work, first);
        for (size_t i = 0; i < n_rows; i++)
            for (size_t k = 0; k < length; k++)
                work->roots[i * length + k] = panels[k * PX_WIDEST + i];
        kernels->dots(work->roots, n_rows, panels, n_panels, length, work->products);
        for (size_t s = first; s < first + n_rows; s++) {
            const double *products = work->products + (s - first) * (n_panels * PX_WIDEST + 1) + 1,
                         *totals = work->totals + s + 1;
            const size_t count = n_compared - s - 1;
            if (!find_distances(work->totals[s], totals, products, count, distances))
                for (size_t i = 0; i < count; i++)
                    if (has_lost_digits(work->totals[s], totals[i], products[i]))
                        distances[i] = direct_distance(work, s, s + 1 + i);
            distances += count;
        }
    }
}
