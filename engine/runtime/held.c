#include "engine/runtime/held.h"

static bool is_before(const px_batch *a, const px_batch *b)
{
    return a->label.first < b->label.first;
}

void px_held_add(px_held *held, px_batch *batch)
{
    size_t place = held->count;
    PX_PUSH(held->pool, held->heap, held->count) = batch;
    for (; place > 0 && is_before(batch, held->heap[(place - 1) / 2]); place = (place - 1) / 2)
        held->heap[place] = held->heap[(place - 1) / 2];
    held->heap[place] = batch;
    held->bytes += batch->payloads.size;
}

px_batch *px_held_take(px_held *held, size_t first)
{
    if (held->count == 0 || held->heap[0]->label.first != first)
        return NULL;
    px_batch *earliest = held->heap[0], *last = held->heap[--held->count];
    size_t place = 0;
    for (size_t child = 1; child < held->count; place = child, child = 2 * child + 1) {
        child += child + 1 < held->count && is_before(held->heap[child + 1], held->heap[child]);
        if (is_before(last, held->heap[child]))
            break;
        held->heap[place] = held->heap[child];
    }
    held->heap[place] = last;
    held->bytes -= earliest->payloads.size;
    return earliest;
}
