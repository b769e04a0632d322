#include "io/text/tab_text.h"

#include <string.h>

void px_append_tab_cell(px_builder *text, const char *cell)
{
    const bool is_quoted = strchr(cell, '"') != NULL;
    px_append_text(text, is_quoted ? "\"" : "");
    while (*cell) {
        const size_t plain = strcspn(cell, "\t\r\n\"");
        px_append(text, cell, plain);
        cell += plain;
        if (*cell)
            px_append_text(text, *cell++ == '"' ? "\"\"" : " ");
    }
    px_append_text(text, is_quoted ? "\"" : "");
}

const px_file *px_file_of_text(px_builder text, const px_file *source)
{
    const px_file file = {.path = source->path, .bytes = text.text, .size = text.length};
    return PX_COPY(text.pool, px_file, &file, 1);
}
