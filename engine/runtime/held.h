/* held.h - finished batches that wait for an earlier, slower one. */
#ifndef PX_RUNTIME_HELD_H
#define PX_RUNTIME_HELD_H

#include "engine/runtime/batch.h"

/* Start it as {.pool = pool}. A heap, since a large job holds a batch for every thread. */
typedef struct {
    px_pool *pool;
    px_batch **heap;
    size_t count, bytes;
} px_held;

void px_held_add(px_held *held, px_batch *batch);
/* Removes the earliest batch if it starts at that task; otherwise NULL. */
px_batch *px_held_take(px_held *held, size_t first);

#endif
