#include "engine/jobs/sizes.h"

#include <math.h>
#include <sys/stat.h>

#include "io/proteins/cases.h"
#include "io/proteins/entries.h"
#include "io/sets/match.h"
#include "io/spectra/observations.h"
#include "io/spectra/raw.h"
#include "io/store/hdf.h"
#include "io/study/read.h"
#include "io/text/stream.h"

/* What was read so far, of a step's matrix and sets. */
typedef struct {
    px_row_names rows;
    px_sets sets;
} names_read;

static px_status open_if_store(px_io *io, const char *path, const px_file **file, px_hdf **hdf)
{
    px_content content;
    *hdf = NULL;
    PX_TRY(px_open(io, path, file));
    PX_TRY(px_content_of(io, *file, &content));
    return content == PX_CONTENT_HDF5 ? px_hdf_open(io, *file, hdf) : PX_OK;
}

/* A store's values are not read: a cohort's may not fit. */
static px_status measure_store(px_io *io, px_hdf *hdf, px_workload *size)
{
    px_hdf_shape samples, lane;
    PX_TRY(px_hdf_expect(hdf, "profiles", INT32_MAX));
    PX_TRY(px_hdf_shape_of(hdf, "samples/name", &samples));
    for (size_t s = 0; s < samples.n_rows; s++) {
        PX_TRY(px_hdf_shape_of(hdf, px_format(io->pool, "profiles/%zu", s + 1), &lane));
        size->proteins = fmax(size->proteins, (double)lane.n_rows);
        size->slices += (double)lane.n_columns;
    }
    size->samples += (double)samples.n_rows;
    return PX_OK;
}

static px_status measure_table(px_io *io, px_read_rules rules, const px_source *source,
                               px_workload *size, names_read *names)
{
    const char *path = source->path;
    const bool is_matrix = source->kind == PX_PATH_MATRIX;
    const px_file *file;
    px_hdf *hdf;
    PX_TRY(open_if_store(io, path, &file, &hdf));
    if (hdf)
        return measure_store(io, hdf, size);
    px_profiles profiles;
    rules.may_lack_lanes = true;
    PX_TRY(is_matrix ? px_matrix_read(io, path, (px_strings){0}, rules, &profiles)
                     : px_profiles_read(io, path, rules, &profiles));
    double slices = 0;
    for (size_t s = 0; s < profiles.n_samples; s++)
        slices += (double)profiles.samples[s].n_slices;
    size->proteins = fmax(size->proteins, (double)profiles.n_proteins);
    size->samples += is_matrix ? slices : (double)profiles.n_samples;
    size->slices += slices;
    if (is_matrix)
        names->rows =
            (px_row_names){.source = path, .count = profiles.n_proteins, .ids = profiles.ids};
    return PX_OK;
}

static px_status measure_sets(px_io *io, const px_job *job, const char *path, px_workload *size,
                              names_read *names)
{
    px_sets sets;
    PX_TRY(px_sets_read(io, path, job->common.organism, job->common.sets_format, &sets));
    for (size_t i = 0; i < sets.count; i++)
        size->members += (double)sets.items[i].members.count;
    size->sets = (double)sets.count;
    names->sets = sets;
    return PX_OK;
}

static px_found_sets count_found(px_pool *pool, const names_read *names, const px_set_rows *found,
                                 bool must_be_whole)
{
    px_found_sets all = {0};
    bool *has_size = PX_NEW(pool, bool, names->rows.count + 1);
    for (const px_set_rows *set = found; set < found + names->sets.count; set++) {
        if (set->count < 2 || (must_be_whole && set->n_absent > 0))
            continue;
        all.sets++;
        all.members += (double)set->count;
        all.sizes += !has_size[set->count];
        all.sum_of_sizes += has_size[set->count] ? 0 : (double)set->count;
        has_size[set->count] = true;
    }
    return all;
}

static void measure_overlap(px_io *io, const px_job *job, const names_read *names,
                            px_workload *size)
{
    if (names->rows.count == 0 || names->sets.count == 0)
        return;
    const px_set_rows *found =
        px_find_members(io, px_matcher_new(io->pool, names->rows, job->common.match), &names->sets);
    size->whole = count_found(io->pool, names, found, true);
    size->partial = count_found(io->pool, names, found, false);
}

static px_status measure_entries(px_io *io, const char *path, px_workload *size)
{
    const px_file *file;
    px_hdf *hdf;
    px_hdf_shape shape;
    px_entries entries;
    PX_TRY(open_if_store(io, path, &file, &hdf));
    if (hdf) {
        PX_TRY(px_hdf_expect(hdf, "proteoforms", INT32_MAX));
        PX_TRY(px_hdf_shape_of(hdf, "residues", &shape));
        size->residues = (double)shape.n_rows;
        return PX_OK;
    }
    PX_TRY(px_entries_read(io, io->pool, file, &entries));
    for (size_t e = 0; e < entries.count; e++)
        size->residues += (double)entries.items[e].length;
    return PX_OK;
}

static px_status measure_masses(px_io *io, px_path_kind kind, const char *path, px_workload *size)
{
    px_observations seen = {0};
    px_cases cases = {0};
    if (kind == PX_PATH_SPECTRA)
        PX_TRY(px_spectra_read(io, path, (px_spectra_rules){.keeps_raw = true}, &seen.spectra));
    if (kind == PX_PATH_OBSERVATIONS)
        PX_TRY(px_observations_read(io, path, (px_spectra_rules){.keeps_raw = true}, &seen));
    if (kind == PX_PATH_CASES)
        PX_TRY(px_cases_read(io, path, &cases));
    size->spectra = (double)seen.spectra.count;
    size->cases = (double)(seen.count + cases.count);
    return PX_OK;
}

static px_status measure_raw_spectra(px_io *io, const char *path, px_workload *size)
{
    px_raw_spectra spectra;
    PX_TRY(px_raw_spectra_read(io, path, &spectra));
    size->spectra += (double)spectra.count;
    return PX_OK;
}

static px_status measure_file(px_io *io, const px_job *job, const px_source *source,
                              px_workload *size, names_read *names)
{
    struct stat facts;
    size->bytes += stat(source->path, &facts) == 0 ? (double)facts.st_size : 0;
    switch (source->kind) {
    case PX_PATH_PROFILES:
    case PX_PATH_MATRIX:
        return measure_table(io, job->common.reading, source, size, names);
    case PX_PATH_SETS:
        return measure_sets(io, job, source->path, size, names);
    case PX_PATH_ENTRIES:
        return measure_entries(io, source->path, size);
    case PX_PATH_RAW_SPECTRA:
        return measure_raw_spectra(io, source->path, size);
    case PX_PATH_SPECTRA:
    case PX_PATH_OBSERVATIONS:
    case PX_PATH_CASES:
        return measure_masses(io, source->kind, source->path, size);
    default:
        return PX_OK;
    }
}

/* A result is about as large as what it was made from. Its sets are taken to be the size of
 * complexes. */
static void foresee_file(const px_workload *made, const px_source *source, px_workload *size)
{
    size->bytes += made->bytes;
    if (source->kind == PX_PATH_SETS) {
        size->sets = ceil(0.08 * made->proteins);
        size->members = 0.55 * made->proteins;
    } else if (source->kind == PX_PATH_ENTRIES) {
        size->residues = made->residues;
    } else if (source->is_input) {
        size->proteins = fmax(size->proteins, made->proteins);
        size->samples += made->samples;
        size->slices += source->kind == PX_PATH_MATRIX ? made->samples : made->slices;
    }
}

px_status px_measure_step(px_job *own, const px_step *step, const px_workload *made,
                          px_workload *out)
{
    px_pool *scratch = px_pool_new(own->pool);
    px_io io = {.pool = scratch, .error = own->error, .notes = &(px_notes){.pool = scratch}};
    names_read names = {0};
    for (const px_source *source = step->sources; source < step->sources + step->n_sources;
         source++) {
        if (source->step == PX_NONE)
            PX_TRY(
                px_at_place(own->error, step->place, measure_file(&io, own, source, out, &names)));
        else
            foresee_file(&made[source->step], source, out);
    }
    measure_overlap(&io, own, &names, out);
    px_pool_free(scratch);
    return PX_OK;
}
