#include "kernels/mpc/truncations.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"
#include "kernels/mpc/peak_index.h"

enum { STARTS, ENDS, N_SIDES };
enum { MOST_BINS = 1 << 20, FULL = UINT8_MAX };
/* A bin is as wide as the tolerance at this mass. */
static const double BIN_MASS = 2000, ROUNDING = 1e-6;

/* A start or end that has half of the matches needed. */
typedef struct {
    uint32_t at, spectrum;
} seed;

typedef struct {
    px_peak_index index;
    uint8_t *counts; /* a row of spectra for each position from `first` to `last` */
    uint32_t first, last;
    seed *seeds;
    size_t n_seeds;
} side;

typedef struct {
    px_pool *pool;
    const px_search_space *space;
    const px_match_rules *rules;
    px_form_search *searches;
    size_t n_searches;
    uint8_t (*needed)[PX_CUT_CLASSES]; /* for each spectrum; class 0 holds a seed's count */
    double lightest, heaviest, bins_per_dalton;
    side sides[N_SIDES];
    const px_template *template;
    px_proteoform whole;
    size_t plain_isoform; /* whose unmodified ends were counted last, or PX_NONE */
    double *ladders[2];   /* by px_mass_type */
    uint32_t *bins;
    uint16_t *found;
} sweep;

/* Lists the occupied bins of the pieces that begin at `from` and grow by `step`. Here and below,
 * writing first and advancing afterwards saves a branch that could not be predicted. */
static size_t list_bins(const sweep *all, const px_peak_index *index, const double *from,
                        ptrdiff_t step, size_t n_pieces)
{
    const double origin = *from, scale = all->bins_per_dalton * (double)step;
    const uint64_t *occupied = index->occupied, n_bins = index->n_bins;
    uint32_t *bins = all->bins;
    size_t n_listed = 0;
    for (size_t piece = 0; piece < n_pieces; piece++) {
        from += step;
        const uint64_t bin = (uint64_t)(int64_t)((*from - origin) * scale);
        if (bin >= n_bins)
            break;
        bins[n_listed] = (uint32_t)bin;
        n_listed += occupied[bin / 64] >> bin % 64 & 1;
    }
    return n_listed;
}

static size_t list_spectra(const sweep *all, const px_peak_index *index, size_t n_listed)
{
    const px_peak_index own = *index;
    const uint32_t *bins = all->bins;
    uint16_t *found = all->found;
    for (size_t i = 0; i < n_listed; i++) {
        const uint32_t *offsets = own.offsets + px_bin_place(&own, bins[i]);
        const uint32_t first = offsets[0], count = offsets[1] - first;
        memcpy(found, own.spectra + first, PX_INDEX_PADDING * sizeof *found);
        if (count > PX_INDEX_PADDING)
            memcpy(found, own.spectra + first, count * sizeof *found);
        found += count;
    }
    return (size_t)(found - all->found);
}

static uint8_t *row_of(const sweep *all, int which, uint32_t at)
{
    return all->sides[which].counts + (at - all->sides[which].first) * all->n_searches;
}

static void count_matches(sweep *all, int which)
{
    side *own = &all->sides[which];
    uint8_t(*const needed)[PX_CUT_CLASSES] = all->needed;
    const uint16_t *found = all->found;
    own->n_seeds = 0;
    for (uint32_t at = own->first; at <= own->last; at++) {
        const size_t n_bins = list_bins(
            all, &own->index, all->ladders[PX_MONOISOTOPIC] + at, which == STARTS ? 1 : -1,
            which == STARTS ? all->sides[ENDS].last - at : at - all->sides[STARTS].first);
        const size_t n_found = list_spectra(all, &own->index, n_bins);
        uint8_t *row = memset(row_of(all, which, at), 0, all->n_searches);
        for (size_t i = 0; i < n_found; i++) {
            const uint16_t spectrum = found[i];
            const unsigned count = row[spectrum] + 1U;
            row[spectrum] = (uint8_t)(count - (count > FULL));
            if (count == needed[spectrum][0])
                PX_PUSH(all->pool, own->seeds, own->n_seeds) = (seed){at, spectrum};
        }
    }
}

static void try_span(const sweep *all, uint32_t spectrum, uint32_t start, uint32_t end, int seeded)
{
    const uint8_t *needed = all->needed[spectrum];
    const unsigned at_start = row_of(all, STARTS, start)[spectrum];
    const unsigned bound = at_start + row_of(all, ENDS, end)[spectrum];
    const bool was_tried = seeded == ENDS && at_start >= needed[0];
    if (was_tried || bound < px_min(needed[1], needed[2]) || end < start + PX_SHORTEST_TRUNCATION)
        return;
    const unsigned n_cuts = px_count_cuts(all->space, all->template, start, end);
    if (n_cuts == 0 || bound < needed[n_cuts])
        return;
    const double *mono = all->ladders[PX_MONOISOTOPIC], *average = all->ladders[PX_AVERAGE];
    px_proteoform form = all->whole;
    form.start = start;
    form.end = end;
    form.mass = px_mass_add((px_mass){mono[end] - mono[start], average[end] - average[start]},
                            all->space->masses.water);
    px_try_form(&all->searches[spectrum], &form, n_cuts, mono + start);
}

/* Pairs each seed with the opposite ends that bring it near the precursor. */
static void pair_seeds(const sweep *all, int which)
{
    const side *own = &all->sides[which], *other = &all->sides[which == STARTS ? ENDS : STARTS];
    const double *ladder = all->ladders[all->rules->precursor];
    const double water = px_mass_as(all->space->masses.water, all->rules->precursor);
    const double reach = px_precursor_reach(all->rules) + ROUNDING;
    for (size_t i = 0; i < own->n_seeds; i++) {
        const seed one = own->seeds[i];
        const double mass = all->searches[one.spectrum].peaks.precursor - water;
        const double aim = ladder[one.at] + (which == STARTS ? mass : -mass);
        uint32_t at =
            other->first + (uint32_t)px_count_below(ladder + other->first,
                                                    other->last - other->first + 1, aim - reach);
        for (; at <= other->last && ladder[at] <= aim + reach; at++)
            try_span(all, one.spectrum, which == STARTS ? one.at : at,
                     which == STARTS ? at : one.at, which);
    }
}

/* Leaves out the starts and ends from which no span has a precursor's mass. False if all go. */
static bool narrow(sweep *all)
{
    const double *ladder = all->ladders[all->rules->precursor];
    side *starts = &all->sides[STARTS], *ends = &all->sides[ENDS];
    starts->first = all->template->least_start;
    starts->last = all->template->most_start;
    ends->first = all->template->least_end;
    ends->last = all->template->most_end;
    while (starts->first < starts->last &&
           ladder[ends->first] - ladder[starts->first] > all->heaviest)
        starts->first++;
    while (ends->last > ends->first && ladder[ends->last] - ladder[starts->last] > all->heaviest)
        ends->last--;
    while (starts->last > starts->first &&
           ladder[ends->last] - ladder[starts->last] < all->lightest)
        starts->last--;
    /* Without changes all ends are kept, for the templates that reuse their counts. */
    while (all->whole.n_changes > 0 && ends->first < ends->last &&
           ladder[ends->first] - ladder[starts->first] < all->lightest)
        ends->first++;
    return starts->last < ends->last && starts->first < ends->first &&
           ladder[ends->first] - ladder[starts->last] <= all->heaviest;
}

static px_proteoform whole_isoform(const px_search_space *space, const px_template *template)
{
    px_proteoform form = space->all.forms[space->grouped_forms[template->first_form]];
    form.start = form.is_mature = 0;
    form.end = space->all.isoforms[form.isoform].length;
    return form;
}

/* Then the counts of the unmodified isoform's ends hold for this template too. */
static bool changes_only_start(const sweep *all)
{
    return all->whole.n_changes == 1 &&
           all->space->all.changes[all->whole.first_change].placement == PX_AT_N_TERMINUS;
}

static void sweep_template(sweep *all, const px_template *template)
{
    const px_search_space *space = all->space;
    all->template = template;
    all->whole = whole_isoform(space, template);
    for (px_mass_type type = PX_MONOISOTOPIC; type <= PX_AVERAGE; type++)
        px_fill_ladder(&space->all, &space->masses, &all->whole, type, all->ladders[type]);
    const side counted = all->sides[ENDS];
    const bool is_possible = narrow(all);
    const bool has_same_ends = all->plain_isoform == all->whole.isoform &&
                               changes_only_start(all) && counted.first <= all->sides[ENDS].first &&
                               counted.last >= all->sides[ENDS].last;
    if (!is_possible || has_same_ends)
        all->sides[ENDS] = counted;
    if (!is_possible)
        return;
    count_matches(all, STARTS);
    if (!has_same_ends) {
        count_matches(all, ENDS);
        all->plain_isoform = all->whole.n_changes == 0 ? all->whole.isoform : PX_NONE;
    }
    for (int which = STARTS; which < N_SIDES; which++)
        pair_seeds(all, which);
}

static void survey_spectra(sweep *all)
{
    const double reach = px_precursor_reach(all->rules);
    all->needed = px_alloc(all->pool, all->n_searches, sizeof *all->needed);
    all->lightest = INFINITY;
    for (size_t i = 0; i < all->n_searches; i++) {
        px_form_search *search = &all->searches[i];
        uint8_t *needed = all->needed[i];
        for (unsigned cuts = 1; cuts < PX_CUT_CLASSES; cuts++)
            needed[cuts] = (uint8_t)px_min(px_matches_needed(search, cuts), FULL);
        needed[0] = (uint8_t)px_ceil_div(px_min(needed[1], needed[2]), 2);
        all->lightest = fmin(all->lightest, search->peaks.precursor - reach - PX_WATER_MASS - 1);
        all->heaviest = fmax(all->heaviest, search->peaks.precursor + reach);
    }
    all->bins_per_dalton =
        fmin(1 / (BIN_MASS * all->searches[0].peaks.tolerance), MOST_BINS / all->heaviest);
}

void px_search_truncations(px_pool *scratch, px_form_search *searches, size_t n_searches,
                           const px_template *templates, size_t n_templates)
{
    sweep all = {.pool = scratch,
                 .space = searches->space,
                 .rules = searches->rules,
                 .searches = searches,
                 .n_searches = n_searches,
                 .plain_isoform = PX_NONE};
    survey_spectra(&all);
    size_t longest = 0, fullest = 0;
    for (size_t i = 0; i < n_templates; i++)
        longest = px_max(longest, whole_isoform(all.space, &templates[i]).end);
    for (int which = STARTS; which < N_SIDES; which++) {
        all.sides[which].index =
            px_index_peaks(scratch, searches, n_searches, which == STARTS, all.bins_per_dalton);
        all.sides[which].counts = PX_NEW(scratch, uint8_t, longest * n_searches);
        fullest = px_max(fullest, all.sides[which].index.fullest);
    }
    for (px_mass_type type = PX_MONOISOTOPIC; type <= PX_AVERAGE; type++)
        all.ladders[type] = PX_NEW(scratch, double, longest + 1);
    all.bins = PX_NEW(scratch, uint32_t, longest);
    all.found = PX_NEW(scratch, uint16_t, longest * fullest + PX_INDEX_PADDING);
    for (size_t i = 0; i < n_templates; i++)
        sweep_template(&all, &templates[i]);
}
