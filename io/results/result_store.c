#include "io/results/result_store.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/store/hdf_facts.h"

static const char INTEGER_FLAG[] = "is_integer", EXACT_FLAG[] = "is_exact",
                  VIEWS_FLAG[] = "has_figure_data", NA_FLAG[] = "na_is_text";
#define VIEWS "figure_data"
#define VIEW_TABLES VIEWS "/tables"
#define VIEW_MATRICES VIEWS "/matrices"

/* A column may be named after a sample, so it may hold a slash or repeat another's name. */
static const char *dataset_name(px_pool *pool, const px_hdf *hdf, const char *group,
                                const px_table *table, size_t column)
{
    px_builder name = {.pool = pool};
    px_append_text(&name, px_format(pool, "%s/", group));
    const char *given = table->columns[column].name;
    for (const char *c = given; *c; c++) {
        if (*c == '/' || *c == '%' || px_text_equal(given, "."))
            px_append_text(&name, px_format(pool, "%%%02X", (unsigned)*c));
        else
            px_append(&name, c, 1);
    }
    if (!*given || px_hdf_has(hdf, name.text))
        px_append_text(&name, px_format(pool, "%%%%%zu", column + 1));
    return name.text;
}

/* Integers with a missing value among them are stored as reals. */
static void write_numbers(px_pool *pool, px_hdf *hdf, const char *name, const px_column *column,
                          size_t n_rows)
{
    const px_hdf_shape shape = {n_rows, 0};
    bool is_whole = column->type == PX_COLUMN_INTEGER;
    for (size_t row = 0; row < n_rows && is_whole; row++)
        is_whole = fabs(column->numbers[row * column->stride]) < 0x1p63;
    if (is_whole) {
        int64_t *integers = PX_UNSET(pool, int64_t, n_rows);
        for (size_t row = 0; row < n_rows; row++)
            integers[row] = (int64_t)column->numbers[row * column->stride];
        px_hdf_write(hdf, name, PX_HDF_INTEGER, shape, integers);
        return;
    }
    double *reals = column->stride == 1 ? column->numbers : PX_UNSET(pool, double, n_rows);
    for (size_t row = 0; row < n_rows && column->stride != 1; row++)
        reals[row] = column->numbers[row * column->stride];
    px_hdf_write(hdf, name, PX_HDF_REAL, shape, reals);
    if (column->type == PX_COLUMN_INTEGER)
        px_hdf_set_flag(hdf, name, INTEGER_FLAG);
}

static void write_texts(px_pool *pool, px_hdf *hdf, const char *name, const px_column *column,
                        size_t n_rows)
{
    bool has_all = true, has_na = false;
    for (size_t row = 0; row < n_rows && has_all; row++) {
        has_all = column->texts[row] != NULL;
        has_na |= has_all && px_text_equal(column->texts[row], "NA");
    }
    const char **texts = has_all ? column->texts : PX_NEW(pool, const char *, n_rows);
    for (size_t row = 0; row < n_rows && !has_all; row++)
        texts[row] = px_text_at(column, row);
    px_hdf_write_texts(hdf, name, texts, n_rows);
    if (has_all && has_na)
        px_hdf_set_flag(hdf, name, NA_FLAG);
}

static void write_table(px_pool *pool, px_hdf *hdf, const char *group, const px_table *table)
{
    px_pool *scratch = px_pool_new(pool);
    for (size_t c = 0; c < table->n_columns; c++) {
        const px_column *column = &table->columns[c];
        const char *name = dataset_name(scratch, hdf, group, table, c);
        if (column->type == PX_COLUMN_TEXT)
            write_texts(scratch, hdf, name, column, table->n_rows);
        else
            write_numbers(scratch, hdf, name, column, table->n_rows);
        px_pool_clear(scratch);
    }
    if (table->is_exact && table->n_columns > 0)
        px_hdf_set_flag(hdf, group, EXACT_FLAG);
    px_pool_free(scratch);
}

px_status px_result_store_create(px_io *io, px_draft draft, px_hdf **out)
{
    return px_hdf_create(io, draft, "results", PX_RESULT_STORE_VERSION, out);
}

void px_result_store_add(px_pool *pool, px_hdf *hdf, const px_results *results)
{
    for (size_t t = 0; t < results->n_tables; t++)
        write_table(pool, hdf, results->tables[t]->name, results->tables[t]);
    const px_views *views = &results->views;
    for (size_t t = 0; t < views->n_tables; t++)
        write_table(pool, hdf, px_format(pool, VIEW_TABLES "/%s", views->tables[t]->name),
                    views->tables[t]);
    for (size_t m = 0; m < views->n_matrices; m++) {
        const px_view_matrix *matrix = &views->matrices[m];
        px_hdf_write(hdf, px_format(pool, VIEW_MATRICES "/%s", matrix->name), PX_HDF_FLOAT,
                     (px_hdf_shape){matrix->n_rows, matrix->n_columns}, matrix->values);
    }
    px_hdf_start_writeback(hdf);
}

px_status px_result_store_end(px_hdf *hdf, const px_results *results)
{
    px_hdf_write_texts(hdf, "run", &results->run_json, 1);
    if (results->views.is_known)
        px_hdf_set_flag(hdf, "run", VIEWS_FLAG);
    return px_hdf_close(hdf);
}

static const char *column_name(px_pool *pool, const char *dataset)
{
    px_builder name = {.pool = pool};
    px_append_text(&name, "");
    for (const char *c = dataset; *c && strncmp(c, "%%", 2) != 0; c++) {
        if (*c == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2])) {
            px_append(&name, &(char){(char)strtol((char[]){c[1], c[2], '\0'}, NULL, 16)}, 1);
            c += 2;
        } else {
            px_append(&name, c, 1);
        }
    }
    return name.text;
}

static px_status read_column(px_hdf *hdf, const char *group, px_table *table, const char *dataset)
{
    const char *path = px_format(table->pool, "%s/%s", group, dataset),
               *name = column_name(table->pool, dataset);
    px_hdf_shape shape;
    PX_TRY(px_hdf_shape_of(hdf, path, &shape));
    if (table->n_columns == 0)
        table->n_rows = shape.n_rows;
    const px_hdf_content content = px_hdf_content_of(hdf, path);
    if (content == PX_HDF_HOLDS_OTHER)
        return PX_HDF_FAIL(hdf, path, "the dataset holds neither numbers nor texts");
    if (content == PX_HDF_HOLDS_TEXTS) {
        px_strings texts;
        PX_TRY(px_hdf_read_texts(hdf, path, table->n_rows, &texts));
        for (size_t row = 0; row < texts.count; row++)
            if (px_text_equal(texts.items[row], "NA"))
                texts.items[row] = NULL;
        px_table_add_texts(table, name, texts.items);
        return PX_OK;
    }
    void *numbers;
    PX_TRY(px_hdf_read(hdf, path, PX_HDF_REAL, (px_hdf_shape){table->n_rows, 0}, &numbers));
    px_table_add_reals(table, name, numbers, 1);
    if (content == PX_HDF_HOLDS_INTEGERS || px_hdf_has_flag(hdf, path, INTEGER_FLAG))
        table->columns[table->n_columns - 1].type = PX_COLUMN_INTEGER;
    return PX_OK;
}

static px_status read_table(px_hdf *hdf, const char *group, px_table *table)
{
    px_strings datasets;
    table->is_exact = px_hdf_has_flag(hdf, group, EXACT_FLAG);
    PX_TRY(px_hdf_list(hdf, group, &datasets));
    for (size_t c = 0; c < datasets.count; c++)
        PX_TRY(read_column(hdf, group, table, datasets.items[c]));
    return PX_OK;
}

static px_status read_views(px_pool *pool, px_hdf *hdf, px_views *views)
{
    px_strings tables = {0}, matrices = {0};
    views->is_known = px_hdf_has_flag(hdf, "run", VIEWS_FLAG);
    if (px_hdf_has(hdf, VIEW_TABLES))
        PX_TRY(px_hdf_list(hdf, VIEW_TABLES, &tables));
    if (px_hdf_has(hdf, VIEW_MATRICES))
        PX_TRY(px_hdf_list(hdf, VIEW_MATRICES, &matrices));
    for (size_t t = 0; t < tables.count; t++) {
        px_table *table = px_table_new(pool, tables.items[t], 0);
        PX_TRY(read_table(hdf, px_format(pool, VIEW_TABLES "/%s", table->name), table));
        PX_PUSH(pool, views->tables, views->n_tables) = table;
    }
    for (size_t m = 0; m < matrices.count; m++) {
        const char *path = px_format(pool, VIEW_MATRICES "/%s", matrices.items[m]);
        px_hdf_shape shape;
        void *values;
        PX_TRY(px_hdf_shape_of(hdf, path, &shape));
        PX_TRY(px_hdf_read(hdf, path, PX_HDF_FLOAT, shape, &values));
        PX_PUSH(pool, views->matrices, views->n_matrices) =
            (px_view_matrix){matrices.items[m], shape.n_rows, shape.n_columns, values};
    }
    return PX_OK;
}

px_status px_result_store_read(px_io *io, const char *path, px_strings wanted, px_results *out)
{
    const px_file *file;
    px_hdf *hdf;
    px_strings names, texts;
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_hdf_open(io, file, &hdf));
    PX_TRY(px_hdf_expect(hdf, "results", PX_RESULT_STORE_VERSION));
    PX_TRY(px_hdf_read_texts(hdf, "run", 1, &texts));
    *out = (px_results){.run_json = texts.items[0]};
    PX_TRY(px_hdf_list(hdf, ".", &names));
    for (size_t t = 0; t < names.count; t++) {
        const char *name = names.items[t];
        if (px_text_equal(name, "run") || px_text_equal(name, VIEWS) ||
            (wanted.count > 0 && px_find_name(wanted.items, wanted.count, name) == PX_NONE))
            continue;
        px_table *table = px_table_new(io->pool, name, 0);
        PX_TRY(read_table(hdf, name, table));
        PX_PUSH(io->pool, out->tables, out->n_tables) = table;
    }
    return wanted.count > 0 ? PX_OK : read_views(io->pool, hdf, &out->views);
}
