#include <math.h>

#include "kernels/coreg/scores.h"
#include "tests/support/harness.h"

/* Worked in NumPy from the definitions, with full matrices. The third row has negative r. */
static void a_block_matches_worked_values(px_pool *pool)
{
    static const double block[] = {1, 3, 2, 5, 4, 7, 2, 3, 3, 6, 4, 5,
                                   5, 1, 4, 2, 6, 3, 0, 4, 1, 3, 6, 5};
    static const double expected[PX_N_MODELS][5] = {
        {0.653735730009, 0.873084171241, 0.757547364811, 0.112395186369, 0.871916197617},
        {0.718475689906, 1.295352919860, 1.070412556328, -0.692966393489, 1.201103676924},
        {0.626477346301, 1.000000000000, 0.813852059671, 0.026011224272, 0.666046101260},
        {0.624858697884, 0.997416269836, 0.811749285555, 0.025944018287, 0.664325217857},
        {0.656548572659, 1.000000000000, 0.917344137364, 0.000000000000, 0.708850153273}};
    const px_block_scores scores =
        px_score_block(pool, block, 4, 6, (px_models){PX_N_MODELS, 0.1, 0.1});
    for (size_t i = 0; i < 5 * (size_t)PX_N_MODELS; i++)
        CHECK(is_near(scores.values[i], expected[i / 5][i % 5], 1e-11), "score %zu is %.12f", i,
              scores.values[i]);
    CHECK(scores.iterations == 330, "%zu", scores.iterations);
    CHECK(is_near(scores.noise, 0.003470026796, 1e-11), "%.12f", scores.noise);
    CHECK(is_near(scores.legacy_noise, 0.052610098469, 1e-11), "%.12f", scores.legacy_noise);
}

static void mcom_is_undefined_where_rows_cancel(px_pool *pool)
{
    static const double block[] = {0.1, 0.2, 0.3, 0.7, 0.9, 0.8, 0.7, 0.3};
    const double *scores = px_score_block(pool, block, 2, 4, (px_models){4, 0.1, 0.1}).values;
    CHECK(isnan(scores[0]) && isnan(scores[1]), "MCOM is %g", scores[0]);
    CHECK(is_near(scores[3], -1, 1e-14) && scores[6] == 1, "PCOM %g, FAMS %g", scores[3],
          scores[6]);
}

TEST_MAIN(TEST(a_block_matches_worked_values), TEST(mcom_is_undefined_where_rows_cancel))
