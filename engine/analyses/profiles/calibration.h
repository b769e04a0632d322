/* calibration.h - each sample's mass scale, fitted to its markers. */
#ifndef PX_ANALYSES_PROFILES_CALIBRATION_H
#define PX_ANALYSES_PROFILES_CALIBRATION_H

#include "engine/analyses/job.h"
#include "kernels/stats/line.h"

/* For each sample, log10 of the mass in kDa as a line in the slice number (from 1). A sample that
 * no marker applies to has NaN. */
PX_MUST_CHECK px_status px_calibrate(px_job *job, const px_profiles *profiles,
                                     const char *markers_path, px_line **out);

#endif
