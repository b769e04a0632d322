#include "io/ontology/locations.h"

#include <string.h>

#include "io/identifiers/identifier.h"
#include "io/text/rows.h"

enum { GAF_ID = 1, GAF_SYMBOL, GAF_QUALIFIERS, GAF_TERM, GAF_ASPECT = 8, TERM_LENGTH = 10 };

static const char KEY_COLUMNS[] = "entry|" PX_ID_COLUMNS "|protein";
static const char LABEL_COLUMNS[] =
    "gene ontology cellular component|gene ontology IDs|gene ontology "
    "GO|MitoCarta3.0_SubMitoLocalization|compartments|compartment|groups|group|go|location|"
    "localization|localisation";

typedef struct {
    px_io *io;
    const px_file *file;
    const px_ontology *ontology;
    px_location_sink sink;
    size_t n_unknown;
    const char *first_unknown;
} reading;

static const char *find_term(const char *text)
{
    for (; (text = strstr(text, "GO:")); text++)
        if (strspn(text + 3, "0123456789") == TERM_LENGTH - 3)
            return text;
    return NULL;
}

static px_status add_terms(reading *in, size_t line, const char *id, const char *symbol,
                           const char *cell)
{
    for (const char *found = find_term(cell); found; found = find_term(found + TERM_LENGTH)) {
        if (!in->ontology)
            return PX_FAIL(
                in->io->error, PX_EINPUT,
                "%s, line %zu: it gives Gene Ontology terms, which need --ontology go-basic.obo",
                in->file->path, line);
        char term[TERM_LENGTH + 1] = {0};
        unsigned compartments = 0;
        memcpy(term, found, TERM_LENGTH);
        if (!px_term_compartments(in->ontology, term, &compartments)) {
            if (in->n_unknown++ == 0)
                in->first_unknown = px_text_copy(in->io->pool, term);
            continue;
        }
        if (compartments == 0)
            in->sink.add(in->sink.context, id, symbol, "");
        for (; compartments; compartments &= compartments - 1)
            in->sink.add(in->sink.context, id, symbol,
                         px_compartment_names[__builtin_ctz(compartments)]);
    }
    return PX_OK;
}

static bool is_gaf_record(const px_cells *cells)
{
    return cells->count > GAF_ASPECT &&
           find_term(cells->items[GAF_TERM]) == cells->items[GAF_TERM] &&
           strlen(cells->items[GAF_ASPECT]) == 1;
}

static bool is_negated(const char *qualifiers)
{
    for (const char *word = qualifiers; *word; word += strcspn(word, "|"), word += *word == '|')
        if (px_starts_with_nocase(word, "NOT") && (word[3] == '\0' || word[3] == '|'))
            return true;
    return false;
}

/* Does nothing, and says so, if the first record is not a GAF's. */
static px_status read_if_gaf(reading *in, px_pool *pool, bool *is_gaf)
{
    px_lines *lines;
    px_cells cells = {.pool = pool};
    PX_TRY(px_lines_open(in->io, pool, in->file, &lines));
    for (*is_gaf = false; px_lines_next(lines);) {
        if (lines->text[0] == '!' || lines->text[strspn(lines->text, " \t")] == '\0')
            continue;
        px_cells_split(&cells, lines->text, '\t');
        if (!*is_gaf && !is_gaf_record(&cells))
            return PX_OK;
        *is_gaf = true;
        if (cells.count <= GAF_ASPECT)
            return PX_FAIL(in->io->error, PX_EINPUT,
                           "%s, line %zu: a GAF line has at least 9 columns, and this has %zu; is "
                           "the file truncated?",
                           in->file->path, lines->number, cells.count);
        if (px_text_equal(cells.items[GAF_ASPECT], "C") && !is_negated(cells.items[GAF_QUALIFIERS]))
            PX_TRY(add_terms(in, lines->number, cells.items[GAF_ID], cells.items[GAF_SYMBOL],
                             cells.items[GAF_TERM]));
    }
    return lines->status;
}

static void add_labels(const reading *in, px_pool *pool, const char *id, const char *symbol,
                       const char *cell)
{
    cell = px_is_missing(cell) ? "" : cell;
    const px_strings labels =
        strpbrk(cell, ";|") ? px_split(pool, cell, ";|") : (px_strings){&cell, 1};
    for (size_t i = 0; i < px_max(labels.count, 1); i++)
        in->sink.add(in->sink.context, id, symbol, labels.count ? labels.items[i] : "");
}

static px_status read_table(reading *in, px_pool *pool)
{
    px_rows *rows;
    PX_TRY(px_rows_open(in->io, pool, in->file, LABEL_COLUMNS, &rows));
    size_t key = px_rows_find(rows, KEY_COLUMNS), labels = px_rows_find(rows, LABEL_COLUMNS);
    const size_t symbol = px_rows_find(rows, PX_GENE_COLUMNS),
                 inventory = px_rows_find(rows, "MitoCarta3.0_List");
    const bool has_header = key != PX_NONE || labels != PX_NONE || symbol != PX_NONE;
    for (size_t c = rows->n_columns; labels == PX_NONE && c-- > 0;)
        labels = rows->header[c][0] != '\0' ? c : PX_NONE;
    key = key != PX_NONE ? key : symbol != PX_NONE ? symbol : 0;
    if (labels == PX_NONE || labels == key)
        return PX_ROWS_FAIL(rows, PX_NONE,
                            "an annotation table needs a column of proteins and one of "
                            "compartments; the header has %s",
                            px_examples(pool, rows->header, rows->n_columns));
    px_pool *row_pool = px_pool_new(pool);
    for (bool is_row = !has_header || px_rows_next(rows); is_row; is_row = px_rows_next(rows)) {
        const char *name = symbol == PX_NONE ? ""
                                             : px_text_slice(row_pool, rows->cells[symbol],
                                                             strcspn(rows->cells[symbol], " ;"));
        const char *cell = rows->cells[labels];
        if (inventory == PX_NONE && find_term(cell))
            PX_TRY(add_terms(in, rows->line, rows->cells[key], name, cell));
        else if (inventory == PX_NONE || px_same_name(rows->cells[inventory], "MitoCarta3.0"))
            add_labels(in, row_pool, rows->cells[key], name,
                       inventory != PX_NONE && px_same_name(cell, "unknown") ? "" : cell);
        px_pool_clear(row_pool);
    }
    return rows->status;
}

px_status px_locations_read(px_io *io, const char *path, const px_ontology *ontology,
                            px_location_sink sink)
{
    reading in = {.io = io, .ontology = ontology, .sink = sink};
    px_pool *pool = px_pool_new(io->pool);
    bool is_gaf;
    PX_TRY(px_open(io, path, &in.file));
    PX_TRY(read_if_gaf(&in, pool, &is_gaf));
    if (!is_gaf)
        PX_TRY(read_table(&in, pool));
    px_pool_free(pool);
    if (in.n_unknown > 0)
        px_notes_add(
            io->notes, PX_NOTE,
            "%s: ignored %zu annotations whose term is obsolete or not in the ontology, such as %s",
            path, in.n_unknown, in.first_unknown);
    return PX_OK;
}
