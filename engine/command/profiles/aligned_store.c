#include "engine/command/profiles/aligned_store.h"

#include <math.h>

#include "engine/command/profiles/arrangement.h"
#include "io/store/profile_store.h"

/* Lanes that were numbered from 1 give positions that are, too. */
static px_lane_axis common_axis(px_pool *pool, const px_aligned_store *store)
{
    const px_profiles *profiles = &store->proteins->profiles;
    px_lane_axis axis = {.direction = px_common_direction(profiles, NULL)};
    bool has_own_numbers = false, rise = true;
    for (const px_sample *lane = profiles->samples; lane < profiles->samples + profiles->n_samples;
         lane++)
        has_own_numbers |= !lane->axis.is_turned && !px_is_numbered_from_one(lane);
    for (size_t k = 1; k < store->length; k++)
        rise &= store->fractions[k] > store->fractions[k - 1];
    if (has_own_numbers && rise)
        axis.fractions = PX_COPY(pool, double, store->fractions, store->length);
    if (store->log_masses)
        axis.masses_kda = PX_NEW(pool, double, store->length);
    for (size_t k = 0; store->log_masses && k < store->length; k++)
        axis.masses_kda[k] = pow(10, store->log_masses[k]);
    return axis;
}

static px_profiles name_positions(px_pool *pool, const px_aligned_store *store)
{
    const px_profiles *profiles = &store->proteins->profiles;
    const size_t length = store->length;
    const px_lane_axis axis = common_axis(pool, store);
    px_profiles aligned = *profiles;
    aligned.samples = PX_COPY(pool, px_sample, profiles->samples, profiles->n_samples);
    for (px_sample *lane = aligned.samples; lane < aligned.samples + aligned.n_samples; lane++) {
        lane->n_slices = length;
        lane->axis = axis;
        lane->slice_names = PX_NEW(pool, const char *, length);
        for (size_t k = 0; k < length; k++)
            lane->slice_names[k] = px_format(pool, "%s_%zu", lane->name, k + 1);
    }
    return aligned;
}

static px_status write_lanes(px_io *io, const px_aligned_store *store,
                             const px_background *background)
{
    const px_profiles aligned = name_positions(io->pool, store);
    px_hdf *hdf;
    px_hdf_lock();
    px_status status = px_profile_store_begin(io, store->draft, &aligned, &hdf);
    px_hdf_unlock();
    PX_TRY(status);
    px_pool *scratch = px_pool_new(io->pool);
    double *warped = PX_NEW(io->pool, double, aligned.n_proteins * store->length);
    for (size_t s = 0; s < aligned.n_samples; s++) {
        if (px_background_is_cancelled(background))
            return PX_STOPPED;
        const double *values;
        PX_TRY(px_proteins_rows(scratch, store->proteins, s, (px_span){0, aligned.n_proteins},
                                &values, io->error));
        store->warp(store->context, scratch, s, values, warped);
        px_pool_clear(scratch);
        px_hdf_lock();
        px_profile_store_add(hdf, &aligned, s, warped);
        px_hdf_drop_written(hdf);
        px_hdf_unlock();
    }
    px_hdf_lock();
    status = px_hdf_close(hdf);
    px_hdf_unlock();
    PX_TRY(status);
    /* Now, if other threads still have work; a single one had better go on with that. */
    return px_background_has_thread(background) ? px_draft_sync(io, store->draft) : PX_OK;
}

static px_status write_store(const void *input, const px_background *background, px_error *error)
{
    px_io io = {.pool = px_pool_new(NULL), .error = error};
    const px_status status = write_lanes(&io, input, background);
    px_hdf_lock(); /* after a failure the file is still open */
    px_pool_free(io.pool);
    px_hdf_unlock();
    return status;
}

px_background *px_begin_aligned_store(px_job *job, px_pool *pool, px_aligned_store store)
{
    px_background *writing = px_background_start(job->runtime, pool, write_store,
                                                 PX_COPY(pool, px_aligned_store, &store, 1));
    px_job_mark(job, "storing");
    return writing;
}

px_status px_finish_aligned_store(px_job *job, px_pool *pool, px_background *writing,
                                  px_status status)
{
    if (status == PX_OK)
        status = px_background_wait(writing, job->error);
    px_pool_free(pool);
    px_job_mark(job, "storing");
    return status;
}
