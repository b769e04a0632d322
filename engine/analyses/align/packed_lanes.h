/* packed_lanes.h - lanes in the layout of the local-cost kernel. Each rank packs those that its
 * tasks need, and keeps as many as it has room for, from one stage to the next. */
#ifndef PX_ANALYSES_ALIGN_PACKED_LANES_H
#define PX_ANALYSES_ALIGN_PACKED_LANES_H

#include "engine/analyses/align/study.h"
#include "engine/command/profiles/source.h"
#include "kernels/align/lanes.h"

/* A task's input must begin with it. */
typedef struct {
    px_source source;
    const double *factors;
    double unit;
    size_t room;
    bool do_all_fit;
    struct px_lane_shelf *shelf; /* each rank's own */
} px_packed_lanes;

/* They are freed on all ranks with the pool. */
px_packed_lanes px_packed_lanes_new(px_job *job, px_pool *pool, const px_align_study *study,
                                    size_t room);
void px_packed_lanes_share(px_wire *wire, px_packed_lanes *lanes);
size_t px_packed_bytes(const px_packed_lanes *lanes, size_t lane);

typedef struct {
    size_t number;
    const px_packed_lane *packed;
    px_cache_entry *entry;
} px_held_lane;

/* Packs the lane, unless that is done or would mean waiting for other threads. */
PX_MUST_CHECK px_status px_lane_prepare(const px_packed_lanes *lanes, px_task *task, size_t lane);
PX_MUST_CHECK px_status px_lane_hold(const px_packed_lanes *lanes, px_task *task, size_t lane,
                                     px_held_lane *out);
void px_lane_let_go(const px_packed_lanes *lanes, px_held_lane held);
/* The lower-numbered lane is on the rows. */
PX_MUST_CHECK px_status px_lane_local_costs(const px_packed_lanes *lanes, px_task *task,
                                            px_held_lane held, size_t other, double *costs);

#endif
