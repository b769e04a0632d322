/* avx512.h - the vector operations of vector.h for AVX-512F: 32 registers of 512 bits. */
#ifndef PX_SIMD_VECTOR_AVX512_H
#define PX_SIMD_VECTOR_AVX512_H

#include <stdint.h>

#ifdef PX_EMULATE_AVX512 /* lets the tests run these kernels on any processor */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#ifndef _mm512_shuffle_f32x4 /* SIMDe 0.7 lacks this alias */
#define _mm512_shuffle_f32x4 simde_mm512_shuffle_f32x4
#endif
#define VECTOR_NAME(name) px_##name##_avx512_emulated
#else
#include <immintrin.h>
#define VECTOR_NAME(name) px_##name##_avx512
#endif
#define VECTOR_ISA PX_ISA_AVX512

typedef __m512 floats;
typedef __m512d doubles;
typedef uint64_t longs __attribute__((vector_size(64)));

enum { N_FLOATS = 16, N_DOUBLES = 8 };

static inline floats f_all(float x)
{
    return _mm512_set1_ps(x);
}
static inline floats f_min(floats a, floats b)
{
    return _mm512_min_ps(a, b);
}
static inline floats f_max(floats a, floats b)
{
    return _mm512_max_ps(a, b);
}
static inline floats f_mul_add(floats a, floats b, floats c)
{
    return _mm512_fmadd_ps(a, b, c);
}
static inline floats f_where_less(floats a, floats b, floats value)
{
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), value);
}

static inline floats f_min_unsigned(floats a, floats b)
{
    return _mm512_castsi512_ps(_mm512_min_epi32(_mm512_castps_si512(a), _mm512_castps_si512(b)));
}
static inline uint64_t f_less_bits(floats a, floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

static inline float f_sum(floats x)
{
    const __m256 upper = _mm256_castpd_ps(_mm512_extractf64x4_pd(_mm512_castps_pd(x), 1));
    const __m256 half = _mm512_castps512_ps256(x) + upper;
    __m128 sum = _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
    sum += _mm_movehl_ps(sum, sum);
    return sum[0] + sum[1];
}

/* In each quarter, the sums of neighbouring lanes: a's, then b's. */
static inline floats f_fold(floats a, floats b)
{
    return _mm512_shuffle_ps(a, b, 0x88) + _mm512_shuffle_ps(a, b, 0xDD);
}
static inline floats f_fold_four(const floats *x)
{
    return f_fold(f_fold(x[0], x[1]), f_fold(x[2], x[3]));
}
/* The same for whole quarters. */
static inline floats f_fold_quarters(floats a, floats b)
{
    const __m512i x = _mm512_castps_si512(a), y = _mm512_castps_si512(b);
    return _mm512_castsi512_ps(_mm512_shuffle_i32x4(x, y, 0x88)) +
           _mm512_castsi512_ps(_mm512_shuffle_i32x4(x, y, 0xDD));
}
static inline floats f_sums(const floats *x)
{
    return f_fold_quarters(f_fold_quarters(f_fold_four(x), f_fold_four(x + 4)),
                           f_fold_quarters(f_fold_four(x + 8), f_fold_four(x + 12)));
}
static inline floats f_sqrt(floats x)
{
    return _mm512_sqrt_ps(x);
}
static inline floats f_picked(const double *row, const uint32_t *at, double origin)
{
    float picked[N_FLOATS];
    for (int lane = 0; lane < N_FLOATS; lane++)
        picked[lane] = (float)(row[at[lane]] - origin);
    return _mm512_loadu_ps(picked);
}

static inline longs l_mul_halves(longs a, longs b)
{
    return (longs)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

static inline doubles d_all(double x)
{
    return _mm512_set1_pd(x);
}
static inline doubles d_min(doubles a, doubles b)
{
    return _mm512_min_pd(a, b);
}
static inline doubles d_min_unsigned(doubles a, doubles b)
{
    return _mm512_castsi512_pd(_mm512_min_epi64(_mm512_castpd_si512(a), _mm512_castpd_si512(b)));
}
static inline doubles d_max(doubles a, doubles b)
{
    return _mm512_max_pd(a, b);
}
static inline doubles d_mul_add(doubles a, doubles b, doubles c)
{
    return _mm512_fmadd_pd(a, b, c);
}
static inline unsigned d_less_bits(doubles a, doubles b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

static inline double d_least(doubles x)
{
    const __m256d half = _mm256_min_pd(_mm512_castpd512_pd256(x), _mm512_extractf64x4_pd(x, 1));
    const __m128d least = _mm_min_pd(_mm256_castpd256_pd128(half), _mm256_extractf128_pd(half, 1));
    return least[0] < least[1] ? least[0] : least[1];
}

#endif
