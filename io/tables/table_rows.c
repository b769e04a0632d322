#include "io/tables/table_rows.h"

#include <malloc.h>
#include <math.h>
#include <string.h>

#include "io/identifiers/identifier.h"
#include "io/profiles/intensities.h"
#include "io/tables/columns/account.h"
#include "io/tables/columns/column_names.h"
#include "io/tables/scale.h"
#include "kernels/base/index.h"

typedef struct {
    px_io *io;
    px_rows *rows;
    px_layout layout;
    px_read_rules rules;
    px_profiles *profiles;
    px_index *row_of;
    size_t *lines; /* of each row */
    size_t n_read, n_bytes, capacity, n_unnamed, n_flagged, n_mixed, n_repeated, n_totals,
        n_mass_rows;
    px_account account;
    size_t *n_filtered; /* by each of the vendor's filters */
} reading;

static void take_masses(reading *in, const double *masses_kda)
{
    for (size_t s = 0; s < in->layout.n_lanes; s++) {
        const px_lane_columns *lane = &in->layout.lanes[s];
        double *masses = PX_NEW(in->io->pool, double, lane->n_slices);
        size_t n_known = 0;
        for (size_t j = 0; j < lane->n_slices; j++)
            n_known += isnan(masses[j] = masses_kda[lane->columns[j]]) == 0;
        if (n_known >= 2)
            in->profiles->samples[s].axis.masses_kda = masses;
    }
}

/* A calibration row has its label in place of an identifier, or stands among the first rows. */
static bool take_mass_row(reading *in)
{
    enum { FIRST_ROWS = 3 };
    const px_rows *rows = in->rows;
    const char *id = rows->cells[in->layout.id_column];
    if (in->layout.vendor.format || (*id ? !px_is_mass_label(id) : in->n_read > FIRST_ROWS))
        return false;
    const double *masses = px_masses_of_row(rows->pool, rows->cells, rows->n_columns);
    if (!masses || in->n_mass_rows > 0)
        return false;
    /* MDA and Mw are also genes, whose values go up and down. */
    const px_lane_columns *lane = in->layout.lanes;
    bool rises = false, falls = false;
    double last = NAN;
    for (size_t j = 0; j < lane->n_slices; j++) {
        const double mass = masses[lane->columns[j]];
        rises |= mass > last;
        falls |= mass < last;
        last = isnan(mass) ? last : mass;
    }
    if (rises == falls && *id && !strpbrk(id, " _([") && !px_same_name(id, "kDa"))
        return false;
    take_masses(in, masses);
    px_notes_add(in->io->notes, PX_NOTE, "%s: line %zu gives the slices' masses, and is no protein",
                 rows->file->path, rows->line);
    return true;
}

static void start_profiles(reading *in)
{
    px_pool *pool = in->io->pool;
    const px_layout *layout = &in->layout;
    px_profiles *profiles = in->profiles;
    *profiles = (px_profiles){.source = in->rows->file->path,
                              .format = layout->vendor.format ? layout->vendor.format : "table",
                              .quantity = layout->vendor.quantity,
                              .n_samples = layout->n_lanes,
                              .samples = PX_NEW(pool, px_sample, layout->n_lanes)};
    bool *is_number = PX_NEW(in->rows->pool, bool, in->rows->n_columns);
    for (size_t s = 0; s < layout->n_lanes; s++) {
        const px_lane_columns *lane = &layout->lanes[s];
        profiles->samples[s] =
            (px_sample){.name = lane->name,
                        .group = "",
                        .n_slices = lane->n_slices,
                        .slice_names = PX_NEW(pool, const char *, lane->n_slices),
                        .axis = {.fractions = lane->fractions, .direction = in->rules.direction}};
        for (size_t j = 0; j < lane->n_slices; j++) {
            profiles->samples[s].slice_names[j] = layout->names[lane->columns[j]];
            is_number[lane->columns[j]] = true;
        }
    }
    in->rows->is_number = is_number;
    if (layout->extras.masses_kda)
        take_masses(in, layout->extras.masses_kda);
    for (size_t c = 0; c < layout->n_annotations; c++)
        px_annotation_add(pool, &profiles->protein_annotation,
                          px_text_copy(pool, in->rows->header[layout->annotation_columns[c]]),
                          NULL);
}

/* Once a fair sample of a large file is read, it tells how many rows to expect. Otherwise 0. */
static size_t expected_rows(const reading *in)
{
    enum { LARGE_FILE = 1 << 22, SAMPLED_PART = 64 };
    const size_t size = in->rows->file->size;
    if (size < LARGE_FILE || in->n_bytes < size / SAMPLED_PART)
        return 0;
    return (size_t)(1.1 * (double)in->profiles->n_proteins * (double)size / (double)in->n_bytes);
}

static void make_room(reading *in)
{
    enum { LARGE_LANE = 1 << 20 };
    px_pool *pool = in->io->pool;
    px_profiles *profiles = in->profiles;
    if (profiles->n_proteins < in->capacity)
        return;
    const size_t expected = expected_rows(in);
    const bool leaps = expected > 4 * in->capacity;
    in->capacity = leaps ? px_min(expected, PX_MOST_ROWS) : in->capacity + in->capacity / 2 + 16;
    in->lines = px_grow(in->rows->pool, in->lines, in->capacity, sizeof *in->lines);
    profiles->source_rows = px_grow(pool, profiles->source_rows, in->capacity, sizeof(size_t));
    profiles->ids = px_grow(pool, profiles->ids, in->capacity, sizeof(char *));
    for (size_t c = 0; c < profiles->protein_annotation.count; c++)
        profiles->protein_annotation.values[c] =
            px_grow(pool, profiles->protein_annotation.values[c], in->capacity, sizeof(char *));
    for (px_sample *sample = profiles->samples; sample < profiles->samples + profiles->n_samples;
         sample++) {
        const size_t row_size = sample->n_slices * sizeof(double);
        double *old = sample->values;
        if (leaps) { /* a fresh block gets huge pages */
            sample->values = memcpy(px_alloc(pool, in->capacity, row_size), old,
                                    profiles->n_proteins * row_size);
            px_release(old);
        } else {
            sample->values = px_grow(pool, old, in->capacity, row_size);
        }
        if (in->capacity * sample->n_slices > LARGE_LANE)
            malloc_trim(0); /* or the places that the lanes moved out of stay in memory */
    }
}

/* A search engine's group becomes its bare accessions, with the further members after them. */
static const char *identifier_of(const reading *in)
{
    px_pool *pool = in->io->pool;
    const px_vendor_table *vendor = &in->layout.vendor;
    const char *cell = in->rows->cells[in->layout.id_column];
    const char *others = px_rows_cell(in->rows, vendor->members_column);
    if (!vendor->format || (!strchr(cell, '|') && px_is_missing(others)))
        return px_text_copy(pool, cell);
    px_strings entries = px_split(pool, cell, vendor->has_bars ? "|" : ";");
    const px_strings more = px_split(pool, px_is_missing(others) ? "" : others, ",");
    for (size_t i = 0; i < more.count; i++)
        PX_PUSH(pool, entries.items, entries.count) = more.items[i];
    for (size_t i = 0; i < entries.count; i++)
        entries.items[i] = px_unwrap_entry(pool, entries.items[i]);
    return px_join(pool, entries.items, entries.count, ";");
}

static px_status read_lane(reading *in, const px_lane_columns *lane, double *values)
{
    px_rows *rows = in->rows;
    const char *quantity = in->profiles->quantity;
    const bool has_lists = quantity && px_text_equal(quantity, "PG.IBAQ");
    /* Such a cell has a value for each protein of the group. */
    for (size_t j = 0; has_lists && j < lane->n_slices; j++) {
        const char **cell = &rows->cells[lane->columns[j]];
        *cell = px_text_slice(rows->pool, *cell, strcspn(*cell, ";"));
    }
    PX_TRY(px_rows_numbers(rows, lane->columns, lane->n_slices, values));
    const double log2_of_base = px_log2_of_base(in->rules.scale);
    for (size_t j = 0; log2_of_base > 0 && j < lane->n_slices; j++)
        values[j] = quantity && values[j] == 0 ? 0 : exp2(values[j] * log2_of_base);
    const double least = in->rules.may_be_negative ? -PX_LARGEST_INTENSITY : 0;
    if (px_are_intensities(values, lane->n_slices, least))
        return PX_OK;
    size_t j = 0;
    while (px_are_intensities(values + j, 1, least))
        j++;
    const size_t column = lane->columns[j];
    if (values[j] < 0 && !in->rules.may_be_negative)
        return PX_ROWS_FAIL(rows, column,
                            "'%.40s' is negative; profiles are intensities, not logarithms, which "
                            "--scale undoes",
                            rows->cells[column]);
    return PX_ROWS_FAIL(rows, column, "'%.40s' is above the limit of %g%s", rows->cells[column],
                        PX_LARGEST_INTENSITY, log2_of_base > 0 ? " once --scale is undone" : "");
}

static double total_of(const px_profiles *profiles, size_t row)
{
    double total = 0;
    for (const px_sample *sample = profiles->samples;
         sample < profiles->samples + profiles->n_samples; sample++) {
        const double *values = sample->values + row * sample->n_slices;
        for (size_t j = 0; j < sample->n_slices; j++)
            total += isnan(values[j]) ? 0 : values[j];
    }
    return total;
}

static px_status read_row(reading *in, size_t row)
{
    px_rows *rows = in->rows;
    px_profiles *profiles = in->profiles;
    for (size_t s = 0; s < profiles->n_samples; s++) {
        const px_lane_columns *lane = &in->layout.lanes[s];
        PX_TRY(read_lane(in, lane, profiles->samples[s].values + row * lane->n_slices));
    }
    in->lines[row] = rows->line;
    profiles->source_rows[row] = in->n_read;
    profiles->ids[row] = identifier_of(in);
    for (size_t c = 0; c < in->layout.n_annotations; c++)
        profiles->protein_annotation.values[c][row] =
            px_text_copy(in->io->pool, rows->cells[in->layout.annotation_columns[c]]);
    return PX_OK;
}

/* Short rows are filled up, so a small file could otherwise take any amount of memory. */
static bool is_mostly_padding(const reading *in)
{
    enum { FREE_CELLS = 1 << 24, MOST_CELLS_PER_BYTE = 16 };
    return in->n_read * in->rows->n_columns > px_max(FREE_CELLS, MOST_CELLS_PER_BYTE * in->n_bytes);
}

/* Where many rows repeat they are replicates or peptides, which --duplicates would discard. */
static px_status refuse_repeat(const reading *in, size_t row, size_t earlier)
{
    const px_profiles *profiles = in->profiles;
    const px_annotation *annotation = &profiles->protein_annotation;
    size_t n_repeats, n_rows;
    PX_TRY(px_column_repeats(in->rows, in->layout.id_column, PX_MOST_ROWS, &n_repeats, &n_rows));
    bool are_replicates = n_repeats >= 2 && 4 * n_repeats >= n_rows;
    for (size_t c = 0; c < annotation->count; c++)
        are_replicates |=
            px_has_word(annotation->names[c], "replicate|rep|condition|sample|run|experiment") &&
            !px_text_equal(annotation->values[c][row], annotation->values[c][earlier]);
    return PX_ROWS_FAIL(
        in->rows, in->layout.id_column, "the identifier '%.80s' is repeated from line %zu; %s",
        profiles->ids[row], in->lines[earlier],
        are_replicates
            ? px_format(in->io->pool,
                        "%zu of %zu rows repeat one, as stacked replicates or peptides do. Tell "
                        "replicates apart in a column 'Replicate', give a table of proteins, or "
                        "name other identifiers with --id-column",
                        n_repeats, n_rows)
            : "choose a row with --duplicates first or --duplicates most-abundant");
}

static px_status add_row(reading *in)
{
    px_profiles *profiles = in->profiles;
    const size_t row = profiles->n_proteins;

    make_room(in);
    PX_TRY(read_row(in, row));
    const size_t earlier = px_index_add(in->row_of, profiles->ids[row], row);
    if (earlier == row) {
        profiles->n_proteins++;
        return PX_OK;
    }
    if (in->rules.duplicates == PX_DUPLICATES_ERROR)
        return refuse_repeat(in, row, earlier);
    in->n_repeated++;
    const bool replaces = in->rules.duplicates == PX_DUPLICATES_MOST_ABUNDANT &&
                          total_of(profiles, row) > total_of(profiles, earlier);
    return replaces ? read_row(in, earlier) : PX_OK;
}

static void count_dropped(reading *in, size_t count, const char *reason)
{
    if (count > 0)
        PX_PUSH(in->io->pool, in->account.dropped, in->account.n_reasons) =
            (px_rows_gone){.count = count, .reason = px_text_copy(in->io->pool, reason)};
}

static void note_dropped(reading *in, size_t count, const char *reason)
{
    count_dropped(in, count, reason);
    if (count > 0)
        px_notes_add(in->io->notes, PX_NOTE, "%s: dropped %zu %s %s", in->profiles->source, count,
                     count == 1 ? "row" : "rows", reason);
}

static px_status take_row(reading *in)
{
    const char *id = in->rows->cells[in->layout.id_column];
    const px_row_filter *filter =
        in->rules.keep_flagged ? NULL : px_filter_dropping(&in->layout.vendor, in->rows);
    const px_tagging tagging =
        in->rules.keep_flagged ? PX_UNTAGGED : px_tagging_of(id, in->rules.contaminant_tags);
    if (++in->n_read > PX_MOST_ROWS)
        return PX_ROWS_FAIL(in->rows, PX_NONE, "there are more rows than the limit of %d",
                            PX_MOST_ROWS);
    in->n_bytes += (size_t)(in->rows->record.end - in->rows->record.start) + 1;
    if (is_mostly_padding(in))
        return PX_ROWS_FAIL(in->rows, PX_NONE,
                            "the rows lack more of the header's %zu cells than the limit allows; "
                            "write their empty cells too",
                            in->rows->n_columns);
    if (filter) {
        in->n_filtered[filter - in->layout.vendor.filters]++;
    } else if (take_mass_row(in)) {
        in->n_mass_rows++;
    } else if (*id == '\0') {
        in->n_unnamed++;
    } else if (tagging == PX_ALL_TAGGED) {
        in->n_flagged++;
    } else if (px_rows_is_total(in->rows, in->layout.id_column)) {
        in->n_totals++;
    } else {
        in->n_mixed += tagging == PX_SOME_TAGGED;
        return add_row(in);
    }
    return PX_OK;
}

/* Masses have no zero, and go one way through the whole lane. Profiles all but never do. */
static void warn_of_unlabelled_masses(const reading *in, size_t row)
{
    enum { FEWEST_SLICES = 12 };
    const px_sample *lane = in->profiles->samples;
    const double *values = lane->values + row * lane->n_slices;
    size_t n_rises = 0, n_falls = 0;
    for (size_t j = 1; j < lane->n_slices; j++) {
        n_rises += values[j] > values[j - 1] && values[j - 1] > 0;
        n_falls += values[j] < values[j - 1] && values[j] > 0;
    }
    const double ratio = values[0] / values[lane->n_slices - 1];
    if (lane->n_slices >= FEWEST_SLICES && px_max(n_rises, n_falls) + 1 == lane->n_slices &&
        fmax(ratio, 1 / ratio) >= 20 && !px_accession_length(in->profiles->ids[row]))
        px_notes_add(in->io->notes, PX_WARNING,
                     "%s, line %zu: '%.40s' is read as a protein, but runs from %g to %g as the "
                     "slices' masses would; if it is those, label the row 'mass (kDa)'",
                     in->profiles->source, in->lines[row], in->profiles->ids[row], values[0],
                     values[lane->n_slices - 1]);
}

static void tell_what_was_read(reading *in)
{
    px_pool *pool = in->io->pool;
    const px_vendor_table *vendor = &in->layout.vendor;
    const px_profiles *profiles = in->profiles;
    if (vendor->format && !vendor->quantity)
        px_notes_add(in->io->notes, PX_NOTE, "%s: read as a %s table", profiles->source,
                     vendor->format);
    else if (vendor->format)
        px_notes_add(in->io->notes, PX_NOTE, "%s: read as a %s table, with the quantity '%s'%s",
                     profiles->source, vendor->format, vendor->quantity,
                     vendor->other_quantities.count
                         ? px_format(pool, " (--quantity chooses among %s)",
                                     px_examples(pool, vendor->other_quantities.items,
                                                 vendor->other_quantities.count))
                         : "");
    for (size_t i = 0; i < vendor->n_gone; i++)
        count_dropped(in, vendor->gone[i].count, vendor->gone[i].reason);
    count_dropped(in, in->n_mass_rows, "of calibration masses");
    count_dropped(in, in->n_totals, "of totals");
    for (size_t f = 0; f < vendor->n_filters; f++)
        note_dropped(in, in->n_filtered[f],
                     px_format(pool, "by the column '%s' (--keep-flagged keeps them)",
                               in->rows->header[vendor->filters[f].column]));
    note_dropped(in, in->n_unnamed, "without an identifier");
    note_dropped(in, in->n_flagged, "tagged as decoy or contaminant (--keep-flagged keeps them)");
    note_dropped(in, in->n_repeated, "with a repeated identifier");
    if (in->n_mixed > 0)
        px_notes_add(
            in->io->notes, PX_NOTE,
            "%s: kept %zu groups in which only some proteins are tagged as decoy or contaminant",
            profiles->source, in->n_mixed);
    if (!vendor->format && !profiles->samples->axis.masses_kda)
        warn_of_unlabelled_masses(in, 0);
    px_warn_of_dates(in->io->notes, profiles->source, profiles->ids, profiles->n_proteins);
    const size_t genes = px_find_any_name(profiles->protein_annotation.names,
                                          profiles->protein_annotation.count, PX_GENE_COLUMNS);
    if (genes != PX_NONE)
        px_warn_of_dates(in->io->notes, profiles->source,
                         profiles->protein_annotation.values[genes], profiles->n_proteins);
}

px_status px_table_read_rows(px_io *io, px_rows *rows, const px_layout *layout, px_read_rules rules,
                             px_profiles *out)
{
    reading in = {.io = io,
                  .rows = rows,
                  .layout = *layout,
                  .rules = rules,
                  .profiles = out,
                  .row_of = px_index_new(rows->pool),
                  .n_filtered = PX_NEW(rows->pool, size_t, layout->vendor.n_filters)};
    if (rules.accounts)
        in.account = px_account_of(io->pool, rows, layout);
    start_profiles(&in);
    while (px_rows_next(rows))
        PX_TRY(take_row(&in));
    PX_TRY(rows->status);
    if (out->n_proteins == 0)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: there is a header, but no protein rows (%zu had no identifier in "
                       "column '%s', and %zu were decoys or contaminants)",
                       out->source, in.n_unnamed, rows->header[layout->id_column],
                       in.n_read - in.n_unnamed);
    out->n_dropped = in.n_read - out->n_proteins;
    tell_what_was_read(&in);
    in.account.n_rows = layout->vendor.n_file_rows ? layout->vendor.n_file_rows : in.n_read;
    in.account.n_proteins = out->n_proteins;
    if (rules.accounts)
        PX_PUSH(io->pool, rules.accounts->items, rules.accounts->count) = in.account;
    return PX_OK;
}
