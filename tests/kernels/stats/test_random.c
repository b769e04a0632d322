#include <math.h>

#include "kernels/stats/long_stream.h"
#include "tests/support/harness.h"

enum { DRAWS = 60000 };

/* Within 4.5 standard deviations of a binomial count. */
static bool is_plausible(size_t count, double chance)
{
    return is_near((double)count, DRAWS * chance, 4.5 * sqrt(DRAWS * chance * (1 - chance)));
}

/* The known answers published with Random123. The second pins where each argument goes. */
static void philox_gives_its_known_answers(px_pool *pool)
{
    (void)pool;
    const uint32_t of_zeros[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    const uint32_t of_pi[] = {0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1};
    px_random zeros = px_random_stream(0, (px_purpose)0, 0);
    px_random pi = px_random_stream(0x299f31d0a4093822, (px_purpose)0x85a308d3, 0x0370734413198a2e);
    pi.next_block = 0x243f6a88;
    for (size_t i = 0; i < 4; i++) {
        CHECK(px_random_word(&zeros) == of_zeros[i], "word %zu", i);
        CHECK(px_random_word(&pi) == of_pi[i], "word %zu", i);
    }
}

/* For n = 3 x 2^30, a product that is never rejected makes one residue twice as likely. */
static void bounded_integers_are_uniform(px_pool *pool)
{
    (void)pool;
    px_random random = px_random_stream(1, PX_RANDOM_SETS, 0);
    size_t small[7] = {0}, residues[3] = {0};
    for (size_t i = 0; i < DRAWS; i++) {
        const uint32_t value = px_random_below(&random, 7);
        REQUIRE(value < 7, "%u", value);
        small[value]++;
        residues[px_random_below(&random, 3U << 30) % 3]++;
    }
    for (size_t i = 0; i < 7; i++)
        CHECK(is_plausible(small[i], 1.0 / 7), "%zu came %zu times", i, small[i]);
    for (size_t i = 0; i < 3; i++)
        CHECK(is_plausible(residues[i], 1.0 / 3), "residue %zu came %zu times", i, residues[i]);
}

static void reals_follow_their_distributions(px_pool *pool)
{
    (void)pool;
    px_random random = px_random_stream(1, PX_RANDOM_LANE, 0);
    for (int bar = -3; bar <= 3; bar++) {
        size_t uniform = 0, normal = 0;
        for (size_t i = 0; i < DRAWS; i++) {
            uniform += px_random_uniform(&random, -3, 3) < bar;
            normal += px_random_normal(&random) < bar;
        }
        CHECK(is_plausible(uniform, (bar + 3) / 6.0), "%zu uniforms below %d", uniform, bar);
        CHECK(is_plausible(normal, erfc(-bar / sqrt(2)) / 2), "%zu normals below %d", normal, bar);
    }
}

static void a_partial_shuffle_draws_every_ordered_pair_alike(px_pool *pool)
{
    (void)pool;
    size_t seen[4][4] = {{0}};
    for (uint64_t draw = 0; draw < DRAWS; draw++) {
        px_random random = px_random_stream(1, PX_RANDOM_LABELS, draw);
        uint32_t items[] = {0, 1, 2, 3};
        px_random_shuffle(&random, items, 4, 2);
        seen[items[0]][items[1]]++;
    }
    for (size_t a = 0; a < 4; a++)
        for (size_t b = 0; b < 4; b++)
            CHECK(is_plausible(seen[a][b], a == b ? 0 : 1.0 / 12), "(%zu, %zu) came %zu times", a,
                  b, seen[a][b]);
}

static void streams_made_together_equal_those_made_alone(px_pool *pool)
{
    px_random *streams = PX_NEW(pool, px_random, PX_STREAMS_AT_ONCE);
    const uint64_t seed = 0x123456789, first = UINT32_MAX - 20;
    px_random_streams(seed, PX_RANDOM_DECOYS, first, 7, streams);
    for (size_t s = 0; s < PX_STREAMS_AT_ONCE; s++) {
        px_random alone = px_random_stream(seed, PX_RANDOM_DECOYS, first + 7 * s);
        for (size_t i = 0; i < 40; i++)
            CHECK(px_random_word(&streams[s]) == px_random_word(&alone), "stream %zu, word %zu", s,
                  i);
    }
}

static void a_long_stream_has_the_same_numbers(px_pool *pool)
{
    (void)pool;
    const uint64_t seed = UINT64_C(7) << 40 | 3, draw = UINT64_C(5) << 33 | 1;
    px_random plain = px_random_stream(seed, PX_RANDOM_STUDY, draw);
    px_long_stream fast =
        px_long_stream_new(px_kernels_for(px_best_isa()), seed, PX_RANDOM_STUDY, draw);
    for (uint32_t i = 1; i < 1000; i++) {
        const uint32_t n = i % 2 ? i : 3000000000U; /* which rejects many words */
        REQUIRE(px_long_stream_below(&fast, n) == px_random_below(&plain, n), "number %u", i);
    }
}

TEST_MAIN(TEST(a_long_stream_has_the_same_numbers), TEST(philox_gives_its_known_answers),
          TEST(streams_made_together_equal_those_made_alone), TEST(bounded_integers_are_uniform),
          TEST(reals_follow_their_distributions),
          TEST(a_partial_shuffle_draws_every_ordered_pair_alike))
