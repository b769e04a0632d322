/* Stands in for kernels/base/pool.c, whose padding and shared chunks would hide small overruns
 * from the sanitizer. Here each block ends at its last byte, and has only malloc's alignment. */
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"

#ifdef PX_FUZZ
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) (void)0
#define ASAN_UNPOISON_MEMORY_REGION(start, size) (void)0
#endif

typedef struct block {
    _Alignas(16) struct block *newer;
    struct block *older;
    size_t capacity;
    void (*close)(void *handle);
    void *handle;
} block;

struct px_pool {
    block ring;
};

static block *block_of(const void *memory)
{
    return (block *)memory - 1;
}

static size_t bytes_of(size_t count, size_t size)
{
    size_t bytes = 0;
    REQUIRE(!__builtin_mul_overflow(count, size, &bytes) && bytes < SIZE_MAX / 4);
    return bytes;
}

static block *allocate(size_t capacity)
{
    block *item = calloc(1, sizeof(block) + capacity);
    REQUIRE(item);
    return item;
}

static void *link_in(block *item)
{
    item->newer->older = item->older->newer = item;
    return item + 1;
}

void *px_alloc(px_pool *pool, size_t count, size_t size)
{
    const size_t bytes = bytes_of(count, size);
    block *item = allocate(bytes);
    *item = (block){.newer = &pool->ring, .older = pool->ring.older, .capacity = bytes};
    return link_in(item);
}

void *px_copy(px_pool *pool, const void *items, size_t count, size_t size)
{
    void *copy = px_alloc(pool, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

char *px_alloc_text(px_pool *pool, size_t size)
{
    return px_alloc(pool, size, 1);
}

void *px_grow(px_pool *pool, void *items, size_t count, size_t size)
{
    const size_t bytes = bytes_of(count, size);
    if (!items)
        return px_alloc(pool, count, size);
    block *old = block_of(items);
    if (bytes <= old->capacity) {
        ASAN_UNPOISON_MEMORY_REGION(items, bytes);
        return items;
    }
    const size_t capacity = px_max(bytes, 2 * old->capacity);
    ASAN_UNPOISON_MEMORY_REGION(items, old->capacity);
    block *moved = memcpy(allocate(capacity), old, sizeof(block) + old->capacity);
    free(old);
    moved->capacity = capacity;
    ASAN_POISON_MEMORY_REGION((char *)(moved + 1) + bytes, capacity - bytes);
    return link_in(moved);
}

void px_release(const void *memory)
{
    if (!memory)
        return;
    block *item = block_of(memory);
    item->newer->older = item->older;
    item->older->newer = item->newer;
    if (item->close)
        item->close(item->handle);
    free(item);
}

void px_pool_defer(px_pool *pool, void (*close)(void *handle), void *handle)
{
    block *item = block_of(px_alloc(pool, 0, 1));
    item->close = close;
    item->handle = handle;
}

void px_pool_clear(px_pool *pool)
{
    for (block *item = pool->ring.older, *older; item != &pool->ring; item = older) {
        older = item->older;
        px_release(item + 1);
    }
}

static void clear_child(void *pool)
{
    px_pool_clear(pool);
}

px_pool *px_pool_new(px_pool *parent)
{
    static px_pool root = {{.newer = &root.ring, .older = &root.ring}};
    px_pool *pool = PX_NEW(parent ? parent : &root, px_pool, 1);
    pool->ring.newer = pool->ring.older = &pool->ring;
    block_of(pool)->close = clear_child;
    block_of(pool)->handle = pool;
    return pool;
}

void px_pool_free(px_pool *pool)
{
    px_release(pool);
}
