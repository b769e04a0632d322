/* worksheet.h - the cells of one Excel worksheet, as tab-separated text. */
#ifndef PX_TEXT_WORKSHEET_H
#define PX_TEXT_WORKSHEET_H

#include "io/text/archive.h"
#include "kernels/base/text.h"

typedef enum { PX_NO_DATE, PX_DAY_MONTH, PX_MONTH_YEAR, PX_WHOLE_DATE } px_date_style;

/* What the worksheets of a workbook share. */
typedef struct {
    px_strings texts;
    px_date_style *styles;
    size_t n_styles;
    bool starts_in_1904;
} px_cell_key;

/* Row n becomes line n, so that messages name the row that the user sees. */
PX_MUST_CHECK px_status px_worksheet_text(px_archive *archive, const char *part,
                                          const px_cell_key *key, px_builder *out);

#endif
