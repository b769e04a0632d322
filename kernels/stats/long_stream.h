/* long_stream.h - the numbers of a px_random stream, from the vector kernel. That is several times
 * as fast for a stream of which hundreds are used. */
#ifndef PX_STATS_LONG_STREAM_H
#define PX_STATS_LONG_STREAM_H

#include "kernels/simd/kernels.h"
#include "kernels/stats/random.h"

enum { PX_LONG_STREAM_BLOCKS = 2 * PX_WIDEST, PX_LONG_STREAM_WORDS = 4 * PX_LONG_STREAM_BLOCKS };

typedef struct {
    const px_kernels *kernels;
    uint64_t seed;
    uint32_t counter[4], words[PX_LONG_STREAM_WORDS];
    size_t n_used;
} px_long_stream;

static inline px_long_stream px_long_stream_new(const px_kernels *kernels, uint64_t seed,
                                                px_purpose purpose, uint64_t draw)
{
    return (px_long_stream){.kernels = kernels,
                            .seed = seed,
                            .counter = {0, purpose, (uint32_t)draw, (uint32_t)(draw >> 32)},
                            .n_used = PX_LONG_STREAM_WORDS};
}

/* As px_random_below. */
static inline uint32_t px_long_stream_below(px_long_stream *stream, uint32_t n)
{
    for (;;) {
        if (stream->n_used == PX_LONG_STREAM_WORDS) {
            stream->kernels->philox(stream->seed, stream->counter, PX_LONG_STREAM_BLOCKS,
                                    stream->words);
            stream->counter[0] += PX_LONG_STREAM_BLOCKS;
            stream->n_used = 0;
        }
        const uint64_t product = (uint64_t)stream->words[stream->n_used++] * n;
        if ((uint32_t)product >= n || (uint32_t)product >= (0 - n) % n)
            return (uint32_t)(product >> 32);
    }
}

#endif
