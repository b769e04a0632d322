#include "tests/support/kernel_tables.h"

extern const px_kernels px_kernels_avx512_emulated;

const kernel_table *kernel_tables(px_pool *pool)
{
    kernel_table *tables = PX_NEW(pool, kernel_table, PX_ISA_COUNT + 2);
    size_t count = 0;
    for (px_isa isa = PX_ISA_PLAIN; isa < PX_ISA_COUNT; isa++)
        if (px_kernels_for(isa))
            tables[count++] = (kernel_table){px_isa_name(isa), px_kernels_for(isa)};
#ifdef PX_EMULATE_AVX512
    tables[count] = (kernel_table){"emulated avx512", &px_kernels_avx512_emulated};
#endif
    return tables;
}
