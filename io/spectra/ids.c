/* The ids of spectra, raw or deconvolved. */
#include "io/spectra/formats.h"
#include "kernels/base/index.h"
#include "kernels/base/text.h"

void px_make_ids_distinct(px_io *io, px_pool *scratch, const char *source, const char **first,
                          size_t count, size_t stride)
{
    px_index *seen = px_index_new(scratch);
    px_strings renamed = {0};
    for (size_t i = 0; i < count; i++) {
        const char **id = first + i * (stride / sizeof *first);
        while (px_index_add(seen, *id, i) != i) {
            *id = px_format(io->pool, "%s#%zu", *id, i + 1);
            PX_PUSH(scratch, renamed.items, renamed.count) = *id;
        }
    }
    if (renamed.count)
        px_notes_add(io->notes, PX_WARNING,
                     "%s: spectra that repeat an id have their place in the file added to it: %s",
                     source, px_examples(scratch, renamed.items, renamed.count));
}
