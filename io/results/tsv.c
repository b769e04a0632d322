#include "io/results/tsv.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

#include "io/text/number.h"

static void append_text_cell(px_builder *line, const char *text, char separator)
{
    const char *end = text;
    while (*end && *end != separator && *end != '\n' && *end != '\r' && *end != '"')
        end++;
    if (!*end) {
        px_append(line, text, (size_t)(end - text));
        return;
    }
    px_append_text(line, "\"");
    for (; *text; text++)
        px_append(line, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    px_append_text(line, "\"");
}

/* Row PX_NONE is the header. */
static void format_row(px_builder *line, const px_table *table, size_t row, char separator)
{
    bool has_room = false; /* for the rest of the row, if that is all numbers */
    for (size_t c = 0; c < table->n_columns; c++) {
        const px_column *column = &table->columns[c];
        if (row == PX_NONE || column->type == PX_COLUMN_TEXT) {
            append_text_cell(line, row == PX_NONE ? column->name : px_text_at(column, row),
                             separator);
            has_room = false;
        } else {
            if (!has_room)
                line->text = px_grow(line->pool, line->text,
                                     line->length + (table->n_columns - c) * PX_REAL_TEXT, 1);
            has_room = true;
            const double value = column->numbers[row * column->stride];
            char *text = line->text + line->length;
            line->length +=
                table->is_exact ? px_format_exact(value, text) : px_format_real(value, text);
        }
        /* Either kind of cell has left room for its terminator. */
        line->text[line->length++] = (char)(c + 1 < table->n_columns ? separator : '\n');
    }
}

px_tsv_writer px_tsv_begin(px_io *io, px_draft draft, const px_table *table)
{
    const bool is_csv =
        px_matches_pattern(draft.target, "*.csv") || px_matches_pattern(draft.target, "*.csv.gz");
    px_tsv_writer writer = {
        .io = io, .draft = draft, .table = table, .separator = is_csv ? ',' : '\t'};
    writer.file = gzopen(
        draft.path, px_matches_pattern(draft.target, "*.gz") ? "wbe" : "wbeT"); /* T: as it is */
    if (!writer.file || gzbuffer(writer.file, 1 << 16) != 0)
        writer.cause = errno ? errno : EIO;
    px_builder line = {.pool = io->pool};
    format_row(&line, table, PX_NONE, writer.separator);
    px_tsv_put(&writer, line.text, line.length, 0);
    px_release(line.text);
    return writer;
}

void px_tsv_format(const px_tsv_writer *writer, size_t first, size_t end, px_builder *text)
{
    for (size_t row = first; row < end; row++)
        format_row(text, writer->table, row, writer->separator);
}

void px_tsv_put(px_tsv_writer *writer, const char *text, size_t length, size_t n_rows)
{
    if (!writer->cause && gzfwrite(text, 1, length, writer->file) != length)
        writer->cause = errno ? errno : EIO;
    writer->n_written += n_rows;
}

px_status px_tsv_finish(px_tsv_writer *writer)
{
    px_builder line = {.pool = writer->io->pool};
    for (; !writer->cause && writer->n_written < writer->table->n_rows; line.length = 0) {
        format_row(&line, writer->table, writer->n_written, writer->separator);
        px_tsv_put(writer, line.text, line.length, 1);
    }
    px_release(line.text);
    if (writer->file && gzclose(writer->file) != Z_OK && !writer->cause)
        writer->cause = errno ? errno : EIO;
    if (!writer->cause)
        return PX_OK;
    return PX_FAIL(writer->io->error, PX_ESYSTEM, "%s: cannot write it: %s", writer->draft.target,
                   strerror(writer->cause));
}

px_status px_tsv_write(px_io *io, px_draft draft, const px_table *table)
{
    px_tsv_writer writer = px_tsv_begin(io, draft, table);
    return px_tsv_finish(&writer);
}
