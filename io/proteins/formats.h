/* formats.h - the readers behind entries.h, and what they share. */
#ifndef PX_PROTEINS_FORMATS_H
#define PX_PROTEINS_FORMATS_H

#include "io/proteins/entries.h"
#include "io/text/lines.h"

typedef struct {
    px_io *io;
    px_pool *pool;
    const px_file *file;
    px_entries entries;
    px_builder sequence; /* of the entry at hand */
} px_entry_reader;

/* These two start at the current line. */
PX_MUST_CHECK px_status px_read_fasta(px_entry_reader *reader, px_lines *lines);
PX_MUST_CHECK px_status px_read_uniprot_flat(px_entry_reader *reader, px_lines *lines);
PX_MUST_CHECK px_status px_read_uniprot_xml(px_entry_reader *reader);

/* Appends letters to the sequence at hand, as capitals, and drops blanks. */
PX_MUST_CHECK px_status px_add_residues(px_entry_reader *reader, const char *name, size_t line,
                                        const char *text, size_t length);
/* The sequence at hand, which then starts anew. */
const char *px_take_sequence(px_entry_reader *reader);

#define PX_ENTRY_FAIL(reader, line, format, ...)                                           \
    PX_FAIL((reader)->io->error, PX_EINPUT, "%s, line %zu: " format, (reader)->file->path, \
            (size_t)(line), __VA_ARGS__)

#endif
