/* The distance is usually set by one of the two peaks, so those are measured first. The other
 * points go in tiles, which look outwards only until all their points are known to be nearer. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

enum { TILE_VECTORS = 2, TILE = TILE_VECTORS * N_DOUBLES };

/* The squared distance from the point (k, height) to the nearest point of b. */
static inline double nearest_point(size_t k, double height, const double *b, size_t length)
{
    doubles nearest[TILE_VECTORS];
    doubles run = d_lane_numbers() - d_all((double)k);
    UNROLLED
    for (size_t v = 0; v < TILE_VECTORS; v++)
        nearest[v] = d_all(INFINITY);
    for (size_t l = 0; l < length; l += TILE) {
        UNROLLED
        for (size_t v = 0; v < TILE_VECTORS; v++) {
            const doubles rise = d_load(b + l + v * N_DOUBLES) - d_all(height);
            const doubles across = run + d_all((double)(v * N_DOUBLES));
            nearest[v] = d_min(nearest[v], d_mul_add(rise, rise, across * across));
        }
        run += d_all(TILE);
    }
    return d_least(d_min(nearest[0], nearest[1]));
}

static inline doubles nearer(doubles nearest, doubles height, const double *b, size_t away)
{
    const doubles left = height - d_load(b - away), right = height - d_load(b + away);
    const doubles run = d_all((double)(away * away));
    return d_min(nearest, d_min(d_mul_add(left, left, run), d_mul_add(right, right, run)));
}

/* The larger of `worst` and the squared distance from any point of a's tile to b. Beyond the end
 * both curves are PX_CURVE_FAR, so a point that overhangs is at distance 0. */
static inline double farthest_in_tile(const double *a, const double *b, size_t k, size_t length,
                                      double worst)
{
    enum { REACH = 2 };
    unsigned open = 0;
    doubles nearest[TILE_VECTORS];
    UNROLLED
    for (size_t v = 0; v < TILE_VECTORS; v++) {
        const size_t at = k + v * N_DOUBLES;
        const doubles height = d_load(a + at), rise = height - d_load(b + at);
        nearest[v] = rise * rise;
        UNROLLED
        for (size_t away = 1; away <= REACH; away++)
            nearest[v] = nearer(nearest[v], height, b + at, away);
        open |= d_less_bits(d_all(worst), nearest[v]) << (v * N_DOUBLES);
    }
    for (; open; open &= open - 1) {
        const size_t point = k + (size_t)__builtin_ctz(open);
        const double distance = nearest_point(point, a[point], b, length);
        worst = distance > worst ? distance : worst;
    }
    return worst;
}

static inline bool tile_is_within(const double *a, const double *b, double worst)
{
    doubles widest = d_all(0);
    UNROLLED
    for (size_t v = 0; v < TILE_VECTORS; v++) {
        const doubles rise = d_load(a + v * N_DOUBLES) - d_load(b + v * N_DOUBLES);
        widest = d_max(widest, rise * rise);
    }
    return !d_less_bits(d_all(worst), widest);
}

void VECTOR_NAME(hausdorff)(const px_curves *curves, const size_t *peaks, double *distances)
{
    const size_t length = curves->length;
    for (size_t s = 0; s < curves->n_curves; s++) {
        const double *a = curves->heights + s * curves->stride;
        for (size_t t = s + 1; t < curves->n_curves; t++) {
            const double *b = curves->heights + t * curves->stride;
            const double from_a = nearest_point(peaks[s], a[peaks[s]], b, length);
            const double from_b = nearest_point(peaks[t], b[peaks[t]], a, length);
            double worst = from_a > from_b ? from_a : from_b;
            for (size_t k = 0; k < length; k += TILE) {
                if (tile_is_within(a + k, b + k, worst))
                    continue;
                worst = farthest_in_tile(a, b, k, length, worst);
                worst = farthest_in_tile(b, a, k, length, worst);
            }
            *distances++ = sqrt(worst);
        }
    }
}
