#include "engine/analyses/command.h"
#include "io/report/tsv.h"
#include "io/tables/read.h"
#include "kernels/base/index.h"

typedef struct {
    const char *sheet;
} export_settings;

static const px_option OPTIONS[] = {
    {"sheet", PX_OPTION_TEXT, offsetof(export_settings, sheet), "FILE",
     .help = "also write a sample sheet for the table, which keeps the groups"},
    {0},
};

/* Samples from separate files may share their column names; those get the sample's name. */
static void make_slice_names_distinct(px_pool *pool, px_profiles *profiles)
{
    px_index *seen = px_index_new(pool);
    bool are_distinct = true;
    for (size_t s = 0, count = 0; s < profiles->n_samples; s++)
        for (size_t j = 0; j < profiles->samples[s].n_slices; j++, count++)
            are_distinct &= px_index_add(seen, profiles->samples[s].slice_names[j], count) == count;
    for (size_t s = 0; s < profiles->n_samples && !are_distinct; s++)
        for (size_t j = 0; j < profiles->samples[s].n_slices; j++)
            profiles->samples[s].slice_names[j] =
                px_format(pool, "%s_%zu", profiles->samples[s].name, j + 1);
}

static void add_annotation(px_table *table, const px_annotation *annotation)
{
    for (size_t c = 0; c < annotation->count; c++)
        px_table_add_texts(table, annotation->names[c], annotation->values[c]);
}

static px_table *profile_table(px_pool *pool, const px_profiles *profiles)
{
    px_table *table = px_table_new(pool, "profiles", profiles->n_proteins);
    table->is_exact = true;
    px_table_add_texts(table, "id", profiles->ids);
    add_annotation(table, &profiles->protein_annotation);
    for (const px_sample *sample = profiles->samples;
         sample < profiles->samples + profiles->n_samples; sample++)
        for (size_t j = 0; j < sample->n_slices; j++)
            px_table_add_reals(table, sample->slice_names[j], sample->values + j, sample->n_slices);
    return table;
}

static px_table *sheet_table(px_pool *pool, const px_profiles *profiles, const char *path)
{
    px_table *table = px_table_new(pool, "samples", profiles->n_samples);
    const char **name = px_table_texts(table, "sample"), **group = px_table_texts(table, "group");
    add_annotation(table, &profiles->sample_annotation);
    const char **file = px_table_texts(table, "file"), **id = px_table_texts(table, "id_column");
    const char **first = px_table_texts(table, "first_column"),
               **last = px_table_texts(table, "last_column");
    for (size_t s = 0; s < profiles->n_samples; s++) {
        const px_sample *sample = &profiles->samples[s];
        name[s] = sample->name;
        group[s] = sample->group;
        file[s] = path;
        id[s] = "id";
        first[s] = sample->slice_names[0];
        last[s] = sample->slice_names[sample->n_slices - 1];
    }
    return table;
}

static px_status run(px_job *job, const void *values)
{
    const export_settings *settings = values;
    px_io *io = &job->io;
    px_profiles profiles;
    px_draft table, sheet;
    job->common.reading.may_lack_lanes = true;
    PX_TRY(px_profiles_read(io, job->input, job->common.reading, &profiles));
    make_slice_names_distinct(job->pool, &profiles);
    PX_TRY(px_draft_begin(io, job->common.out, job->common.force, &table));
    if (settings->sheet) {
        PX_TRY(px_draft_begin(io, settings->sheet, job->common.force, &sheet));
        const char *table_path = px_draft_full_path(job->pool, table),
                   *sheet_path = px_draft_full_path(job->pool, sheet);
        if (px_text_equal(table_path, sheet_path))
            return PX_REFUSE(job, "%s: --sheet and --out name the same file", settings->sheet);
        PX_TRY(px_tsv_write(
            io, sheet, sheet_table(job->pool, &profiles, px_path_from(table_path, sheet_path))));
        PX_TRY(px_draft_sync(io, sheet));
    }
    PX_TRY(px_tsv_write(io, table, profile_table(job->pool, &profiles)));
    PX_TRY(px_draft_sync(io, table));
    PX_TRY(px_draft_publish(io, table));
    if (settings->sheet)
        PX_TRY(px_draft_publish(io, sheet));
    PX_SAY(job, PX_FINDING, "Wrote %zu proteins in %zu samples to %s", profiles.n_proteins,
           profiles.n_samples, table.target);
    return PX_OK;
}

const px_command px_export_command = {
    .name = "export",
    .input = "FILE",
    .summary = "write a profile store as a text table",
    .description = "Writes every value of a profile store, exactly. The table is tab-separated, "
                   "unless its name ends in .csv, and gzipped if it ends in .gz.",
    .example = "aligned/aligned.h5 --out aligned.tsv --sheet aligned_samples.tsv",
    .output = PX_WRITES_FILE,
    .settings_size = sizeof(export_settings),
    .groups = {{OPTIONS, 0}},
    .run = run,
};
