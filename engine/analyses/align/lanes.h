/* lanes.h - from normalised lanes to one alignment: all pairs, the guide tree, and the merges. */
#ifndef PX_ANALYSES_ALIGN_LANES_H
#define PX_ANALYSES_ALIGN_LANES_H

#include "engine/analyses/align/room.h"
#include "engine/analyses/align/study.h"
#include "engine/command/early_tables.h"
#include "engine/command/profiles/calibration.h"
#include "engine/runtime/background.h"
#include "io/results/newick.h"

typedef struct {
    const px_align_study *study;
    px_join_node *joins; /* the guide tree */
    px_alignment alignment;
    px_fill fill; /* of its gaps */
    /* For each position, the mean over lanes of its slice, of the user's fraction number (without
     * the lanes that were turned) and of log10 of its mass (NULL without masses). */
    double *mean_slice, *mean_fraction, *mean_log_mass;
} px_aligned_study;

/* What grows with the pairs of lanes is written beside the later stages. */
typedef struct {
    px_pool *pool; /* freeing it waits for them */
    px_early_tables *tables;
    px_background *costs;
} px_early_files;

/* `mass_scales` has one for each lane, or is NULL.
 * Tables: pair_costs, merges, alignment, positions. Files: tree.nwk, costs.h5. */
PX_MUST_CHECK px_status px_align_lanes(px_job *job, const px_align_settings *settings,
                                       const px_align_study *study,
                                       const px_mass_scale *mass_scales, px_align_room room,
                                       px_early_files *files, px_aligned_study *out);
PX_MUST_CHECK px_status px_wait_for_early_files(px_job *job, const px_early_files *files);

#endif
