/* encoding.h - recognising a text's encoding, and turning it into UTF-8. */
#ifndef PX_TEXT_ENCODING_H
#define PX_TEXT_ENCODING_H

#include "kernels/base/text.h"

typedef struct {
    const char *wide; /* iconv's name for UTF-16 or UTF-32; NULL for an 8-bit encoding */
    size_t mark_size; /* bytes of byte-order mark to skip */
} px_encoding;

px_encoding px_encoding_of(const char *start, size_t size);
bool px_is_utf8(const char *text, size_t length);
/* Appends text as UTF-8, taking every byte that is not part of valid UTF-8 as Windows-1252. */
void px_append_windows_1252(px_builder *builder, const char *text, size_t length);
/* The text itself if it is UTF-8, and otherwise such a copy. */
const char *px_as_utf8(px_pool *pool, const char *text);

#endif
