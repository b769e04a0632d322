#include <string.h>

#include "kernels/base/pool.h"
#include "tests/support/harness.h"

/* A handle that appends its digit to a number when it is closed. */
typedef struct {
    int digit, *closed;
} handle;

static void close_handle(void *pointer)
{
    const handle *item = pointer;
    *item->closed = *item->closed * 10 + item->digit;
}

static void blocks_are_zeroed_and_aligned(px_pool *pool)
{
    static const char zeros[200];
    for (size_t size = 0; size <= sizeof zeros; size++) {
        char *block = px_alloc(pool, size, 1);
        CHECK((uintptr_t)block % 64 == 0 && memcmp(block, zeros, size) == 0, "%zu bytes", size);
        memset(block, 1, size);
        px_release(block);
    }
}

static void arrays_keep_their_contents_as_they_grow(px_pool *pool)
{
    enum { COUNT = 50000 };
    size_t *up = NULL, *down = NULL, n_up = 0, n_down = 0;
    for (size_t i = 0; i < COUNT; i++) {
        PX_PUSH(pool, up, n_up) = i;
        PX_PUSH(pool, down, n_down) = COUNT - i;
    }
    for (size_t i = 0; i < COUNT; i++)
        REQUIRE(up[i] == i && down[i] == COUNT - i, "element %zu", i);
}

static void handles_close_once_and_newest_first(px_pool *pool)
{
    int closed = 0;
    handle handles[] = {{1, &closed}, {2, &closed}, {3, &closed}, {4, &closed}};
    px_pool *parent = px_pool_new(pool);
    px_pool_defer(parent, close_handle, &handles[0]);
    px_pool_defer(px_pool_new(parent), close_handle, &handles[1]);
    px_pool *early = px_pool_new(parent);
    px_pool_defer(early, close_handle, &handles[2]);
    px_pool_defer(parent, close_handle, &handles[3]);
    px_pool_free(early);
    CHECK(closed == 3, "%d", closed);
    px_pool_clear(parent);
    CHECK(closed == 3421, "%d", closed);
    px_pool_free(parent);
    CHECK(closed == 3421, "%d", closed);
}

static void texts_do_not_overlap_even_after_a_clear(px_pool *pool)
{
    enum { COUNT = 100, STEP = 61 };
    for (size_t round = 0; round < 2; round++) {
        char *texts[COUNT];
        for (size_t i = 0; i < COUNT; i++)
            texts[i] = memset(px_alloc_text(pool, 1 + i * STEP), (int)i, 1 + i * STEP);
        for (size_t i = 0; i < COUNT; i++)
            CHECK(texts[i][0] == (char)i && texts[i][i * STEP] == (char)i, "text %zu", i);
        px_pool_clear(pool);
    }
}

TEST_MAIN(TEST(blocks_are_zeroed_and_aligned), TEST(arrays_keep_their_contents_as_they_grow),
          TEST(handles_close_once_and_newest_first), TEST(texts_do_not_overlap_even_after_a_clear))
