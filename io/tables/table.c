#include "io/tables/table.h"

#include <math.h>
#include <string.h>

#include "io/tables/identifier.h"
#include "kernels/base/index.h"

typedef struct {
    size_t line;
    double total;
} row_facts;

typedef struct {
    px_io *io;
    px_rows *rows;
    px_layout layout;
    px_read_rules rules;
    bool may_be_negative;
    px_profiles *profiles;
    px_index *row_of;
    row_facts *facts;
    size_t n_read, capacity, n_unnamed, n_flagged, n_repeated;
} reading;

static void start_profiles(reading *in)
{
    px_pool *pool = in->io->pool;
    const px_layout *layout = &in->layout;
    px_profiles *profiles = in->profiles;
    *profiles = (px_profiles){.source = in->rows->file->path,
                              .format = "table",
                              .n_samples = layout->n_lanes,
                              .samples = PX_NEW(pool, px_sample, layout->n_lanes)};
    bool *is_number = PX_NEW(in->rows->pool, bool, in->rows->n_columns);
    for (size_t s = 0; s < layout->n_lanes; s++) {
        const px_lane_columns *lane = &layout->lanes[s];
        profiles->samples[s] = (px_sample){lane->name, "", lane->n_slices,
                                           PX_NEW(pool, const char *, lane->n_slices), NULL};
        for (size_t j = 0; j < lane->n_slices; j++) {
            profiles->samples[s].slice_names[j] =
                px_text_copy(pool, in->rows->header[lane->columns[j]]);
            is_number[lane->columns[j]] = true;
        }
    }
    in->rows->is_number = is_number;
    for (size_t c = 0; c < layout->n_annotations; c++)
        px_annotation_add(pool, &profiles->protein_annotation,
                          px_text_copy(pool, in->rows->header[layout->annotation_columns[c]]),
                          NULL);
}

static void make_room(reading *in)
{
    px_pool *pool = in->io->pool;
    px_profiles *profiles = in->profiles;
    if (profiles->n_proteins < in->capacity)
        return;
    in->capacity += in->capacity / 2 + 16;
    in->facts = px_grow(in->rows->pool, in->facts, in->capacity, sizeof *in->facts);
    profiles->source_rows = px_grow(pool, profiles->source_rows, in->capacity, sizeof(size_t));
    profiles->ids = px_grow(pool, profiles->ids, in->capacity, sizeof(char *));
    for (size_t c = 0; c < profiles->protein_annotation.count; c++)
        profiles->protein_annotation.values[c] =
            px_grow(pool, profiles->protein_annotation.values[c], in->capacity, sizeof(char *));
    for (px_sample *sample = profiles->samples; sample < profiles->samples + profiles->n_samples;
         sample++)
        sample->values =
            px_grow(pool, sample->values, in->capacity, sample->n_slices * sizeof(double));
}

static px_status read_row(reading *in, size_t row)
{
    px_rows *rows = in->rows;
    px_profiles *profiles = in->profiles;
    double total = 0;
    for (size_t s = 0; s < profiles->n_samples; s++) {
        const px_lane_columns *lane = &in->layout.lanes[s];
        double *values = profiles->samples[s].values + row * lane->n_slices;
        for (size_t j = 0; j < lane->n_slices; j++) {
            const size_t column = lane->columns[j];
            PX_TRY(px_rows_number(rows, column, &values[j]));
            if (values[j] < 0 && !in->may_be_negative)
                return PX_ROWS_FAIL(rows, column,
                                    "'%.40s' is negative; profiles are intensities, not logarithms",
                                    rows->cells[column]);
            if (fabs(values[j]) > PX_LARGEST_INTENSITY)
                return PX_ROWS_FAIL(rows, column, "'%.40s' is above the limit of %g",
                                    rows->cells[column], PX_LARGEST_INTENSITY);
            total += isnan(values[j]) ? 0 : values[j];
        }
    }
    in->facts[row] = (row_facts){rows->line, total};
    profiles->source_rows[row] = in->n_read;
    profiles->ids[row] = px_text_copy(in->io->pool, rows->cells[in->layout.id_column]);
    for (size_t c = 0; c < in->layout.n_annotations; c++)
        profiles->protein_annotation.values[c][row] =
            px_text_copy(in->io->pool, rows->cells[in->layout.annotation_columns[c]]);
    return PX_OK;
}

static px_status add_row(reading *in)
{
    px_profiles *profiles = in->profiles;
    const size_t row = profiles->n_proteins;
    if (row == PX_MOST_PROTEINS)
        return PX_ROWS_FAIL(in->rows, PX_NONE, "there are more rows than the limit of %d",
                            PX_MOST_PROTEINS);
    make_room(in);
    PX_TRY(read_row(in, row));
    const size_t earlier = px_index_add(in->row_of, profiles->ids[row], row);
    if (earlier == row) {
        profiles->n_proteins++;
        return PX_OK;
    }
    if (in->rules.duplicates == PX_DUPLICATES_ERROR)
        return PX_ROWS_FAIL(in->rows, in->layout.id_column,
                            "the identifier '%.80s' is repeated from line %zu; choose a row with "
                            "--duplicates first or --duplicates most-abundant",
                            profiles->ids[row], in->facts[earlier].line);
    in->n_repeated++;
    const bool replaces = in->rules.duplicates == PX_DUPLICATES_MOST_ABUNDANT &&
                          in->facts[row].total > in->facts[earlier].total;
    return replaces ? read_row(in, earlier) : PX_OK;
}

static void note_dropped(const reading *in, size_t count, const char *reason)
{
    if (count > 0)
        px_notes_add(in->io->notes, PX_NOTE, "%s: dropped %zu %s %s", in->profiles->source, count,
                     count == 1 ? "row" : "rows", reason);
}

/* Frees the reader's pool. */
static px_status read_rows(px_io *io, px_rows *rows, px_layout layout, px_read_rules rules,
                           bool may_be_negative, px_profiles *out)
{
    px_pool *scratch = rows->pool;
    const px_file *file = rows->file;
    reading in = {.io = io,
                  .rows = rows,
                  .layout = layout,
                  .rules = rules,
                  .may_be_negative = may_be_negative,
                  .profiles = out,
                  .row_of = px_index_new(scratch)};
    start_profiles(&in);
    while (px_rows_next(in.rows)) {
        const char *id = in.rows->cells[in.layout.id_column];
        in.n_read++;
        if (*id == '\0')
            in.n_unnamed++;
        else if (!rules.keep_flagged && px_is_flagged(id))
            in.n_flagged++;
        else if (!px_rows_is_total(in.rows, in.layout.id_column))
            PX_TRY(add_row(&in));
    }
    PX_TRY(in.rows->status);
    if (out->n_proteins == 0)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: there is a header, but no protein rows (%zu had no identifier in "
                       "column '%s', and %zu were decoys or contaminants)",
                       file->path, in.n_unnamed, in.rows->header[in.layout.id_column],
                       in.n_flagged);
    note_dropped(&in, in.n_unnamed, "without an identifier");
    note_dropped(&in, in.n_flagged, "tagged as decoy or contaminant (--keep-flagged keeps them)");
    note_dropped(&in, in.n_repeated, "with a repeated identifier");
    px_pool_free(scratch);
    return PX_OK;
}

px_status px_table_read(px_io *io, const px_file *file, const px_lane_request *requests,
                        size_t n_requests, px_read_rules rules, px_profiles *out)
{
    const char *header_name =
        n_requests && *requests[0].first_column ? requests[0].first_column : NULL;
    px_rows *rows;
    px_layout layout;
    PX_TRY(px_rows_open(io, px_pool_new(io->pool), file, header_name, &rows));
    PX_TRY(px_layout_of(io, rows, requests, n_requests, &layout));
    return read_rows(io, rows, layout, rules, false, out);
}

px_status px_table_read_matrix(px_io *io, const px_file *file, px_strings columns,
                               px_read_rules rules, px_profiles *out)
{
    px_rows *rows;
    px_layout layout;
    PX_TRY(px_rows_open(io, px_pool_new(io->pool), file, NULL, &rows));
    PX_TRY(px_matrix_layout_of(io, rows, columns, &layout));
    return read_rows(io, rows, layout, rules, true, out);
}
