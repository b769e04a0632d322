#include "kernels/mpc/peaks.h"

#include <math.h>

#include "kernels/base/order.h"
#include "kernels/stats/special.h"

enum { BINS_PER_PEAK = 256 };
static const double MEAN_RESIDUE = 111.1, RUN_GOES_ON = 0.15, ROUNDING = 1e-6;

void px_peaks_add_bins(px_pool *pool, px_fragment_peaks *peaks)
{
    const size_t n_bins = BINS_PER_PEAK * peaks->count + 1;
    const double low = 1 / (1 + peaks->tolerance), high = 1 / (1 - peaks->tolerance);
    peaks->last_bin = (double)(n_bins - 1);
    peaks->bins_per_dalton =
        peaks->count ? (peaks->last_bin - 1) / fmax(1, high * peaks->masses[peaks->count - 1]) : 0;
    peaks->is_near_bin = PX_NEW(pool, bool, n_bins);
    peaks->first_in_group = PX_NEW(pool, uint32_t, n_bins / PX_BINS_IN_GROUP + 1);
    for (size_t peak = 0, group = 0; peak < peaks->count; peak++) {
        const size_t first = (size_t)px_peak_bin(peaks, low * peaks->masses[peak] - ROUNDING);
        const size_t last = (size_t)px_peak_bin(peaks, high * peaks->masses[peak] + ROUNDING);
        for (size_t bin = first; bin <= last; bin++)
            peaks->is_near_bin[bin] = true;
        for (; group <= last / PX_BINS_IN_GROUP; group++)
            peaks->first_in_group[group] = (uint32_t)peak;
    }
}

px_fragment_peaks px_peaks_sorted(px_pool *scratch, const double *masses, size_t count,
                                  double precursor, double tolerance, px_ion_set ions, double *room)
{
    px_fragment_peaks peaks = {
        .precursor = precursor, .tolerance = tolerance, .ions = ions, .masses = room};
    const size_t *order = px_order(scratch, masses, count, PX_ASCENDING);
    double kept = 0;
    for (size_t i = 0; i < count; i++)
        if (masses[order[i]] - kept > tolerance * kept)
            kept = room[peaks.count++] = masses[order[i]];
    px_release(order);
    room[peaks.count] = INFINITY;
    return peaks;
}

px_fragment_peaks px_peaks_new(px_pool *pool, const double *masses, size_t count, double precursor,
                               double tolerance, px_ion_set ions)
{
    px_fragment_peaks peaks = px_peaks_sorted(pool, masses, count, precursor, tolerance, ions,
                                              PX_NEW(pool, double, count + 1));
    px_peaks_add_bins(pool, &peaks);
    return peaks;
}

double px_nearest_peak(const px_fragment_peaks *peaks, double ion)
{
    const px_peak_range near = px_peaks_near(peaks, ion);
    double nearest = NAN;
    for (size_t i = near.first; i < near.end; i++)
        if (i == near.first || fabs(peaks->masses[i] - ion) < fabs(nearest - ion))
            nearest = peaks->masses[i];
    return nearest;
}

double px_chance_matches(size_t n_peaks, double tolerance, unsigned n_shifts)
{
    return (double)(2U << n_shifts) * 2 * tolerance / MEAN_RESIDUE * (double)n_peaks;
}

double px_peaks_lambda(const px_fragment_peaks *peaks, unsigned n_shifts)
{
    double sum = 0;
    for (size_t i = 0; i < peaks->count; i++)
        sum += peaks->masses[i];
    const size_t *n_kinds = PX_ION_SETS[peaks->ions].counts;
    return px_chance_matches(peaks->count, peaks->tolerance * sum / (double)peaks->count,
                             n_shifts) *
           ((double)(n_kinds[PX_N_SIDE] + n_kinds[PX_C_SIDE]) / 2);
}

static double ln_poisson(double lambda, size_t n)
{
    double ln = -lambda;
    for (size_t i = 1; i <= n; i++)
        ln += log(lambda / (double)i);
    return ln;
}

/* Each branch sums the tail whose terms shrink, relative to its first term. */
double px_log10_p_score(double lambda, size_t n)
{
    if (n == 0)
        return 0;
    double sum = 1, term = 1;
    if ((double)n <= lambda) {
        for (size_t i = n - 1; i > 0; i--)
            sum += term *= (double)i / lambda;
        return log1p(-sum * exp(ln_poisson(lambda, n - 1))) / M_LN10;
    }
    for (size_t i = n + 1; term > 1e-18 * sum; i++)
        sum += term *= lambda / (double)i;
    return (ln_poisson(lambda, n) + log(sum)) / M_LN10;
}

/* The sum over k of Poisson(k) C(n + 1, k + 1) r^(n - k) (1 - r)^(k + 2): k + 2 runs share the
 * other n - k matches. */
static double ln_chance_of_runs(double lambda, size_t n)
{
    const double r = RUN_GOES_ON;
    double term = -lambda + log((double)n + 1) + (double)n * log(r) + 2 * log1p(-r), sum = term;
    for (size_t k = 1; k <= n; k++) {
        term += log(lambda / (double)k * (double)(n - k + 1) / (double)(k + 1) * (1 - r) / r);
        sum = px_ln_sum(sum, term);
    }
    return sum;
}

double px_log10_p_of_runs(double lambda, size_t n)
{
    static const double LN_NEGLIGIBLE = -25;
    /* Peaks so dense match any protein, and the sums below would take long. */
    static const double MOST_LAMBDA = 1000;
    if ((double)n <= lambda || lambda > MOST_LAMBDA)
        return 0;
    double term = ln_chance_of_runs(lambda, n), sum = term;
    while (term > sum + LN_NEGLIGIBLE) {
        term = ln_chance_of_runs(lambda, ++n);
        sum = px_ln_sum(sum, term);
    }
    return fmin(0, sum / M_LN10);
}

void px_fill_ladder(const px_proteoforms *all, const px_residue_masses *masses,
                    const px_proteoform *form, px_mass_type type, double *ladder)
{
    const char *residues = all->residues + all->isoforms[form->isoform].first_residue;
    double sum = ladder[0] = 0;
    for (size_t at = form->start, next = 0; at < form->end; at++) {
        sum += px_mass_as(masses->of[(unsigned char)residues[at]], type);
        while (next < form->n_changes && all->changes[form->first_change + next].position <= at)
            sum += px_mass_as(all->changes[form->first_change + next++].mass, type);
        ladder[at - form->start + 1] = sum;
    }
}

/* How many ions match each peak, and how many peaks have any. */
typedef struct {
    const px_fragment_peaks *peaks;
    int *n_ions;
    size_t n_matched;
} tally;

static void tally_ion(tally *matches, double ion, int step)
{
    const px_peak_range near = px_peaks_near(matches->peaks, ion);
    for (size_t i = near.first; i < near.end; i++) {
        matches->n_matched -= matches->n_ions[i] > 0;
        matches->n_ions[i] += step;
        matches->n_matched += matches->n_ions[i] > 0;
    }
}

static void tally_bond(tally *matches, double before, double after, int step)
{
    const px_ion_kinds *ions = &PX_ION_SETS[matches->peaks->ions];
    for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
        for (size_t k = 0; k < ions->counts[side]; k++)
            tally_ion(matches, (side == PX_N_SIDE ? before : after) + ions->kinds[side][k].offset,
                      step);
}

px_shift_site px_place_shift(px_pool *scratch, const px_fragment_peaks *peaks, const double *ladder,
                             size_t length, double shift)
{
    tally matches = {.peaks = peaks, .n_ions = PX_NEW(scratch, int, peaks->count), .n_matched = 0};
    for (size_t bond = 1; bond < length; bond++)
        tally_bond(&matches, ladder[bond] + shift, ladder[length] - ladder[bond], 1);
    px_shift_site site = {.n_matches = matches.n_matched, .first = 0, .last = 0};
    for (size_t bond = 1; bond < length; bond++) {
        tally_bond(&matches, ladder[bond] + shift, ladder[length] - ladder[bond], -1);
        tally_bond(&matches, ladder[bond], ladder[length] - ladder[bond] + shift, 1);
        if (matches.n_matched > site.n_matches)
            site = (px_shift_site){.n_matches = matches.n_matched, .first = bond, .last = bond};
        else if (matches.n_matched == site.n_matches)
            site.last = bond;
    }
    px_release(matches.n_ions);
    return site;
}
