#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"

/* Otherwise the comparisons with the plain kernels could pass with nothing to compare. */
static void the_vector_kernels_of_this_processor_are_offered(px_pool *pool)
{
    px_isa expected = PX_ISA_PLAIN;
#ifdef __aarch64__
    expected = PX_ISA_NEON;
#elif defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        expected = __builtin_cpu_supports("avx512f") ? PX_ISA_AVX512 : PX_ISA_AVX2;
#endif
    CHECK(px_best_isa() == expected, "the best is %s", px_isa_name(px_best_isa()));
    bool is_tested = false;
    FOR_EACH_TABLE(table, pool)
    {
        is_tested |= table->kernels == px_kernels_for(expected) && table->kernels->isa == expected;
    }
    CHECK(is_tested, "%s is left out", px_isa_name(expected));
}

TEST_MAIN(TEST(the_vector_kernels_of_this_processor_are_offered))
