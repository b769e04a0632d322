/* cache.h - what one rank's threads have read, kept for each other within a number of bytes. */
#ifndef PX_COMMAND_PROFILES_CACHE_H
#define PX_COMMAND_PROFILES_CACHE_H

#include "kernels/base/pool.h"

typedef struct px_cache px_cache;
typedef struct px_cache_entry px_cache_entry;

typedef struct {
    size_t key, bytes;
    /* Otherwise the entry is NULL if it would have to wait for other threads. */
    bool waits;
    px_status (*load)(void *context, px_pool *pool, const void **value);
    void *context;
} px_cache_request;

/* Entries that are in use stay, even beyond `room`; of the others, the least recently used go.
 * `n_usual` is about how many will be held. */
px_cache *px_cache_new(px_pool *pool, size_t room, size_t n_usual, size_t most_loading);
/* For a cache that outlives a stage, before the next one has threads. */
void px_cache_begin_stage(px_cache *cache);
/* Any thread may. A failure to load is not kept. */
PX_MUST_CHECK px_status px_cache_take(px_cache *cache, px_cache_request request,
                                      px_cache_entry **entry);
const void *px_cache_value(const px_cache_entry *entry);
/* NULL is fine. */
void px_cache_give_back(px_cache *cache, px_cache_entry *entry);

#endif
