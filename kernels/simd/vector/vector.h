/* vector.h - what the vector kernels are written in.
 *
 * `floats` and `doubles` take the arithmetic operators. An instruction set's header adds, with
 * the prefixes f_ and d_:
 *   all(x)                   x in every lane
 *   min(a, b), max(a, b)     for each lane; b if either is NaN
 *   mul_add(a, b, c)         a * b + c, rounded once
 *   min_unsigned             min of values >= 0, taken on their bits, which more units can do
 *   where_less(a, b, value)  value where a < b, otherwise 0
 *   less_bits(a, b)          bit i is set where a[i] < b[i]
 *   sum, least               over the lanes
 *   sums(x)                  lane i is the sum of vector x[i], added in one order for every i
 *   sqrt                     for each lane
 *   picked(row, at, origin)  lane i is row[at[i]] - origin, subtracted as doubles
 * `longs` are 64-bit unsigned integers, and l_mul_halves multiplies their low halves. */
#ifndef PX_SIMD_VECTOR_VECTOR_H
#define PX_SIMD_VECTOR_VECTOR_H

#include <string.h>

#include "kernels/simd/kernels.h"

#ifdef PX_VECTOR_AVX512
#include "kernels/simd/vector/avx512.h"
#elif defined(PX_VECTOR_AVX2_PAIRS)
#include "kernels/simd/vector/avx2_pairs.h"
#elif defined(__aarch64__)
#include "kernels/simd/vector/neon.h"
#else
#include "kernels/simd/vector/avx2.h"
#endif

/* A tile stays in registers only if its loops are unrolled. */
#define UNROLLED _Pragma("GCC unroll 16")

/* For a function that is compiled anew for each constant size that it is called with. */
#define SPECIALISED static inline __attribute__((always_inline))

static inline floats f_load(const float *from)
{
    floats x;
    memcpy(&x, from, sizeof x);
    return x;
}

static inline void f_store(float *to, floats x)
{
    memcpy(to, &x, sizeof x);
}

static inline doubles d_load(const double *from)
{
    doubles x;
    memcpy(&x, from, sizeof x);
    return x;
}

static inline void d_store(double *to, doubles x)
{
    memcpy(to, &x, sizeof x);
}

void VECTOR_NAME(local_costs)(const px_packed_lane *a, const px_packed_lane *b, double *costs);
size_t VECTOR_NAME(hausdorff)(const px_curves *curves, const size_t *peaks, double *room,
                              double *distances);
void VECTOR_NAME(split_sums)(const px_lane_distances *lanes, px_subsets subsets, double *sums);
void VECTOR_NAME(walk_extremes)(const px_walk_step *steps, size_t n_steps,
                                const px_walk_sizes *sizes, float *highest, float *lowest);
void VECTOR_NAME(dots)(const double *rows, size_t n_rows, const double *panels, size_t n_panels,
                       size_t length, double *products);
void VECTOR_NAME(close_pairs)(const px_row_pairs *pairs, uint64_t *bits);
void VECTOR_NAME(philox)(uint64_t key, const uint32_t *counter, size_t n_blocks, uint32_t *words);
void VECTOR_NAME(unit_rows)(const px_row_choice *choice, px_unit_rows units);
void VECTOR_NAME(sum_scores)(const px_unit_groups *groups, float *room, px_score_rows scores);
void VECTOR_NAME(clipped_correlations)(const px_unit_groups *groups, float *correlations);
void VECTOR_NAME(farms)(const px_farms_groups *groups, float *room, px_score_rows scores);
void VECTOR_NAME(multiply)(const px_matrix_product *product);
void VECTOR_NAME(similarity_bins)(const px_similarities *similarities, uint16_t *bins);
void VECTOR_NAME(roots)(float *values, size_t count);
double VECTOR_NAME(dot)(const float *a, const float *b, size_t count);

#endif
