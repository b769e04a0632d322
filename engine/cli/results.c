#include "engine/cli/results.h"

#include <math.h>

#include "io/report/json.h"
#include "io/report/result_store.h"
#include "io/report/tsv.h"

static void record_options(cJSON *options, const px_settings *settings)
{
    for (const px_setting *setting = settings->items; setting < settings->items + settings->count;
         setting++) {
        const char *name = setting->option->name;
        const px_option_type type = setting->option->type;
        if (type == PX_OPTION_FLAG)
            cJSON_AddBoolToObject(options, name, setting->is_given);
        else if (!setting->text)
            cJSON_AddNullToObject(options, name);
        else if (type == PX_OPTION_COUNT)
            cJSON_AddNumberToObject(options, name, (double)*(size_t *)setting->field);
        else if (type == PX_OPTION_REAL)
            cJSON_AddNumberToObject(options, name, *(double *)setting->field);
        else
            cJSON_AddStringToObject(options, name, setting->text);
    }
}

static px_status record_inputs(px_job *job, cJSON *inputs)
{
    for (size_t i = 0; i < job->io.n_inputs; i++) {
        const px_file *file = job->io.inputs[i];
        const char *checksum;
        PX_TRY(px_file_checksum(&job->io, file, &checksum));
        cJSON *input = cJSON_CreateObject();
        cJSON_AddItemToArray(inputs, input);
        cJSON_AddStringToObject(input, "path", file->path);
        cJSON_AddNumberToObject(input, "bytes", (double)file->size);
        cJSON_AddStringToObject(input, "checksum", checksum);
    }
    return PX_OK;
}

static void record_notes(cJSON *record, const px_notes *notes)
{
    static const char *const keys[] = {
        [PX_NOTE] = "notes", [PX_WARNING] = "warnings", [PX_FINDING] = "findings"};
    for (size_t level = PX_COUNT(keys); level-- > 0;) {
        cJSON *texts = cJSON_AddArrayToObject(record, keys[level]);
        for (size_t i = 0; i < notes->count; i++)
            if (notes->items[i].level == level)
                cJSON_AddItemToArray(texts, cJSON_CreateString(notes->items[i].text));
    }
}

static px_status make_record(px_job *job, const px_settings *settings, const char **text)
{
    cJSON *record = px_json_own(job->pool, cJSON_CreateObject());
    cJSON_AddStringToObject(record, "version", PX_VERSION);
    cJSON_AddStringToObject(record, "command", settings->command->name);
    record_notes(record, &job->notes);
    record_options(cJSON_AddObjectToObject(record, "options"), settings);
    PX_TRY(record_inputs(job, cJSON_AddArrayToObject(record, "inputs")));
    const px_strings files = px_folder_files(job->folder);
    px_json_add_texts(record, "files", files.items, files.count);
    cJSON_AddNumberToObject(record, "ranks", (double)px_runtime_ranks(job->runtime));
    cJSON_AddNumberToObject(record, "threads", (double)px_runtime_threads(job->runtime));
    cJSON_AddStringToObject(record, "isa", px_isa_name(px_runtime_kernels(job->runtime)->isa));
    px_job_mark(job, "writing");
    cJSON *stages = cJSON_AddArrayToObject(record, "stages");
    for (size_t i = 0; i < job->n_timings; i++) {
        cJSON *stage = cJSON_CreateObject();
        cJSON_AddItemToArray(stages, stage);
        cJSON_AddStringToObject(stage, "name", job->timings[i].name);
        cJSON_AddNumberToObject(stage, "seconds", round(job->timings[i].seconds * 1e4) / 1e4);
    }
    *text = px_json_text(job->pool, record);
    return PX_OK;
}

px_status px_write_results(px_job *job, const px_settings *settings)
{
    px_draft table, store, record;
    for (size_t i = 0; i < job->n_tables; i++) {
        PX_TRY(px_folder_draft(job->folder, px_format(job->pool, "%s.tsv", job->tables[i]->name),
                               &table));
        PX_TRY(px_tsv_write(&job->io, table, job->tables[i]));
    }
    PX_TRY(px_folder_draft(job->folder, "results.h5", &store));
    PX_TRY(px_folder_draft(job->folder, PX_RUN_RECORD, &record));
    const char *text;
    PX_TRY(make_record(job, settings, &text));
    PX_TRY(px_result_store_write(&job->io, store, job->tables, job->n_tables, text));
    PX_TRY(px_draft_write_text(&job->io, record, text));
    return px_folder_publish(job->folder);
}
