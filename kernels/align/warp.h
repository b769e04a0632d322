/* warp.h - profiles carried from a lane's own slices to the positions of the alignment. */
#ifndef PX_ALIGN_WARP_H
#define PX_ALIGN_WARP_H

#include "kernels/align/progressive.h"

typedef enum { PX_FILL_INTERPOLATE, PX_FILL_REPEAT, PX_FILL_ZERO } px_fill;

/* A position's value is (profile[from] + (profile[to] - profile[from]) * towards) * kept. */
typedef struct {
    uint32_t from, to;
    double towards, kept;
} px_warp_step;

/* The n_lanes x length steps that fill the gaps in the given way. */
px_warp_step *px_warp_plan(px_pool *pool, const px_alignment *alignment, px_fill fill);
/* Warps one profile with one lane's steps, and multiplies it by `factor`. */
void px_warp(const px_warp_step *steps, size_t length, const double *profile, double factor,
             double *warped);
/* Where a position lies in its lane, in slices from 1. Meant for PX_FILL_INTERPOLATE. */
static inline double px_warp_slice(px_warp_step step)
{
    return 1.0 + step.from + (step.to - step.from) * step.towards;
}

#endif
