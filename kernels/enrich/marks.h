/* marks.h - a set of positions in a ranked list, as bits, which sorts without comparing. */
#ifndef PX_ENRICH_MARKS_H
#define PX_ENRICH_MARKS_H

#include "kernels/base/pool.h"

typedef struct {
    size_t n_words;
    uint64_t *bits;
    uint32_t *before; /* for each word, the bits set in earlier words */
} px_marks;

static inline px_marks px_marks_new(px_pool *pool, size_t n_ranked)
{
    const size_t n_words = px_ceil_div(n_ranked, 64);
    return (px_marks){.n_words = n_words,
                      .bits = PX_NEW(pool, uint64_t, n_words),
                      .before = PX_NEW(pool, uint32_t, n_words)};
}

static inline bool px_is_marked(px_marks marks, uint32_t position)
{
    return marks.bits[position / 64] >> (position % 64) & 1;
}

static inline void px_marks_flip(px_marks marks, uint32_t position, bool whether)
{
    marks.bits[position / 64] ^= (uint64_t)whether << (position % 64);
}

/* Must come between the last change and px_marks_below. */
static inline void px_marks_count(px_marks marks)
{
    uint32_t count = 0;
#pragma GCC unroll 4
    for (size_t word = 0; word < marks.n_words; word++) {
        marks.before[word] = count;
        count += (uint32_t)__builtin_popcountll(marks.bits[word]);
    }
}

/* The place of a marked position in the sorted set. */
static inline uint32_t px_marks_below(px_marks marks, uint32_t position)
{
    const uint64_t up_to = marks.bits[position / 64] << (63 - position % 64);
    return marks.before[position / 64] + (uint32_t)__builtin_popcountll(up_to) - 1;
}

/* `positions` are all that are marked. */
static inline void px_marks_clear(px_marks marks, const uint32_t *positions, size_t count)
{
    if (marks.n_words < 4 * count)
        for (size_t word = 0; word < marks.n_words; word++)
            marks.bits[word] = 0;
    else
        for (size_t i = 0; i < count; i++)
            marks.bits[positions[i] / 64] = 0;
}

#endif
