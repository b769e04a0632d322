/* xxHash takes its instructions from the compiler's flags, so on x86 this is compiled twice. */
#include "kernels/base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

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

static const px_hashing OWN = {.hash64 = hash64, .begin = begin, .add = add, .end = end};

extern const px_hashing *const px_avx2_hashing;

#ifdef PX_IS_AVX2_HASHING
const px_hashing *const px_avx2_hashing = &OWN;
#else
const px_hashing *px_best_hashing(void)
{
#ifdef PX_HAS_AVX2_HASHING
    if (__builtin_cpu_supports("avx2"))
        return px_avx2_hashing;
#endif
    return &OWN;
}
#endif
