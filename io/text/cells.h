/* cells.h - one record of a separated file, cut into cells. */
#ifndef PX_TEXT_CELLS_H
#define PX_TEXT_CELLS_H

#include "io/text/lines.h"
#include "kernels/base/text.h"

/* Start it as {.pool = pool}. */
typedef struct {
    px_pool *pool;
    const char **items; /* trimmed and unquoted; they last until the next record */
    size_t count;
    size_t line; /* where the record starts */
    px_builder joined;
    const char *start, *end; /* of the text that was cut */
} px_cells;

/* Rows are limited where they are kept in memory; a long report may have any number. */
enum { PX_MOST_COLUMNS = 1 << 20, PX_MOST_ROWS = 4000000 };

/* Cuts `text` in place. A cell is quoted only if it starts with a quote mark. A space as the
 * separator stands for any run of blanks. */
void px_cells_split(px_cells *cells, char *text, char separator);
/* Reads the next record, which goes on over line ends inside quotes. False as px_lines_next. */
bool px_cells_next(px_cells *cells, px_lines *lines, char separator, const px_file *file,
                   px_error *error);
size_t px_cells_filled(const px_cells *cells);

#endif
