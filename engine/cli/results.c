#include "engine/cli/results.h"

#include <math.h>
#include <unistd.h>

#include "engine/cli/record.h"
#include "engine/cli/reports.h"
#include "engine/cli/table_writing.h"
#include "engine/runtime/background.h"
#include "io/results/result_store.h"

typedef struct {
    const char *key;
    double value;
} figure;

static void add_figures(cJSON *object, const figure *figures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        cJSON_AddNumberToObject(object, figures[i].key, round(figures[i].value * 1e6) / 1e6);
}

static void record_spread_costs(cJSON *stage, const px_costs *costs)
{
    const figure figures[] = {{"rounds", (double)costs->n_stages},
                              {"tasks", (double)costs->n_tasks},
                              {"resumed_tasks", (double)costs->n_resumed},
                              {"requests", (double)costs->n_requests},
                              {"shared_bytes", (double)costs->shared_bytes},
                              {"moved_bytes", (double)costs->moved_bytes},
                              {"feed_bytes", (double)costs->feed_bytes},
                              {"result_bytes", (double)costs->result_bytes},
                              {"sum_bytes", (double)costs->sum_bytes},
                              {"gathered_bytes", (double)costs->gathered_bytes},
                              {"fetched_bytes", (double)costs->fetched_bytes},
                              {"checkpoint_bytes", (double)costs->checkpoint_bytes},
                              {"task_seconds", costs->task_seconds},
                              {"longest_task_seconds", costs->longest_task_seconds},
                              {"coordinator_seconds", costs->coordinator_seconds},
                              {"combining_seconds", costs->combining_seconds},
                              {"feed_and_combine_seconds", costs->callback_seconds},
                              {"meanwhile_seconds", costs->meanwhile_seconds},
                              {"fetch_seconds", costs->fetch_seconds},
                              {"checkpoint_seconds", costs->checkpoint_seconds}};
    add_figures(stage, figures, PX_COUNT(figures));
}

/* Leaves out the zeros, which most are. */
static void record_processor_seconds(cJSON *object, const px_costs *costs)
{
    const px_processor_seconds *used = &costs->processor;
    const figure figures[] = {
        {"tasks", used->tasks},           {"longest_tasks", used->longest_tasks},
        {"adding", used->adding},         {"serial", used->serial},
        {"feeding", used->feeding},       {"combining", costs->combining_seconds},
        {"gathering", used->gathering},   {"local", used->local},
        {"meanwhile", used->meanwhile},   {"fetching", used->fetching},
        {"background", used->background}, {"rank_zero", used->rank_zero}};
    for (size_t i = 0; i < PX_COUNT(figures); i++)
        add_figures(object, &figures[i], figures[i].value > 0);
}

static void record_timing(cJSON *stages, const px_timing *timing)
{
    const px_costs *costs = &timing->costs;
    cJSON *stage = px_json_add_object(stages);
    cJSON_AddStringToObject(stage, "name", timing->name);
    cJSON_AddNumberToObject(stage, "seconds", round(timing->seconds * 1e4) / 1e4);
    if (costs->n_stages > 0)
        record_spread_costs(stage, costs);
    if (costs->n_local_stages > 0) {
        cJSON_AddNumberToObject(stage, "local_rounds", (double)costs->n_local_stages);
        cJSON_AddNumberToObject(stage, "local_tasks", (double)costs->n_local_tasks);
    }
    if (timing->seconds_beside_background > timing->seconds / 2)
        cJSON_AddTrueToObject(stage, "beside_background");
    record_processor_seconds(cJSON_AddObjectToObject(stage, "processor_seconds"), costs);
}

static px_status make_record(px_job *job, const px_settings *settings, cJSON *record)
{
    px_record_request(record, job, settings);
    px_record_notes(record, &job->notes);
    PX_TRY(px_record_inputs(record, job));

    cJSON_AddNumberToObject(record, "ranks", (double)px_runtime_ranks(job->runtime));
    cJSON_AddNumberToObject(record, "threads", (double)px_runtime_threads(job->runtime));
    cJSON_AddStringToObject(record, "isa", px_isa_name(px_runtime_kernels(job->runtime)->isa));
    return PX_OK;
}

static void record_stages(const px_job *job, cJSON *record)
{
    cJSON *stages = cJSON_AddArrayToObject(record, "stages");
    for (size_t i = 0; i < job->n_timings; i++)
        record_timing(stages, &job->timings[i]);
}

typedef struct {
    px_draft *tables, *reports, record;
    px_hdf *store;
} result_drafts;

static px_status draft_results(px_job *job, result_drafts *out)
{
    *out = (result_drafts){.tables = PX_NEW(job->pool, px_draft, job->n_tables)};
    for (size_t i = job->n_early_tables; i < job->n_tables; i++)
        PX_TRY(px_job_draft_table(job, job->tables[i], &out->tables[i]));
    PX_TRY(px_job_result_store(job, &out->store));
    if (!job->common.no_report)
        PX_TRY(px_reports_begin(job, &out->reports));
    return px_folder_draft(job->folder, PX_RUN_RECORD, &out->record);
}

typedef struct {
    px_pool *pool;
    px_hdf *hdf;
    px_results results;
} store_input;

static px_status fill_store(const void *input, const px_background *background, px_error *error)
{
    (void)background;
    (void)error;
    const store_input *in = input;
    px_hdf_lock();
    px_result_store_add(in->pool, in->hdf, &in->results);
    px_hdf_unlock();
    return PX_OK;
}

static px_status write_tables(px_job *job, const result_drafts *drafts, const px_results *results)
{
    for (size_t i = job->n_early_tables; i < job->n_tables; i++)
        PX_TRY(px_write_table(job, drafts->tables[i], job->tables[i]));
    return drafts->reports ? px_reports_write_workbook(job, drafts->reports, results) : PX_OK;
}

/* All that needs no times, so that the record can have its time. The store stays open. */
static px_status write_side_by_side(px_job *job, const result_drafts *drafts,
                                    const px_results *results)
{
    px_pool *pool = px_pool_new(job->pool);
    const store_input in = {.pool = px_pool_new(pool),
                            .hdf = drafts->store,
                            .results = {.tables = job->tables + job->n_early_tables,
                                        .n_tables = job->n_tables - job->n_early_tables,
                                        .views = job->views}};
    px_job_mark(job, "tabulating");
    px_background *storing = px_background_start(job->runtime, pool, fill_store, &in);
    px_job_mark(job, "results.h5");
    px_status status = write_tables(job, drafts, results);
    px_job_mark(job, "writing");
    if (status == PX_OK)
        status = px_background_wait(storing, job->error);
    px_pool_free(pool);
    px_job_mark(job, "results.h5");
    return status;
}

px_status px_write_results(px_job *job, const px_settings *settings)
{
    result_drafts drafts;
    PX_TRY(draft_results(job, &drafts));
    cJSON *record = px_json_own(job->pool, cJSON_CreateObject());
    PX_TRY(make_record(job, settings, record));
    px_results results = {job->tables, job->n_tables, job->views, px_json_text(job->pool, record)};
    PX_TRY(write_side_by_side(job, &drafts, &results));
    record_stages(job, record);
    const px_strings files = px_folder_files(job->folder);
    px_json_add_texts(record, "files", files.items, files.count);
    results.run_json = px_json_text(job->pool, record);
    PX_TRY(px_result_store_end(drafts.store, &results));
    if (drafts.reports)
        PX_TRY(px_reports_write_page(job, drafts.reports, &results));
    PX_TRY(px_draft_write_text(&job->io, drafts.record, results.run_json));
    return px_folder_publish(job->folder);
}

const char *px_record_path(px_job *job, const px_settings *settings)
{
    return px_format(job->pool, "%s%c" PX_RUN_RECORD, job->common.out,
                     settings->command->output == PX_WRITES_FOLDER ? '/' : '.');
}

px_status px_write_file_record(px_job *job, const px_settings *settings)
{
    /* A file that was read and then replaced, or checked under its draft's name, is no input. */
    size_t n_kept = 0;
    for (size_t i = 0; i < job->io.n_inputs; i++) {
        const px_file *file = job->io.inputs[i];
        if (file->bytes ||
            (px_is_same_file(file, file->path) && !px_is_same_file(file, job->common.out)))
            job->io.inputs[n_kept++] = file;
    }
    job->io.n_inputs = n_kept;
    cJSON *record = px_json_own(job->pool, cJSON_CreateObject());
    PX_TRY(make_record(job, settings, record));
    px_job_mark(job, "writing");
    record_stages(job, record);
    cJSON_AddStringToObject(record, "checksum", px_stored_checksum(job->pool, job->common.out));
    px_draft draft;
    PX_TRY(px_draft_begin(&job->io, px_record_path(job, settings), true, &draft));
    PX_TRY(px_draft_write_text(&job->io, draft, px_json_text(job->pool, record)));
    PX_TRY(px_draft_sync(&job->io, draft));
    return px_draft_publish(&job->io, draft);
}

const char *px_outputs_difference(px_job *job, const px_settings *settings, const cJSON *record)
{
    const char *out = job->common.out;
    if (settings->command->output == PX_WRITES_FILE) {
        const char *then = cJSON_GetStringValue(cJSON_GetObjectItem(record, "checksum")),
                   *now = px_stored_checksum(job->pool, out);
        return then && now && px_text_equal(then, now)
                   ? NULL
                   : px_format(job->pool, "%s has changed", out);
    }
    const cJSON *files = cJSON_GetObjectItem(record, "files");
    for (const cJSON *file = files ? files->child : NULL; file; file = file->next)
        if (cJSON_IsString(file) &&
            access(px_format(job->pool, "%s/%s", out, file->valuestring), F_OK) != 0)
            return px_format(job->pool, "its %s is missing", file->valuestring);
    return NULL;
}
