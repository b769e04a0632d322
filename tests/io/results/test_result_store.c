#include <math.h>
#include <stdlib.h>

#include "io/results/result_store.h"
#include "tests/support/harness.h"

static bool same_cell(const px_column *ours, const px_column *theirs, size_t row)
{
    if (ours->type != PX_COLUMN_TEXT)
        return is_near(ours->numbers[row], theirs->numbers[row], 0);
    const char *a = ours->texts[row], *b = theirs->texts[row];
    return a && b ? px_text_equal(a, b) : a == b;
}

static void check_same(const px_table *written, const px_table *read)
{
    REQUIRE(px_text_equal(read->name, written->name) && read->n_rows == written->n_rows &&
                read->n_columns == written->n_columns && read->is_exact == written->is_exact,
            "%s came back as %s, %zu x %zu", written->name, read->name, read->n_rows,
            read->n_columns);
    for (size_t c = 0; c < written->n_columns; c++) {
        const px_column *ours = &written->columns[c], *theirs = &read->columns[c];
        REQUIRE(px_text_equal(ours->name, theirs->name) && ours->type == theirs->type,
                "'%s' came back as '%s' of type %d", ours->name, theirs->name, theirs->type);
        for (size_t row = 0; row < written->n_rows; row++)
            CHECK(same_cell(ours, theirs, row), "'%s', row %zu", ours->name, row);
    }
}

static void gives_back_what_was_written(px_pool *pool)
{
    px_table *full = px_table_new(pool, "zebra", 2);
    const char *const names[] = {"z", "a/b", "100%", "%2F", ".", "", "z", "gél", "z%%7"};
    for (size_t c = 0; c < PX_COUNT(names); c++)
        px_table_reals(full, names[c])[0] = c ? 1.0 / (double)c : -INFINITY;
    px_table_reals(full, px_format(pool, "%02000d", 7));
    px_table_texts(full, "text")[1] = "é";
    px_table_integers(full, "gappy")[0] = 3;
    double *whole = px_table_integers(full, "whole");
    whole[0] = whole[1] = -7;
    full->is_exact = true;
    px_table *tables[] = {full, px_table_with_columns(pool, "empty", "set$ n# p")};

    px_error error = {""};
    px_io io = {pool, &error, .notes = &(px_notes){.pool = pool}};
    const char *folder = getenv("TMPDIR");
    px_draft draft;
    px_results all, some;
    const px_results results = {tables, 2, .run_json = "{}"};
    px_hdf *hdf;
    REQUIRE(px_draft_beside(&io, px_format(pool, "%s/results.h5", folder ? folder : "/tmp"),
                            &draft) == PX_OK &&
                px_result_store_create(&io, draft, &hdf) == PX_OK,
            "%s", error.message);
    px_result_store_add(pool, hdf, &results);
    REQUIRE(px_result_store_end(hdf, &results) == PX_OK &&
                px_result_store_read(&io, draft.path, (px_strings){0}, &all) == PX_OK &&
                px_result_store_read(&io, draft.path, px_split(pool, "empty", " "), &some) == PX_OK,
            "%s", error.message);
    REQUIRE(all.n_tables == 2 && some.n_tables == 1, "%zu and %zu", all.n_tables, some.n_tables);
    CHECK(px_text_equal(all.run_json, "{}"), "%s", all.run_json);
    check_same(tables[0], all.tables[0]);
    check_same(tables[1], all.tables[1]);
    check_same(tables[1], px_results_table(&some, "empty"));
}

TEST_MAIN(TEST(gives_back_what_was_written))
