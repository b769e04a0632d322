#include <string.h>
#include <zlib.h>

#include "io/report/deflate.h"
#include "tests/support/harness.h"

enum { SIZE = 2 * PX_DEFLATE_MOST_BYTES + 77 };

static uint32_t next_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(*state >> 32);
}

/* Compresses in pieces, checks that zlib gives the text back, and returns the compressed size. */
static size_t round_trip(px_pool *pool, const char *text, size_t size, size_t piece)
{
    px_pool *scratch = px_pool_new(pool);
    px_deflater *deflater = px_deflater_new(scratch);
    char *back = PX_NEW(scratch, char, size + 1);
    z_stream stream = {.next_out = (Bytef *)back, .avail_out = (uInt)size + 1};
    int status = inflateInit2(&stream, -MAX_WBITS);
    for (size_t at = 0; at <= size && status == Z_OK; at += piece) {
        const uint8_t *packed;
        stream.avail_in = (uInt)px_deflate(deflater, text + at, px_min(piece, size - at),
                                           at + piece > size, &packed);
        stream.next_in = (Bytef *)packed;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    CHECK(status == Z_STREAM_END && stream.avail_in == 0 && stream.total_out == size &&
              memcmp(back, text, size) == 0,
          "%zu bytes in pieces of %zu: status %d after %lu", size, piece, status, stream.total_out);
    inflateEnd(&stream);
    px_pool_free(scratch);
    return stream.total_in;
}

static void any_bytes_come_back(px_pool *pool)
{
    char *text = PX_NEW(pool, char, SIZE);
    uint64_t state = 1;
    for (size_t i = 0; i < SIZE; i++)
        text[i] = (char)next_random(&state);
    round_trip(pool, text, SIZE, PX_DEFLATE_MOST_BYTES);
    /* Each symbol half as common as the last asks for codes that are too long. */
    for (size_t i = 0; i < SIZE; i++)
        text[i] = (char)(i < 256 ? i : 'a' + (size_t)__builtin_ctz(next_random(&state) | 1U << 20));
    round_trip(pool, text, SIZE, PX_DEFLATE_MOST_BYTES);
    memset(text, '<', SIZE);
    CHECK(round_trip(pool, text, SIZE, PX_DEFLATE_MOST_BYTES) < SIZE / 100, "a run is not short");
    for (size_t size = 0; size < 40; size++)
        round_trip(pool, text, size, 20);
}

static void repeats_of_every_length_and_distance_come_back(px_pool *pool)
{
    char *text = PX_NEW(pool, char, SIZE);
    uint64_t state = 2;
    for (size_t length = 1; length < 300; length++) {
        const size_t distance = length + (length < 290 ? length * length / 3 : 32470);
        for (size_t i = 0; i < distance + length + 10; i++)
            text[i] = (char)('a' + next_random(&state) % 26);
        text[0] = '<';
        memcpy(text + distance, text, length);
        round_trip(pool, text, distance + length + 10, PX_DEFLATE_MOST_BYTES);
    }
}

TEST_MAIN(TEST(any_bytes_come_back), TEST(repeats_of_every_length_and_distance_come_back))
