#include "kernels/mpc/truncations.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"
#include "kernels/mpc/peak_index.h"

static const px_side STARTS = PX_N_SIDE, ENDS = PX_C_SIDE;
static const double ROUNDING = 1e-6;

/* A start or end that has half of the matches needed. */
typedef struct {
    uint32_t at, spectrum;
} seed;

typedef struct {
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
    uint8_t (*needed)[PX_CUT_CLASSES]; /* for each spectrum, by the number of cut ends */
    uint8_t *seed_counts;              /* for each spectrum */
    double lightest, heaviest;
    px_peak_index *index;
    side sides[PX_SIDES];
    const px_template *template;
    px_proteoform whole;
    size_t plain_isoform; /* whose unmodified ends were counted last, or PX_NONE */
    double *ladders[2];   /* by px_mass_type */
} sweep;

PX_WIDENED static void find_seeds(sweep *all, px_side which)
{
    side *own = &all->sides[which];
    const size_t n = all->n_searches;
    const uint8_t *enough = all->seed_counts;
    own->n_seeds = 0;
    for (uint32_t at = own->first; at <= own->last; at++) {
        const uint8_t *counts = px_run_counts(all->index, which, at);
        uint8_t is_seed[PX_MOST_SPECTRA_AT_ONCE];
        for (size_t i = 0; i < n; i++)
            is_seed[i] = counts[i] >= enough[i];
        for (const uint8_t *next = is_seed; (next = memchr(next, 1, n - (size_t)(next - is_seed)));
             next++)
            PX_PUSH(all->pool, own->seeds, own->n_seeds) = (seed){at, (uint32_t)(next - is_seed)};
    }
}

static void try_span(const sweep *all, uint32_t spectrum, uint32_t start, uint32_t end,
                     px_side seeded)
{
    const uint8_t *needed = all->needed[spectrum];
    const unsigned at_start = px_run_counts(all->index, STARTS, start)[spectrum];
    const unsigned bound = at_start + px_run_counts(all->index, ENDS, end)[spectrum];
    const bool was_tried = seeded == ENDS && at_start >= all->seed_counts[spectrum];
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
static void pair_seeds(const sweep *all, px_side which)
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
    const double *ladder = all->ladders[PX_MONOISOTOPIC];
    const uint32_t first = all->sides[STARTS].first, last = all->sides[ENDS].last;
    if (has_same_ends) {
        px_count_runs_from(all->index, ladder, first, last);
    } else {
        px_count_runs(all->index, ladder, first, last);
        find_seeds(all, ENDS);
        all->plain_isoform = all->whole.n_changes == 0 ? all->whole.isoform : PX_NONE;
    }
    find_seeds(all, STARTS);
    pair_seeds(all, STARTS);
    pair_seeds(all, ENDS);
}

static void survey_spectra(sweep *all)
{
    const double reach = px_precursor_reach(all->rules);
    all->needed = px_alloc(all->pool, all->n_searches, sizeof *all->needed);
    all->seed_counts = PX_UNSET(all->pool, uint8_t, all->n_searches);
    all->lightest = INFINITY;
    for (size_t i = 0; i < all->n_searches; i++) {
        px_form_search *search = &all->searches[i];
        uint8_t *needed = all->needed[i];
        for (unsigned cuts = 1; cuts < PX_CUT_CLASSES; cuts++)
            needed[cuts] = (uint8_t)px_min(px_matches_needed(search, cuts), UINT8_MAX);
        all->seed_counts[i] = (uint8_t)px_ceil_div(px_min(needed[1], needed[2]), 2);
        all->lightest = fmin(all->lightest, search->peaks.precursor - reach - PX_WATER_MASS - 1);
        all->heaviest = fmax(all->heaviest, search->peaks.precursor + reach);
    }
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
    size_t longest = 0;
    for (size_t i = 0; i < n_templates; i++)
        longest = px_max(longest, whole_isoform(all.space, &templates[i]).end);
    all.index = px_index_peaks(scratch, searches, n_searches, all.heaviest, longest);
    for (px_mass_type type = PX_MONOISOTOPIC; type <= PX_AVERAGE; type++)
        all.ladders[type] = PX_NEW(scratch, double, longest + 1);
    for (size_t i = 0; i < n_templates; i++)
        sweep_template(&all, &templates[i]);
}
