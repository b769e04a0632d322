#include "kernels/base/notes.h"

#include "kernels/base/text.h"

void px_notes_add(px_notes *notes, px_note_level level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = px_vformat(notes->pool, format, arguments);
    va_end(arguments);
    px_make_printable(text);
    for (size_t i = 0; i < notes->count; i++)
        if (px_text_equal(notes->items[i].text, text))
            return;
    PX_PUSH(notes->pool, notes->items, notes->count) = (px_note){level, text};
}
