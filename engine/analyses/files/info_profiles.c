#include "engine/analyses/files/info_profiles.h"

#include <math.h>
#include <string.h>

#include "io/report/json.h"
#include "io/report/tsv.h"
#include "io/tables/read.h"

typedef struct {
    long double sum;
    size_t n_empty, n_zero;
} tally;

static cJSON *describe_sample(const px_sample *sample, size_t n_proteins, tally *all)
{
    long double sum = 0;
    for (size_t i = 0; i < n_proteins * sample->n_slices; i++) {
        all->n_empty += isnan(sample->values[i]) != 0;
        all->n_zero += sample->values[i] == 0;
        sum += isnan(sample->values[i]) ? 0 : sample->values[i];
    }
    all->sum += sum;
    cJSON *facts = cJSON_CreateObject();
    cJSON_AddStringToObject(facts, "name", sample->name);
    cJSON_AddStringToObject(facts, "group", sample->group);
    cJSON_AddNumberToObject(facts, "slices", (double)sample->n_slices);
    cJSON_AddStringToObject(facts, "first_column", sample->slice_names[0]);
    cJSON_AddStringToObject(facts, "last_column", sample->slice_names[sample->n_slices - 1]);
    cJSON_AddNumberToObject(facts, "sum", (double)sum);
    return facts;
}

/* A row for each column, so that a user can regroup and reorder them. */
static px_status draft_sheet(px_job *job, const px_profiles *profiles, const char *path)
{
    if (!profiles->source_rows || px_text_equal(profiles->format, "sample sheet"))
        return PX_REFUSE(job,
                         "--write-sheet needs a table, and %s is a %s; 'plexome export --sheet' "
                         "writes a store's sheet",
                         job->input, profiles->format);
    px_draft draft;
    PX_TRY(px_draft_begin(&job->io, path, job->common.force, &draft));
    const char *file =
        px_path_from(px_full_path(job->pool, job->input), px_draft_full_path(job->pool, draft));
    px_table *table =
        px_table_with_columns(job->pool, "samples", "sample$ group$ file$ column$ fraction#");
    for (const px_sample *sample = profiles->samples;
         sample < profiles->samples + profiles->n_samples; sample++) {
        for (size_t j = 0; j < sample->n_slices; j++) {
            px_table_next_row(table);
            px_put_text(table, "sample", sample->name);
            px_put_text(table, "group", "");
            px_put_text(table, "file", file);
            px_put_text(table, "column", sample->slice_names[j]);
            px_put_count(table, "fraction", j + 1);
        }
    }
    PX_TRY(px_tsv_write(&job->io, draft, table));
    PX_TRY(px_draft_sync(&job->io, draft));
    PX_SAY(job, PX_NOTE,
           "wrote the sample sheet %s; fill in its groups, and check its samples and fractions",
           path);
    return px_draft_publish(&job->io, draft);
}

static const char *leading(px_pool *pool, const char *group)
{
    return px_text_slice(pool, group, strcspn(group, ";"));
}

px_status px_describe_profiles(px_job *job, const char *sheet_path, cJSON *facts)
{
    px_read_rules rules = job->common.reading;
    rules.may_lack_lanes = rules.may_be_negative = true;
    px_profiles profiles;
    PX_TRY(px_profiles_read(&job->io, job->input, rules, &profiles));
    cJSON *samples = cJSON_CreateArray();
    tally all = {0};
    size_t n_columns = 0;
    for (size_t s = 0; s < profiles.n_samples; s++) {
        cJSON_AddItemToArray(samples,
                             describe_sample(&profiles.samples[s], profiles.n_proteins, &all));
        n_columns += profiles.samples[s].n_slices;
    }
    cJSON_AddStringToObject(facts, "format", profiles.format);
    if (profiles.quantity)
        cJSON_AddStringToObject(facts, "quantity", profiles.quantity);
    cJSON_AddNumberToObject(facts, "proteins", (double)profiles.n_proteins);
    cJSON_AddNumberToObject(facts, "dropped", (double)profiles.n_dropped);
    cJSON_AddNumberToObject(facts, "columns", (double)n_columns);
    cJSON_AddNumberToObject(facts, "sum", (double)all.sum);
    cJSON_AddNumberToObject(facts, "empty_cells", (double)all.n_empty);
    cJSON_AddNumberToObject(facts, "zero_cells", (double)all.n_zero);
    cJSON_AddStringToObject(facts, "first_id", leading(job->pool, profiles.ids[0]));
    cJSON_AddStringToObject(facts, "last_id",
                            leading(job->pool, profiles.ids[profiles.n_proteins - 1]));
    px_json_add_texts(facts, "annotation", profiles.protein_annotation.names,
                      profiles.protein_annotation.count);
    cJSON_AddItemToObject(facts, "samples", samples);
    return sheet_path ? draft_sheet(job, &profiles, sheet_path) : PX_OK;
}
