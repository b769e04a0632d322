#include "kernels/enrich/words.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"

static void every_table_gives_the_stream_of_random_h(px_pool *pool)
{
    const uint64_t seed = UINT64_C(0xFEDCBA9876543210), draw = UINT64_C(0x89ABCDEFF1234567);
    FOR_EACH_TABLE(table, pool)
    {
        px_words bulk = px_words_stream(table->kernels, seed, PX_RANDOM_SPLITTING, draw);
        px_random single = px_random_stream(seed, PX_RANDOM_SPLITTING, draw);
        for (uint32_t i = 0; i < 500; i++) {
            const uint32_t n = 1 + i * 8000000; /* large enough for rejections */
            REQUIRE(px_words_next(&bulk) == px_random_word(&single), "%s, %u", table->name, i);
            REQUIRE(px_words_below(&bulk, n) == px_random_below(&single, n), "%s, %u", table->name,
                    i);
        }
    }
}

TEST_MAIN(TEST(every_table_gives_the_stream_of_random_h))
