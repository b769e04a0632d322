/* hash.h - xxHash's XXH3 for long inputs, with AVX2 where the processor has it. */
#ifndef PX_BASE_HASH_H
#define PX_BASE_HASH_H

#include "kernels/base/pool.h"

typedef struct {
    uint64_t high, low;
} px_hash128;

/* The values are the same on any processor. */
typedef struct {
    uint64_t (*hash64)(const void *bytes, size_t size);
    /* A hash of 128 bits, over bytes that may come in pieces. */
    void *(*begin)(px_pool *pool);
    void (*add)(void *state, const void *bytes, size_t size);
    px_hash128 (*end)(const void *state);
} px_hashing;

const px_hashing *px_best_hashing(void);

#endif
