#include "kernels/mpc/ends.h"

#include <math.h>

enum { MOST_BINS = 1 << 18, FRACTION_BITS = 40, FORMS_AHEAD = 4 };
/* A bin is as wide as the tolerance at this mass. */
static const double BIN_MASS = 2000, ROUNDING = 1e-6;
static const double LOG10_MATCHED_END = -3;

/* For each mass of a run of residues at one end, at least the number of peaks that it explains. */
typedef struct {
    uint8_t *counts;
    double bins_per_dalton, heaviest;
    bool is_full; /* a count did not fit */
    /* In bins, with FRACTION_BITS, since a running sum of whole numbers is quicker. */
    int64_t steps[128], limit;
} run_index;

/* Any mass beyond the last bin serves as well as another. */
static int64_t in_bins(const run_index *index, double mass)
{
    return (int64_t)(fmax(-2 * MOST_BINS, fmin(mass * index->bins_per_dalton, 2 * MOST_BINS)) *
                     (double)(INT64_C(1) << FRACTION_BITS));
}

static run_index index_runs(px_pool *pool, const px_form_search *search, px_side side)
{
    const px_fragment_peaks *peaks = &search->peaks;
    const px_ion_kinds *ions = &PX_ION_SETS[peaks->ions];
    run_index index = {0};
    for (size_t k = 0; k < ions->counts[side]; k++)
        index.heaviest =
            fmax(index.heaviest, peaks->masses[peaks->count - 1] / (1 - peaks->tolerance) -
                                     ions->kinds[side][k].offset + ROUNDING);
    index.bins_per_dalton =
        fmin(1 / (BIN_MASS * peaks->tolerance), MOST_BINS / fmax(1, index.heaviest));
    index.counts = PX_NEW(pool, uint8_t, (size_t)(index.heaviest * index.bins_per_dalton) + 2);
    for (size_t k = 0; k < ions->counts[side]; k++)
        for (size_t i = 0; i < peaks->count; i++) {
            const double offset = ions->kinds[side][k].offset;
            const double low = peaks->masses[i] / (1 + peaks->tolerance) - offset - ROUNDING;
            const double high = peaks->masses[i] / (1 - peaks->tolerance) - offset + ROUNDING;
            for (size_t bin = (size_t)(fmax(0, low) * index.bins_per_dalton);
                 (double)bin <= high * index.bins_per_dalton; bin++)
                index.is_full |= ++index.counts[bin] == 0;
        }
    index.limit = in_bins(&index, index.heaviest);
    for (size_t letter = 0; letter < PX_COUNT(index.steps); letter++)
        index.steps[letter] = in_bins(&index, search->space->masses.of[letter].mono);
    return index;
}

/* Of the runs that end in the next residues, until `mass` passes the limit. */
static inline size_t count_along(const run_index *index, const char *residues, ptrdiff_t step,
                                 size_t n, int64_t *mass)
{
    int64_t sum = *mass;
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < n; i++, residues += step) {
        sum += index->steps[(unsigned char)*residues];
        if (__builtin_expect((uint64_t)sum > (uint64_t)index->limit, 0)) {
            if (sum > 0)
                break;
            count += index->counts[0];
            continue;
        }
        count += index->counts[sum >> FRACTION_BITS];
    }
    *mass = sum;
    return count;
}

static inline size_t count_from_end(const px_form_search *search, const px_proteoform *form,
                                    const run_index *index, px_side side)
{
    const px_proteoforms *all = &search->space->all;
    const char *residues = all->residues + all->isoforms[form->isoform].first_residue;
    const bool is_forward = side == PX_N_SIDE;
    const size_t last = is_forward ? form->end - 1 : form->start;
    size_t at = is_forward ? form->start : form->end - 1, count = 0;
    int64_t mass = 0;
    /* From one change to the next. */
    for (size_t n = 0; n <= form->n_changes; n++) {
        const px_change *change =
            n < form->n_changes
                ? &all->changes[form->first_change + (is_forward ? n : form->n_changes - 1 - n)]
                : NULL;
        const size_t stop = change ? change->position : last;
        count += count_along(index, residues + at, is_forward ? 1 : -1,
                             is_forward ? stop - at : at - stop, &mass);
        at = stop;
        if (mass > index->limit)
            break;
        mass += change ? in_bins(index, change->mass.mono) : 0;
    }
    return count;
}

static inline __attribute__((always_inline)) void prefetch_ends(const px_proteoforms *all,
                                                                const px_proteoform *form)
{
    const char *residues = all->residues + all->isoforms[form->isoform].first_residue;
    __builtin_prefetch(residues + form->start);
    __builtin_prefetch(residues + form->end - 1);
}

void px_search_by_ends(px_pool *scratch, px_form_search *search, size_t first, size_t end)
{
    const px_search_space *space = search->space;
    const size_t needed = px_matches_needed(search, 0);
    if (needed > search->peaks.count)
        return;
    px_pool *pool = px_pool_new(scratch);
    const run_index n_runs = index_runs(pool, search, PX_N_SIDE);
    const run_index c_runs = index_runs(pool, search, PX_C_SIDE);
    double *ladder = PX_UNSET(pool, double, space->longest + 1);
    for (const px_proteoform *form = space->all.forms + first; form < space->all.forms + end;
         form++) {
        if (form + FORMS_AHEAD < space->all.forms + end)
            prefetch_ends(&space->all, form + FORMS_AHEAD);
        const size_t most = count_from_end(search, form, &n_runs, PX_N_SIDE) +
                            count_from_end(search, form, &c_runs, PX_C_SIDE);
        if (most < needed && !n_runs.is_full && !c_runs.is_full)
            continue;
        px_fill_ladder(&space->all, &space->masses, form, PX_MONOISOTOPIC, ladder);
        px_try_form(search, form, 0, ladder);
    }
    px_pool_free(pool);
}

bool px_is_end_matched(px_pool *scratch, const px_fragment_peaks *peaks, const double *ladder,
                       size_t length, px_side side)
{
    const px_ion_kinds *ions = &PX_ION_SETS[peaks->ions];
    bool *is_matched = PX_NEW(scratch, bool, peaks->count);
    size_t n_matched = 0;
    for (size_t k = 0; k < ions->counts[side]; k++)
        for (size_t bond = 1; bond < length; bond++) {
            const double run = side == PX_N_SIDE ? ladder[bond] : ladder[length] - ladder[bond];
            const px_peak_range near = px_peaks_near(peaks, run + ions->kinds[side][k].offset);
            for (size_t i = near.first; i < near.end; i++) {
                n_matched += !is_matched[i];
                is_matched[i] = true;
            }
        }
    px_release(is_matched);
    const double share =
        (double)ions->counts[side] / (double)(ions->counts[PX_N_SIDE] + ions->counts[PX_C_SIDE]);
    return px_log10_p_of_runs(share * px_peaks_lambda(peaks, 0), n_matched) < LOG10_MATCHED_END;
}
