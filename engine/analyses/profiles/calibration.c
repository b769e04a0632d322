#include "engine/analyses/profiles/calibration.h"

#include <math.h>

#include "io/tables/markers.h"

/* Fits the markers whose owner is `owner`; PX_NONE owns those that name no sample. */
static px_status fit(px_job *job, const px_markers *markers, const size_t *owners, size_t owner,
                     px_line *line)
{
    double *slices = PX_NEW(job->pool, double, 2 * markers->count),
           *masses = slices + markers->count;
    size_t count = 0, last_line = 0;
    for (size_t i = 0; i < markers->count; i++) {
        if (owners[i] == owner) {
            slices[count] = markers->items[i].slice;
            masses[count++] = log10(markers->items[i].mass_kda);
            last_line = markers->items[i].line;
        }
    }
    if (count > 0)
        *line = px_fit_line(slices, masses, count);
    px_release(slices);
    if (count > 0 && !(fabs(line->slope) > 0))
        return PX_REFUSE(job,
                         "%s, line %zu: a mass scale needs at least two markers that differ in "
                         "position and mass",
                         markers->source, last_line);
    return PX_OK;
}

/* A marker for all samples names none. */
static void add_view(px_job *job, const px_markers *markers, const size_t *owners,
                     const char *const *names)
{
    px_table *view = px_job_view(job, "markers", "sample$ fraction mass_kda");
    for (size_t i = 0; i < markers->count; i++) {
        px_table_next_row(view);
        px_put_text(view, "sample", owners[i] == PX_NONE ? NULL : names[owners[i]]);
        px_put_real(view, "fraction", markers->items[i].slice);
        px_put_real(view, "mass_kda", markers->items[i].mass_kda);
    }
}

px_status px_calibrate(px_job *job, const px_profiles *profiles, const char *markers_path,
                       px_line **out)
{
    px_markers markers;
    PX_TRY(px_markers_read(&job->io, markers_path, &markers));
    const char **names = PX_NEW(job->pool, const char *, profiles->n_samples);
    for (size_t s = 0; s < profiles->n_samples; s++)
        names[s] = profiles->samples[s].name;
    size_t *owners = PX_NEW(job->pool, size_t, markers.count);
    for (size_t i = 0; i < markers.count; i++) {
        const px_marker *marker = &markers.items[i];
        owners[i] =
            *marker->sample ? px_find_name(names, profiles->n_samples, marker->sample) : PX_NONE;
        if (*marker->sample && owners[i] == PX_NONE)
            return PX_REFUSE(job, "%s, line %zu: there is no sample '%s'; %s has %s", markers_path,
                             marker->line, marker->sample, profiles->source,
                             px_examples(job->pool, names, profiles->n_samples));
    }
    add_view(job, &markers, owners, names);
    px_line shared = {NAN, NAN};
    PX_TRY(fit(job, &markers, owners, PX_NONE, &shared));
    *out = PX_NEW(job->pool, px_line, profiles->n_samples);
    for (size_t s = 0; s < profiles->n_samples; s++) {
        (*out)[s] = shared;
        PX_TRY(fit(job, &markers, owners, s, &(*out)[s]));
    }
    return PX_OK;
}
