/* The aligned profiles as a profile store, warped one lane at a time. */
#include "engine/analyses/align/align.h"
#include "io/store/profile_store.h"

static px_status write_store(px_io *io, const px_align *align, px_draft draft)
{
    const px_profiles *raw = &align->proteins.profiles;
    const size_t length = align->alignment.length;
    px_profiles aligned = *raw;
    aligned.samples = PX_COPY(io->pool, px_sample, raw->samples, raw->n_samples);
    for (px_sample *lane = aligned.samples; lane < aligned.samples + aligned.n_samples; lane++) {
        lane->n_slices = length;
        lane->slice_names = PX_NEW(io->pool, const char *, length);
        for (size_t k = 0; k < length; k++)
            lane->slice_names[k] = px_format(io->pool, "%s_%zu", lane->name, k + 1);
    }
    px_hdf *hdf;
    px_hdf_lock();
    px_status status = px_profile_store_begin(io, draft, &aligned, &hdf);
    px_hdf_unlock();
    PX_TRY(status);
    px_pool *scratch = px_pool_new(io->pool);
    const px_warp_step *plan = px_warp_plan(io->pool, &align->alignment, align->settings->fill);
    double *warped = PX_NEW(io->pool, double, raw->n_proteins *length);
    for (size_t s = 0; s < raw->n_samples; s++) {
        const double *values;
        PX_TRY(px_proteins_rows(scratch, &align->proteins, s, (px_span){0, raw->n_proteins},
                                &values, io->error));
        for (size_t p = 0; p < raw->n_proteins; p++)
            px_warp(plan + s * length, length, values + p * raw->samples[s].n_slices,
                    align->factors[s], warped + p * length);
        px_pool_clear(scratch);
        px_hdf_lock();
        px_profile_store_add(hdf, &aligned, s, warped);
        px_hdf_unlock();
    }
    px_hdf_lock();
    status = px_hdf_close(hdf);
    px_hdf_unlock();
    PX_TRY(status);
    return px_draft_sync(io, draft); /* now, while other threads still have work */
}

px_status px_align_write_store(const px_align *align, px_draft draft, px_error *error)
{
    px_io io = {.pool = px_pool_new(NULL), .error = error};
    const px_status status = write_store(&io, align, draft);
    px_hdf_lock(); /* after a failure the file is still open */
    px_pool_free(io.pool);
    px_hdf_unlock();
    return status;
}
