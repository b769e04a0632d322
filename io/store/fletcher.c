#include "io/store/fletcher.h"

enum { LANES = 16, ROWS = 256 /* as many as 32 bits can sum */, MODULUS = 65535 };

/* Modulo 65535, but only 0 itself gives 0. */
static uint64_t fold(uint64_t sum)
{
    return sum ? (sum - 1) % MODULUS + 1 : 0;
}

static uint16_t word_at(const unsigned char *bytes, size_t index)
{
    return (uint16_t)(bytes[2 * index] << 8 | bytes[2 * index + 1]);
}

uint32_t px_fletcher32(const void *bytes, size_t size)
{
    const unsigned char *next = bytes;
    uint64_t sum = 0, sum_of_sums = 0;
    size_t n_words = size / 2;
    while (n_words >= LANES) {
        const size_t n_rows = px_min(n_words / LANES, ROWS);
        uint32_t sums[LANES] = {0}, sums_of_sums[LANES] = {0};
        for (size_t row = 0; row < n_rows; row++, next += 2 * (size_t)LANES) {
#pragma GCC unroll 1
            for (size_t lane = 0; lane < LANES; lane++) {
                sums[lane] += word_at(next, lane);
                sums_of_sums[lane] += sums[lane];
            }
        }
        sum_of_sums += sum * n_rows * LANES;
        for (size_t lane = 0; lane < LANES; lane++) {
            sum += sums[lane];
            sum_of_sums += (uint64_t)sums_of_sums[lane] * LANES - lane * sums[lane];
        }
        sum = fold(sum);
        sum_of_sums = fold(sum_of_sums);
        n_words -= n_rows * LANES;
    }
    for (size_t i = 0; i < n_words; i++) {
        sum += word_at(next, i);
        sum_of_sums += sum;
    }
    return (uint32_t)(fold(sum_of_sums) << 16 | fold(sum));
}
