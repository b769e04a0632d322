#include "kernels/detect/r_stream.h"

enum { STATE = 624, MIDDLE = 397, SCRAMBLES = 51 };

struct px_r_stream {
    px_pool *scratch;
    uint32_t state[STATE];
    size_t next;
};

px_r_stream *px_r_stream_new(px_pool *pool, uint32_t seed)
{
    px_r_stream *stream = PX_NEW(pool, px_r_stream, 1);
    stream->scratch = px_pool_new(pool);
    for (size_t i = 0; i < SCRAMBLES + STATE; i++) {
        seed = 69069 * seed + 1;
        if (i >= SCRAMBLES)
            stream->state[i - SCRAMBLES] = seed;
    }
    return stream;
}

/* The top half of MT19937's next output. Each word is regenerated just before its use. */
static uint32_t sixteen_bits(px_r_stream *stream)
{
    uint32_t *state = stream->state;
    const size_t i = stream->next;
    stream->next = (i + 1) % STATE;
    const uint32_t joined = (state[i] & 0x80000000U) | (state[stream->next] & 0x7fffffffU);
    uint32_t word = state[i] =
        state[(i + MIDDLE) % STATE] ^ (joined >> 1) ^ (joined & 1 ? 0x9908b0dfU : 0);
    word ^= word >> 11;
    word ^= (word << 7) & 0x9d2c5680U;
    word ^= (word << 15) & 0xefc60000U;
    return (word ^ (word >> 18)) >> 16;
}

static size_t below(px_r_stream *stream, size_t n)
{
    const unsigned n_bits = n > 1 ? 64 - (unsigned)__builtin_clzll(n - 1) : 0;
    for (;;) {
        size_t value = sixteen_bits(stream);
        if (n_bits >= 16)
            value = value << 16 | sixteen_bits(stream);
        value &= ((size_t)1 << n_bits) - 1;
        if (value < n)
            return value;
    }
}

static uint32_t *pick(px_r_stream *stream, size_t n, size_t count)
{
    uint32_t *left = PX_NEW(stream->scratch, uint32_t, n),
             *picked = PX_NEW(stream->scratch, uint32_t, count);
    for (uint32_t i = 0; i < n; i++)
        left[i] = i;
    for (size_t i = 0; i < count; i++) {
        const size_t chosen = below(stream, n);
        picked[i] = left[chosen];
        left[chosen] = left[--n];
    }
    return picked;
}

void px_r_stream_stand_ins(px_r_stream *stream, size_t n_members, size_t n_others,
                           uint32_t *stand_ins)
{
    const uint32_t *rows = pick(stream, n_others, n_members),
                   *receivers = pick(stream, n_members, n_members);
    bool *is_picked = PX_NEW(stream->scratch, bool, n_others);
    for (size_t i = 0; i < n_members; i++)
        is_picked[rows[i]] = true;
    for (uint32_t row = 0; row < n_others; row++)
        if (is_picked[row])
            stand_ins[*receivers++] = row;
    px_pool_clear(stream->scratch);
}
