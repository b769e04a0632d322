#include "engine/cli/reports.h"

#include "io/report/page.h"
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

px_status px_reports_replace(px_job *job, const char *folder, const px_results *results)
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
