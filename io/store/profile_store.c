#include "io/store/profile_store.h"

#include <math.h>

#include "io/profiles/intensities.h"
#include "io/profiles/slice_numbers.h"
#include "kernels/base/index.h"

static const char KIND[] = "profiles";
enum { FORMAT_VERSION = 1 };

/* Datasets are numbered, because users' names may hold any character. */
typedef struct {
    char text[64];
} dataset_name;

static dataset_name numbered(const char *group, const char *prefix, size_t index)
{
    dataset_name name;
    snprintf(name.text, sizeof name.text, "%s/%s%zu", group, prefix, index + 1);
    return name;
}

static void write_annotation(px_pool *pool, px_hdf *hdf, const char *group,
                             const px_annotation *annotation, size_t n_rows)
{
    px_hdf_write_texts(hdf, px_format(pool, "%s/annotation_names", group), annotation->names,
                       annotation->count);
    for (size_t c = 0; c < annotation->count; c++)
        px_hdf_write_texts(hdf, numbered(group, "annotation_", c).text, annotation->values[c],
                           n_rows);
}

/* Without /fractions a reader goes by the slices' names, so it is left out only if both that and
 * the lane count 1, 2, 3. */
static void write_axis(px_pool *pool, px_hdf *hdf, size_t index, const px_sample *sample)
{
    const px_hdf_shape shape = {sample->n_slices, 0};
    double *fractions = PX_NEW(pool, double, sample->n_slices);
    bool is_plain = px_names_give_fractions(pool, sample);
    for (size_t j = 0; j < sample->n_slices; j++) {
        fractions[j] = px_fraction_of(&sample->axis, j);
        is_plain &= fractions[j] == (double)(j + 1);
    }
    if (!is_plain)
        px_hdf_write(hdf, numbered("fractions", "", index).text, PX_HDF_REAL, shape, fractions);
    if (sample->axis.masses_kda)
        px_hdf_write(hdf, numbered("masses_kda", "", index).text, PX_HDF_REAL, shape,
                     sample->axis.masses_kda);
    px_release(fractions);
}

static void write_directions(px_pool *pool, px_hdf *hdf, const px_profiles *profiles)
{
    const char **directions = PX_NEW(pool, const char *, profiles->n_samples);
    bool is_any_known = false;
    for (size_t s = 0; s < profiles->n_samples; s++) {
        directions[s] = px_direction_text(profiles->samples[s].axis.direction);
        is_any_known |= *directions[s] != '\0';
    }
    if (is_any_known)
        px_hdf_write_texts(hdf, "samples/direction", directions, profiles->n_samples);
}

px_status px_profile_store_begin(px_io *io, px_draft draft, const px_profiles *profiles,
                                 px_hdf **out)
{
    PX_TRY(px_hdf_create(io, draft, KIND, FORMAT_VERSION, out));
    px_hdf *hdf = *out;
    px_hdf_write_texts(hdf, "proteins/id", profiles->ids, profiles->n_proteins);
    write_annotation(io->pool, hdf, "proteins", &profiles->protein_annotation,
                     profiles->n_proteins);
    const char **names = PX_NEW(io->pool, const char *, profiles->n_samples);
    const char **groups = PX_NEW(io->pool, const char *, profiles->n_samples);
    for (size_t s = 0; s < profiles->n_samples; s++) {
        const px_sample *sample = &profiles->samples[s];
        names[s] = sample->name;
        groups[s] = sample->group;
        px_hdf_write_texts(hdf, numbered("slice_names", "", s).text, sample->slice_names,
                           sample->n_slices);
        write_axis(io->pool, hdf, s, sample);
    }
    px_hdf_write_texts(hdf, "samples/name", names, profiles->n_samples);
    px_hdf_write_texts(hdf, "samples/group", groups, profiles->n_samples);
    write_directions(io->pool, hdf, profiles);
    write_annotation(io->pool, hdf, "samples", &profiles->sample_annotation, profiles->n_samples);
    return PX_OK;
}

void px_profile_store_add(px_hdf *hdf, const px_profiles *profiles, size_t sample,
                          const double *values)
{
    const px_hdf_shape shape = {profiles->n_proteins, profiles->samples[sample].n_slices};
    px_hdf_write(hdf, numbered("profiles", "", sample).text, PX_HDF_REAL, shape, values);
    px_hdf_start_writeback(hdf);
}

px_status px_profile_store_write(px_io *io, px_draft draft, const px_profiles *profiles)
{
    px_hdf *hdf;
    PX_TRY(px_profile_store_begin(io, draft, profiles, &hdf));
    for (size_t s = 0; s < profiles->n_samples; s++) {
        double *values =
            PX_NEW(io->pool, double, profiles->n_proteins * profiles->samples[s].n_slices);
        PX_TRY(
            px_profiles_rows(profiles, s, (px_span){0, profiles->n_proteins}, values, io->error));
        px_profile_store_add(hdf, profiles, s, values);
        px_release(values);
    }
    return px_hdf_close(hdf);
}

static px_status read_annotation(px_pool *pool, px_hdf *hdf, const char *group, size_t n_rows,
                                 px_annotation *out)
{
    px_strings names, values;
    const char *list = px_format(pool, "%s/annotation_names", group);
    if (px_hdf_lacks(hdf, list) && px_hdf_lacks(hdf, numbered(group, "annotation_", 0).text))
        return PX_OK;
    PX_TRY(px_hdf_read_texts(hdf, list, PX_NONE, &names));
    for (size_t c = 0; c < names.count; c++) {
        PX_TRY(px_hdf_read_texts(hdf, numbered(group, "annotation_", c).text, n_rows, &values));
        px_annotation_add(pool, out, names.items[c], values.items);
    }
    return PX_OK;
}

/* Empty texts if the dataset is absent. */
static px_status read_optional_texts(px_pool *pool, px_hdf *hdf, const char *name, size_t count,
                                     px_strings *out)
{
    if (!px_hdf_lacks(hdf, name))
        return px_hdf_read_texts(hdf, name, count, out);
    *out = (px_strings){px_empty_column(pool, count), count};
    return PX_OK;
}

static px_status read_keys(px_pool *pool, px_hdf *hdf, const char *name, px_strings *out)
{
    PX_TRY(px_hdf_read_texts(hdf, name, PX_NONE, out));
    if (out->count == 0 || out->count > PX_MOST_PROTEINS)
        return PX_HDF_FAIL(hdf, name, "the list is empty or too long");
    px_index *seen = px_index_new(pool);
    for (size_t i = 0; i < out->count; i++)
        if (px_index_add(seen, out->items[i], i) != i)
            return PX_HDF_FAIL(hdf, name, px_format(pool, "'%.80s' is repeated", out->items[i]));
    return PX_OK;
}

/* It has its own pool and message, since any thread may read from it. */
typedef struct {
    px_backing_store backing;
    px_io io;
    px_error error;
    const char *path;
    px_hdf *hdf;
    px_hdf_chunks **chunks; /* of each sample; NULL where HDF5 must read it */
} open_store;

static px_status read_rows(const px_disk_sample *sample, size_t n_slices, px_span rows,
                           double *values, px_error *error)
{
    const open_store *store = (const open_store *)sample->backing;
    px_hdf_chunks *chunks = store->chunks[sample->place];
    if (chunks && px_hdf_read_located(chunks, rows.first, rows.count, values) &&
        px_are_intensities(values, rows.count * n_slices, 0))
        return PX_OK;
    const dataset_name name = numbered("profiles", "", sample->place);
    px_hdf_lock();
    px_status status =
        px_hdf_read_rows(store->hdf, name.text, (px_hdf_shape){sample->n_rows, n_slices},
                         rows.first, rows.count, values);
    px_hdf_unlock();
    if (status == PX_OK && px_are_intensities(values, rows.count * n_slices, 0))
        return PX_OK;
    px_hdf_lock();
    if (status == PX_OK)
        status = PX_HDF_FAIL(store->hdf, name.text, "an intensity is negative or too large");
    *error = store->error;
    px_hdf_unlock();
    return status;
}

const px_hdf_chunks *px_profile_store_chunks(const px_disk_sample *sample, const char **path)
{
    if (sample->backing->read != read_rows)
        return NULL;
    const open_store *store = (const open_store *)sample->backing;
    *path = store->path;
    return store->chunks[sample->place];
}

typedef struct {
    px_backing_store backing;
    px_hdf_chunks *chunks;
} listed_sample;

static px_status read_listed(const px_disk_sample *sample, size_t n_slices, px_span rows,
                             double *values, px_error *error)
{
    px_hdf_chunks *chunks = ((const listed_sample *)sample->backing)->chunks;
    return px_hdf_read_located(chunks, rows.first, rows.count, values) &&
                   px_are_intensities(values, rows.count * n_slices, 0)
               ? PX_OK
               : PX_FAIL(error, PX_EINPUT, "the store is not the one that was listed");
}

px_backing_store *px_profile_store_of_chunks(px_pool *pool, px_hdf_chunks *chunks)
{
    listed_sample *sample = PX_NEW(pool, listed_sample, 1);
    *sample = (listed_sample){{pool, read_listed}, chunks};
    return &sample->backing;
}

static px_status read_axis(px_pool *pool, px_hdf *hdf, size_t index, px_sample *sample)
{
    const dataset_name fractions = numbered("fractions", "", index),
                       masses = numbered("masses_kda", "", index);
    const px_hdf_shape shape = {sample->n_slices, 0};
    px_lane_axis *axis = &sample->axis;
    if (px_hdf_lacks(hdf, fractions.text))
        axis->fractions = px_fractions_in_names(pool, sample);
    else
        PX_TRY(px_hdf_read(hdf, fractions.text, PX_HDF_REAL, shape, (void **)&axis->fractions));
    if (!px_hdf_lacks(hdf, masses.text))
        PX_TRY(px_hdf_read(hdf, masses.text, PX_HDF_REAL, shape, (void **)&axis->masses_kda));
    for (size_t j = 0; j < sample->n_slices; j++) {
        if (!isfinite(px_fraction_of(axis, j)) ||
            (j > 0 && px_fraction_of(axis, j) <= px_fraction_of(axis, j - 1)))
            return PX_HDF_FAIL(hdf, fractions.text, "the fraction numbers do not rise");
        if (axis->masses_kda && (axis->masses_kda[j] <= 0 || isinf(axis->masses_kda[j])))
            return PX_HDF_FAIL(hdf, masses.text, "a mass is infinite, or not above 0");
    }
    return PX_OK;
}

static px_status describe_sample(px_pool *pool, px_hdf *hdf, size_t index, size_t n_proteins,
                                 px_sample *sample)
{
    const dataset_name name = numbered("profiles", "", index);
    px_strings slices = {0};
    px_hdf_shape shape;
    const dataset_name names = numbered("slice_names", "", index);
    PX_TRY(px_hdf_shape_of(hdf, name.text, &shape));
    if (px_hdf_lacks(hdf, names.text))
        for (size_t j = 0; j < px_min(shape.n_columns, PX_MOST_SLICES + 1); j++)
            PX_PUSH(pool, slices.items, slices.count) =
                px_format(pool, "%s_%zu", sample->name, j + 1);
    else
        PX_TRY(px_hdf_read_texts(hdf, names.text, PX_NONE, &slices));
    if (slices.count == 0 || slices.count > PX_MOST_SLICES)
        return PX_HDF_FAIL(hdf, name.text, "the sample has no slices, or too many");
    if (shape.n_rows != n_proteins || shape.n_columns != slices.count)
        return PX_HDF_FAIL(hdf, name.text, "the dataset has the wrong shape");
    sample->n_slices = slices.count;
    sample->slice_names = slices.items;
    return read_axis(pool, hdf, index, sample);
}

static px_status describe(open_store *store, const px_file *file, px_profiles *out)
{
    px_io *io = &store->io;
    px_strings ids, names, groups, directions;
    PX_TRY(px_hdf_open(io, file, &store->hdf));
    px_hdf *hdf = store->hdf;
    PX_TRY(px_hdf_expect(hdf, KIND, FORMAT_VERSION));
    PX_TRY(read_keys(io->pool, hdf, "proteins/id", &ids));
    PX_TRY(read_keys(io->pool, hdf, "samples/name", &names));
    PX_TRY(read_optional_texts(io->pool, hdf, "samples/group", names.count, &groups));
    PX_TRY(read_optional_texts(io->pool, hdf, "samples/direction", names.count, &directions));
    *out = (px_profiles){.source = file->path,
                         .format = "profile store",
                         .n_proteins = ids.count,
                         .ids = ids.items,
                         .n_samples = names.count,
                         .samples = PX_NEW(io->pool, px_sample, names.count)};
    PX_TRY(read_annotation(io->pool, hdf, "proteins", ids.count, &out->protein_annotation));
    PX_TRY(read_annotation(io->pool, hdf, "samples", names.count, &out->sample_annotation));
    store->chunks = PX_NEW(io->pool, px_hdf_chunks *, names.count);
    for (size_t s = 0; s < names.count; s++) {
        out->samples[s] = (px_sample){.name = names.items[s], .group = groups.items[s]};
        if (!px_direction_from_text(directions.items[s], &out->samples[s].axis.direction))
            return PX_HDF_FAIL(hdf, "samples/direction",
                               "a direction is not heavy-first, light-first, none or empty");
        PX_TRY(describe_sample(io->pool, hdf, s, ids.count, &out->samples[s]));
        store->chunks[s] = px_hdf_locate(hdf, numbered("profiles", "", s).text,
                                         (px_hdf_shape){ids.count, out->samples[s].n_slices});
        px_profiles_evict(out, s, &store->backing, s);
    }
    return PX_OK;
}

static px_status load(open_store *store, px_profiles *profiles)
{
    for (size_t s = 0; s < profiles->n_samples; s++) {
        px_sample *sample = &profiles->samples[s];
        sample->values =
            PX_NEW(store->backing.pool, double, profiles->n_proteins * sample->n_slices);
        PX_TRY(read_rows(&profiles->on_disk[s], sample->n_slices,
                         (px_span){0, profiles->n_proteins}, sample->values, &store->error));
    }
    profiles->on_disk = NULL;
    return px_hdf_close(store->hdf);
}

px_status px_profile_store_read_within(px_io *io, const px_file *file, size_t room,
                                       px_profiles *out)
{
    open_store *store = PX_NEW(io->pool, open_store, 1);
    store->backing = (px_backing_store){io->pool, read_rows};
    store->io = (px_io){.pool = px_pool_new(io->pool), .error = &store->error};
    store->path = file->path;
    px_status status = describe(store, file, out);
    size_t size = 0;
    for (size_t s = 0; status == PX_OK && s < out->n_samples; s++)
        size += out->n_proteins * out->samples[s].n_slices * sizeof(double);
    if (status == PX_OK && size <= room)
        status = load(store, out);
    if (status != PX_OK)
        *io->error = store->error;
    else if (px_hdf_edited(store->hdf))
        px_notes_add(io->notes, PX_NOTE, "%s was edited with another program, first at /%s",
                     file->path, px_hdf_edited(store->hdf));
    return status;
}
