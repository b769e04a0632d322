/* tab_text.h - tab-separated text in memory, into which other layouts are turned for the one table
 * reader. */
#ifndef PX_TEXT_TAB_TEXT_H
#define PX_TEXT_TAB_TEXT_H

#include "io/text/file.h"
#include "kernels/base/text.h"

/* Adds no separator. Tabs and line ends become blanks, so that a row stays one line. */
void px_append_tab_cell(px_builder *text, const char *cell);
/* A file with the path of `source`, which messages then name. */
const px_file *px_file_of_text(px_builder text, const px_file *source);

#endif
