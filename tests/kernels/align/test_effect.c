#include <math.h>

#include "kernels/align/effect.h"
#include "tests/support/harness.h"
#include "tests/support/kernel_tables.h"
#include "tests/support/samples.h"

static uint32_t split_bits(const px_labellings *labellings, size_t which)
{
    return (uint32_t)labellings->words[which];
}

static double brute_effect(const double *distances, size_t n_lanes, uint32_t group)
{
    double sums[2] = {0}, counts[2] = {0};
    for (size_t s = 0; s < n_lanes; s++) {
        for (size_t t = s + 1; t < n_lanes; t++) {
            const size_t is_between = ((group >> s) ^ (group >> t)) & 1;
            sums[is_between] += *distances++;
            counts[is_between]++;
        }
    }
    return (sums[1] / counts[1]) / (sums[0] / counts[0]);
}

/* How often each split occurs, filed under the side that holds lane 0. */
static size_t *count_splits(px_pool *pool, const px_labellings *labellings)
{
    const uint32_t all = (1U << labellings->n_lanes) - 1;
    size_t *seen = PX_NEW(pool, size_t, (size_t)all + 1);
    for (size_t i = 0; i < labellings->count; i++) {
        const uint32_t bits = split_bits(labellings, i);
        seen[bits & 1 ? bits : all ^ bits]++;
    }
    return seen;
}

static bool is_other_split(const px_labellings *labellings, uint32_t bits)
{
    const size_t size = (size_t)__builtin_popcount(bits), n_first = labellings->n_first;
    return (size == n_first || size == labellings->n_lanes - n_first) &&
           bits != (1U << n_first) - 1;
}

static void small_designs_list_every_other_split_once(px_pool *pool)
{
    for (size_t n_first = 2; n_first <= 6; n_first++) {
        for (size_t n_second = 2; n_second <= 6; n_second++) {
            const px_labellings labellings = px_labellings_new(px_kernels_for(px_best_isa()), pool,
                                                               n_first, n_second, 100000, 1);
            const size_t *seen = count_splits(pool, &labellings);
            for (uint32_t bits = 1; bits < 1U << (n_first + n_second); bits += 2)
                CHECK(seen[bits] == is_other_split(&labellings, bits),
                      "%zu against %zu: split %#x occurs %zu times", n_first, n_second, bits,
                      seen[bits]);
            CHECK(labellings.test == PX_LABELS_POOLED &&
                      labellings.n_possible == (double)labellings.count,
                  "%zu against %zu: %g possible", n_first, n_second, labellings.n_possible);
        }
    }
}

static void sampled_splits_are_even_and_never_the_observed_one(px_pool *pool)
{
    enum { SEEDS = 200, MOST = 17, OTHERS = 34 }; /* 4 against 4, and 3 against 4, have 34 */
    for (size_t n_first = 3; n_first <= 4; n_first++) {
        size_t totals[256] = {0};
        px_labellings labellings;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            labellings =
                px_labellings_new(px_kernels_for(px_best_isa()), pool, n_first, 4, MOST, seed);
            const size_t *seen = count_splits(pool, &labellings);
            for (size_t bits = 1; bits < 16U << n_first; bits += 2)
                totals[bits] += seen[bits];
        }
        for (uint32_t bits = 1; bits < 16U << n_first; bits += 2) {
            const double expected =
                is_other_split(&labellings, bits) ? SEEDS * MOST / (double)OTHERS : 0;
            CHECK(is_near((double)totals[bits], expected, 4.5 * sqrt(expected)),
                  "%zu against 4: split %#x occurs %zu times", n_first, bits, totals[bits]);
        }
    }
}

static void the_design_decides_the_test(px_pool *pool)
{
    const px_labellings lone = px_labellings_new(px_kernels_for(px_best_isa()), pool, 1, 8, 100, 1);
    CHECK(lone.test == PX_LABELS_TOO_FEW && lone.count == 0, "%zu labellings", lone.count);
    CHECK(px_labellings_plan(11, 11, 700).test == PX_LABELS_POOLED, "11 against 11");
    const px_labellings many =
        px_labellings_new(px_kernels_for(px_best_isa()), pool, 12, 12, 700, 1);
    CHECK(many.test == PX_LABELS_PER_PROTEIN && many.count == 700 && many.n_possible == 1352077,
          "%zu of %g", many.count, many.n_possible);
}

static void within_pools_the_pairs_of_both_groups(px_pool *pool)
{
    (void)pool;
    const px_effect found = px_effect_of((double[]){5, 6, 6, 6, 6, 6, 6, 1, 1, 1}, 5, 2);
    CHECK(found.between == 6 && found.within == 2 && found.effect == 3, "%g / %g", found.between,
          found.within);
    CHECK(px_effect_of((double[]){0, 1, 1}, 3, 2).effect == INFINITY, "x / 0");
    CHECK(isnan(px_effect_of((double[]){0, 0, 0}, 3, 2).effect), "0 / 0");
    CHECK(isnan(px_effect_of((double[]){4}, 2, 1).effect), "one lane in each group");
}

static void permuted_effects_match_relabelling(px_pool *pool)
{
    px_random random = sample_stream(1);
    for (size_t n_first = 2; n_first <= 11; n_first++) {
        for (size_t n_second = 2; n_second <= 11; n_second += 3) {
            const size_t n = n_first + n_second;
            const px_labellings labellings =
                px_labellings_new(px_kernels_for(px_best_isa()), pool, n_first, n_second, 40, 1);
            const double *distances = sample_reals(pool, &random, n * (n - 1) / 2, 0, 9);
            double effects[40];
            px_permuted_effects(pool, &labellings, distances, effects);
            for (size_t i = 0; i < labellings.count; i++) {
                const double expected = brute_effect(distances, n, split_bits(&labellings, i));
                CHECK(is_near(effects[i], expected, 1e-12 * expected),
                      "%zu against %zu: %.15g, not %.15g", n_first, n_second, effects[i], expected);
            }
        }
    }
}

static double p_of(px_pool *pool, const px_labellings *labellings, const double *distances,
                   double observed)
{
    return px_monte_carlo_p(
        px_effect_tally(px_kernels_for(px_best_isa()), pool, labellings, distances, observed, 30));
}

static void later_draws_continue_the_first(px_pool *pool)
{
    const px_labellings all = px_labellings_new(px_kernels_for(px_best_isa()), pool, 40, 50, 30, 7),
                        later = px_labellings_draw(px_kernels_for(px_best_isa()), pool, &all, 7, 20,
                                                   10);
    for (size_t i = 0; i < 10; i++) {
        const uint64_t low = later.words[i], high = later.words[10 + i];
        CHECK(low == all.words[20 + i] && high == all.words[50 + i], "draw %zu", 20 + i);
        CHECK(__builtin_popcountll(low) + __builtin_popcountll(high) == 40, "size of %zu", 20 + i);
    }
}

/* The bar is set at a split's own effect, a hair's breadth either way, where no estimate can tell.
 */
static void estimates_change_no_p_value(px_pool *pool)
{
    enum { SPLITS = 400 };
    static const size_t sizes[][2] = {{20, 21}, {32, 32}, {70, 59}, {50, 91}};
    static const double scales[] = {1, 1e-42, 1e8, 0}, hairs[] = {1, 1 + 1e-8, 1 - 1e-8, 1.01};
    px_random random = sample_stream(5);
    for (size_t i = 0; i < PX_COUNT(sizes) * PX_COUNT(scales); i++) {
        const size_t *size = sizes[i % PX_COUNT(sizes)], n = size[0] + size[1];
        const px_labellings splits =
            px_labellings_new(px_kernels_for(px_best_isa()), pool, size[0], size[1], SPLITS, 1);
        const double *distances =
            sample_reals(pool, &random, n * (n - 1) / 2, 0, scales[i / PX_COUNT(sizes)]);
        double effects[SPLITS];
        px_permuted_effects(pool, &splits, distances, effects);
        for (size_t trial = 0; trial < 16; trial++) {
            const double bar = isnan(effects[trial]) ? 1 : effects[trial] * hairs[trial % 4];
            size_t expected = 0;
            for (size_t split = 0; split < SPLITS; split++)
                expected += effects[split] >= bar * (1 - 1e-9);
            const px_draw_tally found = px_effect_tally(px_kernels_for(px_best_isa()), pool,
                                                        &splits, distances, bar, SIZE_MAX);
            CHECK(found.n_draws == SPLITS && found.n_exceeding == expected,
                  "%zu lanes: %zu reach the bar, not %zu", n, found.n_exceeding, expected);
        }
    }
}

static void own_p_values_are_uniform_without_an_effect(px_pool *pool)
{
    enum { LANES = 24, PAIRS = 276, TRIALS = 2000 };
    px_random random = sample_stream(2);
    const px_labellings labellings =
        px_labellings_new(px_kernels_for(px_best_isa()), pool, 12, 12, 999, 1);
    double n_small = 0, n_half = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const double *distances = sample_reals(pool, &random, PAIRS, 0, 1);
        const double p =
            p_of(pool, &labellings, distances, px_effect_of(distances, LANES, 12).effect);
        n_small += p <= 0.05;
        n_half += p <= 0.5;
    }
    CHECK(is_near(n_small / TRIALS, 0.05, 0.02) && is_near(n_half / TRIALS, 0.5, 0.045),
          "%g and %g of %d", n_small, n_half, TRIALS);

    const double *equal = sample_reals(pool, &random, PAIRS, 0.1, 0.1);
    CHECK(p_of(pool, &labellings, equal, px_effect_of(equal, LANES, 12).effect) == 1,
          "ties count against");
    CHECK(p_of(pool, &labellings, equal, 2) == 0.001, "an effect that is never reached");
    CHECK(isnan(p_of(pool, &labellings, equal, NAN)), "an undefined effect");
}

static void pooled_p_counts_ties_and_leaves_out_nan(px_pool *pool)
{
    enum { OBSERVED = 60, NULLS = 300 };
    px_random random = sample_stream(3);
    double *observed = sample_integers(pool, &random, OBSERVED, 25), p[OBSERVED];
    double *null = sample_integers(pool, &random, NULLS, 20);
    observed[3] = null[5] = null[6] = NAN;
    observed[4] = null[7] = INFINITY;
    px_pooled_p(pool, observed, OBSERVED, null, NULLS, p);
    for (size_t i = 0; i < OBSERVED; i++) {
        double reached = 0;
        for (size_t j = 0; j < NULLS; j++)
            reached += null[j] >= observed[i];
        const double expected = isnan(observed[i]) ? NAN : (reached + 1) / (NULLS - 2 + 1);
        CHECK(is_near(p[i], expected, 0), "effect %g: p %g, not %g", observed[i], p[i], expected);
    }
}

static void drawn_splits_follow_the_random_stream(px_pool *pool)
{
    enum { FIRST = 130, LANES = 300, DRAWS = 20, SEED = 5 };
    FOR_EACH_TABLE(table, pool)
    {
        const px_labellings splits =
            px_labellings_new(table->kernels, pool, FIRST, LANES - FIRST, DRAWS, SEED);
        for (size_t draw = 0; draw < DRAWS; draw++) {
            px_random random = px_random_stream(SEED, PX_RANDOM_LABELS, draw);
            for (uint32_t lane = 0, n_places = FIRST; lane < LANES; lane++) {
                const bool is_taken = px_random_below(&random, LANES - lane) < n_places;
                n_places -= is_taken;
                CHECK((splits.words[lane / 64 * (size_t)DRAWS + draw] >> lane % 64 & 1) == is_taken,
                      "%s: draw %zu, lane %u", table->name, draw, lane);
            }
        }
    }
}

TEST_MAIN(TEST(drawn_splits_follow_the_random_stream),
          TEST(small_designs_list_every_other_split_once),
          TEST(sampled_splits_are_even_and_never_the_observed_one),
          TEST(the_design_decides_the_test), TEST(within_pools_the_pairs_of_both_groups),
          TEST(permuted_effects_match_relabelling), TEST(later_draws_continue_the_first),
          TEST(own_p_values_are_uniform_without_an_effect), TEST(estimates_change_no_p_value),
          TEST(pooled_p_counts_ties_and_leaves_out_nan))
