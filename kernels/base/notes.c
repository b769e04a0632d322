#include "kernels/base/notes.h"

#include <stdio.h>

#include "kernels/base/text.h"

/* Readers repeat a note for every row or peak, so a repeat must leave nothing in the pool. */
void px_notes_add(px_notes *notes, px_note_level level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = PX_NEW(notes->pool, char, size);
    va_start(arguments, format);
    (void)vsnprintf(text, size, format, arguments);
    va_end(arguments);
    px_make_printable(text);
    for (size_t i = 0; i < notes->count; i++) {
        if (px_text_equal(notes->items[i].text, text)) {
            px_release(text);
            return;
        }
    }
    PX_PUSH(notes->pool, notes->items, notes->count) = (px_note){level, text};
}
