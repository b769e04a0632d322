/* Tells GMT, GMX, bare members and members in one cell from each other, and from other files. */
#include <ctype.h>
#include <string.h>

#include "io/identifiers/identifier.h"
#include "io/sets/set_lines.h"
#include "io/text/cells.h"
#include "io/text/number.h"
#include "kernels/base/index.h"

enum { MOST_LINES = 2000, ENOUGH_BYTES = 1 << 18, LINES_FOR_SEPARATOR = 50 };

typedef struct {
    px_pool *pool;
    px_strings *lines; /* without empty cells at their ends */
    size_t count, width;
} sample;

bool px_is_colour_code(const char *cell)
{
    const size_t prefix = cell[0] == '#' ? 1 : cell[0] == '0' && cell[1] == 'x' ? 2 : 0;
    const size_t n_digits = strspn(cell + prefix, "0123456789abcdefABCDEF");
    return prefix > 0 && !cell[prefix + n_digits] &&
           (n_digits == 3 || n_digits == 6 || n_digits == 8);
}

bool px_is_set_comment(const px_cells *cells, size_t n_lines_before)
{
    return cells->items[0][0] == '#' &&
           !(n_lines_before == 1 && px_is_colour_code(cells->items[0]));
}

static px_status find_separator(px_io *io, px_pool *pool, const px_file *file, char *out)
{
    px_lines *lines;
    PX_TRY(px_lines_open(io, pool, file, &lines));
    for (*out = ' '; *out != '\t' && lines->number < LINES_FOR_SEPARATOR && px_lines_next(lines);) {
        if (strchr(lines->text, '\t'))
            *out = '\t';
        else if (lines->text[0] != '#' && strpbrk(lines->text, ",;"))
            *out = 0;
    }
    return lines->status;
}

static px_status take_sample(px_io *io, const px_file *file, char separator, sample *out)
{
    px_lines *lines;
    px_cells cells = {.pool = out->pool};
    PX_TRY(px_lines_open(io, out->pool, file, &lines));
    for (size_t bytes = 0; out->count < MOST_LINES && (bytes < ENOUGH_BYTES || out->count < 4) &&
                           px_lines_next(lines);) {
        px_cells_split(&cells, px_text_copy(out->pool, lines->text),
                       px_separator_of_line(separator, lines->text));
        size_t count = cells.count;
        while (count > 0 && cells.items[count - 1][0] == '\0')
            count--;
        /* An empty second line is the descriptions of a GMX file. */
        if (count == 0 ? out->count != 1 || cells.count < 2
                       : px_is_set_comment(&cells, out->count) || (count == 1 && out->count == 0))
            continue;
        bytes += lines->length;
        out->width = px_max(out->width, count);
        PX_PUSH(out->pool, out->lines, out->count) =
            (px_strings){PX_COPY(out->pool, const char *, cells.items, cells.count), count};
    }
    return lines->status;
}

static const char *cell_at(const sample *first, size_t line, size_t column)
{
    return column < first->lines[line].count ? first->lines[line].items[column] : "";
}

static bool is_description(const char *cell, const char *name)
{
    return px_is_missing(cell) || strchr(cell, ' ') || strstr(cell, "://") ||
           px_is_colour_code(cell) || px_text_equal(cell, name);
}

static bool is_plain_word(const char *text)
{
    return text[strspn(text, "abcdefghijklmnopqrstuvwxyz.,!?")] == '\0';
}

static bool is_fraction(const char *cell)
{
    return px_is_number(cell) && strpbrk(cell, ".,");
}

/* Columns of members have no gaps. They show by a line of descriptions, or by ending unevenly. */
static bool is_gmx(const sample *first)
{
    if (first->count < 3 || first->lines[0].count < first->width)
        return false;
    size_t n_described = 0;
    for (size_t c = 0; c < first->width; c++) {
        const char *name = cell_at(first, 0, c), *below = cell_at(first, 1, c);
        if (!*name || is_description(cell_at(first, 2, c), name))
            return false;
        const bool is_quantity = px_is_number(below) && *below != '-'; /* -666 means none */
        n_described += !is_quantity && (is_description(below, name) ||
                                        px_text_equal(below, cell_at(first, 1, c ? 0 : 1)));
    }
    bool ends_unevenly = false, has_numbers = false;
    for (size_t i = 3; i < first->count; i++) {
        for (size_t c = 0; c < first->lines[i].count; c++) {
            const char *cell = cell_at(first, i, c);
            if (is_fraction(cell) || (*cell && !*cell_at(first, i - 1, c)))
                return false;
            ends_unevenly |= !*cell && c != 1;
            has_numbers |= px_is_number(cell);
        }
    }
    return n_described == first->width || (ends_unevenly && !has_numbers);
}

static size_t count_headings(const sample *first)
{
    size_t count = 0;
    for (size_t c = 0; c < first->lines[0].count; c++)
        count += px_find_any_name(first->lines[0].items + c, 1,
                                  PX_ID_COLUMNS "|" PX_GENE_COLUMNS
                                                "|entry|protein|complex|sample|score|name") == 0;
    return count;
}

static bool has_members_in_last_cell(const sample *first)
{
    size_t n_lists = 0;
    for (size_t i = 0; first->width <= 3 && i < first->count; i++) {
        const char *cell = cell_at(first, i, first->width - 1);
        const px_strings members = px_members_in_cell(first->pool, cell);
        bool is_list = members.count > 1 && !px_is_number(cell);
        for (size_t m = 0; m < members.count && strchr(cell, ' '); m++) /* no plain words */
            is_list &= !is_plain_word(members.items[m]);
        n_lists += is_list;
    }
    return 2 * n_lists > first->count && count_headings(first) == 0;
}

/* Numbers or prose where members would be, or a header over lines of one length. */
static bool is_other_table(const sample *first)
{
    size_t n_cells = 0, n_foreign = 0, n_numbers = 0, n_full = 0, n_numbers_on_top = 0;
    for (size_t i = 0; i < first->count; i++) {
        n_full += first->lines[i].count == first->width;
        for (size_t c = 2; c < first->lines[i].count; c++) {
            const char *cell = cell_at(first, i, c);
            n_cells++;
            n_foreign += is_fraction(cell) || (strchr(cell, ' ') && !strchr(cell, '|'));
            *(i ? &n_numbers : &n_numbers_on_top) += px_is_number(cell);
        }
    }
    if (first->count < 2 || 4 * n_full < 3 * first->count)
        return n_numbers + n_numbers_on_top > 0 && 2 * n_foreign > n_cells;
    return 4 * n_foreign > n_cells || count_headings(first) > 1 ||
           (n_numbers_on_top == 0 && 2 * n_numbers > n_cells - px_min(n_cells, first->width - 2));
}

/* Commas in running text make cells too: few of them, or several words long. */
static bool is_prose(const sample *first, char separator)
{
    size_t n_lists = 0;
    for (size_t i = 0; i < first->count; i++) {
        const px_strings line = first->lines[i];
        const char *last = line.count > 1 ? line.items[line.count - 1] : " ";
        n_lists += !strpbrk(last, " \"") && (separator != ' ' || !is_plain_word(last));
    }
    return 2 * n_lists < first->count;
}

/* Two accessions, or the same run of letters and digits. Short names must share their letters. */
static bool look_alike(const char *a, const char *b)
{
    const size_t length = strlen(a);
    if (px_is_database_id(a) && px_is_database_id(b))
        return px_is_digit(*a) == px_is_digit(*b);
    if (length != strlen(b) || !strpbrk(a, "0123456789"))
        return false;
    for (size_t i = 0; i < length; i++)
        if (a[i] != b[i] && !(px_is_digit(a[i]) && px_is_digit(b[i])) &&
            !(length >= 6 && isupper((unsigned char)a[i]) && isupper((unsigned char)b[i])))
            return false;
    return true;
}

/* Whether the first two cells of the lines are a name and a description, or two more members. */
static void judge_first_cells(const sample *first, px_line_layout *out)
{
    px_index *members = px_index_new(first->pool);
    for (size_t i = 0; i < first->count; i++)
        for (size_t c = 2; c < first->lines[i].count; c++)
            px_index_add(members, cell_at(first, i, c), i);
    size_t n_described = 0, n_alike = 0, n_pairs = 0, n_listed[2] = {0}, n_numbered = 0;
    for (size_t i = 0; i < first->count; i++) {
        const char *name = cell_at(first, i, 0), *second = cell_at(first, i, 1);
        const size_t neighbour = (i + 1) % first->count;
        const bool is_listed = px_index_find(members, second) != PX_NONE;
        n_described +=
            is_description(second, name) || strchr(name, ' ') ||
            (!is_listed && neighbour != i && px_text_equal(second, cell_at(first, neighbour, 1)));
        n_alike += look_alike(name, second) &&
                   (first->lines[i].count < 3 || look_alike(name, cell_at(first, i, 2)));
        n_pairs += first->lines[i].count == 2;
        n_listed[0] += px_index_find(members, name) != PX_NONE;
        n_listed[1] += is_listed;
        n_numbered += look_alike(name, cell_at(first, neighbour, 0)) || strchr(name, '_');
    }
    const size_t count = first->count;
    const bool is_described = 4 * n_described >= count, is_numbered = 2 * n_numbered > count;
    const bool are_members = 5 * n_alike >= 3 * count ||
                             10 * px_min(n_listed[0], n_listed[1]) >= count ||
                             (10 * n_pairs >= count && !is_numbered && first->width > 2);
    out->layout = !is_described && are_members                ? PX_SETS_MEMBERS
                  : first->width > 2 && out->separator != ' ' ? PX_SETS_GMT
                                                              : PX_SETS_UNKNOWN;
    out->is_doubtful = out->layout == PX_SETS_GMT && !is_described && !is_numbered && count > 2;
}

px_status px_line_layout_of(px_io *io, const px_file *file, px_line_layout *out)
{
    sample first = {.pool = px_pool_new(io->pool)};
    *out = (px_line_layout){.layout = PX_SETS_UNKNOWN};
    PX_TRY(find_separator(io, first.pool, file, &out->separator));
    PX_TRY(take_sample(io, file, out->separator, &first));
    /* FASTA, XML and JSON start so. A set's name may too, but then tabs follow it. */
    const bool is_markup = first.count > 0 && strspn(cell_at(&first, 0, 0), "><{") > 0 &&
                           (out->separator != '\t' || first.lines[0].count < 3);
    if (first.count > 0 && !is_markup) {
        if (is_gmx(&first))
            out->layout = PX_SETS_GMX;
        else if (has_members_in_last_cell(&first))
            out->layout = PX_SETS_CELL;
        else if (!is_other_table(&first) &&
                 (out->separator == '\t' || !is_prose(&first, out->separator)))
            judge_first_cells(&first, out);
    }
    px_pool_free(first.pool);
    return PX_OK;
}
