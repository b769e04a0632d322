#include <math.h>

#include "engine/analyses/command.h"
#include "engine/analyses/mpc/database_build.h"
#include "io/report/json.h"
#include "io/report/outline.h"
#include "io/report/result_store.h"
#include "io/store/null_store.h"
#include "io/tables/ranking.h"
#include "io/tables/read.h"
#include "io/tables/sheet.h"
#include "io/text/stream.h"
#include "kernels/base/index.h"

typedef struct {
    bool json;
} info_settings;

static const px_option OPTIONS[] = {
    {"json", PX_OPTION_FLAG, offsetof(info_settings, json), .help = "print JSON, for scripts"},
    {0},
};

static cJSON *describe_sample(const px_sample *sample, size_t n_proteins, long double *sum,
                              size_t *n_empty)
{
    long double own_sum = 0;
    for (size_t i = 0; i < n_proteins * sample->n_slices; i++) {
        *n_empty += isnan(sample->values[i]) != 0;
        own_sum += isnan(sample->values[i]) ? 0 : sample->values[i];
    }
    *sum += own_sum;
    cJSON *facts = cJSON_CreateObject();
    cJSON_AddStringToObject(facts, "name", sample->name);
    cJSON_AddStringToObject(facts, "group", sample->group);
    cJSON_AddNumberToObject(facts, "slices", (double)sample->n_slices);
    cJSON_AddStringToObject(facts, "first_column", sample->slice_names[0]);
    cJSON_AddStringToObject(facts, "last_column", sample->slice_names[sample->n_slices - 1]);
    cJSON_AddNumberToObject(facts, "sum", (double)own_sum);
    return facts;
}

static px_status describe_profiles(px_job *job, cJSON *facts)
{
    px_profiles profiles;
    PX_TRY(px_profiles_read(&job->io, job->input, job->common.reading, &profiles));
    cJSON *samples = cJSON_CreateArray();
    long double sum = 0;
    size_t n_columns = 0, n_empty = 0;
    for (size_t s = 0; s < profiles.n_samples; s++) {
        cJSON_AddItemToArray(
            samples, describe_sample(&profiles.samples[s], profiles.n_proteins, &sum, &n_empty));
        n_columns += profiles.samples[s].n_slices;
    }
    cJSON_AddStringToObject(facts, "format", profiles.format);
    cJSON_AddNumberToObject(facts, "proteins", (double)profiles.n_proteins);
    cJSON_AddNumberToObject(facts, "columns", (double)n_columns);
    cJSON_AddNumberToObject(facts, "sum", (double)sum);
    cJSON_AddNumberToObject(facts, "empty_cells", (double)n_empty);
    cJSON_AddStringToObject(facts, "first_id", profiles.ids[0]);
    cJSON_AddStringToObject(facts, "last_id", profiles.ids[profiles.n_proteins - 1]);
    px_json_add_texts(facts, "annotation", profiles.protein_annotation.names,
                      profiles.protein_annotation.count);
    cJSON_AddItemToObject(facts, "samples", samples);
    return PX_OK;
}

static px_status describe_sets(px_job *job, cJSON *facts)
{
    px_sets sets;
    PX_TRY(px_sets_read(&job->io, job->input, job->common.organism, &sets));
    px_index *seen = px_index_new(job->pool);
    size_t n_memberships = 0, n_distinct = 0, largest = 0;
    for (size_t i = 0; i < sets.count; i++) {
        const px_strings members = sets.items[i].members;
        n_memberships += members.count;
        largest = members.count > sets.items[largest].members.count ? i : largest;
        for (size_t m = 0; m < members.count; m++)
            n_distinct += px_index_add(seen, members.items[m], n_distinct) == n_distinct;
    }
    cJSON_AddStringToObject(facts, "format", sets.format);
    cJSON_AddNumberToObject(facts, "sets", (double)sets.count);
    cJSON_AddNumberToObject(facts, "memberships", (double)n_memberships);
    cJSON_AddNumberToObject(facts, "distinct_members", (double)n_distinct);
    cJSON_AddStringToObject(facts, "largest_set", sets.items[largest].id);
    cJSON_AddNumberToObject(facts, "largest_size", (double)sets.items[largest].members.count);
    return PX_OK;
}

static px_status describe_ranking(px_job *job, cJSON *facts)
{
    px_ranking ranking;
    PX_TRY(px_ranking_read(&job->io, job->input, job->common.reading.duplicates, &ranking));
    long double sum = 0;
    for (size_t i = 0; i < ranking.count; i++)
        sum += ranking.scores[i];
    cJSON_AddStringToObject(facts, "format", "ranked list");
    cJSON_AddNumberToObject(facts, "proteins", (double)ranking.count);
    cJSON_AddNumberToObject(facts, "columns", 1);
    cJSON_AddNumberToObject(facts, "sum", (double)sum);
    return PX_OK;
}

static px_status describe_results(px_hdf *hdf, cJSON *facts)
{
    px_strings names;
    PX_TRY(px_hdf_expect(hdf, "results", PX_RESULT_STORE_VERSION));
    PX_TRY(px_hdf_list(hdf, ".", &names));
    cJSON_AddStringToObject(facts, "format", "result store");
    px_json_add_texts(facts, "tables", names.items,
                      names.count - px_hdf_has(hdf, "run")); /* which comes last */
    return PX_OK;
}

static px_status describe_null(px_job *job, cJSON *facts)
{
    px_null_store *store;
    PX_TRY(px_null_store_open(&job->io, job->input, &store));
    const px_null_header *header = &store->header;
    const px_null_keys keys = store->keys;
    cJSON_AddStringToObject(facts, "format", "null database");
    cJSON_AddStringToObject(facts, "kind", "null");
    cJSON_AddStringToObject(facts, "identity", store->file->identity);
    for (size_t i = 0; i < header->names.count; i++)
        cJSON_AddStringToObject(facts, header->names.items[i], header->values.items[i]);
    cJSON_AddNumberToObject(facts, "draws", (double)header->draws);
    cJSON_AddStringToObject(facts, "shard",
                            px_format(job->pool, "%zu/%zu", header->shard, header->n_shards));
    size_t n_sizes = 1, n_groups = keys.items[0].n_draws;
    for (size_t k = 1; k < keys.count; k++) {
        n_sizes += keys.items[k].n != keys.items[k - 1].n;
        n_groups += keys.items[k].n_draws;
    }
    cJSON_AddNumberToObject(facts, "sizes", (double)n_sizes);
    cJSON_AddNumberToObject(facts, "min_size", (double)keys.items[0].n);
    cJSON_AddNumberToObject(facts, "max_size", (double)keys.items[keys.count - 1].n);
    cJSON_AddNumberToObject(facts, "keys", (double)keys.count);
    cJSON_AddNumberToObject(facts, "random_groups", (double)n_groups);
    cJSON_AddNumberToObject(facts, "scores", (double)store->n_scores);
    return PX_OK;
}

static px_status describe_proteoforms(px_job *job, const px_file *file, cJSON *facts)
{
    px_proteoform_db db;
    PX_TRY(px_proteoform_db_read(&job->io, file, &db));
    const px_proteoforms *all = &db.proteoforms;
    cJSON_AddStringToObject(facts, "format", "proteoform database");
    cJSON_AddStringToObject(facts, "kind", "proteoforms");
    cJSON_AddNumberToObject(facts, "entries", (double)db.n_entries);
    cJSON_AddNumberToObject(facts, "isoforms", (double)all->n_isoforms);
    cJSON_AddNumberToObject(facts, "residues", (double)all->n_residues);
    cJSON_AddNumberToObject(facts, "proteoforms", (double)all->n_forms);
    cJSON_AddNumberToObject(facts, "min_mass", all->forms[0].mass.mono);
    cJSON_AddNumberToObject(facts, "max_mass", all->forms[all->n_forms - 1].mass.mono);
    px_json_add_texts(facts, "left_out", db.left_out.items, db.left_out.count);
    return PX_OK;
}

static px_status describe_store(px_job *job, const px_file *file, cJSON *facts)
{
    px_hdf *hdf;
    PX_TRY(px_hdf_open(&job->io, file, &hdf));
    PX_TRY(px_text_equal(px_hdf_kind(hdf), "results")       ? describe_results(hdf, facts)
           : px_text_equal(px_hdf_kind(hdf), "null")        ? describe_null(job, facts)
           : px_text_equal(px_hdf_kind(hdf), "proteoforms") ? describe_proteoforms(job, file, facts)
                                                            : describe_profiles(job, facts));
    cJSON_AddNumberToObject(facts, "format_version", px_hdf_version(hdf));
    return PX_OK;
}

static px_status describe_text(px_job *job, const px_file *file, cJSON *facts)
{
    px_rows *rows;
    bool has_sets;
    PX_TRY(px_rows_open(&job->io, job->pool, file, PX_SHEET_SAMPLE_COLUMNS, &rows));
    if (px_is_sheet(rows))
        return describe_profiles(job, facts);
    PX_TRY(px_is_set_file(&job->io, file, &has_sets));
    if (has_sets)
        return describe_sets(job, facts);
    return px_cells_filled(&rows->record) == 2 && !rows->dialect.has_row_names
               ? describe_ranking(job, facts)
               : describe_profiles(job, facts);
}

static px_status run(px_job *job, const void *values)
{
    const info_settings *settings = values;
    const px_file *file;
    px_content content;
    cJSON *facts = px_json_own(job->pool, cJSON_CreateObject());
    PX_TRY(px_open(&job->io, job->input, &file));
    PX_TRY(px_content_of(&job->io, file, &content));
    PX_TRY(content == PX_CONTENT_HDF5 ? describe_store(job, file, facts)
                                      : describe_text(job, file, facts));
    if (settings->json) {
        cJSON *notes = cJSON_AddArrayToObject(facts, "notes");
        for (size_t i = 0; i < job->notes.count; i++)
            cJSON_AddItemToArray(notes, cJSON_CreateString(job->notes.items[i].text));
    }
    fputs(settings->json ? px_json_text(job->pool, facts) : px_outline(job->pool, facts), stdout);
    return PX_OK;
}

const px_command px_info_command = {
    .name = "info",
    .input = "FILE",
    .summary = "show what plexome reads in a file",
    .description = "Reads a table, a sample sheet, a set file, a ranked list or a store, and says "
                   "what was recognised, kept and dropped.",
    .example = "samples.tsv",
    .settings_size = sizeof(info_settings),
    .groups = {{OPTIONS, 0}},
    .run = run,
};
