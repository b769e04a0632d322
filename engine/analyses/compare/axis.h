/* axis.h - what each position of the common axis stands for. */
#ifndef PX_ANALYSES_COMPARE_AXIS_H
#define PX_ANALYSES_COMPARE_AXIS_H

#include "engine/analyses/compare/warping.h"
#include "engine/command/profiles/mean_axis.h"
#include "kernels/compare/peaks.h"

/* `mass_scales` has a scale for each lane of the input, or is NULL. */
px_common_axis px_common_axis_of(px_job *job, const px_compared_study *study, const px_warps *warps,
                                 const px_mass_scale *mass_scales);
/* Positions count from 0, and may lie between two. NaN gives NaN. */
double px_axis_slice(const px_common_axis *axis, double position);
double px_axis_kda(const px_common_axis *axis, double position);
/* The positions of at least that mass. None if the mass is NaN, or if they would be all. */
px_stretch px_axis_above(const px_common_axis *axis, double kda);
/* Adds NAME_fraction, after the other columns, for each column NAME_slice. */
void px_add_fractions(px_table *table, const px_common_axis *axis);

#endif
