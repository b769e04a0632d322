#include "engine/analyses/align/packed_lanes.h"

/* Pinned, so that other ranks keep theirs between stages. It is sent while it is still empty. */
struct px_lane_shelf {
    px_cache *cache;
    const px_packed_lane *_Atomic *for_good; /* if all fit: those that are packed, without a lock */
};

typedef struct {
    px_runtime *runtime;
    struct px_lane_shelf shelf;
} pinned_shelf;

static void unpin(void *handle)
{
    const pinned_shelf *own = handle;
    px_runtime_unpin(own->runtime, &own->shelf);
}

static void set_up_shelf(px_pool *pool, const px_packed_lanes *lanes)
{
    const size_t n_lanes = lanes->source.proteins->profiles.n_samples;
    lanes->shelf->cache = px_cache_new(pool, lanes->room, n_lanes, PX_MOST_READERS);
    lanes->shelf->for_good = px_alloc(pool, n_lanes, sizeof *lanes->shelf->for_good);
}

size_t px_packed_bytes(const px_packed_lanes *lanes, size_t lane)
{
    return px_lane_bytes(px_source_slices(&lanes->source, lane),
                         lanes->source.proteins->profiles.n_proteins);
}

px_packed_lanes px_packed_lanes_new(px_job *job, px_pool *pool, const px_align_study *study,
                                    size_t room)
{
    pinned_shelf *own = PX_NEW(pool, pinned_shelf, 1);
    own->runtime = job->runtime;
    px_runtime_pin(job->runtime, &own->shelf, 1, sizeof own->shelf);
    px_pool_defer(pool, unpin, own);
    px_packed_lanes lanes = {.source = px_source_new(job, pool, &study->proteins),
                             .factors = study->factors,
                             .unit = px_lanes_unit(study->largest),
                             .room = room,
                             .shelf = &own->shelf};
    size_t bytes = 0;
    for (size_t s = 0; s < study->proteins.profiles.n_samples; s++)
        bytes += px_packed_bytes(&lanes, s);
    lanes.do_all_fit = bytes <= room;
    set_up_shelf(pool, &lanes);
    return lanes;
}

void px_packed_lanes_share(px_wire *wire, px_packed_lanes *lanes)
{
    px_source_share(wire, &lanes->source);
    PX_SHARE(wire, lanes->factors, lanes->source.proteins->profiles.n_samples);
    px_pool *lasting = px_wire_pinned_pool(wire, lanes->shelf);
    PX_SHARE(wire, lanes->shelf, 1);
    if (!lanes->shelf->cache)
        set_up_shelf(lasting, lanes);
    px_cache_begin_stage(lanes->shelf->cache);
}

typedef struct {
    const px_packed_lanes *lanes;
    px_task *task;
    size_t lane;
} packing;

static px_status pack(void *context, px_pool *pool, const void **value)
{
    const packing *work = context;
    const px_source *source = &work->lanes->source;
    px_pool *scratch = px_pool_new(work->task->scratch);
    const double *values;
    PX_TRY(px_source_lane(work->task, scratch, source, work->lane, &values));
    const px_packed_lane packed = px_pack_lane(
        pool, values, source->proteins->profiles.n_proteins, px_source_slices(source, work->lane),
        work->lanes->factors[work->lane] / work->lanes->unit);
    px_pool_free(scratch);
    *value = PX_COPY(pool, px_packed_lane, &packed, 1);
    return PX_OK;
}

static px_status take(packing work, bool waits, px_held_lane *out)
{
    const struct px_lane_shelf *shelf = work.lanes->shelf;
    *out = (px_held_lane){.number = work.lane, .packed = shelf->for_good[work.lane]};
    if (out->packed)
        return PX_OK;
    const px_cache_request request = {.key = work.lane,
                                      .bytes = px_packed_bytes(work.lanes, work.lane),
                                      .waits = waits,
                                      .load = pack,
                                      .context = &work};
    PX_TRY(px_cache_take(shelf->cache, request, &out->entry));
    out->packed = out->entry ? px_cache_value(out->entry) : NULL;
    if (out->packed && work.lanes->do_all_fit)
        shelf->for_good[work.lane] = out->packed;
    return PX_OK;
}

px_status px_lane_hold(const px_packed_lanes *lanes, px_task *task, size_t lane, px_held_lane *out)
{
    return take((packing){lanes, task, lane}, true, out);
}

void px_lane_let_go(const px_packed_lanes *lanes, px_held_lane held)
{
    px_cache_give_back(lanes->shelf->cache, held.entry);
}

px_status px_lane_prepare(const px_packed_lanes *lanes, px_task *task, size_t lane)
{
    px_held_lane held;
    PX_TRY(take((packing){lanes, task, lane}, false, &held));
    px_lane_let_go(lanes, held);
    return PX_OK;
}

px_status px_lane_local_costs(const px_packed_lanes *lanes, px_task *task, px_held_lane held,
                              size_t other, double *costs)
{
    px_held_lane second;
    PX_TRY(px_lane_hold(lanes, task, other, &second));
    const bool is_first = held.number < other;
    px_local_costs(task->kernels, is_first ? held.packed : second.packed,
                   is_first ? second.packed : held.packed, lanes->unit, costs);
    px_lane_let_go(lanes, second);
    return PX_OK;
}
