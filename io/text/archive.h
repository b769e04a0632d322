/* archive.h - the XML parts of a zip archive. */
#ifndef PX_TEXT_ARCHIVE_H
#define PX_TEXT_ARCHIVE_H

#include "io/text/xml.h"

enum { PX_LARGEST_PART = 384 << 20 };

typedef struct px_archive px_archive;

/* The archive closes with `pool`. */
PX_MUST_CHECK px_status px_archive_open(px_io *io, px_pool *pool, const px_file *file,
                                        px_archive **out);
bool px_archive_has(const px_archive *archive, const char *part);
PX_MUST_CHECK px_status px_archive_read_xml(px_archive *archive, const char *part,
                                            const px_xml_handlers *handlers, void *context);

#endif
