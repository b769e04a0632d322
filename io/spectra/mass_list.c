/* Plain lists: ">name", "precursor MASS", "activation ETD", and a fragment mass on each line. */
#include <string.h>

#include "io/spectra/formats.h"
#include "kernels/base/text.h"

static const char BLANKS[] = " \t;";

static void begin_spectrum(const px_spectra_text *in, const char *name)
{
    px_pool *pool = in->io->pool;
    px_spectra *all = in->out;
    const char *id = *name ? px_text_copy(pool, name) : px_format(pool, "%zu", all->count + 1);
    PX_PUSH(pool, all->items, all->count) = (px_spectrum){.id = id};
}

/* What follows `key` and its separator, or NULL if the line starts otherwise. */
static char *value_of(char *line, const char *key)
{
    if (!px_starts_with_nocase(line, key))
        return NULL;
    line += strlen(key);
    return px_trim(line + strspn(line, " \t;,:="));
}

static char *precursor_of(char *line)
{
    static const char *const KEYS[] = {"precursor_mass", "precursor mass", "precursor"};
    char *value = NULL;
    for (size_t i = 0; i < PX_COUNT(KEYS) && !value; i++)
        value = value_of(line, KEYS[i]);
    return value;
}

/* Cuts the line after its first column. A comma ends a column only after a decimal point. */
static bool keep_first_column(char *line)
{
    const char *point = strchr(line, '.');
    size_t length = strcspn(line, BLANKS);
    if (point && point < line + length)
        length = (size_t)(point - line) + strcspn(point, " \t;,");
    const bool has_more = line[length] && line[length + strspn(line + length, " \t;,")];
    line[length] = '\0';
    return has_more;
}

static px_status read_line(const px_spectra_text *in, char *line)
{
    const px_spectrum *spectrum = &in->out->items[in->out->count - 1];
    const char *precursor = precursor_of(line);
    if (precursor && spectrum->precursor > 0)
        return PX_SPECTRA_FAIL(in, "a second precursor; start each spectrum with a line '>name'");
    if (precursor)
        return px_spectra_set_precursor(in, precursor);
    const char *activation = value_of(line, "activation");
    if (activation)
        return px_spectra_set_activation(in, activation);
    if (!spectrum->n_fragments && (value_of(line, "mass") || value_of(line, "fragment")))
        return PX_OK;
    if (keep_first_column(line))
        px_notes_add(in->io->notes, PX_NOTE, "%s: only the first number of a line is a mass",
                     in->out->source);
    return px_spectra_add_fragment(in, line);
}

px_status px_mass_list_read(const px_spectra_text *in, const char *default_id)
{
    while (px_lines_next(in->lines)) {
        char *line = px_trim(in->lines->text);
        if (!*line || *line == '#')
            continue;
        if (*line == '>' || !in->out->count)
            begin_spectrum(in, *line == '>' ? px_trim(line + 1) : default_id);
        if (*line != '>')
            PX_TRY(read_line(in, line));
    }
    return in->lines->status;
}
