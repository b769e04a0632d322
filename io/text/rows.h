/* rows.h - the one table reader: a header, then rows of text and number cells.
 *
 *     while (px_rows_next(rows)) { ... rows->cells[column] ... }
 *     PX_TRY(rows->status); */
#ifndef PX_TEXT_ROWS_H
#define PX_TEXT_ROWS_H

#include "io/text/cells.h"
#include "io/text/dialect.h"
#include "io/text/number.h"

typedef struct {
    const px_file *file;
    const char **header;
    size_t n_columns;
    const char **cells; /* n_columns of them; they last until the next row */
    size_t line;
    px_status status;
    /* The columns that tell the decimal mark. NULL: the column in which the question arises. */
    const bool *is_number;

    px_io *io;
    px_pool *pool;
    px_dialect dialect;
    px_lines *lines;
    px_cells record;
    px_decimal_mark mark;
    size_t n_long_batches; /* for which short numbers are not tried */
    bool had_short_row, had_formula_error;
} px_rows;

/* Afterwards the header is also the current row. `header_names` is as in dialect.h. */
PX_MUST_CHECK px_status px_rows_open(px_io *io, px_pool *pool, const px_file *file,
                                     const char *header_names, px_rows **out);
PX_MUST_CHECK px_status px_rows_open_as(px_io *io, px_pool *pool, const px_file *file,
                                        px_dialect dialect, px_rows **out);
/* A second reader of the same table, at its header: for looking ahead. */
PX_MUST_CHECK px_status px_rows_reopen(const px_rows *rows, px_pool *pool, px_rows **out);
/* Skips empty rows. */
bool px_rows_next(px_rows *rows);

/* The first column with one of the '|'-separated names, or PX_NONE. */
size_t px_rows_find(const px_rows *rows, const char *names);
static inline bool px_rows_has(const px_rows *rows, const char *names)
{
    return px_rows_find(rows, names) != PX_NONE;
}
/* The current row's cell, or "" for the column PX_NONE. */
static inline const char *px_rows_cell(const px_rows *rows, size_t column)
{
    return column == PX_NONE ? "" : rows->cells[column];
}
/* The column that "#3" stands for, or PX_NONE. */
size_t px_rows_numbered(const px_rows *rows, const char *name);
/* The column that a user named or numbered; its absence is an error that shows the header. */
PX_MUST_CHECK px_status px_rows_need(const px_rows *rows, const char *name, size_t *column);
/* Whether the cell marks a spreadsheet's row of totals. If so, warns that the row is left out. */
bool px_rows_is_total(const px_rows *rows, size_t column);
/* A finite number, or NaN for a missing value. */
PX_MUST_CHECK px_status px_rows_number(px_rows *rows, size_t column, double *value);
PX_MUST_CHECK px_status px_rows_numbers(px_rows *rows, const size_t *columns, size_t count,
                                        double *values);

/* Sets an error that starts with the file, the line and, unless it is PX_NONE, the column. */
PX_PRINTF(3, 4) void px_rows_complain(const px_rows *rows, size_t column, const char *format, ...);
#define PX_ROWS_FAIL(rows, column, ...) \
    (px_rows_complain(rows, column, __VA_ARGS__), (px_status)PX_EINPUT)

#endif
