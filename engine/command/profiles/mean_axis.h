/* mean_axis.h - what each position of several warped lanes stands for, on average. */
#ifndef PX_COMMAND_PROFILES_MEAN_AXIS_H
#define PX_COMMAND_PROFILES_MEAN_AXIS_H

#include "engine/command/profiles/calibration.h"
#include "kernels/compare/resample.h"

typedef struct {
    const px_sample *sample;
    px_lane_warp warp;
    const px_mass_scale *mass_scale; /* or NULL */
} px_warped_lane;

typedef struct {
    size_t n_positions;
    double *slices; /* from 1 */
    /* The user's own numbers. Turned lanes count theirs the other way, and so have no part in them
     * unless all are turned. */
    double *fractions;
    double *log_masses; /* log10 of kDa; NULL without masses */
} px_common_axis;

px_common_axis px_mean_axis(px_pool *pool, const px_warped_lane *lanes, size_t n_lanes,
                            size_t n_positions);

#endif
