/* The counts of a long ladder, which is swept in tiles, against every run and every peak. */
#include <math.h>

#include "kernels/mpc/peak_index.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

enum { LENGTH = 150, N_SPECTRA = 20, N_PEAKS = 12 };
static const double TOLERANCE = 10e-6, PRECURSOR = 9000;

static size_t count_near(const px_fragment_peaks *peaks, double ion, double slack)
{
    size_t count = 0;
    for (size_t i = 0; i < peaks->count; i++)
        count += fabs(peaks->masses[i] - ion) <= TOLERANCE * ion + slack;
    return count;
}

static size_t brute_force(const px_fragment_peaks *peaks, const double *ladder, px_side side,
                          size_t at, size_t first, double slack)
{
    size_t count = 0;
    for (size_t other = first; other <= LENGTH; other++)
        if (side == PX_N_SIDE ? other > at : other < at)
            count += count_near(
                peaks, fabs(ladder[other] - ladder[at]) + (side == PX_C_SIDE ? PX_WATER_MASS : 0),
                slack);
    return count;
}

/* All spectra share their first peak, so that one bin is fuller than a vector. */
static px_form_search *plant(px_pool *pool, px_random *random, const double *ladder)
{
    static const px_match_rules rules = {.window = 2, .n_kept = 1};
    px_form_search *searches = PX_NEW(pool, px_form_search, N_SPECTRA);
    for (size_t s = 0; s < N_SPECTRA; s++) {
        double masses[N_PEAKS] = {ladder[100] - ladder[60]};
        for (size_t i = 1; i < N_PEAKS; i++) {
            const size_t length = 1 + px_random_below(random, 70);
            const size_t start = px_random_below(random, (uint32_t)(LENGTH + 1 - length));
            masses[i] = ladder[start + length] - ladder[start] + (i % 2 ? PX_WATER_MASS : 0);
        }
        searches[s] = px_form_search_new(
            pool, NULL, &rules,
            px_peaks_new(pool, masses, N_PEAKS, PRECURSOR, TOLERANCE, PX_BY_IONS));
    }
    return searches;
}

static void counts_are_right_to_within_a_bin(px_pool *pool)
{
    const double bin_width = 0.021;
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 0);
    double ladder[LENGTH + 1] = {0};
    for (size_t i = 1; i <= LENGTH; i++)
        ladder[i] = ladder[i - 1] + px_random_uniform(&random, 57, 130);
    const px_form_search *searches = plant(pool, &random, ladder);
    px_peak_index *index = px_index_peaks(pool, searches, N_SPECTRA, PRECURSOR + 2, LENGTH);
    for (size_t first = 0; first < 100; first += 43) {
        px_count_runs(index, ladder, first, LENGTH);
        px_count_runs_from(index, ladder, 60 + first / 2, LENGTH);
        for (size_t at = first; at <= LENGTH; at++)
            for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
                for (size_t s = 0; s < N_SPECTRA; s++) {
                    const px_fragment_peaks *peaks = &searches[s].peaks;
                    const size_t count = px_run_counts(index, side, at)[s];
                    REQUIRE(count >= brute_force(peaks, ladder, side, at, first, 0) &&
                                count <= brute_force(peaks, ladder, side, at, first, bin_width),
                            "%zu for spectrum %zu, at %zu on side %d", count, s, at, (int)side);
                }
    }
}

TEST_MAIN(TEST(counts_are_right_to_within_a_bin))
