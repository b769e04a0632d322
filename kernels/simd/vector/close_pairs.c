/* Products run along the rows, and those of N_FLOATS pairs are summed together. */
#include "kernels/simd/vector/vector.h"

SPECIALISED void test_all(px_row_pairs pairs, size_t stride, uint64_t *bits)
{
    for (size_t word = 0; word < pairs.count / PX_PAIRS_IN_WORD; word++) {
        uint64_t found = 0;
        for (size_t bit = 0; bit < PX_PAIRS_IN_WORD; bit += N_FLOATS) {
            floats parts[N_FLOATS];
            UNROLLED
            for (size_t i = 0; i < N_FLOATS; i++) {
                const float *a = pairs.values + pairs.row_of[pairs.hubs[i / PX_SPOKES]] * stride;
                const float *b = pairs.values + pairs.row_of[pairs.spokes[i]] * stride;
                parts[i] = f_load(a) * f_load(b);
                for (size_t k = N_FLOATS; k < stride; k += N_FLOATS)
                    parts[i] = f_mul_add(f_load(a + k), f_load(b + k), parts[i]);
            }
            found |= f_less_bits(f_load(pairs.bars), f_sums(parts)) << bit;
            pairs.hubs += N_FLOATS / PX_SPOKES;
            pairs.spokes += N_FLOATS;
            pairs.bars += N_FLOATS;
        }
        bits[word] = found;
    }
}

void VECTOR_NAME(close_pairs)(const px_row_pairs *pairs, uint64_t *bits)
{
    if (pairs->stride == PX_WIDEST)
        test_all(*pairs, PX_WIDEST, bits);
    else if (pairs->stride == 2 * (size_t)PX_WIDEST)
        test_all(*pairs, 2 * (size_t)PX_WIDEST, bits);
    else
        test_all(*pairs, pairs->stride, bits);
}
