#include "io/text/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/text/plain_number.h"
#include "io/text/short_numbers.h"

void px_rows_complain(const px_rows *rows, size_t column, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cause = px_vformat(rows->pool, format, arguments);
    va_end(arguments);
    const char *place = column == PX_NONE ? ""
                                          : px_format(rows->pool, ", column %zu ('%.60s')",
                                                      column + 1, rows->header[column]);
    px_error_set(rows->io->error, "%s, line %zu%s: %s", rows->file->path, rows->line, place, cause);
}

static bool next_record(px_rows *rows)
{
    const bool found = px_cells_next(&rows->record, rows->lines, rows->dialect.separator,
                                     rows->file, rows->io->error);
    rows->status = rows->lines->status;
    rows->line = rows->record.line;
    return found;
}

px_status px_rows_open_as(px_io *io, px_pool *pool, const px_file *file, px_dialect dialect,
                          px_rows **out)
{
    px_rows *rows = *out = PX_NEW(pool, px_rows, 1);
    *rows = (px_rows){
        .file = file, .io = io, .pool = pool, .dialect = dialect, .record = {.pool = pool}};
    PX_TRY(px_lines_open(io, pool, file, &rows->lines));
    while (rows->lines->number + 1 < dialect.header_line && px_lines_next(rows->lines))
        continue;
    rows->line = dialect.header_line;
    if (!dialect.lacks_header && !next_record(rows)) {
        PX_TRY(rows->status);
        if (rows->lines->number == 0)
            return PX_FAIL(io->error, PX_EINPUT, "%s: the file changed while it was read",
                           file->path);
        return PX_FAIL(io->error, PX_EINPUT, "%s: the file ends before its header, on line %zu",
                       file->path, dialect.header_line);
    }
    if (dialect.names.count > 0) {
        rows->cells = rows->header = dialect.names.items;
        rows->n_columns = dialect.names.count;
        return PX_OK;
    }
    if (dialect.has_row_names)
        PX_PUSH(pool, rows->header, rows->n_columns) = "";
    for (size_t i = 0; i < rows->record.count; i++)
        PX_PUSH(pool, rows->header, rows->n_columns) = px_text_copy(pool, rows->record.items[i]);
    rows->cells = rows->header;
    return PX_OK;
}

px_status px_rows_open(px_io *io, px_pool *pool, const px_file *file, const char *header_names,
                       px_rows **out)
{
    px_dialect dialect;
    PX_TRY(px_dialect_of(io, file, header_names, &dialect));
    return px_rows_open_as(io, pool, file, dialect, out);
}

px_status px_rows_reopen(const px_rows *rows, px_pool *pool, px_rows **out)
{
    return px_rows_open_as(rows->io, pool, rows->file, rows->dialect, out);
}

/* Some programs leave out trailing empty cells, so a short row is no error unless the file stops
 * inside it. */
static px_status fit_to_header(px_rows *rows)
{
    px_cells *record = &rows->record;
    for (size_t i = rows->n_columns; i < record->count; i++)
        if (record->items[i][0] != '\0')
            return PX_ROWS_FAIL(rows, PX_NONE, "the row has %zu cells, but the header has %zu",
                                record->count, rows->n_columns);
    if (record->count < rows->n_columns && rows->header[record->count][0] != '\0') {
        if (rows->lines->is_unended && !rows->had_short_row)
            return PX_ROWS_FAIL(
                rows, PX_NONE, "the file stops after %zu of this row's %zu cells; is it truncated?",
                record->count, rows->n_columns);
        if (!rows->had_short_row)
            px_notes_add(rows->io->notes, PX_WARNING,
                         "%s: some rows, the first on line %zu, are shorter than the header; their "
                         "last cells count as empty",
                         rows->file->path, rows->line);
        rows->had_short_row = true;
    }
    while (record->count < rows->n_columns)
        PX_PUSH(rows->pool, record->items, record->count) = "";
    rows->cells = record->items;
    return PX_OK;
}

static bool is_empty_or_comment(const px_cells *record)
{
    const char first = record->items[0][0];
    const bool is_remark = first == '#' || (first == '`' && record->items[0][1] == '`');
    return (first == '\0' || is_remark) && px_cells_filled(record) == is_remark;
}

bool px_rows_next(px_rows *rows)
{
    while (rows->status == PX_OK && next_record(rows)) {
        if (!is_empty_or_comment(&rows->record)) {
            rows->status = fit_to_header(rows);
            return rows->status == PX_OK;
        }
    }
    return false;
}

size_t px_rows_find(const px_rows *rows, const char *names)
{
    return px_find_any_name(rows->header, rows->n_columns, names);
}

size_t px_rows_numbered(const px_rows *rows, const char *name)
{
    if (name[0] != '#' || !px_is_digit(name[1]))
        return PX_NONE;
    char *end;
    const size_t number = strtoul(name + 1, &end, 10);
    return !*end && number >= 1 && number <= rows->n_columns ? number - 1 : PX_NONE;
}

px_status px_rows_need(const px_rows *rows, const char *name, size_t *column)
{
    if ((*column = px_rows_numbered(rows, name)) != PX_NONE)
        return PX_OK;
    const bool is_past_end = name[0] == '#' && px_is_digit(name[1]);
    *column = px_find_name(rows->header, rows->n_columns, name);
    if (is_past_end && (*column == PX_NONE || !px_text_equal(rows->header[*column], name)))
        return PX_FAIL(rows->io->error, PX_EINPUT, "%s: there is no column '%s'; the table has %zu",
                       rows->file->path, name, rows->n_columns);
    if (*column == PX_NONE) /* R puts an X before a name that starts with no letter */
        *column = px_find_name(rows->header, rows->n_columns, px_format(rows->pool, "X%s", name));
    if (*column != PX_NONE)
        return PX_OK;
    return PX_FAIL(rows->io->error, PX_EINPUT,
                   "%s, line %zu: there is no column '%s'; the header has %s", rows->file->path,
                   rows->dialect.header_line, name,
                   px_examples(rows->pool, rows->header, rows->n_columns));
}

bool px_rows_is_total(const px_rows *rows, size_t column)
{
    const char *cell = rows->cells[column];
    if (!px_same_name(cell, "total") && !px_same_name(cell, "totals") &&
        !px_same_name(cell, "grand total") && !px_same_name(cell, "sum"))
        return false;
    px_notes_add(rows->io->notes, PX_WARNING,
                 "%s, line %zu: the row '%s' was taken for a row of totals, and left out",
                 rows->file->path, rows->line, cell);
    return true;
}

/* The mark, if only one of the two can read this cell. */
static px_decimal_mark mark_shown_by(const char *cell)
{
    double value;
    if (!strpbrk(cell, ".,"))
        return PX_MARK_UNKNOWN;
    const bool point = px_parse_real(cell, &value) || px_parse_local(cell, PX_MARK_POINT, &value);
    const bool comma = px_parse_local(cell, PX_MARK_COMMA, &value);
    return point == comma ? PX_MARK_UNKNOWN : point ? PX_MARK_POINT : PX_MARK_COMMA;
}

/* "1,234" can be read in two ways, so a second reader looks ahead for a cell that cannot. */
static px_status settle_mark(px_rows *rows, size_t column)
{
    px_pool *scratch = px_pool_new(rows->pool);
    px_rows *ahead;
    PX_TRY(px_rows_reopen(rows, scratch, &ahead));
    bool has_commas = false;
    while (rows->mark == PX_MARK_UNKNOWN && px_rows_next(ahead)) {
        for (size_t i = 0; i < rows->n_columns && rows->mark == PX_MARK_UNKNOWN; i++) {
            if (rows->is_number ? rows->is_number[i] : i == column) {
                rows->mark = mark_shown_by(ahead->cells[i]);
                has_commas |= strchr(ahead->cells[i], ',') != NULL;
            }
        }
    }
    PX_TRY(ahead->status);
    px_pool_free(scratch);
    const char separator = rows->dialect.separator;
    if (rows->mark == PX_MARK_UNKNOWN && (separator == ',' || (separator != ';' && !has_commas)))
        rows->mark = PX_MARK_POINT;
    if (rows->mark == PX_MARK_UNKNOWN && separator == ';' && has_commas)
        rows->mark = PX_MARK_COMMA;
    if (rows->mark != PX_MARK_UNKNOWN)
        return PX_OK;
    return PX_ROWS_FAIL(rows, column,
                        "'%.40s' may have a decimal mark or a thousands separator, and no other "
                        "cell tells which; save the numbers without thousands separators",
                        rows->cells[column]);
}

__attribute__((noinline)) static px_status read_any_number(px_rows *rows, size_t column,
                                                           double *value)
{
    const char *cell = rows->cells[column];
    *value = NAN;
    if (*cell == '\0')
        return PX_OK;
    if (!px_is_digit(*cell) && px_is_missing(cell)) {
        if (!rows->had_formula_error && px_is_formula_error(cell)) {
            rows->had_formula_error = true;
            px_notes_add(
                rows->io->notes, PX_NOTE,
                "%s, line %zu: '%.40s' and any other errors of formulas count as missing values",
                rows->file->path, rows->line, cell);
        }
        return PX_OK;
    }
    if (rows->mark == PX_MARK_UNKNOWN && strpbrk(cell, ".,")) {
        rows->mark = mark_shown_by(cell);
        if (rows->mark == PX_MARK_UNKNOWN && px_parse_local(cell, PX_MARK_POINT, value))
            PX_TRY(settle_mark(rows, column));
    }
    if ((rows->mark != PX_MARK_COMMA && px_parse_real(cell, value)) ||
        px_parse_local(cell, rows->mark, value))
        return isfinite(*value) ? PX_OK : PX_ROWS_FAIL(rows, column, "'%.40s' is infinite", cell);

    if (mark_shown_by(cell) != PX_MARK_UNKNOWN)
        return PX_ROWS_FAIL(
            rows, column, "'%.40s' is not a number in a file whose other numbers have a decimal %s",
            cell, rows->mark == PX_MARK_COMMA ? "comma" : "point");
    return PX_ROWS_FAIL(rows, column, "'%.40s' is not a number", cell);
}

/* Whether so many bytes from the cell on lie in the row's text. */
static bool has_reach(const px_cells *record, const char *cell, size_t reach)
{
    const size_t length = (size_t)(record->end - record->start);
    return (uintptr_t)cell - (uintptr_t)record->start < length - px_min(length, reach);
}

/* Returns a bit for each cell that is left to read. */
static uint64_t read_short_numbers(px_rows *rows, const size_t *columns, size_t count,
                                   double *values)
{
    enum { PAUSE = 32 };
    static const char no_number[PX_SHORT_REACH] = "?";
    if (rows->n_long_batches > 0) {
        rows->n_long_batches--;
        return UINT64_MAX >> (PX_SHORT_BATCH - count);
    }
    size_t n_empty = 0; /* a protein is often absent from a whole lane */
    while (n_empty < count && *rows->cells[columns[n_empty]] == '\0')
        values[n_empty++] = NAN;
    if (n_empty == count)
        return 0;
    const char *cells[PX_SHORT_BATCH];
    size_t n_beyond = 0;
    for (size_t i = 0; i < count; i++) {
        cells[i] = rows->cells[columns[i]];
        if (!has_reach(&rows->record, cells[i], PX_SHORT_REACH)) {
            cells[i] = no_number;
            n_beyond++;
        }
    }
    const uint64_t unread = px_read_short_numbers(cells, count, rows->mark, values);
    if (2 * ((size_t)__builtin_popcountll(unread) - n_beyond) > count)
        rows->n_long_batches = PAUSE;
    return unread;
}

static px_status read_other_numbers(px_rows *rows, const size_t *columns, uint64_t unread,
                                    double *values)
{
    const px_decimal_mark mark = rows->mark;
    px_plain numbers[PX_SHORT_BATCH];
    for (uint64_t left = unread; left; left &= left - 1) {
        const size_t i = (size_t)__builtin_ctzll(left);
        const char *cell = rows->cells[columns[i]];
        numbers[i] = has_reach(&rows->record, cell, PX_PLAIN_REACH) ? px_plain_scan(cell, mark)
                                                                    : (px_plain){0};
    }
    for (uint64_t left = unread; left; left &= left - 1) {
        const size_t i = (size_t)__builtin_ctzll(left);
        if (!px_plain_value(numbers[i], &values[i]))
            PX_TRY(read_any_number(rows, columns[i], &values[i]));
    }
    return PX_OK;
}

px_status px_rows_numbers(px_rows *rows, const size_t *columns, size_t count, double *values)
{
    for (size_t first = 0; first < count; first += PX_SHORT_BATCH) {
        const uint64_t unread = read_short_numbers(
            rows, columns + first, px_min(PX_SHORT_BATCH, count - first), values + first);
        PX_TRY(read_other_numbers(rows, columns + first, unread, values + first));
    }
    return PX_OK;
}

px_status px_rows_number(px_rows *rows, size_t column, double *value)
{
    return px_rows_numbers(rows, &column, 1, value);
}
