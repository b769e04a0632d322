#include "io/report/result_table.h"

#include <math.h>

px_table *px_table_new(px_pool *pool, const char *name, size_t n_rows)
{
    px_table *table = PX_NEW(pool, px_table, 1);
    *table = (px_table){.pool = pool, .name = name, .n_rows = n_rows};
    return table;
}

void px_table_add_texts(px_table *table, const char *name, const char **texts)
{
    PX_PUSH(table->pool, table->columns, table->n_columns) =
        (px_column){.name = name, .type = PX_COLUMN_TEXT, .texts = texts};
}

void px_table_add_reals(px_table *table, const char *name, double *numbers, size_t stride)
{
    px_column column = {.name = name, .type = PX_COLUMN_REAL, .stride = stride};
    column.numbers = numbers;
    PX_PUSH(table->pool, table->columns, table->n_columns) = column;
}

const char **px_table_texts(px_table *table, const char *name)
{
    const char **texts = PX_NEW(table->pool, const char *, table->n_rows);
    px_table_add_texts(table, name, texts);
    return texts;
}

double *px_table_reals(px_table *table, const char *name)
{
    double *numbers = PX_NEW(table->pool, double, table->n_rows);
    for (size_t row = 0; row < table->n_rows; row++)
        numbers[row] = NAN;
    px_table_add_reals(table, name, numbers, 1);
    return numbers;
}

double *px_table_integers(px_table *table, const char *name)
{
    double *numbers = px_table_reals(table, name);
    table->columns[table->n_columns - 1].type = PX_COLUMN_INTEGER;
    return numbers;
}

const px_column *px_table_column(const px_table *table, const char *name)
{
    for (size_t c = 0; c < table->n_columns; c++)
        if (px_text_equal(table->columns[c].name, name))
            return &table->columns[c];
    return NULL;
}

px_table *px_table_reordered(const px_table *table, const size_t *order, size_t n_rows)
{
    px_table *copy = px_table_new(table->pool, table->name, n_rows);
    copy->is_exact = table->is_exact;
    for (size_t c = 0; c < table->n_columns; c++) {
        const px_column *column = &table->columns[c];
        if (column->type == PX_COLUMN_TEXT) {
            const char **texts = px_table_texts(copy, column->name);
            for (size_t row = 0; row < n_rows; row++)
                texts[row] = column->texts[order[row]];
        } else {
            double *numbers = column->type == PX_COLUMN_REAL
                                  ? px_table_reals(copy, column->name)
                                  : px_table_integers(copy, column->name);
            for (size_t row = 0; row < n_rows; row++)
                numbers[row] = column->numbers[order[row] * column->stride];
        }
    }
    return copy;
}
