#include <string.h>

#include "io/proteins/formats.h"
#include "io/text/xml.h"

static bool is_capitals(const char *text, size_t length)
{
    unsigned char others = 0;
    for (size_t i = 0; i < length; i++)
        others |= (unsigned char)(text[i] - 'A') >= 26;
    return !others;
}

px_status px_add_residues(px_entry_reader *reader, const char *name, size_t line, const char *text,
                          size_t length)
{
    px_builder *sequence = &reader->sequence;
    size_t end = sequence->length;
    px_append(sequence, text, length);
    if (!is_capitals(text, length)) {
        for (size_t i = 0; i < length; i++) {
            const char capital = (char)(text[i] & ~0x20);
            if (capital >= 'A' && capital <= 'Z')
                sequence->text[end++] = capital;
            else if (!strchr(" \t\r\n", text[i]))
                return PX_ENTRY_FAIL(reader, line,
                                     "the sequence of %.80s holds '%c', which is not a residue",
                                     name, text[i] > 0 ? text[i] : '?');
        }
        sequence->length = end;
    }
    if (sequence->length > PX_LONGEST_PROTEIN)
        return PX_ENTRY_FAIL(reader, line, "%.80s is longer than the limit of %d residues", name,
                             PX_LONGEST_PROTEIN);
    return PX_OK;
}

const char *px_take_sequence(px_entry_reader *reader)
{
    const size_t length = reader->sequence.length;
    reader->sequence.length = 0;
    return length ? px_text_slice(reader->pool, reader->sequence.text, length) : "";
}

static px_status read_any(px_entry_reader *reader, px_lines *lines)
{
    while (px_lines_next(lines)) {
        const char *text = lines->text + strspn(lines->text, " \t");
        if (*text == '>')
            return px_read_fasta(reader, lines);
        if (strncmp(lines->text, "ID   ", 5) == 0)
            return px_read_uniprot_flat(reader, lines);
        if (*text && *text != ';' && *text != '#')
            return PX_ENTRY_FAIL(reader, lines->number,
                                 "'%.40s' does not start a FASTA record ('>'), a UniProt flat "
                                 "file ('ID') or UniProt XML",
                                 text);
    }
    return lines->status;
}

px_status px_entries_read(px_io *io, px_pool *pool, const px_file *file, px_entries *out)
{
    px_entry_reader reader = {.io = io, .pool = pool, .file = file, .sequence = {.pool = pool}};
    px_lines *lines;
    bool is_xml;
    PX_TRY(px_is_xml(io, file, &is_xml));
    if (is_xml) {
        PX_TRY(px_read_uniprot_xml(&reader));
    } else {
        PX_TRY(px_lines_open(io, pool, file, &lines));
        PX_TRY(read_any(&reader, lines));
    }
    if (reader.entries.count == 0)
        return PX_FAIL(io->error, PX_EINPUT, "%s holds no protein entries", file->path);
    *out = reader.entries;
    return PX_OK;
}
