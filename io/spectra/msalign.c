/* msalign: blocks from BEGIN IONS to END IONS, with KEY=value lines and a line for each fragment.
 */
#include <string.h>

#include "io/spectra/formats.h"
#include "kernels/base/text.h"

typedef struct {
    size_t first_line; /* 0 between blocks */
    const char *id, *scans;
    bool is_survey;
} block;

/* Newer files list the precursors of one isolation window as a:b, the main one first. */
static px_status read_precursor(const px_spectra_text *in, char *value)
{
    if (strchr(value, ':'))
        px_notes_add(in->io->notes, PX_NOTE,
                     "%s: where a spectrum has several precursors, the first is used",
                     in->out->source);
    value[strcspn(value, ":")] = '\0';
    return *value ? px_spectra_set_precursor(in, value) : PX_OK;
}

static px_status read_field(const px_spectra_text *in, block *open, const char *key, char *value)
{
    if (px_same_name(key, "PRECURSOR_MASS"))
        return read_precursor(in, value);
    if (px_same_name(key, "ACTIVATION"))
        return px_spectra_set_activation(in, value);
    if (*value && (px_same_name(key, "ID") || px_same_name(key, "SPECTRUM_ID")))
        open->id = px_text_copy(in->io->pool, value);
    else if (*value && px_same_name(key, "SCANS"))
        open->scans = px_text_copy(in->io->pool, value);
    else if (px_same_name(key, "LEVEL"))
        open->is_survey = px_text_equal(value, "1");
    else if (px_same_name(key, "PEPMASS"))
        return PX_SPECTRA_FAIL(in, "PEPMASS marks an MGF file, which holds m/z values; deconvolve "
                                   "the spectra to neutral masses first");
    return PX_OK;
}

static void end_block(const px_spectra_text *in, block *open)
{
    px_spectra *all = in->out;
    const char *id = open->id ? open->id : open->scans;
    all->items[all->count - 1].id = id ? id : px_format(in->io->pool, "%zu", all->count - 1);
    if (open->is_survey) {
        all->count--;
        px_notes_add(in->io->notes, PX_NOTE, "%s: MS1 spectra are left out", all->source);
    }
    *open = (block){0};
}

static px_status read_line(const px_spectra_text *in, block *open, char *line)
{
    if (px_text_equal_nocase(line, "BEGIN IONS")) {
        if (open->first_line)
            return PX_SPECTRA_FAIL(in, "the spectrum from line %zu is cut off: it has no END IONS",
                                   open->first_line);
        open->first_line = in->lines->number;
        PX_PUSH(in->io->pool, in->out->items, in->out->count) = (px_spectrum){0};
        return PX_OK;
    }
    if (!open->first_line)
        return PX_SPECTRA_FAIL(in, "expected BEGIN IONS, but found '%.40s'", line);
    if (px_text_equal_nocase(line, "END IONS")) {
        end_block(in, open);
        return PX_OK;
    }
    if (in->lines->is_unended)
        return PX_OK; /* half a line: the caller names the cut, not its effect */
    char *equals = strchr(line, '=');
    if (equals) {
        *equals = '\0';
        return read_field(in, open, px_trim(line), px_trim(equals + 1));
    }
    line[strcspn(line, " \t")] = '\0';
    return px_spectra_add_fragment(in, line);
}

px_status px_msalign_read(const px_spectra_text *in)
{
    block open = {0};
    while (px_lines_next(in->lines)) {
        char *line = px_trim(in->lines->text);
        if (*line && *line != '#')
            PX_TRY(read_line(in, &open, line));
    }
    PX_TRY(in->lines->status);
    if (open.first_line)
        return PX_SPECTRA_FAIL(in, "the spectrum from line %zu is cut off: it has no END IONS",
                               open.first_line);
    return PX_OK;
}
