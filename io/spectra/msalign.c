/* msalign: blocks from BEGIN IONS to END IONS, with KEY=value lines and a line for each fragment.
 */
#include <string.h>
#include <unistd.h>

#include "io/spectra/formats.h"
#include "io/text/encoding.h"
#include "io/text/parts.h"
#include "io/text/stream.h"
#include "kernels/base/text.h"

enum { PART_BYTES = 1 << 18, SOUGHT_BYTES = 1 << 13 };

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
    all->items[all->count - 1].id = open->id ? open->id : open->scans;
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

static px_status read_blocks(const px_spectra_text *in)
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

/* Each part but the first starts at the line end of an END IONS. */
typedef struct {
    size_t start, end;
    px_spectra spectra;
    bool is_read;
} part;

typedef struct {
    const px_file *file;
    int descriptor;
    px_spectra_rules rules;
    part *items;
    size_t count;
} parts;

/* Gives less at the end of the file, or if it cannot be read. */
static size_t read_at(const parts *all, size_t offset, char *bytes, size_t size)
{
    const ssize_t count = pread(all->descriptor, bytes, size, (off_t)offset);
    return count > 0 ? (size_t)count : 0;
}

static void cut_into_parts(px_pool *scratch, parts *all)
{
    static const char END[] = "\nEND IONS";
    char *text = PX_UNSET(scratch, char, SOUGHT_BYTES + 1);
    size_t start = 0;
    for (size_t at = PART_BYTES; at < all->file->size; at += PART_BYTES) {
        text[read_at(all, at, text, SOUGHT_BYTES)] = '\0';
        const char *found = strstr(text, END), *after = found ? found + strlen(END) : "";
        if (*after != '\n' && *after != '\r')
            continue;
        const size_t end = at + (size_t)(after - text);
        PX_PUSH(scratch, all->items, all->count) = (part){.start = start, .end = end};
        start = end;
    }
    PX_PUSH(scratch, all->items, all->count) = (part){.start = start, .end = all->file->size};
}

/* A part does not know its line numbers. So it leaves all that would name one to a second reading,
 * of the whole file. */
static px_status read_part(px_io *io, size_t number, void *state)
{
    const parts *all = state;
    part *own = &all->items[number];
    if (own->end - own->start > PX_LONGEST_LINE)
        return PX_OK;
    px_pool *scratch = px_pool_new(io->pool);
    char *bytes = PX_UNSET(scratch, char, own->end - own->start);
    const px_file piece = {.path = all->file->path, .bytes = bytes, .size = own->end - own->start};
    own->spectra.source = piece.path;
    px_spectra_text in = {.io = io, .rules = all->rules, .out = &own->spectra};
    own->is_read = read_at(all, own->start, bytes, piece.size) == piece.size &&
                   px_is_utf8(bytes, piece.size) &&
                   px_lines_open(io, scratch, &piece, &in.lines) == PX_OK &&
                   read_blocks(&in) == PX_OK;
    px_pool_free(scratch);
    return PX_OK;
}

static px_status read_in_parts(const px_spectra_text *in, px_pool *scratch, const px_file *file,
                               bool *is_read)
{
    px_stream *stream;
    PX_TRY(px_stream_open(scratch, file, in->io->error, &stream));
    if (file->bytes || px_stream_is_gzipped(stream))
        return PX_OK;
    px_cursor *cursor;
    PX_TRY(px_cursor_open(scratch, file, in->io->error, &cursor));
    parts all = {.file = file, .descriptor = cursor->descriptor, .rules = in->rules};
    cut_into_parts(scratch, &all);
    if (all.count < 2)
        return PX_OK;
    PX_TRY(px_do_parts(in->io, all.count, read_part, &all));
    size_t count = 0;
    for (const part *own = all.items; own < all.items + all.count; own++) {
        if (!own->is_read)
            return PX_OK;
        count += own->spectra.count;
    }
    in->out->items = PX_UNSET(in->io->pool, px_spectrum, count);
    for (const part *own = all.items; own < all.items + all.count; own++) {
        for (size_t i = 0; i < own->spectra.count; i++)
            in->out->items[in->out->count++] = own->spectra.items[i];
        px_release(own->spectra.items);
    }
    *is_read = true;
    return PX_OK;
}

px_status px_msalign_read(const px_spectra_text *in, px_pool *scratch, const px_file *file)
{
    bool is_read = false;
    if (in->io->threads)
        PX_TRY(read_in_parts(in, scratch, file, &is_read));
    if (!is_read)
        PX_TRY(read_blocks(in));
    for (size_t i = 0; i < in->out->count; i++)
        if (!in->out->items[i].id)
            in->out->items[i].id = px_format(in->io->pool, "%zu", i);
    return PX_OK;
}
