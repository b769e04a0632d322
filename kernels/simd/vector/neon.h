/* neon.h - the vector operations of vector.h for AArch64: 32 registers of 128 bits. */
#ifndef PX_SIMD_VECTOR_NEON_H
#define PX_SIMD_VECTOR_NEON_H

#include <arm_neon.h>
#include <stdint.h>

#define VECTOR_ISA PX_ISA_NEON
#define VECTOR_NAME(name) px_##name##_neon

typedef float32x4_t floats;
typedef float64x2_t doubles;
typedef uint64x2_t longs;

enum { N_FLOATS = 4, N_DOUBLES = 2 };

static inline floats f_all(float x)
{
    return vdupq_n_f32(x);
}
/* Neither of NEON's own minima and maxima gives b whenever there is a NaN. */
static inline floats f_min(floats a, floats b)
{
    return vbslq_f32(vcltq_f32(a, b), a, b);
}
static inline floats f_max(floats a, floats b)
{
    return vbslq_f32(vcgtq_f32(a, b), a, b);
}
static inline floats f_mul_add(floats a, floats b, floats c)
{
    return vfmaq_f32(c, a, b);
}
static inline floats f_where_less(floats a, floats b, floats value)
{
    return (floats)(vcltq_f32(a, b) & (uint32x4_t)value);
}

static inline floats f_min_unsigned(floats a, floats b)
{
    return (floats)vminq_s32((int32x4_t)a, (int32x4_t)b);
}
static inline uint64_t f_less_bits(floats a, floats b)
{
    return vaddvq_u32(vcltq_f32(a, b) & (uint32x4_t){1, 2, 4, 8});
}

static inline float f_sum(floats x)
{
    return vaddvq_f32(x);
}

static inline floats f_sums(const floats *x)
{
    return vpaddq_f32(vpaddq_f32(x[0], x[1]), vpaddq_f32(x[2], x[3]));
}
static inline floats f_sqrt(floats x)
{
    return vsqrtq_f32(x);
}
static inline floats f_picked(const double *row, const uint32_t *at, double origin)
{
    const doubles low = {row[at[0]], row[at[1]]}, high = {row[at[2]], row[at[3]]};
    return vcvt_high_f32_f64(vcvt_f32_f64(low - origin), high - origin);
}

static inline longs l_mul_halves(longs a, longs b)
{
    return vmull_u32(vmovn_u64(a), vmovn_u64(b));
}

static inline doubles d_all(double x)
{
    return vdupq_n_f64(x);
}
static inline doubles d_min(doubles a, doubles b)
{
    return vbslq_f64(vcltq_f64(a, b), a, b);
}
static inline doubles d_min_unsigned(doubles a, doubles b)
{
    return d_min(a, b); /* there is no minimum of 64-bit integers */
}
static inline doubles d_max(doubles a, doubles b)
{
    return vbslq_f64(vcgtq_f64(a, b), a, b);
}
static inline doubles d_mul_add(doubles a, doubles b, doubles c)
{
    return vfmaq_f64(c, a, b);
}
static inline unsigned d_less_bits(doubles a, doubles b)
{
    return (unsigned)vaddvq_u64(vcltq_f64(a, b) & (longs){1, 2});
}

static inline double d_least(doubles x)
{
    return x[0] < x[1] ? x[0] : x[1];
}

#endif
