#include "engine/command/profiles/cache.h"

#include <malloc.h>
#include <pthread.h>

struct px_cache_entry {
    px_pool *pool; /* holds the entry too */
    size_t key, bytes, n_users;
    const void *value; /* NULL while it is being loaded */
    px_cache_entry *next_in_bucket;
    px_cache_entry *newer, *older; /* while it has no users */
};

struct px_cache {
    size_t room, n_buckets, most_loading;
    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t has_loaded;
    size_t bytes, n_loading;
    size_t inherited, unreturned; /* bytes from an earlier stage: still held, and dropped */
    px_cache_entry **buckets;
    px_cache_entry idle; /* a ring; idle.newer is the oldest */
};

static px_cache_entry **link_to(const px_cache *cache, size_t key)
{
    px_cache_entry **link = &cache->buckets[key % cache->n_buckets];
    while (*link && (*link)->key != key)
        link = &(*link)->next_in_bucket;
    return link;
}

static void leave_idle(px_cache_entry *entry)
{
    entry->newer->older = entry->older;
    entry->older->newer = entry->newer;
}

static void drop(px_cache *cache, px_cache_entry *entry)
{
    *link_to(cache, entry->key) = entry->next_in_bucket;
    cache->bytes -= entry->bytes;
    px_pool_free(entry->pool);
}

/* The entries lay in the heaps of several threads, where later steps could not use their room. */
static void drop_all(void *handle)
{
    enum { WORTH_RETURNING = 16 << 20 };
    px_cache *cache = handle;
    const size_t bytes = cache->bytes;
    for (size_t i = 0; i < cache->n_buckets; i++)
        while (cache->buckets[i])
            drop(cache, cache->buckets[i]);
    if (bytes > WORTH_RETURNING)
        malloc_trim(0);
}

px_cache *px_cache_new(px_pool *pool, size_t room, size_t n_usual, size_t most_loading)
{
    px_cache *cache = PX_NEW(pool, px_cache, 1);
    *cache = (px_cache){.room = room,
                        .n_buckets = n_usual + 1,
                        .most_loading = most_loading,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .has_loaded = PTHREAD_COND_INITIALIZER,
                        .buckets = PX_NEW(pool, px_cache_entry *, n_usual + 1),
                        .idle = {.newer = &cache->idle, .older = &cache->idle}};
    px_pool_defer(pool, drop_all, cache);
    return cache;
}

void px_cache_begin_stage(px_cache *cache)
{
    cache->inherited = cache->bytes;
}

/* An earlier stage's entries may lie in a heap that none of this stage's threads uses. */
static void note_dropping(px_cache *cache, size_t bytes)
{
    const size_t inherited = px_min(bytes, cache->inherited);
    cache->inherited -= inherited;
    cache->unreturned += inherited;
    if (cache->unreturned > cache->room / 8) {
        cache->unreturned = 0;
        malloc_trim(0);
    }
}

/* Gives up the lock while it loads. */
static px_status load(px_cache *cache, px_cache_request request, px_cache_entry **out)
{
    while (cache->bytes + request.bytes > cache->room && cache->idle.newer != &cache->idle) {
        px_cache_entry *oldest = cache->idle.newer;
        const size_t bytes = oldest->bytes;
        leave_idle(oldest);
        drop(cache, oldest);
        note_dropping(cache, bytes);
    }
    px_pool *pool = px_pool_new(NULL);
    px_cache_entry *entry = *link_to(cache, request.key) = PX_NEW(pool, px_cache_entry, 1);
    *entry =
        (px_cache_entry){.pool = pool, .key = request.key, .bytes = request.bytes, .n_users = 1};
    cache->bytes += request.bytes;
    cache->n_loading++;
    pthread_mutex_unlock(&cache->lock);
    const void *value = NULL;
    const px_status status = request.load(request.context, pool, &value);
    pthread_mutex_lock(&cache->lock);
    cache->n_loading--;
    pthread_cond_broadcast(&cache->has_loaded);
    entry->value = value;
    if (status == PX_OK)
        *out = entry;
    else
        drop(cache, entry);
    return status;
}

px_status px_cache_take(px_cache *cache, px_cache_request request, px_cache_entry **entry)
{
    px_status status = PX_OK;
    *entry = NULL;
    pthread_mutex_lock(&cache->lock);
    for (;; pthread_cond_wait(&cache->has_loaded, &cache->lock)) {
        px_cache_entry *found = *link_to(cache, request.key);
        if (found && found->value) {
            if (found->n_users++ == 0)
                leave_idle(found);
            *entry = found;
        } else if (!found && cache->n_loading < cache->most_loading) {
            status = load(cache, request, entry);
        }
        if (*entry || status != PX_OK || !request.waits)
            break;
    }
    pthread_mutex_unlock(&cache->lock);
    return status;
}

const void *px_cache_value(const px_cache_entry *entry)
{
    return entry->value;
}

void px_cache_give_back(px_cache *cache, px_cache_entry *entry)
{
    if (!entry)
        return;
    pthread_mutex_lock(&cache->lock);
    if (--entry->n_users == 0) {
        entry->newer = &cache->idle;
        entry->older = cache->idle.older;
        entry->older->newer = cache->idle.older = entry;
    }
    pthread_mutex_unlock(&cache->lock);
}
