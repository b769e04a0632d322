/* page.h - report.html: one file with its style, its scripts and its data. */
#ifndef PX_REPORT_PAGE_H
#define PX_REPORT_PAGE_H

#include "io/report/results.h"
#include "io/report/web_files.h"
#include "io/text/draft.h"

PX_MUST_CHECK px_status px_page_write(px_io *io, px_draft draft, const px_results *results);
/* Adds the style sheets and scripts among `files` as elements. */
void px_append_web_files(px_builder *page, const px_web_file *files);

#endif
