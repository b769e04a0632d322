#include "kernels/base/index.h"

#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

typedef struct {
    const char *key;
    size_t value;
    uint64_t hash;
} slot;

struct px_index {
    px_pool *pool;
    slot *slots;
    size_t capacity; /* a power of two, at least twice `count` */
    size_t count;
};

px_index *px_index_new(px_pool *pool)
{
    px_index *index = PX_NEW(pool, px_index, 1);
    *index = (px_index){.pool = pool, .slots = PX_NEW(pool, slot, 16), .capacity = 16};
    return index;
}

static slot *find_slot(const px_index *index, const char *key, uint64_t hash)
{
    for (size_t i = hash;; i++) {
        slot *candidate = &index->slots[i & (index->capacity - 1)];
        if (!candidate->key || (candidate->hash == hash && strcmp(candidate->key, key) == 0))
            return candidate;
    }
}

static void double_capacity(px_index *index)
{
    const px_index old = *index;
    index->capacity *= 2;
    index->slots = PX_NEW(index->pool, slot, index->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *find_slot(index, old.slots[i].key, old.slots[i].hash) = old.slots[i];
    px_release(old.slots);
}

size_t px_index_find(const px_index *index, const char *key)
{
    const slot *found = find_slot(index, key, XXH3_64bits(key, strlen(key)));
    return found->key ? found->value : PX_NONE;
}

size_t px_index_add(px_index *index, const char *key, size_t value)
{
    if (2 * (index->count + 1) > index->capacity)
        double_capacity(index);
    const uint64_t hash = XXH3_64bits(key, strlen(key));
    slot *found = find_slot(index, key, hash);
    if (!found->key) {
        *found = (slot){key, value, hash};
        index->count++;
    }
    return found->value;
}
