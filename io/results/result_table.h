/* result_table.h - the one type in which every analysis hands back its results. */
#ifndef PX_RESULTS_RESULT_TABLE_H
#define PX_RESULTS_RESULT_TABLE_H

#include "kernels/base/text.h"

typedef enum { PX_COLUMN_TEXT, PX_COLUMN_REAL, PX_COLUMN_INTEGER } px_column_type;

/* Integers are held as reals too. A missing value is NaN, or a NULL text. */
typedef struct {
    const char *name;
    px_column_type type;
    const char **texts;
    double *numbers;
    size_t stride; /* between a column's numbers */
} px_column;

typedef struct {
    px_pool *pool;
    const char *name;
    size_t n_rows, n_columns;
    px_column *columns;
    size_t last_put; /* the column filled last; the next is usually its neighbour */
    bool is_exact;   /* text must give back every bit of the numbers */
} px_table;

px_table *px_table_new(px_pool *pool, const char *name, size_t n_rows);

/* Each adds a column of missing values, and returns it for filling. */
const char **px_table_texts(px_table *table, const char *name);
double *px_table_reals(px_table *table, const char *name);
double *px_table_integers(px_table *table, const char *name);

/* Each adds a column that borrows its values. */
void px_table_add_texts(px_table *table, const char *name, const char **texts);
void px_table_add_reals(px_table *table, const char *name, double *numbers, size_t stride);

/* A table that grows row by row. `columns` are names between blanks; a name that ends in $ is
 * text, one that ends in # is an integer, and any other is real: "set$ size# p". */
px_table *px_table_with_columns(px_pool *pool, const char *name, const char *columns);
/* Adds a row of missing values, which the px_put functions fill. The column must exist. */
void px_table_next_row(px_table *table);
/* For filling a table that has no rows yet from several threads: it gets `n_rows` unset rows, and
 * each thread adds some of them to a part, whose next row is `first_row`. */
void px_table_reserve(px_table *table, size_t n_rows);
px_table *px_table_part(px_pool *pool, const px_table *table, size_t first_row);
void px_put_text(px_table *table, const char *column, const char *text);
void px_put_real(px_table *table, const char *column, double value);
/* Fills `count` neighbouring number columns, from `first_column` on. */
void px_put_reals(px_table *table, const char *first_column, const double *values, size_t count);
void px_put_count(px_table *table, const char *column, size_t value);

/* The column of that name, or NULL. */
const px_column *px_table_column(const px_table *table, const char *name);
/* These three need the column to exist. */
double px_cell_number(const px_table *table, const char *column, size_t row);
const char *px_cell_text(const px_table *table, const char *column, size_t row);
size_t px_count_rows_up_to(const px_table *table, const char *column, double most);
/* "NA" for a missing one. */
static inline const char *px_text_at(const px_column *column, size_t row)
{
    return column->texts[row] ? column->texts[row] : "NA";
}
/* A copy with the rows order[0], order[1], ... */
px_table *px_table_reordered(const px_table *table, const size_t *order, size_t n_rows);

#endif
