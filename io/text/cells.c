#include "io/text/cells.h"

#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { LONGEST_QUOTED = 1 << 20 };

/* The quote mark that closes the cell whose content starts at `text`, or NULL. */
static char *closing_quote(char *text)
{
    char *quote = strchr(text, '"');
    while (quote && quote[1] == '"')
        quote = strchr(quote + 2, '"');
    return quote;
}

static char *opening_quote(char *cell)
{
    cell += strspn(cell, " ");
    return *cell == '"' ? cell : NULL;
}

static bool ends_inside_quotes(char *text, char separator)
{
    for (char *cell = strchr(text, '"') ? text : NULL; cell; cell += cell != NULL) {
        char *quote = opening_quote(cell);
        if (quote && !(cell = closing_quote(quote + 1)))
            return true;
        cell = strchr(cell, separator);
        if (!cell)
            break;
    }
    return false;
}

/* Removes the quoting in place, and returns the cell's end in the unchanged rest of the line. */
static char *unquote(char *cell, char *quote, char separator, char **content_end)
{
    char *closing = closing_quote(quote + 1), *from = quote + 1;
    for (; *from && from != closing; from += 1 + (*from == '"'))
        *cell++ = *from;
    for (from += from == closing; *from && *from != separator; from++)
        *cell++ = *from;
    *content_end = cell;
    return from;
}

static void add_cell(px_cells *cells, char *start, char *end)
{
    *end = '\0';
    const bool is_tidy = end == start || ((signed char)*start > ' ' && (signed char)end[-1] > ' ');
    cells->items[cells->count++] = is_tidy ? start : px_trim(start);
}

/* Takes the cells that end in whole blocks, and returns the rest of the line. A block's separators
 * are found at once, which saves a wrong guess of the processor at the end of every cell. */
static char *split_blocks(px_cells *cells, char *text, size_t length, char separator)
{
    char *cell = text;
#ifdef __SSE2__
    enum { BLOCK = 64, VECTOR = 16 };
    const char *tidy_from = text; /* no blank or non-ASCII byte has been seen since */
    for (char *block = text; (size_t)(block - text) + BLOCK <= length; block += BLOCK) {
        uint64_t marks = 0;
        __m128i untidy = _mm_setzero_si128();
        for (int at = 0; at < BLOCK; at += VECTOR) {
            const __m128i bytes = _mm_loadu_si128((const void *)(block + at));
            const __m128i is_mark = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator));
            marks |= (uint64_t)_mm_movemask_epi8(is_mark) << at;
            untidy = _mm_or_si128(
                untidy, _mm_andnot_si128(is_mark, _mm_cmplt_epi8(bytes, _mm_set1_epi8(' ' + 1))));
        }
        if (_mm_movemask_epi8(untidy))
            tidy_from = block + BLOCK;
        if (cell >= tidy_from) {
            const char **next = cells->items + cells->count;
            for (; marks; marks &= marks - 1) {
                *next++ = cell;
                cell = block + __builtin_ctzll(marks);
                *cell++ = '\0';
            }
            cells->count = (size_t)(next - cells->items);
        }
        for (; marks; marks &= marks - 1) {
            char *end = block + __builtin_ctzll(marks);
            add_cell(cells, cell, end);
            cell = end + 1;
        }
    }
#else
    (void)cells, (void)length, (void)separator;
#endif
    return cell;
}

void px_cells_split(px_cells *cells, char *text, char separator)
{
    /* Room for the worst case up front keeps the loop over cells free of checks. */
    const size_t length = strlen(text);
    size_t most = length < PX_MOST_COLUMNS ? length + 1 : 1;
    for (size_t i = 0; length >= PX_MOST_COLUMNS && i < length; i++)
        most += text[i] == separator;
    most = px_min(most, PX_MOST_COLUMNS + 1);
    cells->items = px_grow(cells->pool, cells->items, most, sizeof *cells->items);
    cells->count = 0;
    cells->start = text;
    cells->end = text + length;
    if (separator != ' ' && most <= PX_MOST_COLUMNS && !memchr(text, '"', length))
        text = split_blocks(cells, text, length, separator);
    for (bool more = true; more && cells->count < most;) {
        text += separator == ' ' ? strspn(text, " ") : 0;
        char *quote = *text == '"' || *text == ' ' ? opening_quote(text) : NULL;
        char *end = text, *content_end = NULL;
        if (quote) {
            end = unquote(text, quote, separator, &content_end);
        } else {
            while (*end && *end != separator)
                end++;
            content_end = end;
        }
        more = *end != '\0';
        add_cell(cells, text, content_end);
        text = end + 1;
    }
}

/* For a line that starts inside a quoted cell. */
static bool still_inside_quotes(char *text, char separator)
{
    char *closing = closing_quote(text);
    char *rest = closing ? strchr(closing, separator) : NULL;
    return !closing || (rest && ends_inside_quotes(rest + 1, separator));
}

bool px_cells_next(px_cells *cells, px_lines *lines, char separator, const px_file *file,
                   px_error *error)
{
    if (!px_lines_next(lines))
        return false;
    cells->line = lines->number;
    char *text = lines->text;
    if (ends_inside_quotes(text, separator)) {
        cells->joined.pool = cells->pool;
        cells->joined.length = 0;
        px_append(&cells->joined, lines->text, lines->length);
        do {
            if (cells->joined.length > LONGEST_QUOTED || !px_lines_next(lines)) {
                if (lines->status == PX_OK)
                    lines->status = PX_FAIL(
                        error, PX_EINPUT, "%s, line %zu: a cell opens a quote that is never closed",
                        file->path, cells->line);
                return false;
            }
            px_append_text(&cells->joined, "\n");
            px_append(&cells->joined, lines->text, lines->length);
        } while (still_inside_quotes(lines->text, separator));
        text = cells->joined.text;
    }
    px_cells_split(cells, text, separator);
    if (cells->count > PX_MOST_COLUMNS)
        lines->status =
            PX_FAIL(error, PX_EINPUT, "%s, line %zu: there are more cells than the limit of %d",
                    file->path, cells->line, PX_MOST_COLUMNS);
    return lines->status == PX_OK;
}

size_t px_cells_filled(const px_cells *cells)
{
    size_t filled = 0;
    for (size_t i = 0; i < cells->count; i++)
        filled += cells->items[i][0] != '\0';
    return filled;
}
