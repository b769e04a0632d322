#include "io/proteins/modifications.h"

#include <math.h>
#include <string.h>

#include "io/text/rows.h"

enum {
    NAME,
    FEATURE,
    POSITION,
    FORMULA,
    MONO,
    AVERAGE,
    PSI_MOD,
    UNIMOD,
    PROTEIN,
    RESIDUES,
    N_FIELDS
};

static const char *const COLUMNS[N_FIELDS] = {
    "name",    "feature", "position", "formula",           "mono|mass",
    "average", "psi_mod", "unimod",   "accession|protein", "residues|residue"};

/* How ptmlist.txt starts the same fields. */
static const char *const LINE_STARTS[] = {"ID   ", "FT   ", "PP   ",          "CF   ",
                                          "MM   ", "MA   ", "DR   PSI-MOD; ", "DR   Unimod; "};

typedef struct {
    px_io *io;
    const px_file *file;
    px_modifications *list;
    const char *fields[N_FIELDS]; /* "" where there is none */
    size_t line;
} list_reader;

#define FAIL(reader, format, ...)                                                          \
    PX_FAIL((reader)->io->error, PX_EINPUT, "%s, line %zu: " format, (reader)->file->path, \
            (reader)->line, __VA_ARGS__)

static px_status read_mass(const list_reader *reader, size_t field, double *mass)
{
    const char *text = reader->fields[field];
    *mass = NAN;
    if (!px_is_missing(text) && !px_parse_real(text, mass) &&
        !px_parse_local(text, PX_MARK_COMMA, mass))
        return FAIL(reader, "the mass '%.40s' is not a number", text);
    if (isinf(*mass))
        return FAIL(reader, "the mass '%.40s' is infinite", text);
    return PX_OK;
}

static px_status add(list_reader *reader, px_modification modification)
{
    const char *const *fields = reader->fields;
    if (reader->list->count == PX_MOST_MODIFICATIONS)
        return FAIL(reader, "more than the limit of %d modifications", PX_MOST_MODIFICATIONS);
    PX_TRY(read_mass(reader, MONO, &modification.mono));
    PX_TRY(read_mass(reader, AVERAGE, &modification.average));
    modification.name = fields[NAME];
    modification.formula = px_is_missing(fields[FORMULA]) ? "" : fields[FORMULA];
    modification.line = reader->line;
    PX_PUSH(reader->io->pool, reader->list->items, reader->list->count) = modification;
    return PX_OK;
}

static px_terminus terminus_of(const char *text)
{
    return px_same_name(text, "N-terminal") || px_same_name(text, "N-term")   ? PX_N_TERMINUS
           : px_same_name(text, "C-terminal") || px_same_name(text, "C-term") ? PX_C_TERMINUS
                                                                              : PX_NO_TERMINUS;
}

static px_status add_listed(list_reader *reader)
{
    const char *const *fields = reader->fields;
    if (px_is_missing(fields[MONO]) ||
        !(px_text_equal(fields[FEATURE], "MOD_RES") || px_text_equal(fields[FEATURE], "LIPID")))
        return PX_OK;
    const char *label = !px_is_missing(fields[PSI_MOD]) ? fields[PSI_MOD]
                        : !px_is_missing(fields[UNIMOD])
                            ? px_format(reader->io->pool, "UNIMOD:%s", fields[UNIMOD])
                            : NULL;
    return add(reader,
               (px_modification){.label = label, .terminus = terminus_of(fields[POSITION])});
}

static px_status add_own(list_reader *reader)
{
    const char *const *fields = reader->fields;
    const char *position = fields[POSITION];
    px_modification own = {.terminus = terminus_of(position),
                           .accession = px_is_missing(fields[PROTEIN]) ? "" : fields[PROTEIN],
                           .residues = px_text_upper(reader->io->pool, fields[RESIDUES])};
    if (!*fields[NAME])
        return FAIL(reader, "%s", "the modification has no name");
    if (fields[RESIDUES][strspn(fields[RESIDUES], "ACDEFGHIKLMNOPQRSTUVWY, ")])
        return FAIL(reader, "'%.40s' is not a list of capital one-letter residues, such as STY",
                    fields[RESIDUES]);
    if (!own.terminus && !px_is_missing(position) && !px_same_name(position, "anywhere")) {
        double number;
        if (!px_parse_real(position, &number) || number < 1 || number > 1e9 ||
            number != floor(number))
            return FAIL(reader, "the position '%.40s' is not a residue number, N-term or C-term",
                        position);
        if (!*own.accession)
            return FAIL(reader, "%.80s has a position, and so needs an accession", fields[NAME]);
        own.position = (size_t)number;
    }
    if (!own.terminus && !own.position && !*own.residues)
        return FAIL(reader, "%.80s needs a position or residues", fields[NAME]);
    return add(reader, own);
}

static px_status read_table(list_reader *reader, const char *needed,
                            px_status (*take)(list_reader *))
{
    px_pool *pool = reader->io->pool;
    const px_strings names = px_split(pool, needed, " ");
    px_rows *rows;
    size_t columns[N_FIELDS];
    PX_TRY(px_rows_open(reader->io, pool, reader->file, "name", &rows));
    for (size_t i = 0; i < names.count; i++)
        PX_TRY(px_rows_need(rows, names.items[i], &columns[0]));
    for (size_t f = 0; f < N_FIELDS; f++)
        columns[f] = px_rows_find(rows, COLUMNS[f]);
    while (px_rows_next(rows)) {
        reader->line = rows->line;
        for (size_t f = 0; f < N_FIELDS; f++)
            reader->fields[f] =
                columns[f] == PX_NONE ? "" : px_text_copy(pool, rows->cells[columns[f]]);
        PX_TRY(take(reader));
    }
    return rows->status;
}

static void keep_field(list_reader *reader, const char *text)
{
    for (size_t f = 0; f < PX_COUNT(LINE_STARTS); f++) {
        if (*reader->fields[f] || !px_starts_with_nocase(text, LINE_STARTS[f]))
            continue;
        char *value = px_trim(px_text_copy(reader->io->pool, text + strlen(LINE_STARTS[f])));
        if (*value && value[strlen(value) - 1] == '.')
            value[strlen(value) - 1] = '\0';
        reader->fields[f] = value;
    }
}

/* Sets `line` only if the file has records; a table has none. */
static px_status read_records(list_reader *reader)
{
    px_lines *lines;
    bool in_record = false;
    PX_TRY(px_lines_open(reader->io, reader->io->pool, reader->file, &lines));
    while (px_lines_next(lines)) {
        if (strncmp(lines->text, LINE_STARTS[NAME], strlen(LINE_STARTS[NAME])) == 0) {
            if (in_record)
                break;
            in_record = true;
            reader->line = lines->number;
            for (size_t f = 0; f < N_FIELDS; f++)
                reader->fields[f] = "";
        }
        if (in_record && px_starts_with_nocase(lines->text, "//")) {
            in_record = false;
            PX_TRY(add_listed(reader));
        } else if (in_record) {
            keep_field(reader, lines->text);
        }
    }
    PX_TRY(lines->status);
    return in_record ? FAIL(reader, "the record of %.80s is cut off", reader->fields[NAME]) : PX_OK;
}

px_status px_ptmlist_read(px_io *io, const char *path, px_modifications *out)
{
    list_reader reader = {.io = io, .list = out};
    *out = (px_modifications){0};
    PX_TRY(px_open(io, path, &reader.file));
    PX_TRY(read_records(&reader));
    if (!reader.line)
        PX_TRY(read_table(&reader, "name feature position mono", add_listed));
    return out->count
               ? PX_OK
               : PX_FAIL(io->error, PX_EINPUT, "%s has no MOD_RES or LIPID with a mass", path);
}

px_status px_own_modifications_read(px_io *io, const char *path, px_modifications *out)
{
    list_reader reader = {.io = io, .list = out};
    *out = (px_modifications){0};
    PX_TRY(px_open(io, path, &reader.file));
    PX_TRY(read_table(&reader, "name", add_own));
    return out->count ? PX_OK : PX_FAIL(io->error, PX_EINPUT, "%s lists no modification", path);
}
