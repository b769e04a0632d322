/* xxHash takes its instructions from the compiler's flags, so on x86 this is compiled twice. */
#include "kernels/base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#ifndef PX_HASHING
#define PX_HASHING px_plain_hashing
#endif

static uint64_t hash64(const void *bytes, size_t size)
{
    return XXH3_64bits(bytes, size);
}

static void *begin(px_pool *pool)
{
    XXH3_state_t *state = PX_NEW(pool, XXH3_state_t, 1);
    XXH3_128bits_reset(state);
    return state;
}

static void add(void *state, const void *bytes, size_t size)
{
    XXH3_128bits_update(state, bytes, size);
}

static px_hash128 end(const void *state)
{
    const XXH128_hash_t hash = XXH3_128bits_digest(state);
    return (px_hash128){.high = hash.high64, .low = hash.low64};
}

const px_hashing PX_HASHING = {.hash64 = hash64, .begin = begin, .add = add, .end = end};
