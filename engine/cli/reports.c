#include "engine/cli/reports.h"

#include <sys/stat.h>

#include "engine/analyses/command.h"
#include "engine/jobs/views.h"
#include "io/report/json.h"
#include "io/report/page.h"
#include "io/report/result_store.h"
#include "io/report/xlsx.h"

static const struct {
    const char *name;
    px_status (*write)(px_io *io, px_draft draft, const px_results *results);
} REPORTS[] = {{PX_REPORT_PAGE, px_page_write}, {PX_REPORT_WORKBOOK, px_xlsx_write}};

px_status px_reports_begin(px_job *job, px_draft **drafts)
{
    *drafts = PX_NEW(job->pool, px_draft, PX_COUNT(REPORTS));
    for (size_t i = 0; i < PX_COUNT(REPORTS); i++)
        PX_TRY(px_folder_draft(job->folder, REPORTS[i].name, &(*drafts)[i]));
    return PX_OK;
}

px_status px_reports_write(px_job *job, const px_draft *drafts, const px_results *results)
{
    for (size_t i = 0; i < PX_COUNT(REPORTS); i++)
        PX_TRY(REPORTS[i].write(&job->io, drafts[i], results));
    return PX_OK;
}

static px_status write_again(px_job *job, const char *folder, const px_results *results)
{
    px_draft drafts[PX_COUNT(REPORTS)];
    for (size_t i = 0; i < PX_COUNT(REPORTS); i++)
        PX_TRY(px_draft_begin(&job->io, px_format(job->pool, "%s/%s", folder, REPORTS[i].name),
                              true, &drafts[i]));
    PX_TRY(px_reports_write(job, drafts, results));
    for (size_t i = 0; i < PX_COUNT(REPORTS); i++)
        PX_TRY(px_draft_sync(&job->io, drafts[i]));
    for (size_t i = 0; i < PX_COUNT(REPORTS); i++) {
        PX_TRY(px_draft_publish(&job->io, drafts[i]));
        PX_SAY(job, PX_FINDING, "Wrote %s", drafts[i].target);
    }
    return PX_OK;
}

static px_status report_folder(px_job *job, const char *folder, bool with_steps)
{
    const char *path = px_format(job->pool, "%s/results.h5", folder);
    struct stat facts;
    if (stat(path, &facts) != 0)
        return PX_REFUSE(job, "%s: this is no result folder, since it has no results.h5", folder);
    px_io io = {.pool = px_pool_new(job->pool), .error = job->error, .notes = &job->notes};
    px_results results;
    PX_TRY(px_result_store_read(&io, path, (px_strings){0}, &results));
    const cJSON *record = px_json_own(io.pool, cJSON_ParseWithOpts(results.run_json, NULL, true));
    const char *command = cJSON_GetStringValue(cJSON_GetObjectItem(record, "command"));
    if (!command)
        return PX_REFUSE(job, "%s: the store is damaged: /run is not the record of a run", path);
    if (px_text_equal(command, "run"))
        px_view_pages_for_all(&results.views);
    PX_TRY(write_again(job, folder, &results));
    const px_table *steps =
        px_text_equal(command, "run") ? px_results_table(&results, "steps") : NULL;
    const px_column *names = steps && with_steps ? px_table_column(steps, "step") : NULL;
    for (size_t i = 0; names && names->texts && i < steps->n_rows; i++) {
        const char *name = names->texts[i] ? names->texts[i] : "NA";
        const char *step = px_format(job->pool, "%s/%s", folder, name);
        if (name[0] != '.' && !px_matches_pattern(name, "*/*") &&
            stat(px_format(job->pool, "%s/results.h5", step), &facts) == 0)
            PX_TRY(report_folder(job, step, false));
    }
    px_pool_free(io.pool);
    return PX_OK;
}

static px_status run(px_job *job, const void *settings)
{
    (void)settings;
    return report_folder(job, job->input, true);
}

const px_command px_report_command = {
    .name = "report",
    .input = "DIR",
    .summary = "make a result's report and workbook again",
    .description = "Writes report.html and results.xlsx in DIR from its results.h5, as after a job "
                   "with --no-report. For the folder of 'run', it does so for every step too.",
    .example = "result",
    .output = PX_WRITES_NOTHING,
    .run = run,
};
