#include "kernels/base/lists.h"

px_lists px_lists_inverted(px_pool *pool, const px_lists *lists, size_t n_values)
{
    const size_t n_items = lists->starts[lists->count];
    const px_lists inverse = {n_values, PX_NEW(pool, size_t, n_values + 2),
                              PX_NEW(pool, uint32_t, n_items)};
    size_t *next = inverse.starts + 1; /* filling moves each start to where the next list starts */
    for (size_t i = 0; i < n_items; i++)
        next[lists->items[i] + 1]++;
    for (size_t value = 0; value < n_values; value++)
        next[value + 1] += next[value];
    for (uint32_t list = 0; list < lists->count; list++)
        for (size_t i = lists->starts[list]; i < lists->starts[list + 1]; i++)
            inverse.items[next[lists->items[i]]++] = list;
    return inverse;
}
