/* words.h - a stream of random.h, word for word, but made in bulk by the vector kernel. */
#ifndef PX_ENRICH_WORDS_H
#define PX_ENRICH_WORDS_H

#include "kernels/simd/kernels.h"
#include "kernels/stats/random.h"

enum { PX_WORDS_AT_ONCE = 4 * PX_WIDEST };

typedef struct {
    const px_kernels *kernels;
    uint64_t seed;
    uint32_t counter[4];
    size_t n_used;
    uint32_t words[PX_WORDS_AT_ONCE];
} px_words;

static inline px_words px_words_stream(const px_kernels *kernels, uint64_t seed, px_purpose purpose,
                                       uint64_t draw)
{
    return (px_words){.kernels = kernels,
                      .seed = seed,
                      .counter = {0, purpose, (uint32_t)draw, (uint32_t)(draw >> 32)},
                      .n_used = PX_WORDS_AT_ONCE};
}

static inline void px_words_refill(px_words *stream)
{
    stream->kernels->philox(stream->seed, stream->counter, PX_WIDEST, stream->words);
    stream->counter[0] += PX_WIDEST;
    stream->n_used = 0;
}

static inline uint32_t px_words_next(px_words *stream)
{
    if (stream->n_used == PX_WORDS_AT_ONCE)
        px_words_refill(stream);
    return stream->words[stream->n_used++];
}

/* As px_random_below. */
static inline uint32_t px_words_below(px_words *stream, uint32_t n)
{
    uint64_t product;
    do
        product = (uint64_t)px_words_next(stream) * n;
    while ((uint32_t)product < n && (uint32_t)product < (0 - n) % n);
    return (uint32_t)(product >> 32);
}

#endif
