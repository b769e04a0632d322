/* lines.h - a text file as UTF-8 lines, whatever its compression, encoding and line ends.
 *
 *     while (px_lines_next(lines)) { ... }
 *     PX_TRY(lines->status); */
#ifndef PX_TEXT_LINES_H
#define PX_TEXT_LINES_H

#include "io/text/file.h"

enum { PX_LONGEST_LINE = 64 << 20 };

typedef struct {
    char *text; /* without its line end; may be changed, and lasts until the next call */
    size_t length;
    size_t number;    /* from 1 */
    bool is_unended;  /* the file stopped without a line end */
    px_status status; /* why px_lines_next returned false */
} px_lines;

/* The file closes with `pool`. */
PX_MUST_CHECK px_status px_lines_open(px_io *io, px_pool *pool, const px_file *file,
                                      px_lines **out);
bool px_lines_next(px_lines *lines);

#endif
