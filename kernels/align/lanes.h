/* lanes.h - gel lanes in the layout of the local-cost kernel.
 *
 *     cost(i, j) = sum over proteins of |a(protein, i) - b(protein, j)| */
#ifndef PX_ALIGN_LANES_H
#define PX_ALIGN_LANES_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

/* In which to pack intensities up to about `largest`. A power of two, so that nothing is lost. */
double px_lanes_unit(double largest);
size_t px_lane_bytes(size_t n_slices, size_t n_proteins);
/* From a proteins x slices matrix, times `scale`: the lane's factor over the unit. */
px_packed_lane px_pack_lane(px_pool *pool, const double *matrix, size_t n_proteins, size_t n_slices,
                            double scale);
/* Slices of a x slices of b, for lanes with the same proteins and unit. */
void px_local_costs(const px_kernels *kernels, const px_packed_lane *a, const px_packed_lane *b,
                    double unit, double *costs);

#endif
