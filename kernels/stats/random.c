#include "kernels/stats/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <string.h>

px_random px_random_stream(uint64_t seed, px_purpose purpose, uint64_t draw)
{
    return (px_random){.seed = seed, .draw = draw, .purpose = purpose, .n_used = PX_RANDOM_BUFFER};
}

PX_WIDENED void px_random_streams(uint64_t seed, px_purpose purpose, uint64_t first, uint64_t step,
                                  px_random *streams)
{
    enum { BLOCKS = PX_RANDOM_BUFFER / 4, ALL = PX_STREAMS_AT_ONCE * BLOCKS };
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    uint32_t words[4 * ALL];
    for (uint32_t i = 0; i < ALL; i++) {
        const uint64_t draw = first + i / BLOCKS * step;
        const philox4x32_ctr_t counter = {
            {i % BLOCKS, purpose, (uint32_t)draw, (uint32_t)(draw >> 32)}};
        const philox4x32_ctr_t block = philox4x32(counter, key);
        for (size_t w = 0; w < 4; w++)
            words[4 * (size_t)i + w] = block.v[w];
    }
    for (size_t s = 0; s < PX_STREAMS_AT_ONCE; s++) {
        streams[s] = (px_random){
            .seed = seed, .draw = first + s * step, .purpose = purpose, .next_block = BLOCKS};
        memcpy(streams[s].words, words + s * PX_RANDOM_BUFFER, sizeof streams[s].words);
    }
}

void px_random_refill(px_random *random)
{
    const philox4x32_key_t key = {{(uint32_t)random->seed, (uint32_t)(random->seed >> 32)}};
    for (size_t i = 0; i < PX_RANDOM_BUFFER; i += 4) {
        const philox4x32_ctr_t counter = {{random->next_block++, random->purpose,
                                           (uint32_t)random->draw, (uint32_t)(random->draw >> 32)}};
        const philox4x32_ctr_t block = philox4x32(counter, key);
        memcpy(random->words + i, block.v, sizeof block.v);
    }
    random->n_used = 0;
}

double px_random_uniform(px_random *random, double low, double high)
{
    return low + (high - low) * (px_random_word(random) + 0.5) * 0x1p-32;
}

double px_random_normal(px_random *random)
{
    const double radius = sqrt(-2 * log(px_random_uniform(random, 0, 1)));
    return radius * cos(px_random_uniform(random, 0, 2 * M_PI));
}

void px_random_shuffle(px_random *random, uint32_t *items, size_t count, size_t n_drawn)
{
    for (size_t i = 0; i < n_drawn; i++) {
        const size_t chosen = i + px_random_below(random, (uint32_t)(count - i));
        const uint32_t item = items[chosen];
        items[chosen] = items[i];
        items[i] = item;
    }
}
