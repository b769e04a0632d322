/* One block to a 64-bit lane. Only the low halves count, so the high ones are never cleared. */
#include "kernels/simd/vector/vector.h"

enum { ROUNDS = 10, VECTORS = 2, BLOCKS = VECTORS * N_DOUBLES };

void VECTOR_NAME(philox)(uint64_t key, const uint32_t *counter, size_t n_blocks, uint32_t *words)
{
    static const uint64_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const longs zero = {0};
    longs lanes;
    memcpy(&lanes, numbers, sizeof lanes);
    for (size_t first = 0; first < n_blocks; first += BLOCKS) {
        longs a[VECTORS], b[VECTORS], c[VECTORS], d[VECTORS];
        longs low_key = zero + key, high_key = zero + (key >> 32);
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
            a[v] = lanes + (counter[0] + first + v * N_DOUBLES);
            b[v] = zero + counter[1];
            c[v] = zero + counter[2];
            d[v] = zero + counter[3];
        }
        UNROLLED
        for (size_t round = 0; round < ROUNDS; round++) {
            UNROLLED
            for (size_t v = 0; v < VECTORS; v++) {
                const longs of_a = l_mul_halves(a[v], zero + 0xD2511F53);
                const longs of_c = l_mul_halves(c[v], zero + 0xCD9E8D57);
                a[v] = (of_c >> 32) ^ (b[v] ^ low_key);
                c[v] = (of_a >> 32) ^ (d[v] ^ high_key);
                b[v] = of_c;
                d[v] = of_a;
            }
            low_key += 0x9E3779B9;
            high_key += 0xBB67AE85;
        }
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
            const longs front = (a[v] & UINT32_MAX) | b[v] << 32;
            const longs back = (c[v] & UINT32_MAX) | d[v] << 32;
            UNROLLED
            for (size_t lane = 0; lane < N_DOUBLES; lane++)
                memcpy(words + 4 * (first + v * N_DOUBLES + lane),
                       (uint64_t[]){front[lane], back[lane]}, 4 * sizeof *words);
        }
    }
}
