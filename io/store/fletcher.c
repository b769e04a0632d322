#include "io/store/fletcher.h"

#include <endian.h>
#include <string.h>

enum { LANES = 32, ROWS = 256 /* as many as 32 bits can sum */, MODULUS = 65535 };

/* Modulo 65535, but only 0 itself gives 0. */
static uint64_t fold(uint64_t sum)
{
    return sum ? (sum - 1) % MODULUS + 1 : 0;
}

/* Read low byte first, which is quicker. Swapping a word's bytes multiplies it by 256 modulo 65535,
 * so the sums are swapped at the end instead. */
static uint16_t word_at(const unsigned char *bytes, size_t index)
{
    uint16_t word;
    memcpy(&word, bytes + 2 * index, sizeof word);
    return le16toh(word);
}

typedef struct {
    uint64_t sum, sum_of_sums;
} sums;

/* Eight pairs of words. */
typedef uint32_t pairs __attribute__((vector_size(32)));

/* Pairs are summed whole, and their high words apart. The low words' sums are the difference, which
 * is right modulo 2^32. */
PX_WIDENED static sums add_rows(sums so_far, const unsigned char *next, size_t n_rows)
{
    enum { PAIRS = sizeof(pairs) / sizeof(uint32_t), VECTORS = LANES / 2 / PAIRS };
    enum { HIGH = __BYTE_ORDER == __LITTLE_ENDIAN }; /* which word of a pair that is */
    pairs wholes[VECTORS] = {0}, highs[VECTORS] = {0}, whole_sums[VECTORS] = {0},
          high_sums[VECTORS] = {0};
    for (size_t row = 0; row < n_rows; row++) {
#pragma GCC unroll 2
        for (size_t v = 0; v < VECTORS; v++, next += sizeof(pairs)) {
            pairs words;
            memcpy(&words, next, sizeof words);
            if (!HIGH)
                words = (words & 0x00ff00ff) << 8 | (words >> 8 & 0x00ff00ff);
            whole_sums[v] += wholes[v] += words;
            high_sums[v] += highs[v] += words >> 16;
        }
    }
    so_far.sum_of_sums += so_far.sum * n_rows * LANES;
#pragma GCC unroll 2
    for (size_t v = 0; v < VECTORS; v++) {
        const pairs lows = wholes[v] - (highs[v] << 16),
                    low_sums = whole_sums[v] - (high_sums[v] << 16),
                    both[] = {lows, highs[v], low_sums, high_sums[v]};
        uint32_t firsts[2][PAIRS], seconds[2][PAIRS];
        memcpy(firsts, both, sizeof firsts);
        memcpy(seconds, both + 2, sizeof seconds);
        for (size_t half = 0; half < 2; half++) {
            for (size_t i = 0; i < PAIRS; i++) {
                const size_t lane = 2 * (v * PAIRS + i) + (half == HIGH);
                so_far.sum += firsts[half][i];
                so_far.sum_of_sums += (uint64_t)seconds[half][i] * LANES - lane * firsts[half][i];
            }
        }
    }
    return (sums){fold(so_far.sum), fold(so_far.sum_of_sums)};
}

uint32_t px_fletcher32(const void *bytes, size_t size)
{
    const unsigned char *next = bytes;
    sums all = {0};
    size_t n_words = size / 2;
    while (n_words >= LANES) {
        const size_t n_rows = px_min(n_words / LANES, ROWS);
        all = add_rows(all, next, n_rows);
        next += 2 * n_rows * LANES;
        n_words -= n_rows * LANES;
    }
    for (size_t i = 0; i < n_words; i++) {
        all.sum += word_at(next, i);
        all.sum_of_sums += all.sum;
    }
    return (uint32_t)(fold(all.sum_of_sums << 8) << 16 | fold(all.sum << 8));
}
