#include "kernels/base/order.h"

#include <math.h>
#include <string.h>

typedef struct {
    uint64_t key;
    size_t index;
} entry;

/* An integer that sorts as the real number does. */
static uint64_t sortable(double value)
{
    if (isnan(value))
        return UINT64_MAX;
    value += 0.0; /* -0 becomes +0 */
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | (UINT64_C(1) << 63);
}

static void merge(const entry *from, entry *to, size_t start, size_t middle, size_t end)
{
    size_t left = start, right = middle, next = start;
    while (left < middle && right < end) {
        const bool take_right = from[right].key < from[left].key;
        to[next++] = from[take_right ? right : left];
        right += take_right;
        left += !take_right;
    }
    memcpy(to + next, from + (left < middle ? left : right), (end - next) * sizeof *to);
}

size_t *px_order(px_pool *pool, const double *keys, size_t count, px_direction direction)
{
    entry *space = PX_NEW(pool, entry, 2 * count), *from = space, *to = space + count;
    for (size_t i = 0; i < count; i++)
        from[i] = (entry){sortable(direction == PX_ASCENDING ? keys[i] : -keys[i]), i};
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t start = 0; start < count; start += 2 * run)
            merge(from, to, start, px_min(start + run, count), px_min(start + 2 * run, count));
        entry *sorted = to;
        to = from;
        from = sorted;
    }
    size_t *order = PX_NEW(pool, size_t, count);
    for (size_t i = 0; i < count; i++)
        order[i] = from[i].index;
    px_release(space);
    return order;
}

size_t px_count_below(const double *sorted, size_t count, double value)
{
    size_t below = 0;
    while (count > 0) {
        const size_t half = count / 2;
        below += sorted[below + half] < value ? count - half : 0;
        count = half;
    }
    return below;
}
