/* workbook.h - an Excel workbook (.xlsx) as a text file. */
#ifndef PX_TEXT_WORKBOOK_H
#define PX_TEXT_WORKBOOK_H

#include "io/text/file.h"

/* The file's worksheet, or else the first visible one with a table. Converted once. */
PX_MUST_CHECK px_status px_workbook_as_text(px_io *io, const px_file *file, const px_file **out);

#endif
