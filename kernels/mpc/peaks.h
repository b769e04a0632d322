/* peaks.h - a fragment spectrum made ready for matching, and the P-score.
 *
 * Matches by chance are taken as Poisson, so n matches have
 *     P = sum over k >= n of exp(-lambda) lambda^k / k!
 *     lambda = peaks * kinds of ion * 2^shifts * 2 * tolerance / mean residue mass
 * with the tolerance in daltons, at the peaks' mean mass. */
#ifndef PX_MPC_PEAKS_H
#define PX_MPC_PEAKS_H

#include "kernels/base/pool.h"
#include "kernels/mpc/ions.h"
#include "kernels/mpc/proteoforms.h"

enum { PX_BINS_IN_GROUP = 64 };

typedef struct {
    double precursor, tolerance; /* 0 if unknown; relative, as 15e-6 */
    px_ion_set ions;
    bool is_ion_set_guessed; /* then another is tried too, which doubles E */
    double *masses;          /* ascending, repeats merged, then infinity */
    size_t count;
    /* So that an ion finds its peaks without a search: whether any is within the tolerance of a
     * bin, and the first that can be, for each PX_BINS_IN_GROUP bins. */
    bool *is_near_bin;
    uint32_t *first_in_group;
    double bins_per_dalton, last_bin;
} px_fragment_peaks;

px_fragment_peaks px_peaks_new(px_pool *pool, const double *masses, size_t count, double precursor,
                               double tolerance, px_ion_set ions);
/* The same in two steps, since the bins are large and only matching needs them. `room` is for
 * count + 1 masses. */
px_fragment_peaks px_peaks_sorted(px_pool *scratch, const double *masses, size_t count,
                                  double precursor, double tolerance, px_ion_set ions,
                                  double *room);
void px_peaks_add_bins(px_pool *pool, px_fragment_peaks *peaks);

typedef struct {
    size_t first, end;
} px_peak_range;

static inline int32_t px_peak_bin(const px_fragment_peaks *peaks, double mass)
{
    const double bin = mass * peaks->bins_per_dalton, last = peaks->last_bin;
    const double bounded = __builtin_isless(bin, last) ? bin : last;
    return (int32_t)(__builtin_isless(bin, 0) ? 0 : bounded);
}

/* The peaks within the tolerance of an ion. */
static inline px_peak_range px_peaks_near(const px_fragment_peaks *peaks, double ion)
{
    const int32_t bin = px_peak_bin(peaks, ion);
    if (!peaks->is_near_bin[bin])
        return (px_peak_range){0, 0};
    const double low = ion - peaks->tolerance * ion, high = ion + peaks->tolerance * ion;
    size_t first = peaks->first_in_group[bin / PX_BINS_IN_GROUP];
    while (peaks->masses[first] < low)
        first++;
    size_t end = first;
    while (peaks->masses[end] <= high)
        end++;
    return (px_peak_range){first, end};
}

/* The nearest of them, or NaN. */
double px_nearest_peak(const px_fragment_peaks *peaks, double ion);

/* The number of matches expected by chance, for two kinds of ion and a tolerance in daltons. */
double px_chance_matches(size_t n_peaks, double tolerance, unsigned n_shifts);
double px_peaks_lambda(const px_fragment_peaks *peaks, unsigned n_shifts);
/* log10 of the Poisson probability of at least n matches. */
double px_log10_p_score(double lambda, size_t n);

/* The same where chance matches come in runs: at each terminus and after each Poisson match, the
 * next residue is right by chance too with a fixed probability. */
double px_log10_p_of_runs(double lambda, size_t n);

/* Sets ladder[i], for i from 0 to the form's length, to the mass of its first i residues with
 * their changes. */
void px_fill_ladder(const px_proteoforms *all, const px_residue_masses *masses,
                    const px_proteoform *form, px_mass_type type, double *ladder);

/* The residues, counted from 0, on which a shift explains most peaks. */
typedef struct {
    size_t n_matches, first, last;
} px_shift_site;

px_shift_site px_place_shift(px_pool *scratch, const px_fragment_peaks *peaks, const double *ladder,
                             size_t length, double shift);

#endif
