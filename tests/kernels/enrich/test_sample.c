#include <math.h>

#include "kernels/enrich/sample.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

enum { MOST_SIZES = 40 };

/* The first `size` distinct positions of the draw's stream, scored in double precision. */
static double expected_score(px_pool *pool, const px_null_design *design, const double *weights,
                             uint64_t draw, size_t size)
{
    px_random random = px_random_stream(design->seed, PX_RANDOM_SETS, draw);
    bool *taken = PX_NEW(pool, bool, design->n_ranked);
    for (size_t count = 0; count < size;) {
        bool *position = &taken[px_random_below(&random, (uint32_t)design->n_ranked)];
        count += !*position;
        *position = true;
    }
    uint32_t *members = PX_NEW(pool, uint32_t, size), *next = members;
    for (uint32_t k = 0; k < design->n_ranked; k++)
        if (taken[k])
            *next++ = k;
    return px_walk_of(weights, design->n_ranked, members, size, design->type).es;
}

/* The tolerance is the one within which the tally counts a random score as a tie. */
static void check_draws(px_pool *pool, px_null_design design, const double *weights,
                        uint64_t n_draws)
{
    design.weights = PX_NEW(pool, float, design.n_ranked);
    for (size_t k = 0; k < design.n_ranked; k++)
        design.weights[k] = (float)weights[k];
    for (design.type = PX_SCORE_STD; design.type <= PX_SCORE_NEG; design.type++) {
        FOR_EACH_TABLE(table, pool)
        {
            px_sampler *sampler = px_sampler_new(pool, table->kernels, &design);
            for (uint64_t draw = n_draws; draw-- > 0;) {
                float scores[2 * MOST_SIZES];
                px_sampler_draw(sampler, draw, scores, 2);
                for (size_t i = 0; i < design.n_sizes; i++) {
                    const double expected =
                        expected_score(pool, &design, weights, draw, design.sizes[i]);
                    CHECK(is_near(scores[2 * i], expected, 1e-6),
                          "%s, type %d, %u of %zu: %.9g, not %.9g", table->name, (int)design.type,
                          design.sizes[i], design.n_ranked, scores[2 * i], expected);
                }
            }
        }
    }
}

static void each_size_scores_the_first_positions_drawn(px_pool *pool)
{
    px_random random = sample_stream(1);
    uint32_t sizes[MOST_SIZES];
    for (uint32_t i = 0; i < MOST_SIZES; i++)
        sizes[i] = 2 + i + i * i / 16;
    for (size_t n_sizes = 1; n_sizes <= MOST_SIZES; n_sizes++) {
        const px_null_design design = {
            .n_ranked = 300 + n_sizes, .n_sizes = n_sizes, .sizes = sizes, .seed = n_sizes};
        check_draws(pool, design, sample_reals(pool, &random, design.n_ranked, 0, 1), 2);
    }
}

static void walks_as_high_as_they_are_low_score_zero(px_pool *pool)
{
    px_random random = sample_stream(2);
    const px_null_design design = {
        .n_ranked = 21, .n_sizes = 5, .sizes = (uint32_t[]){1, 2, 3, 7, 12}, .seed = 1};
    check_draws(pool, design, sample_reals(pool, &random, design.n_ranked, 1, 1), 100);
}

static void members_with_zero_scores_walk_with_equal_steps(px_pool *pool)
{
    double scores[50] = {4, 2.7, 1.3}, weights[50];
    px_walk_weights(scores, 50, 1, weights);
    const px_null_design design = {
        .n_ranked = 50, .n_sizes = 3, .sizes = (uint32_t[]){2, 5, 20}, .seed = 1};
    check_draws(pool, design, weights, 30);
}

static void large_sets_keep_their_accuracy(px_pool *pool)
{
    px_random random = sample_stream(3);
    const px_null_design design = {
        .n_ranked = 5000, .n_sizes = 2, .sizes = (uint32_t[]){15, 500}, .seed = 1};
    check_draws(pool, design, sample_reals(pool, &random, design.n_ranked, 0, 1), 10);
}

TEST_MAIN(TEST(each_size_scores_the_first_positions_drawn),
          TEST(walks_as_high_as_they_are_low_score_zero),
          TEST(members_with_zero_scores_walk_with_equal_steps),
          TEST(large_sets_keep_their_accuracy))
