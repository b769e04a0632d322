#include "kernels/detect/strata.h"

#include "kernels/base/order.h"

enum { SMALLEST_STRATUM = 30 };

uint8_t *px_stratify(px_pool *pool, const double *abundance, size_t count, size_t *n_strata)
{
    *n_strata = px_max(1, px_min(count / SMALLEST_STRATUM, PX_MOST_STRATA));
    const size_t *order = px_order(pool, abundance, count, PX_ASCENDING);
    uint8_t *strata = PX_NEW(pool, uint8_t, count);
    for (size_t rank = 0; rank < count; rank++)
        strata[order[rank]] = (uint8_t)(rank * *n_strata / count);
    px_release(order);
    return strata;
}

px_lists px_strata_lists(px_pool *pool, const uint8_t *strata, size_t count, size_t n_strata)
{
    const px_lists lists = {n_strata, PX_NEW(pool, size_t, n_strata + 1),
                            PX_NEW(pool, uint32_t, count)};
    for (size_t s = 0, next = 0; s < n_strata; lists.starts[++s] = next)
        for (uint32_t i = 0; i < count; i++)
            if (!strata || strata[i] == s)
                lists.items[next++] = i;
    return lists;
}

void px_relabel(px_pool *scratch, px_random *random, const px_lists *classes, const uint8_t *strata,
                size_t count, uint32_t *labels)
{
    uint32_t *shuffled =
        PX_COPY(scratch, uint32_t, classes->items, classes->starts[classes->count]);
    size_t n_used[PX_MOST_STRATA] = {0};
    for (size_t s = 0; s < classes->count; s++)
        px_random_shuffle(random, shuffled + classes->starts[s], px_list_size(classes, s),
                          px_list_size(classes, s));
    for (size_t i = 0; i < count; i++) {
        if (strata && strata[i] == UINT8_MAX)
            continue;
        const size_t s = strata && classes->count > 1 ? strata[i] : 0;
        labels[i] = shuffled[classes->starts[s] + n_used[s]];
        n_used[s] = n_used[s] + 1 < px_list_size(classes, s) ? n_used[s] + 1 : 0;
    }
    px_release(shuffled);
}
