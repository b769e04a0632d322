/* Compiled once for each instruction set, like the kernels. */
#include "benchmarks/drivers/limits/arithmetic.h"

#include "kernels/simd/vector/vector.h"

/* Enough independent chains to hide an operation's latency, and few enough for the registers. */
#ifdef __aarch64__
enum { CHAINS = 24 };
#else
enum { CHAINS = N_FLOATS == 16 ? 24 : 12 };
#endif
enum { STEPS = 1 << 18 };

#define ALL_CHAINS _Pragma("GCC unroll 32") for (size_t c = 0; c < CHAINS; c++)

/* The compiler can neither know what goes in nor drop what comes out. */
static volatile float unknown = 0.5F;
static volatile double result;

static double single_multiply_adds(void)
{
    const floats half = f_all(unknown);
    floats chain[CHAINS];
    ALL_CHAINS chain[c] = f_all(unknown);
    for (size_t step = 0; step < STEPS; step++)
        ALL_CHAINS chain[c] = f_mul_add(half, half, chain[c]);
    ALL_CHAINS result = f_sum(chain[c]);
    return (double)STEPS * CHAINS * N_FLOATS;
}

static double double_multiply_adds(void)
{
    const doubles half = d_all(unknown);
    doubles chain[CHAINS];
    ALL_CHAINS chain[c] = d_all(unknown);
    for (size_t step = 0; step < STEPS; step++)
        ALL_CHAINS chain[c] = d_mul_add(half, half, chain[c]);
    ALL_CHAINS result = d_least(chain[c]);
    return (double)STEPS * CHAINS * N_DOUBLES;
}

/* Some processors have more units for these than for multiplying. */
static double minima_and_sums(void)
{
    const floats half = f_all(unknown), ceiling = f_all(unknown);
    floats chain[CHAINS];
    ALL_CHAINS chain[c] = f_all(unknown);
    for (size_t step = 0; step < STEPS; step++)
        ALL_CHAINS chain[c] = f_min_unsigned(chain[c], ceiling) + half;
    ALL_CHAINS result = f_sum(chain[c]);
    return 2.0 * STEPS * CHAINS * N_FLOATS;
}

const px_arithmetic VECTOR_NAME(arithmetic) = {single_multiply_adds, double_multiply_adds,
                                               minima_and_sums};
