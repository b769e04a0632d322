#include <math.h>
#include <string.h>

#include "kernels/coreg/score_counts.h"
#include "kernels/stats/radix_sort.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

enum { N_BEST = 50, COUNT = 400000 };

static px_score_counts new_counts(px_pool *pool, size_t n_runs, uint64_t most_scores)
{
    px_score_counts counts = px_score_counts_for(n_runs, N_BEST, most_scores);
    counts.bytes = px_alloc(pool, px_score_counts_size(counts), 1);
    return counts;
}

/* Half of the scores tie, which overflows a digit, and the knots crowd into a few steps. The counts
 * are then doubled until they pass 32 bits. */
static void parts_add_up_to_the_sorted_scores(px_pool *pool)
{
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 0);
    float *scores = PX_NEW(pool, float, COUNT), *knots = PX_NEW(pool, float, PX_GRID_KNOTS);
    for (size_t i = 0; i < COUNT; i++)
        scores[i] = i % 2 ? 0.5F : (float)px_random_uniform(&random, -1.1, 1.1);
    for (size_t k = 0; k < PX_GRID_KNOTS; k++)
        knots[k] = k + 1 < PX_GRID_KNOTS ? 0.3F + 1e-6F * (float)k : INFINITY;
    const px_grid grid = px_grid_of_run(1, 3, knots);
    uint16_t *guide = PX_NEW(pool, uint16_t, PX_GRID_STEPS), *cells = PX_NEW(pool, uint16_t, COUNT);
    px_grid_guide(&grid, guide);
    px_grid_cells(&grid, guide, scores, COUNT, cells);
    uint64_t *expected = PX_NEW(pool, uint64_t, PX_GRID_CELLS + 1),
             *reaching = PX_NEW(pool, uint64_t, PX_GRID_CELLS);
    for (size_t i = 0; i < COUNT; i++)
        expected[px_grid_cell(&grid, scores[i])]++;
    for (size_t cell = PX_GRID_CELLS; cell-- > 0;)
        expected[cell] += expected[cell + 1];

    const px_score_counts part = new_counts(pool, 1, COUNT / 2),
                          all = new_counts(pool, 2, 1ULL << 40);
    px_count_scores(part, 0, scores, cells, COUNT / 2);
    px_count_scores(all, 1, scores + COUNT / 2, cells + COUNT / 2, COUNT / 2);
    px_add_score_counts(all, 1, part);
    uint32_t best[N_BEST];
    float *sorted = PX_NEW(pool, float, COUNT);
    px_radix_sort(pool, scores, COUNT, sorted);
    px_summarise_run(pool, all, 1, reaching, best);
    for (size_t i = 0; i < N_BEST; i++)
        CHECK(best[i] == px_float_sort_key(sorted[COUNT - N_BEST + i]), "best %zu", i);
    for (px_score_counts copy = all; reaching[0] < 1ULL << 35; px_release(copy.bytes)) {
        copy.bytes = px_copy(pool, all.bytes, px_score_counts_size(all), 1);
        px_add_score_counts(all, 0, copy);
        px_summarise_run(pool, all, 1, reaching, best);
    }
    for (size_t cell = 0; cell < PX_GRID_CELLS; cell++)
        REQUIRE(reaching[cell] == expected[cell] << 17, "cell %zu", cell);
    px_summarise_run(pool, all, 0, reaching, best);
    CHECK(reaching[0] == 0 && best[N_BEST - 1] == 0, "the other run is empty");
}

TEST_MAIN(TEST(parts_add_up_to_the_sorted_scores))
