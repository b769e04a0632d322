/* arithmetic.h - loops that keep the vector units full and touch no memory. */
#ifndef PX_BENCHMARKS_LIMITS_ARITHMETIC_H
#define PX_BENCHMARKS_LIMITS_ARITHMETIC_H

#include "kernels/simd/kernels.h"

/* Each does one pass, and returns how many operations on single numbers that was. */
typedef struct {
    double (*single_multiply_adds)(void);
    double (*double_multiply_adds)(void);
    double (*minima_and_sums)(void);
} px_arithmetic;

/* NULL if this build has none for the instruction set. */
const px_arithmetic *px_arithmetic_for(px_isa isa);

#endif
