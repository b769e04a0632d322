#include "engine/analyses/align/pair_costs.h"

#include "engine/analyses/align/align.h"
#include "kernels/align/dtw.h"

static void share(px_wire *wire, void *input)
{
    px_pair_request *in = input;
    px_lanes *lanes = &in->lanes;
    PX_SHARE(wire, lanes->first_slice, lanes->n_lanes + 1);
    PX_SHARE(wire, lanes->totals, lanes->first_slice[lanes->n_lanes]);
    PX_SHARE(wire, lanes->values, lanes->first_slice[lanes->n_lanes] * lanes->stride);
    PX_SHARE(wire, in->pairs, in->n_pairs);
}

static px_status cost_pair(const void *input, px_task *task)
{
    const px_pair_request *in = input;
    const px_pair pair = in->pairs[task->number];
    const size_t s = px_min(pair.s, pair.t), t = px_max(pair.s, pair.t);
    const size_t n_rows = px_lane_slices(&in->lanes, s), n_columns = px_lane_slices(&in->lanes, t);
    px_pair_cost *result =
        px_outbox_add(task->result, 1,
                      sizeof *result + (in->gives_local ? n_rows * n_columns * sizeof(double) : 0));
    double *local =
        in->gives_local ? result->local : PX_NEW(task->scratch, double, n_rows *n_columns);
    px_lanes_local_costs(task->kernels, &in->lanes, s, t, local);
    if (in->gives_path) {
        const px_path path = px_dtw(task->scratch, local, n_rows, n_columns);
        result->cost = path.cost;
        result->path_length = path.length;
    }
    return PX_OK;
}

const px_task_kind px_pair_costs_kind = {"pair costs", sizeof(px_pair_request), share, cost_pair};

px_status px_run_pair_costs(px_job *job, const px_pair_request *request, void *state,
                            void (*combine)(void *state, size_t pair, px_payload result))
{
    return px_job_run(job, &(px_stage){&px_pair_costs_kind, request, request->n_pairs, state,
                                       .combine = combine});
}
