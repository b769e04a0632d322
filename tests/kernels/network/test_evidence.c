#include <math.h>
#include <string.h>

#include "kernels/network/candidates.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

enum { N = 430, N_LANES = 3, N_TWINS = 130 };

/* The first proteins have one profile, so they tie. The last is in no lane. */
static px_white_cohort sample_cohort(px_pool *pool)
{
    static double weights[N_LANES] = {1, 0.5, 0.8};
    px_random random = sample_stream(1);
    const px_white_cohort cohort = {.n_lanes = N_LANES,
                                    .n_proteins = N,
                                    .lanes = PX_NEW(pool, px_white_lane, N_LANES),
                                    .first_rows = PX_NEW(pool, size_t, N_LANES + 1),
                                    .weights = weights,
                                    .proteins = PX_MATRIX(pool, uint32_t, N_LANES, N),
                                    .rows = PX_MATRIX(pool, uint32_t, N_LANES, N)};
    memset(cohort.rows, 0xFF, sizeof(uint32_t) * N_LANES * N);
    for (size_t e = 0; e < N_LANES; e++) {
        const size_t d = 9 + 12 * e;
        double *values = sample_reals(pool, &random, N * d, 0, 1);
        for (size_t p = 1; p < N_TWINS; p++)
            memcpy(values + p * d, values, d * sizeof *values);
        for (size_t p = N_TWINS; p < N; p++)
            if (p == N - 1 || px_random_below(&random, 3) == 0)
                memset(values + p * d, 0, (d - 1) * sizeof *values);
        const px_present_rows lane = px_find_present_rows(pool, values, N, d);
        cohort.lanes[e] = px_whiten(pool, pool, px_kernels_for(px_best_isa()), &lane);
        cohort.first_rows[e + 1] = cohort.first_rows[e] + lane.n_rows;
        for (uint32_t i = 0; i < lane.n_rows; i++) {
            cohort.proteins[cohort.first_rows[e] + i] = lane.rows[i];
            cohort.rows[e * N + lane.rows[i]] = i;
        }
    }
    return cohort;
}

static void bins_of_row(const px_white_lane *lane, size_t i, uint16_t *bins)
{
    for (size_t j = 0; j < lane->n_rows; j++) {
        double dot = 0;
        for (size_t k = 0; k < lane->n_slices; k++)
            dot += lane->values[i * lane->stride + k] * lane->values[j * lane->stride + k];
        bins[j] = px_similarity_bin((float)dot, lane->half_squares[j], lane->half_squares[i]);
    }
}

/* S of one protein for each other; NaN if they share no lane. */
static double *brute_force(px_pool *pool, const px_white_cohort *cohort, size_t protein)
{
    double *sums = PX_NEW(pool, double, N), weights[N] = {0};
    for (size_t e = 0; e < N_LANES; e++) {
        const size_t i = px_lane_rows(cohort, e)[protein], n = cohort->lanes[e].n_rows;
        if (i == PX_ABSENT)
            continue;
        uint16_t bins[N];
        bins_of_row(&cohort->lanes[e], i, bins);
        for (size_t j = 0; j < n; j++) {
            size_t rank = 0;
            for (size_t k = 0; k < n; k++)
                rank += k != i && bins[k] <= bins[j];
            const size_t partner = px_lane_proteins(cohort, e)[j];
            sums[partner] += cohort->weights[e] * (log((double)n / (double)rank) - 1);
            weights[partner] += cohort->weights[e];
        }
    }
    for (size_t p = 0; p < N; p++)
        sums[p] = weights[p] > 0 && p != protein ? sums[p] / sqrt(weights[p] + 1) : NAN;
    return sums;
}

static px_protein_block block_at(const px_white_cohort *cohort, px_rank_cache *cache, size_t first,
                                 size_t size)
{
    return (px_protein_block){.kernels = px_kernels_for(px_best_isa()),
                              .cohort = cohort,
                              .cache = cache,
                              .first = first,
                              .count = px_min(size, N - first)};
}

static px_best_partners *best_partners(px_pool *pool, const px_white_cohort *cohort,
                                       px_rank_cache *cache, size_t size)
{
    px_best_partners *best = PX_NEW(pool, px_best_partners, N);
    for (size_t first = 0; first < N; first += size) {
        const px_protein_block block = block_at(cohort, cache, first, size);
        px_find_best_partners(pool, &block, best + first, NULL, 0);
    }
    return best;
}

static void the_best_partners_are_those_of_brute_force(px_pool *pool)
{
    const double steps = 1e-3; /* logarithms are kept to 1 / 2048 */
    const px_white_cohort cohort = sample_cohort(pool);
    const px_best_partners *best = best_partners(pool, &cohort, NULL, 100);
    for (size_t p = 0; p < N - 1; p += 7) {
        double *truth = brute_force(pool, &cohort, p), worst_kept = INFINITY;
        size_t n_wrong = 0, n_sharing = 0;
        for (size_t j = 0; j < N; j++)
            n_sharing += isnan(truth[j]) ? 0 : 1;
        for (size_t i = 0; i < best[p].count; i++) {
            n_wrong += !(fabs(best[p].evidence[i] - truth[best[p].partners[i]]) < steps);
            worst_kept = fmin(worst_kept, truth[best[p].partners[i]]);
            truth[best[p].partners[i]] = NAN;
        }
        for (size_t j = 0; j < N; j++)
            n_wrong += truth[j] > worst_kept + steps;
        CHECK(n_wrong == 0 && best[p].count == px_min(n_sharing, PX_KEPT_PARTNERS),
              "protein %zu: %zu wrong of %u", p, n_wrong, best[p].count);
    }
    size_t n_twins = 0;
    while (n_twins < best[0].count && best[0].partners[n_twins] < N_TWINS)
        n_twins++;
    CHECK(n_twins > 0 && best[0].partners[n_twins - 1] == n_twins, "the first twins are kept");
    CHECK(best[N - 1].count == 0, "a protein in no lane has %u partners", best[N - 1].count);
}

static void blocks_caches_and_lists_change_no_bit(px_pool *pool)
{
    const px_white_cohort cohort = sample_cohort(pool);
    const px_best_partners *best = best_partners(pool, &cohort, NULL, N);
    px_lists lists = {.count = N, .starts = PX_NEW(pool, size_t, N + 1)};
    lists.items = PX_MATRIX(pool, uint32_t, N, PX_KEPT_PARTNERS);
    for (size_t p = 0; p < N; p++) {
        memcpy(lists.items + lists.starts[p], best[p].partners, best[p].count * sizeof(uint32_t));
        lists.starts[p + 1] = lists.starts[p] + best[p].count;
    }
    const size_t cache_sizes[] = {0, 200000, SIZE_MAX}; /* none, too small, and ample */
    for (size_t i = 0; i < PX_COUNT(cache_sizes); i++) {
        px_rank_cache *cache =
            i > 0 ? px_rank_cache_new(pool, cohort.first_rows[N_LANES], cache_sizes[i]) : NULL;
        for (size_t size = 13; size < 100; size += 67)
            CHECK(memcmp((const char *)best,
                         (const char *)best_partners(pool, &cohort, cache, size),
                         N * sizeof *best) == 0,
                  "cache %zu, blocks of %zu", i, size);
        float *evidence = PX_NEW(pool, float, lists.starts[N]);
        for (size_t first = 0; first < N; first += 50) {
            const px_protein_block block = block_at(&cohort, cache, first, 50);
            px_find_listed_evidence(pool, &block, &lists, evidence + lists.starts[first]);
        }
        size_t n_wrong = 0;
        for (size_t p = 0; p < N; p++)
            for (size_t k = 0; k < best[p].count; k++)
                n_wrong += evidence[lists.starts[p] + k] != best[p].evidence[k];
        CHECK(n_wrong == 0, "cache %zu: %zu listed partners differ", i, n_wrong);
    }
}

/* Also counts the halves that had to be ranked again. */
static px_candidates candidates_with(px_pool *pool, const px_white_cohort *cohort,
                                     size_t n_runners_up, size_t *n_ranked_again)
{
    const px_protein_block all = block_at(cohort, NULL, 0, N);
    px_best_partners *best = PX_NEW(pool, px_best_partners, N);
    px_runner_up *runners_up = PX_MATRIX(pool, px_runner_up, N, n_runners_up);
    px_find_best_partners(pool, &all, best, runners_up, n_runners_up);
    px_lists unranked;
    const px_candidates candidates = px_join_best_partners(pool, pool, best, N, &unranked);
    if (n_runners_up > 0)
        px_use_runners_up(&candidates, &unranked, runners_up, n_runners_up);
    *n_ranked_again = unranked.starts[N];
    float *evidence = PX_NEW(pool, float, unranked.starts[N]);
    px_find_listed_evidence(pool, &all, &unranked, evidence);
    px_complete_evidence(&candidates, &unranked, evidence);
    px_make_pairs(pool, &candidates, N / 2, N - N / 2);
    px_make_pairs(pool, &candidates, 0, N / 2);
    return candidates;
}

static void runners_up_spare_work_and_change_no_bit(px_pool *pool)
{
    const px_white_cohort cohort = sample_cohort(pool);
    size_t n_before, n_left;
    const px_candidates plain = candidates_with(pool, &cohort, 0, &n_before);
    for (size_t length = 120; length < N; length += 300, n_before = n_left) {
        const px_candidates quick = candidates_with(pool, &cohort, length, &n_left);
        CHECK(n_left < n_before, "%zu runners-up leave %zu of %zu", length, n_left, n_before);
        CHECK(length < N - 20 || n_left == 0, "%zu are left though nearly all are listed", n_left);
        CHECK(quick.n_pairs == plain.n_pairs &&
                  memcmp((const char *)quick.pairs, (const char *)plain.pairs,
                         plain.n_pairs * sizeof *plain.pairs) == 0,
              "%zu runners-up", length);
    }
}

TEST_MAIN(TEST(runners_up_spare_work_and_change_no_bit),
          TEST(the_best_partners_are_those_of_brute_force),
          TEST(blocks_caches_and_lists_change_no_bit))
