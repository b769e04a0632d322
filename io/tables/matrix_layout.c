/* The layout of an abundance matrix: one "lane", made of the sample columns. */
#include <string.h>

#include "io/tables/identifier.h"
#include "io/tables/layout.h"
#include "io/tables/profiles.h"

enum { ROWS_TO_JUDGE = 1000 };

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
            lead[c] += px_is_number(ahead->cells[c]) ? 1 : px_is_missing(ahead->cells[c]) ? 0 : -1;
    PX_TRY(ahead->status);
    for (size_t c = 0; c < rows->n_columns; c++)
        is_sample[c] = lead[c] >= 0 && rows->header[c][0] != '\0' &&
                       px_find_any_name(rows->header + c, 1, PX_GENE_COLUMNS) == PX_NONE;
    px_pool_free(scratch);
    return PX_OK;
}

/* Of a vendor's table only the quantity's columns can be chosen, by sample or by whole header. */
static px_status mark_wanted_columns(px_io *io, const px_rows *rows, const px_layout *layout,
                                     px_strings wanted, bool *is_sample)
{
    const px_vendor_table *vendor = &layout->vendor;
    const px_strings names =
        vendor->format ? vendor->names : (px_strings){layout->names, rows->n_columns};
    for (size_t w = 0; w < wanted.count; w++) {
        const char *word = wanted.items[w];
        const size_t named =
            strchr(word, '*') ? PX_NONE : px_find_name(names.items, names.count, word);
        bool any = false;
        for (size_t i = 0; i < names.count; i++) {
            const bool fits =
                named == PX_NONE ? px_matches_pattern(names.items[i], word) : i == named;
            is_sample[vendor->format ? vendor->columns[i] : i] |= fits;
            any |= fits;
        }
        if (!any)
            return PX_ROWS_FAIL(rows, PX_NONE, "there is no column '%s'; the %s %s", word,
                                vendor->format ? "samples are" : "header has",
                                px_examples(io->pool, names.items, names.count));
    }
    return PX_OK;
}

static void sort_out_plain_columns(px_pool *pool, const px_rows *rows, bool *is_sample,
                                   px_layout *layout)
{
    layout->id_column = px_rows_find(rows, PX_ID_COLUMNS);
    for (size_t c = 0; c < rows->n_columns && layout->id_column == PX_NONE; c++)
        if (rows->header[c][0] != '\0') /* c - 1: row names have no header */
            layout->id_column = c > 0 && is_sample[c] ? c - 1 : c;
    for (size_t c = 0; c < rows->n_columns; c++) {
        is_sample[c] &= c != layout->id_column;
        if (c != layout->id_column && !is_sample[c] && rows->header[c][0] != '\0')
            PX_PUSH(pool, layout->annotation_columns, layout->n_annotations) = c;
    }
}

px_status px_layout_matrix(px_io *io, const px_rows *rows, px_strings wanted, px_layout *layout)
{
    const px_vendor_table *vendor = &layout->vendor;
    bool *is_sample = PX_NEW(io->pool, bool, rows->n_columns);
    for (size_t i = 0; wanted.count == 0 && i < vendor->names.count; i++)
        is_sample[vendor->columns[i]] = true;
    if (wanted.count > 0)
        PX_TRY(mark_wanted_columns(io, rows, layout, wanted, is_sample));
    else if (!vendor->format)
        PX_TRY(mark_number_columns(io, rows, is_sample));
    if (!vendor->format)
        sort_out_plain_columns(io->pool, rows, is_sample, layout);
    px_lane_columns *samples = layout->lanes =
        PX_NEW(io->pool, px_lane_columns, layout->n_lanes = 1);
    samples->name = px_file_stem(io->pool, rows->file);
    for (size_t c = 0; c < rows->n_columns; c++)
        if (is_sample[c])
            PX_PUSH(io->pool, samples->columns, samples->n_slices) = c;
    if (samples->n_slices == 0 || samples->n_slices > PX_MOST_SLICES)
        return PX_ROWS_FAIL(
            rows, PX_NONE,
            "a table needs an identifier column and from 1 to %d columns of numbers; this has %zu",
            PX_MOST_SLICES, samples->n_slices);
    return PX_OK;
}
