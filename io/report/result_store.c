#include "io/report/result_store.h"

#include <math.h>
#include <string.h>

#include "io/store/hdf.h"

/* A column may be named after a sample, so it may hold a slash or repeat another's name. */
static const char *dataset_name(px_pool *pool, const px_hdf *hdf, const px_table *table,
                                size_t column)
{
    px_builder name = {.pool = pool};
    px_append_text(&name, px_format(pool, "%s/", table->name));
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
    double *reals = PX_NEW(pool, double, n_rows);
    int64_t *integers = PX_NEW(pool, int64_t, n_rows);
    bool is_whole = column->type == PX_COLUMN_INTEGER;
    for (size_t row = 0; row < n_rows; row++) {
        reals[row] = column->numbers[row * column->stride];
        is_whole &= fabs(reals[row]) < 0x1p63;
        integers[row] = is_whole ? (int64_t)reals[row] : 0;
    }
    px_hdf_write(hdf, name, is_whole ? PX_HDF_INTEGER : PX_HDF_REAL, (px_hdf_shape){n_rows, 0},
                 is_whole ? (void *)integers : reals);
}

static void write_texts(px_pool *pool, px_hdf *hdf, const char *name, const px_column *column,
                        size_t n_rows)
{
    const char **texts = PX_NEW(pool, const char *, n_rows);
    for (size_t row = 0; row < n_rows; row++)
        texts[row] = column->texts[row] ? column->texts[row] : "NA";
    px_hdf_write_texts(hdf, name, texts, n_rows);
}

px_status px_result_store_write(px_io *io, px_draft draft, px_table *const *tables, size_t n_tables,
                                const char *run_json)
{
    px_hdf *hdf;
    PX_TRY(px_hdf_create(io, draft, "results", PX_RESULT_STORE_VERSION, &hdf));
    px_pool *scratch = px_pool_new(io->pool);
    for (size_t t = 0; t < n_tables; t++) {
        for (size_t c = 0; c < tables[t]->n_columns; c++) {
            const px_column *column = &tables[t]->columns[c];
            const char *name = dataset_name(scratch, hdf, tables[t], c);
            if (column->type == PX_COLUMN_TEXT)
                write_texts(scratch, hdf, name, column, tables[t]->n_rows);
            else
                write_numbers(scratch, hdf, name, column, tables[t]->n_rows);
            px_pool_clear(scratch);
        }
    }
    px_hdf_write_texts(hdf, "run", &run_json, 1);
    return px_hdf_close(hdf);
}
