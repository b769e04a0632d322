/* avx2.h - the vector operations of vector.h for AVX2 with FMA: 16 registers of 256 bits. */
#ifndef PX_SIMD_VECTOR_AVX2_H
#define PX_SIMD_VECTOR_AVX2_H

#include <immintrin.h>
#include <stdint.h>

#define VECTOR_ISA PX_ISA_AVX2
#define VECTOR_NAME(name) px_##name##_avx2

typedef __m256 floats;
typedef __m256d doubles;
typedef uint64_t longs __attribute__((vector_size(32)));

enum { N_FLOATS = 8, N_DOUBLES = 4 };

static inline floats f_all(float x)
{
    return _mm256_set1_ps(x);
}
static inline floats f_min(floats a, floats b)
{
    return _mm256_min_ps(a, b);
}
static inline floats f_max(floats a, floats b)
{
    return _mm256_max_ps(a, b);
}
static inline floats f_mul_add(floats a, floats b, floats c)
{
    return _mm256_fmadd_ps(a, b, c);
}
static inline floats f_where_less(floats a, floats b, floats value)
{
    return _mm256_and_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ), value);
}

static inline floats f_min_unsigned(floats a, floats b)
{
    return _mm256_castsi256_ps(_mm256_min_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b)));
}
static inline uint64_t f_less_bits(floats a, floats b)
{
    return (uint64_t)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

static inline float f_sum(floats x)
{
    __m128 sum = _mm256_castps256_ps128(x) + _mm256_extractf128_ps(x, 1);
    sum += _mm_movehl_ps(sum, sum);
    return sum[0] + sum[1];
}

static inline floats f_sums_of_halves(const floats *x)
{
    const floats front = _mm256_unpacklo_ps(x[0], x[1]) + _mm256_unpackhi_ps(x[0], x[1]);
    const floats back = _mm256_unpacklo_ps(x[2], x[3]) + _mm256_unpackhi_ps(x[2], x[3]);
    return _mm256_shuffle_ps(front, back, 0x44) + _mm256_shuffle_ps(front, back, 0xEE);
}
static inline floats f_sums(const floats *x)
{
    const floats front = f_sums_of_halves(x), back = f_sums_of_halves(x + 4);
    return _mm256_blend_ps(front, back, 0xF0) + _mm256_permute2f128_ps(front, back, 0x21);
}
static inline floats f_sqrt(floats x)
{
    return _mm256_sqrt_ps(x);
}
static inline floats f_picked(const double *row, const uint32_t *at, double origin)
{
    const doubles low = {row[at[0]], row[at[1]], row[at[2]], row[at[3]]};
    const doubles high = {row[at[4]], row[at[5]], row[at[6]], row[at[7]]};
    return _mm256_set_m128(_mm256_cvtpd_ps(high - origin), _mm256_cvtpd_ps(low - origin));
}

static inline longs l_mul_halves(longs a, longs b)
{
    return (longs)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

static inline doubles d_all(double x)
{
    return _mm256_set1_pd(x);
}
static inline doubles d_min(doubles a, doubles b)
{
    return _mm256_min_pd(a, b);
}
static inline doubles d_min_unsigned(doubles a, doubles b)
{
    return d_min(a, b); /* there is no minimum of 64-bit integers */
}
static inline doubles d_max(doubles a, doubles b)
{
    return _mm256_max_pd(a, b);
}
static inline doubles d_mul_add(doubles a, doubles b, doubles c)
{
    return _mm256_fmadd_pd(a, b, c);
}
static inline unsigned d_less_bits(doubles a, doubles b)
{
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
}

static inline double d_least(doubles x)
{
    const __m128d least = _mm_min_pd(_mm256_castpd256_pd128(x), _mm256_extractf128_pd(x, 1));
    return _mm_min_sd(least, _mm_unpackhi_pd(least, least))[0];
}

#endif
