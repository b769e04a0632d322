/* distances.h - distances between one protein's aligned profiles.
 *
 *     Hausdorff = max(h(a, b), h(b, a)),   h(a, b) = max_i min_j |(i, a_i) - (j, b_j)|
 *     Hellinger = root(sum_k (root a_k - root b_k)^2 / 2),   with a and b scaled to sum 1 */
#ifndef PX_ALIGN_DISTANCES_H
#define PX_ALIGN_DISTANCES_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

/* Room for one protein at a time. Fill each px_distances_curve, then call px_distances_measure. */
typedef struct {
    double *heights;
    double *panels;   /* room for either kernel; for shapes, roots of the curves scaled to sum 1 */
    double *roots;    /* those of one panel, as rows */
    double *products; /* of these rows with the panels */
    double *totals;   /* of the scaled curves: 1, or 0 for an empty one */
    size_t *peaks;
    size_t n_curves, length, stride;
} px_distances;

px_distances px_distances_new(px_pool *pool, size_t n_curves, size_t length);

static inline double *px_distances_curve(const px_distances *work, size_t curve)
{
    return work->heights + curve * work->stride;
}

/* Scales all curves so that the highest point is at length x `height_factor`. Then gives the
 * Hausdorff distances between the first `n_compared` curves, in the order (0,1), (0,2), ...
 * Returns the work that the kernel did. */
size_t px_distances_measure(const px_kernels *kernels, const px_distances *work, size_t n_compared,
                            double height_factor, double *distances);

/* Hellinger distances between the first `n_compared` curves, each scaled to sum 1: they compare
 * where a protein runs, whatever its amount. The curves are not changed. */
void px_distances_of_shape(const px_kernels *kernels, const px_distances *work, size_t n_compared,
                           double *distances);

#endif
