/* pair_costs.h - the warping cost of every pair of lanes, spread over ranks. */
#ifndef PX_ANALYSES_ALIGN_PAIR_COSTS_H
#define PX_ANALYSES_ALIGN_PAIR_COSTS_H

#include "engine/analyses/align/tiles.h"

/* In the order of px_pair_index. */
typedef struct {
    size_t n_lanes;
    double *costs, *path_lengths;
    /* NULL, or where each pair's local costs go, with the lower-numbered lane on the rows. */
    double **local;
} px_pair_costs;

extern const px_task_kind px_pair_costs_kind;

/* Finds those that are not reused; `earlier_places` is from px_reuse_places. */
PX_MUST_CHECK px_status px_find_pair_costs(px_job *job, px_pool *pool, const px_packed_lanes *lanes,
                                           const size_t *earlier_places,
                                           const px_pair_costs *pairs);

#endif
