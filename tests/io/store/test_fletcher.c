#include "io/store/fletcher.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

static uint32_t word_by_word(const unsigned char *bytes, size_t size)
{
    uint32_t low = 0, high = 0;
    for (size_t i = 0; i < size; i += 2) {
        low += (uint32_t)bytes[i] << 8 | bytes[i + 1];
        low = (low & 0xffff) + (low >> 16);
        high += low;
        high = (high & 0xffff) + (high >> 16);
    }
    return high << 16 | low;
}

static void equals_the_definition_at_every_tail(px_pool *pool)
{
    enum { LONGEST = 40000 };
    unsigned char *bytes = PX_NEW(pool, unsigned char, LONGEST);
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 0);
    for (size_t fill = 0; fill < 3; fill++) { /* zeros and all ones are the edges of the modulus */
        for (size_t i = 0; i < LONGEST; i++)
            bytes[i] = (unsigned char)(fill == 2 ? px_random_word(&random) : 255 * fill);
        for (size_t size = 0; size < LONGEST; size += size < 100 ? 2 : 4098)
            CHECK(px_fletcher32(bytes, size) == word_by_word(bytes, size), "fill %zu, %zu bytes",
                  fill, size);
    }
}

TEST_MAIN(TEST(equals_the_definition_at_every_tail))
