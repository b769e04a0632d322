/* The fast search against one that tries every span and compares every ion with every peak. */
#include <math.h>
#include <stdlib.h>

#include "kernels/mpc/truncations.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

enum { N_PROTEINS = 3, LONGEST = 36, N_SPECTRA = 5, N_CASES = 32, N_PEAKS = 18, ALL = 4000 };
static const double TOLERANCE = 40e-6;

typedef struct {
    px_proteoform form;
    unsigned n_cuts;
} candidate;

typedef struct {
    px_pool *pool;
    px_random random;
    px_residue_masses masses;
    px_proteoforms all;
    candidate *candidates;
    size_t n_candidates;
    double counts[PX_CUT_CLASSES];
} world;

/* Of the residues from `start` to `end` of a form, with their changes. */
static px_mass piece_mass(const world *w, const px_proteoform *form, size_t start, size_t end)
{
    px_mass sum = {0, 0};
    const char *residues = w->all.residues + w->all.isoforms[form->isoform].first_residue;
    for (size_t at = start; at < end; at++)
        sum = px_mass_add(sum, w->masses.of[(unsigned char)residues[at]]);
    for (size_t i = 0; i < form->n_changes; i++) {
        const px_change *change = &w->all.changes[form->first_change + i];
        if (change->position >= start && change->position < end)
            sum = px_mass_add(sum, change->mass);
    }
    return sum;
}

/* Forms start at residue 0 or 1 and end at the last. `change` may be NULL. */
static void add_spans(world *w, uint32_t isoform, const px_change *change)
{
    const uint32_t length = w->all.isoforms[isoform].length;
    px_proteoform form = {.isoform = isoform, .first_change = (uint32_t)w->all.n_changes};
    if (change) {
        PX_PUSH(w->pool, w->all.changes, w->all.n_changes) = *change;
        form.n_changes = 1;
    }
    for (form.start = 0; form.start < length; form.start++)
        for (form.end = form.start + PX_SHORTEST_TRUNCATION; form.end <= length; form.end++) {
            if (change &&
                (change->position < form.start || change->position >= form.end ||
                 (change->placement == PX_AT_N_TERMINUS && change->position != form.start)))
                continue;
            form.mass = px_mass_add(piece_mass(w, &form, form.start, form.end), w->masses.water);
            const unsigned n_cuts = (form.start > 1 ? 1U : 0U) + (form.end < length ? 1U : 0U);
            PX_PUSH(w->pool, w->candidates, w->n_candidates) = (candidate){form, n_cuts};
            w->counts[n_cuts]++;
            if (n_cuts == 0)
                PX_PUSH(w->pool, w->all.forms, w->all.n_forms) = form;
        }
}

static int by_mass(const void *left, const void *right)
{
    const px_proteoform *a = left, *b = right;
    return (a->mass.mono > b->mass.mono) - (a->mass.mono < b->mass.mono);
}

static world world_new(px_pool *pool, uint64_t seed)
{
    world w = {pool, px_random_stream(seed, PX_RANDOM_STUDY, 0), .masses = px_residue_masses_new()};
    for (uint32_t i = 0; i < N_PROTEINS; i++) {
        const uint32_t length = LONGEST - px_random_below(&w.random, 16);
        PX_PUSH(pool, w.all.isoforms, w.all.n_isoforms) =
            (px_isoform){.first_residue = w.all.n_residues, length, i};
        for (size_t at = 0; at < length; at++)
            PX_PUSH(pool, w.all.residues, w.all.n_residues) =
                "ACDEFGHIKLMNPQRSTVWY"[px_random_below(&w.random, 20)];
        const uint32_t site = 1 + px_random_below(&w.random, length - 1);
        add_spans(&w, i, NULL);
        add_spans(&w, i, &(px_change){w.masses.acetyl, 1, 0, PX_AT_N_TERMINUS, 0});
        add_spans(&w, i, &(px_change){{79.96633, 79.9799}, site, 1, PX_AT_RESIDUE, 0});
    }
    if (w.all.forms)
        qsort(w.all.forms, w.all.n_forms, sizeof *w.all.forms, by_mass);
    return w;
}

static double ion_of(const world *w, const px_proteoform *form, size_t bond, bool is_n, bool is_cz)
{
    return is_n ? piece_mass(w, form, form->start, bond).mono + (is_cz ? 17.026549105 : 0)
                : piece_mass(w, form, bond, form->end).mono + w->masses.water.mono -
                      (is_cz ? 16.01872407 : 0);
}

/* Simulated: some ions of one candidate, with errors up to just past the tolerance, and noise. */
static px_fragment_peaks plant(world *w, const px_match_rules *rules, bool is_cz, bool is_listed)
{
    px_random *random = &w->random;
    const px_proteoform *form =
        is_listed ? &w->all.forms[px_random_below(random, (uint32_t)w->all.n_forms)]
                  : &w->candidates[px_random_below(random, (uint32_t)w->n_candidates)].form;
    const double shift = px_random_uniform(random, -rules->window, rules->window);
    const size_t n_true = 3 + px_random_below(random, 9);
    double masses[N_PEAKS];
    for (size_t i = 0; i < N_PEAKS; i++) {
        const size_t bond = form->start + 1 + px_random_below(random, form->end - form->start - 1);
        double ion = ion_of(w, form, bond, px_random_below(random, 2), is_cz);
        ion += rules->has_shift && px_random_below(random, 2) ? shift : 0;
        masses[i] = i < n_true ? ion * (1 + TOLERANCE * px_random_uniform(random, -1.1, 1.1))
                               : px_random_uniform(random, 50, 3000);
    }
    const double error = rules->isotope_errors ? (double)px_random_below(random, 3) - 1 : 0;
    return px_peaks_new(w->pool, masses, N_PEAKS,
                        px_mass_as(form->mass, rules->precursor) + shift + error * PX_ISOTOPE_STEP,
                        TOLERANCE, is_cz ? PX_CZ_IONS : PX_BY_IONS);
}

static size_t count_matches(const world *w, const px_proteoform *form,
                            const px_fragment_peaks *peaks, double shift)
{
    uint32_t matched = 0;
    for (size_t bond = form->start + 1; bond < form->end; bond++)
        for (int kind = 0; kind < 4; kind++) {
            const double ion =
                ion_of(w, form, bond, kind % 2, peaks->ions == PX_CZ_IONS) + (kind < 2 ? 0 : shift);
            for (size_t i = 0; i < peaks->count; i++)
                matched |= fabs(peaks->masses[i] - ion) <= TOLERANCE * ion ? 1U << i : 0;
        }
    return (size_t)__builtin_popcount(matched);
}

/* The candidate's matches, or PX_NONE if it is not admitted. */
static size_t brute_force(const world *w, const px_form_search *search, const candidate *one)
{
    const px_match_rules *rules = search->rules;
    size_t best = PX_NONE;
    for (int k = -(int)rules->isotope_errors; k <= (int)rules->isotope_errors; k++) {
        const double delta = search->peaks.precursor - k * PX_ISOTOPE_STEP -
                             px_mass_as(one->form.mass, rules->precursor);
        if (fabs(delta) > rules->window)
            continue;
        const size_t n = count_matches(w, &one->form, &search->peaks, rules->has_shift ? delta : 0);
        best = best == PX_NONE ? n : px_max(best, n);
    }
    if (best == PX_NONE || one->n_cuts == 0)
        return best;
    const size_t n =
        rules->precursor == PX_AVERAGE ? count_matches(w, &one->form, &search->peaks, 0) : best;
    const double trials =
        w->counts[one->n_cuts] * (rules->has_shift && rules->isotope_errors ? 9 : 3);
    return n >= 4 && px_log10_p_score(search->lambda, n) + log10(trials) < 0 ? best : PX_NONE;
}

static size_t matches_found(const px_form_hits *hits, const px_proteoform *form)
{
    for (const px_form_hit *hit = hits->items; hit < hits->items + hits->count; hit++)
        if (hit->form.isoform == form->isoform && hit->form.start == form->start &&
            hit->form.end == form->end && fabs(hit->form.mass.mono - form->mass.mono) < 1e-6)
            return hit->n_matches;
    return PX_NONE;
}

static void compare(const world *w, const px_form_search *search, size_t *n_seen)
{
    size_t n_admitted = 0;
    for (const candidate *one = w->candidates; one < w->candidates + w->n_candidates; one++) {
        const size_t n = brute_force(w, search, one);
        if (n == PX_NONE)
            continue;
        n_admitted++;
        n_seen[one->n_cuts]++;
        CHECK(matches_found(&search->hits, &one->form) == n, "span %u to %u, %zu matches",
              one->form.start, one->form.end, n);
    }
    CHECK(search->hits.count == n_admitted, "%zu, not %zu", search->hits.count, n_admitted);
    for (size_t i = 1; i < search->hits.count; i++)
        CHECK(search->hits.items[i - 1].log10_e <= search->hits.items[i].log10_e, "best first");
}

static void fast_search_equals_brute_force(px_pool *pool)
{
    size_t n_seen[PX_CUT_CLASSES] = {0};
    for (uint64_t seed = 0; seed < N_CASES; seed++) {
        world w = world_new(px_pool_new(pool), seed);
        const px_match_rules rules = {seed & 4 ? PX_AVERAGE : PX_MONOISOTOPIC, seed & 1 ? 150 : 2.2,
                                      seed & 1, seed & 2, ALL};
        const px_search_space space =
            px_search_space_new(w.pool, &w.all, PX_NEW(w.pool, uint32_t, N_PROTEINS), true);
        for (size_t cuts = 0; cuts < PX_CUT_CLASSES; cuts++)
            CHECK(is_near(space.log10_trials[cuts], log10(3 * w.counts[cuts]), 1e-12), "%zu", cuts);
        px_form_search searches[N_SPECTRA];
        double ladder[LONGEST + 1];
        for (size_t i = 0; i < N_SPECTRA; i++) {
            searches[i] =
                px_form_search_new(w.pool, &space, &rules, plant(&w, &rules, i % 2, i == 0));
            px_search_listed_forms(&searches[i], ladder, NULL);
        }
        px_search_truncations(w.pool, searches, N_SPECTRA, space.templates, space.n_templates);
        for (size_t i = 0; i < N_SPECTRA; i++)
            compare(&w, &searches[i], n_seen);
        px_pool_free(w.pool);
    }
    for (size_t cuts = 0; cuts < PX_CUT_CLASSES; cuts++)
        CHECK(n_seen[cuts] >= 30, "only %zu hits with %zu cut ends", n_seen[cuts], cuts);
}

static void decoys_differ_but_keep_every_mass(px_pool *pool)
{
    world w = world_new(pool, 1);
    const px_search_space space = px_search_space_new(pool, &w.all, NULL, false);
    char *decoys = px_decoy_residues(pool, px_kernels_for(px_best_isa()), &space, 1);
    size_t n_moved = 0;
    for (size_t i = 0; i < w.all.n_residues; i++)
        n_moved += decoys[i] != w.all.residues[i];
    CHECK(n_moved > w.all.n_residues / 2, "%zu residues moved", n_moved);
    w.all.residues = decoys;
    for (const px_proteoform *form = w.all.forms; form < w.all.forms + w.all.n_forms; form++)
        CHECK(is_near(piece_mass(&w, form, form->start, form->end).mono + w.masses.water.mono,
                      form->mass.mono, 1e-9),
              "isoform %u", form->isoform);
}

TEST_MAIN(TEST(fast_search_equals_brute_force), TEST(decoys_differ_but_keep_every_mass))
