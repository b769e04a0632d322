/* pair_costs.h - the local costs and warping costs of pairs of lanes, spread over ranks. */
#ifndef PX_ANALYSES_ALIGN_PAIR_COSTS_H
#define PX_ANALYSES_ALIGN_PAIR_COSTS_H

#include "engine/analyses/job.h"
#include "kernels/align/lanes.h"
#include "kernels/align/tree.h"

typedef struct {
    double cost;
    size_t path_length;
    double local[]; /* if asked for; the lower-numbered lane is on the rows */
} px_pair_cost;

typedef struct {
    px_lanes lanes;
    const px_pair *pairs;
    size_t n_pairs;
    bool gives_path, gives_local;
} px_pair_request;

/* `combine` gets a px_pair_cost for each pair. */
PX_MUST_CHECK px_status px_run_pair_costs(px_job *job, const px_pair_request *request, void *state,
                                          void (*combine)(void *state, size_t pair,
                                                          px_payload result));

#endif
