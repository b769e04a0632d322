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
    PX_TRY(px_profile_store_begin(io, draft, &aligned, &hdf));
    const px_warp_step *plan = px_warp_plan(io->pool, &align->alignment, align->settings->fill);
    double *warped = PX_NEW(io->pool, double, raw->n_proteins *length);
    for (size_t s = 0; s < raw->n_samples; s++) {
        const px_sample *lane = &raw->samples[s];
        for (size_t p = 0; p < raw->n_proteins; p++)
            px_warp(plan + s * length, length, lane->values + p * lane->n_slices, align->factors[s],
                    warped + p * length);
        px_profile_store_add(hdf, &aligned, s, warped);
    }
    PX_TRY(px_hdf_close(hdf));
    return px_draft_sync(io, draft); /* now, while other threads still have work */
}

px_status px_align_write_store(const px_align *align, px_draft draft, px_error *error)
{
    px_io io = {.pool = px_pool_new(NULL), .error = error};
    const px_status status = write_store(&io, align, draft);
    px_pool_free(io.pool);
    return status;
}
