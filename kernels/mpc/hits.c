#include "kernels/mpc/hits.h"

#include <math.h>
#include <string.h>

#include "kernels/stats/special.h"

static const double PRECURSOR_SIGMA = 30, LN_FLOOR = -300 * M_LN10;

px_form_search px_form_search_new(px_pool *pool, const px_search_space *space,
                                  const px_match_rules *rules, px_fragment_peaks peaks)
{
    const px_form_search search = {
        .space = space,
        .rules = rules,
        .peaks = peaks,
        .hits = {.items = PX_NEW(pool, px_form_hit, rules->n_kept), .ln_dropped = -INFINITY},
        .lambda = px_peaks_lambda(&peaks, rules->has_shift),
        .log10_p = PX_NEW(pool, double, peaks.count + 1),
        .matched = PX_NEW(pool, uint8_t, peaks.count)};
    for (size_t n = 0; n <= peaks.count; n++)
        search.log10_p[n] = NAN;
    return search;
}

/* Without a precursor every protein is a candidate, and some start or end like the true one. */
static double log10_p_of(px_form_search *search, size_t n)
{
    if (isnan(search->log10_p[n]))
        search->log10_p[n] = search->peaks.precursor > 0 ? px_log10_p_score(search->lambda, n)
                                                         : px_log10_p_of_runs(search->lambda, n);
    return search->log10_p[n];
}

/* Isotope errors give a shifted form three tries; an unshifted one has the same ions in each. */
static double log10_e_of(px_form_search *search, size_t n, unsigned n_cuts)
{
    const bool has_three_tries = search->rules->has_shift && search->rules->isotope_errors;
    return log10_p_of(search, n) + search->space->log10_trials[n_cuts] +
           (has_three_tries ? log10(3) : 0) + (search->peaks.is_ion_set_guessed ? log10(2) : 0);
}

size_t px_matches_needed(px_form_search *search, unsigned n_cuts)
{
    size_t n = PX_FEWEST_TRUNCATION_MATCHES;
    while (n <= search->peaks.count && log10_e_of(search, n, n_cuts) >= 0)
        n++;
    return n;
}

bool px_is_acetylated(const px_proteoforms *all, const px_proteoform *form)
{
    for (size_t i = 0; i < form->n_changes; i++) {
        const px_change *change = &all->changes[form->first_change + i];
        if (change->placement == PX_AT_N_TERMINUS && change->modification == 0)
            return true;
    }
    return false;
}

enum { N_TIE_KEYS = 10 };

static void tie_keys(const px_search_space *space, const px_form_hit *hit, double *keys)
{
    const px_proteoform *form = &hit->form;
    const double values[N_TIE_KEYS] = {-(double)hit->n_matches,
                                       rint(fabs(hit->delta) * 1e6),
                                       space->name_ranks[form->isoform],
                                       form->start,
                                       px_is_acetylated(&space->all, form),
                                       form->isoform,
                                       form->end,
                                       form->n_changes,
                                       form->first_change,
                                       hit->ions};
    memcpy(keys, values, sizeof values);
}

static bool is_better(const px_search_space *space, const px_form_hit *a, const px_form_hit *b)
{
    if (a->log10_e != b->log10_e)
        return a->log10_e < b->log10_e;
    double left[N_TIE_KEYS], right[N_TIE_KEYS];
    tie_keys(space, a, left);
    tie_keys(space, b, right);
    for (size_t i = 0; i < N_TIE_KEYS; i++)
        if (left[i] != right[i])
            return left[i] < right[i];
    return false;
}

static void keep(const px_search_space *space, size_t n_kept, px_form_hits *hits,
                 const px_form_hit *hit)
{
    if (hits->count == n_kept) {
        const px_form_hit *last = &hits->items[n_kept - 1];
        const bool enters = is_better(space, hit, last);
        hits->ln_dropped = px_ln_sum(hits->ln_dropped, (enters ? last : hit)->ln_weight);
        if (!enters)
            return;
        hits->count--;
    }
    size_t at = hits->count++;
    for (; at > 0 && is_better(space, hit, &hits->items[at - 1]); at--)
        hits->items[at] = hits->items[at - 1];
    hits->items[at] = *hit;
}

void px_merge_form_hits(const px_search_space *space, const px_match_rules *rules,
                        px_form_hits *into, const px_form_hit *items, size_t count,
                        size_t n_candidates, double ln_dropped)
{
    into->n_candidates += n_candidates;
    into->ln_dropped = px_ln_sum(into->ln_dropped, ln_dropped);
    for (size_t i = 0; i < count; i++)
        keep(space, rules->n_kept, into, &items[i]);
}

double px_hit_ln_odds(const px_form_hits *hits, size_t which)
{
    double others = hits->ln_dropped;
    for (size_t i = 0; i < hits->count; i++)
        if (i != which)
            others = px_ln_sum(others, hits->items[i].ln_weight);
    return hits->items[which].ln_weight - others;
}

/* The ions are base + sign * sums[i]. */
PX_WIDENED static void mark_series(const px_fragment_peaks *peaks, double base, double sign,
                                   const double *sums, size_t count, uint8_t *restrict matched,
                                   uint8_t bit)
{
    enum { AT_ONCE = 256 };
    const px_fragment_peaks own = *peaks;
    for (size_t first = 0; first < count; first += AT_ONCE) {
        const size_t n = px_min(AT_ONCE, count - first);
        int32_t bins[AT_ONCE];
        for (size_t i = 0; i < n; i++)
            bins[i] = px_peak_bin(&own, base + sign * sums[first + i]);
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i++) {
            if (__builtin_expect(!own.is_near_bin[bins[i]], 1))
                continue;
            const px_peak_range near = px_peaks_near(&own, base + sign * sums[first + i]);
            for (size_t peak = near.first; peak < near.end; peak++)
                matched[peak] |= bit;
        }
    }
}

static void mark_ions(px_form_search *search, const double *ladder, size_t length, double shift,
                      uint8_t bit)
{
    const px_fragment_peaks *peaks = &search->peaks;
    const px_ion_kinds *ions = &PX_ION_SETS[peaks->ions];
    for (size_t k = 0; k < ions->counts[PX_N_SIDE]; k++)
        mark_series(peaks, ions->kinds[PX_N_SIDE][k].offset + shift - ladder[0], 1, ladder + 1,
                    length - 1, search->matched, bit);
    for (size_t k = 0; k < ions->counts[PX_C_SIDE]; k++)
        mark_series(peaks, ions->kinds[PX_C_SIDE][k].offset + shift + ladder[length], -1,
                    ladder + 1, length - 1, search->matched, bit);
}

static uint32_t count_marked(const px_form_search *search, uint8_t bits)
{
    uint32_t n = 0;
    for (size_t i = 0; i < search->peaks.count; i++)
        n += (search->matched[i] & bits) != 0;
    return n;
}

/* Relative to a form that matches nothing. A shift makes the precursor uninformative. */
static double ln_likelihood(const px_form_search *search, const px_form_hit *hit, uint8_t bits)
{
    const px_fragment_peaks *peaks = &search->peaks;
    const bool has_shift = search->rules->has_shift;
    const size_t *n_kinds = PX_ION_SETS[peaks->ions].counts;
    const double n_ions = (has_shift ? 2 : 1) * (double)(n_kinds[PX_N_SIDE] + n_kinds[PX_C_SIDE]) *
                          (double)(hit->form.end - hit->form.start - 1);
    const double range = peaks->precursor > 0 ? peaks->precursor : hit->form.mass.mono;
    const double z = hit->delta / PRECURSOR_SIGMA;
    double ln = has_shift ? 0 : fmax(-z * z / 2, LN_FLOOR);
    for (size_t i = 0; i < peaks->count; i++)
        if (search->matched[i] & bits)
            ln += log1p(range / (n_ions * 2 * peaks->tolerance * peaks->masses[i]));
    return ln;
}

enum { UNSHIFTED = 1 };

/* Picks the isotope error with most matches. Of equals, a shifted form takes one only if that
 * leaves no shift. Gives the bits of the matched peaks, or 0 if the form is outside the window. */
static uint8_t choose_isotope(px_form_search *search, const double *ladder, px_form_hit *hit)
{
    static const int32_t ERRORS[] = {0, -1, 1};
    const px_match_rules *rules = search->rules;
    const px_fragment_peaks *peaks = &search->peaks;
    const size_t length = hit->form.end - hit->form.start;
    const double off =
        peaks->precursor > 0 ? peaks->precursor - px_mass_as(hit->form.mass, rules->precursor) : 0;
    uint8_t chosen = 0;
    for (size_t k = 0; k < (rules->isotope_errors ? PX_COUNT(ERRORS) : 1); k++) {
        const double delta = off - ERRORS[k] * PX_ISOTOPE_STEP;
        if (fabs(delta) > rules->window)
            continue;
        if (!chosen) {
            memset(search->matched, 0, peaks->count);
            mark_ions(search, ladder, length, 0, UNSHIFTED);
        }
        const uint8_t shifted = (uint8_t)(2U << k);
        if (rules->has_shift)
            mark_ions(search, ladder, length, delta, shifted);
        const uint32_t n = count_marked(search, UNSHIFTED | shifted);
        const bool is_nearer =
            fabs(delta) < fabs(hit->delta) &&
            (!rules->has_shift || fabs(delta) <= peaks->tolerance * peaks->precursor);
        if (!chosen || n > hit->n_matches || (n == hit->n_matches && is_nearer)) {
            chosen = UNSHIFTED | shifted;
            hit->n_matches = n;
            hit->delta = delta;
            hit->isotope_error = ERRORS[k];
        }
    }
    return chosen;
}

void px_try_form(px_form_search *search, const px_proteoform *form, unsigned n_cuts,
                 const double *ladder)
{
    px_form_hit hit = {.form = *form, .n_cuts = n_cuts, .ions = search->peaks.ions};
    const uint8_t bits = choose_isotope(search, ladder, &hit);
    if (!bits)
        return;
    if ((n_cuts > 0 || search->peaks.precursor == 0) &&
        count_marked(search, px_shifted_ions_admit(search->rules) ? bits : UNSHIFTED) <
            px_matches_needed(search, n_cuts))
        return;
    hit.log10_p = log10_p_of(search, hit.n_matches);
    hit.log10_e = log10_e_of(search, hit.n_matches, n_cuts);
    hit.ln_weight =
        ln_likelihood(search, &hit, bits) - search->space->log10_trials[n_cuts] * M_LN10;
    search->hits.n_candidates++;
    keep(search->space, search->rules->n_kept, &search->hits, &hit);
}

/* Puts a ladder's steps in a random order. */
static void shuffle_ladder(double *ladder, size_t length, px_long_stream *random)
{
    for (size_t i = length; i > 0; i--)
        ladder[i] -= ladder[i - 1];
    for (size_t i = 1; i <= length; i++) {
        const size_t other = i + px_long_stream_below(random, (uint32_t)(length - i + 1));
        const double step = ladder[other];
        ladder[other] = ladder[i];
        ladder[i] = ladder[i - 1] + step;
    }
}

void px_search_listed_forms(px_form_search *search, double *ladder, px_long_stream *shuffling)
{
    const px_search_space *space = search->space;
    const px_mass_type type = search->rules->precursor;
    /* A little wide, so that rounding is left to px_try_form. */
    const double reach = px_precursor_reach(search->rules) + 1e-6, mass = search->peaks.precursor;
    const double least = (mass - reach) / (type == PX_AVERAGE ? space->most_ratio : 1);
    const double most = (mass + reach) / (type == PX_AVERAGE ? space->least_ratio : 1);
    for (size_t i = px_count_lighter_forms(&space->all, least),
                end = px_count_lighter_forms(&space->all, most);
         i < end; i++) {
        const px_proteoform *form = &space->all.forms[i];
        if (fabs(mass - px_mass_as(form->mass, type)) > reach)
            continue;
        px_fill_ladder(&space->all, &space->masses, form, PX_MONOISOTOPIC, ladder);
        if (shuffling)
            shuffle_ladder(ladder, form->end - form->start, shuffling);
        px_try_form(search, form, 0, ladder);
    }
}
