#include "io/sets/set_lines.h"

#include <string.h>

#include "io/text/cells.h"
#include "io/text/number.h"
#include "kernels/base/index.h"

/* What stands before the members' genes in a description. */
static const char GENES_MARK[] = " genes=";

char px_separator_of_line(char separator, const char *line)
{
    size_t commas = 0, semicolons = 0;
    for (const char *c = line; !separator && *c; c++) {
        commas += *c == ',';
        semicolons += *c == ';';
    }
    return (char)(separator ? separator : semicolons > commas ? ';' : ',');
}

px_strings px_members_in_cell(px_pool *pool, const char *cell)
{
    return px_split(pool, px_is_missing(cell) ? "" : cell, " ,;|");
}

static void add_members(px_pool *pool, const px_cells *cells, size_t first, px_set *set)
{
    for (size_t c = first; c < cells->count; c++)
        if (cells->items[c][0] != '\0')
            PX_PUSH(pool, set->members.items, set->members.count) =
                px_text_copy(pool, cells->items[c]);
}

/* Undoes what px_sets_as_gmt does, if there is a gene for each member. */
static void take_genes_from_name(px_pool *pool, px_set *set, px_sets *sets)
{
    const char *mark = NULL;
    for (const char *next = set->name; (next = strstr(next, GENES_MARK)); next++)
        mark = next;
    size_t count = 1;
    for (const char *c = mark; c && *c; c++)
        count += *c == ',';
    if (!mark || count != set->members.count)
        return;
    if (!sets->names)
        sets->names = px_id_map_new(pool);
    const char *gene = mark + strlen(GENES_MARK);
    for (size_t m = 0; m < count; m++) {
        const size_t length = strcspn(gene, ",");
        px_id_map_add(sets->names, set->members.items[m], px_text_slice(pool, gene, length),
                      (px_strings){0});
        gene += length + 1;
    }
    set->name = px_text_slice(pool, set->name, (size_t)(mark - set->name));
}

static px_set set_of_line(px_pool *pool, const px_cells *cells, px_set_layout layout, px_sets *sets)
{
    px_set set = {0};
    if (layout == PX_SETS_MEMBERS) {
        set.id = set.name = px_format(pool, "set_%zu", sets->count + 1);
        add_members(pool, cells, 0, &set);
        return set;
    }
    set.id = px_text_copy(pool, cells->items[0]);
    set.name = px_is_colour_code(cells->items[1]) ? "" : px_text_copy(pool, cells->items[1]);
    if (layout == PX_SETS_GMT) {
        add_members(pool, cells, 2, &set);
        take_genes_from_name(pool, &set, sets);
        return set;
    }
    size_t last = cells->count - 1;
    while (cells->items[last][0] == '\0')
        last--;
    set.name = last > 1 ? set.name : set.id;
    set.members = px_members_in_cell(pool, cells->items[last]);
    return set;
}

static px_status read_by_line(px_io *io, px_pool *scratch, px_lines *lines, px_line_layout layout,
                              px_sets *sets)
{
    px_cells cells = {.pool = scratch};
    px_index *line_of = px_index_new(scratch);
    const bool has_names = layout.layout != PX_SETS_MEMBERS;
    while (px_lines_next(lines)) {
        px_cells_split(&cells, lines->text, px_separator_of_line(layout.separator, lines->text));
        if (px_cells_filled(&cells) < (has_names || sets->count == 0 ? 2U : 1U) ||
            cells.items[0][0] == '#') /* a title, a comment or an empty line */
            continue;
        if (has_names && cells.items[0][0] == '\0')
            return PX_FAIL(io->error, PX_EINPUT,
                           "%s, line %zu: the set has no name in its first cell", sets->source,
                           lines->number);
        if (sets->count == PX_MOST_ROWS)
            return PX_FAIL(io->error, PX_EINPUT,
                           "%s, line %zu: there are more sets than the limit of %d", sets->source,
                           lines->number, PX_MOST_ROWS);
        const px_set set = set_of_line(io->pool, &cells, layout.layout, sets);
        if (px_index_add(line_of, set.id, lines->number) != lines->number)
            px_notes_add(io->notes, PX_WARNING,
                         "%s: some sets share a name; each line is kept as a set of its own",
                         sets->source);
        PX_PUSH(io->pool, sets->items, sets->count) = set;
    }
    return lines->status;
}

static px_status read_by_column(px_io *io, px_pool *scratch, px_lines *lines, char separator,
                                px_sets *sets)
{
    px_cells cells = {.pool = scratch};
    for (size_t row = 0; px_lines_next(lines);) {
        px_cells_split(&cells, lines->text, px_separator_of_line(separator, lines->text));
        /* A description may start with '#' too; the other columns then have theirs beside it. */
        const size_t n_filled = px_cells_filled(&cells);
        if (n_filled == 0 ? row == 0
                          : px_is_set_comment(&cells, row) && (row != 1 || n_filled == 1))
            continue;
        for (size_t c = 0; c < cells.count; c++) {
            if (cells.items[c][0] == '\0')
                continue;
            const char *cell = px_text_copy(io->pool, cells.items[c]);
            if (row == 0 ? c > sets->count : c >= sets->count)
                return PX_FAIL(io->error, PX_EINPUT,
                               "%s, line %zu: column %zu has no name in the first line",
                               sets->source, lines->number, sets->count + 1);
            if (row == 0)
                PX_PUSH(io->pool, sets->items, sets->count) = (px_set){.id = cell, .name = ""};
            else if (row == 1)
                sets->items[c].name = px_is_colour_code(cell) ? "" : cell;
            else
                PX_PUSH(io->pool, sets->items[c].members.items, sets->items[c].members.count) =
                    cell;
        }
        row++;
    }
    return lines->status;
}

px_status px_set_lines_read(px_io *io, const px_file *file, px_line_layout layout, px_sets *out)
{
    static const struct {
        const char *format, *meaning;
    } LAYOUTS[] = {
        [PX_SETS_GMT] = {"GMT", NULL},
        [PX_SETS_GMX] = {"GMX", "each column has a name, a description and the members"},
        [PX_SETS_MEMBERS] = {"members only", "each line is a set, and every cell a member"},
        [PX_SETS_CELL] = {"members in one cell",
                          "a line's first cell is the name, and its last has the members"},
    };
    px_pool *scratch = px_pool_new(io->pool);
    px_lines *lines;
    out->format = LAYOUTS[layout.layout].format;
    PX_TRY(px_lines_open(io, scratch, file, &lines));
    PX_TRY(layout.layout == PX_SETS_GMX ? read_by_column(io, scratch, lines, layout.separator, out)
                                        : read_by_line(io, scratch, lines, layout, out));
    px_pool_free(scratch);
    if (LAYOUTS[layout.layout].meaning)
        px_notes_add(io->notes, PX_NOTE, "%s is read as %s: %s (--sets-format)", file->path,
                     out->format, LAYOUTS[layout.layout].meaning);
    if (layout.is_doubtful && out->count > 0)
        px_notes_add(io->notes, PX_WARNING,
                     "%s is read as GMT, so '%s' is a name and '%s' a description; if they are "
                     "members, give --sets-format members",
                     file->path, out->items[0].id, out->items[0].name);
    return PX_OK;
}

static void append_cell(px_builder *gmt, const char *before, const char *cell)
{
    px_append_text(gmt, before);
    const size_t start = gmt->length;
    px_append_text(gmt, cell);
    px_make_printable(gmt->text + start); /* GMT has no quoting */
}

static void append_genes(px_builder *gmt, px_strings genes)
{
    for (size_t g = 0; g < genes.count; g++) {
        px_append_text(gmt, g ? "," : GENES_MARK);
        const size_t start = gmt->length;
        append_cell(gmt, "", px_is_missing(genes.items[g]) ? "" : genes.items[g]);
        for (char *comma = gmt->text + start; (comma = strchr(comma, ','));)
            *comma = ';';
    }
}

const char *px_sets_as_gmt(px_pool *pool, const px_set *sets, size_t count)
{
    px_builder gmt = {.pool = pool};
    px_append_text(&gmt, "");
    for (size_t i = 0; i < count; i++) {
        append_cell(&gmt, "", sets[i].id);
        append_cell(&gmt, "\t", sets[i].name);
        if (sets[i].genes.count == sets[i].members.count)
            append_genes(&gmt, sets[i].genes);
        for (size_t m = 0; m < sets[i].members.count; m++)
            append_cell(&gmt, "\t", sets[i].members.items[m]);
        px_append_text(&gmt, "\n");
    }
    return gmt.text;
}
