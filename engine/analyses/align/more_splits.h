/* more_splits.h - more splits of the lanes, for the proteins whose effect_q is not settled. */
#ifndef PX_ANALYSES_ALIGN_MORE_SPLITS_H
#define PX_ANALYSES_ALIGN_MORE_SPLITS_H

#include "engine/analyses/align/curves.h"
#include "kernels/align/effect.h"

enum {
    PX_ENOUGH_EXCEEDING = 30,
    PX_SPLITS_PER_TASK = 1 << 13,
};

extern const px_task_kind px_more_splits_kind;

/* Adds to each protein's tally under the `first` splits, in rounds. */
PX_MUST_CHECK px_status px_draw_more_splits(px_job *job, const px_curve_plan *curves,
                                            double height_factor, const px_labellings *first,
                                            px_draw_tally *tallies);

#endif
