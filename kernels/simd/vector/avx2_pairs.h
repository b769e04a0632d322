/* avx2_pairs.h - the operations on floats of avx512.h, bit for bit, on pairs of AVX2 registers.
 *
 * With it a job that began on AVX-512 can go on without. Only kernels that add across lanes need
 * it: the others give the same bits at any width. */
#ifndef PX_SIMD_VECTOR_AVX2_PAIRS_H
#define PX_SIMD_VECTOR_AVX2_PAIRS_H

#include <immintrin.h>
#include <stdint.h>

#define VECTOR_ISA PX_ISA_AVX512
#define VECTOR_NAME(name) px_##name##_avx2_pairs

typedef float floats __attribute__((vector_size(64)));
typedef double doubles __attribute__((vector_size(64)));

enum { N_FLOATS = 16 };

typedef union {
    floats whole;
    __m256 half[2];
} halves;

#define LOW(x) ((halves){.whole = (x)}.half[0])
#define HIGH(x) ((halves){.whole = (x)}.half[1])
#define JOINED(low, high) ((halves){.half = {low, high}}.whole)

static inline floats f_all(float x)
{
    return JOINED(_mm256_set1_ps(x), _mm256_set1_ps(x));
}
static inline floats f_min(floats a, floats b)
{
    return JOINED(_mm256_min_ps(LOW(a), LOW(b)), _mm256_min_ps(HIGH(a), HIGH(b)));
}
static inline floats f_max(floats a, floats b)
{
    return JOINED(_mm256_max_ps(LOW(a), LOW(b)), _mm256_max_ps(HIGH(a), HIGH(b)));
}
static inline floats f_mul_add(floats a, floats b, floats c)
{
    return JOINED(_mm256_fmadd_ps(LOW(a), LOW(b), LOW(c)),
                  _mm256_fmadd_ps(HIGH(a), HIGH(b), HIGH(c)));
}
static inline __m256 half_less(__m256 a, __m256 b)
{
    return _mm256_cmp_ps(a, b, _CMP_LT_OQ);
}
static inline floats f_where_less(floats a, floats b, floats value)
{
    return JOINED(_mm256_and_ps(half_less(LOW(a), LOW(b)), LOW(value)),
                  _mm256_and_ps(half_less(HIGH(a), HIGH(b)), HIGH(value)));
}

static inline __m256 half_min_unsigned(__m256 a, __m256 b)
{
    return _mm256_castsi256_ps(_mm256_min_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b)));
}
static inline floats f_min_unsigned(floats a, floats b)
{
    return JOINED(half_min_unsigned(LOW(a), LOW(b)), half_min_unsigned(HIGH(a), HIGH(b)));
}
static inline uint64_t f_less_bits(floats a, floats b)
{
    return (uint64_t)(_mm256_movemask_ps(half_less(LOW(a), LOW(b))) |
                      _mm256_movemask_ps(half_less(HIGH(a), HIGH(b))) << 8);
}

static inline float f_sum(floats x)
{
    const __m256 half = LOW(x) + HIGH(x);
    __m128 sum = _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
    sum += _mm_movehl_ps(sum, sum);
    return sum[0] + sum[1];
}

/* Neighbours first, then neighbouring pairs, and so on. */
static inline __m128 sums_of_four_halves(__m256 a, __m256 b, __m256 c, __m256 d)
{
    const __m256 fours = _mm256_hadd_ps(_mm256_hadd_ps(a, b), _mm256_hadd_ps(c, d));
    return _mm256_castps256_ps128(fours) + _mm256_extractf128_ps(fours, 1);
}
static inline __m128 sums_of_four(const floats *x)
{
    return sums_of_four_halves(LOW(x[0]), LOW(x[1]), LOW(x[2]), LOW(x[3])) +
           sums_of_four_halves(HIGH(x[0]), HIGH(x[1]), HIGH(x[2]), HIGH(x[3]));
}
static inline floats f_sums(const floats *x)
{
    return JOINED(_mm256_set_m128(sums_of_four(x + 4), sums_of_four(x)),
                  _mm256_set_m128(sums_of_four(x + 12), sums_of_four(x + 8)));
}
static inline floats f_sqrt(floats x)
{
    return JOINED(_mm256_sqrt_ps(LOW(x)), _mm256_sqrt_ps(HIGH(x)));
}
static inline floats f_picked(const double *row, const uint32_t *at, double origin)
{
    floats picked = f_all(0);
    for (int lane = 0; lane < N_FLOATS; lane++)
        picked[lane] = (float)(row[at[lane]] - origin);
    return picked;
}

#endif
