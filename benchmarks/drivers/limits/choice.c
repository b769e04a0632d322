#include "benchmarks/drivers/limits/arithmetic.h"

/* Only those that this build has are defined. */
extern const px_arithmetic px_arithmetic_neon __attribute__((weak)),
    px_arithmetic_avx2 __attribute__((weak)), px_arithmetic_avx512 __attribute__((weak));

const px_arithmetic *px_arithmetic_for(px_isa isa)
{
    const px_arithmetic *const loops[PX_ISA_COUNT] = {[PX_ISA_NEON] = &px_arithmetic_neon,
                                                      [PX_ISA_AVX2] = &px_arithmetic_avx2,
                                                      [PX_ISA_AVX512] = &px_arithmetic_avx512};
    return loops[isa];
}
