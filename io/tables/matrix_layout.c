/* The layout of an abundance matrix: one "lane", made of the sample columns. */
#include <string.h>

#include "io/tables/identifier.h"
#include "io/tables/layout.h"
#include "io/tables/profiles.h"

enum { ROWS_TO_JUDGE = 1000 };

static bool is_number(const char *cell)
{
    double value;
    return px_parse_local(cell, PX_MARK_POINT, &value) ||
           px_parse_local(cell, PX_MARK_COMMA, &value);
}

/* By majority, so that a stray word in a column of numbers is an error and not a reason to drop it.
 */
static px_status mark_number_columns(px_io *io, const px_rows *rows, bool *is_sample)
{
    px_pool *scratch = px_pool_new(io->pool);
    px_rows *ahead;
    PX_TRY(px_rows_reopen(rows, scratch, &ahead));
    ptrdiff_t *lead = PX_NEW(scratch, ptrdiff_t, rows->n_columns);
    for (size_t n_rows = 0; n_rows < ROWS_TO_JUDGE && px_rows_next(ahead); n_rows++)
        for (size_t c = 0; c < rows->n_columns; c++)
            lead[c] += is_number(ahead->cells[c]) ? 1 : px_is_missing(ahead->cells[c]) ? 0 : -1;
    PX_TRY(ahead->status);
    for (size_t c = 0; c < rows->n_columns; c++)
        is_sample[c] = lead[c] >= 0 && rows->header[c][0] != '\0' &&
                       px_find_any_name(rows->header + c, 1, PX_GENE_COLUMNS) == PX_NONE;
    px_pool_free(scratch);
    return PX_OK;
}

static px_status mark_wanted_columns(px_io *io, const px_rows *rows, px_strings wanted,
                                     bool *is_sample)
{
    for (size_t i = 0; i < wanted.count; i++) {
        const size_t named = strchr(wanted.items[i], '*')
                                 ? PX_NONE
                                 : px_find_name(rows->header, rows->n_columns, wanted.items[i]);
        bool any = false;
        for (size_t c = 0; c < rows->n_columns; c++) {
            const bool fits = named == PX_NONE
                                  ? px_matches_pattern(rows->header[c], wanted.items[i])
                                  : c == named;
            is_sample[c] |= fits;
            any |= fits;
        }
        if (!any)
            return PX_ROWS_FAIL(rows, PX_NONE, "there is no column '%s'; the header has %s",
                                wanted.items[i],
                                px_examples(io->pool, rows->header, rows->n_columns));
    }
    return PX_OK;
}

px_status px_matrix_layout_of(px_io *io, const px_rows *rows, px_strings wanted, px_layout *out)
{
    *out = (px_layout){.lanes = PX_NEW(io->pool, px_lane_columns, 1),
                       .n_lanes = 1,
                       .id_column = px_rows_find(rows, PX_ID_COLUMNS)};
    bool *is_sample = PX_NEW(io->pool, bool, rows->n_columns);
    PX_TRY(wanted.count ? mark_wanted_columns(io, rows, wanted, is_sample)
                        : mark_number_columns(io, rows, is_sample));
    for (size_t c = 0; c < rows->n_columns && out->id_column == PX_NONE; c++)
        if (rows->header[c][0] != '\0')
            out->id_column =
                c > 0 && is_sample[c] ? c - 1 : c; /* c - 1: row names have no header */
    px_lane_columns *samples = out->lanes;
    samples->name = px_file_stem(io->pool, rows->file);
    for (size_t c = 0; c < rows->n_columns; c++) {
        if (c != out->id_column && is_sample[c])
            PX_PUSH(io->pool, samples->columns, samples->n_slices) = c;
        else if (c != out->id_column && rows->header[c][0] != '\0')
            PX_PUSH(io->pool, out->annotation_columns, out->n_annotations) = c;
    }
    if (samples->n_slices == 0 || samples->n_slices > PX_MOST_SLICES)
        return PX_ROWS_FAIL(
            rows, PX_NONE,
            "a matrix needs an identifier column and from 1 to %d columns of numbers; this has %zu",
            PX_MOST_SLICES, samples->n_slices);
    return PX_OK;
}
