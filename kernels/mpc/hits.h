/* hits.h - scores proteoforms against a spectrum, and keeps the best. */
#ifndef PX_MPC_HITS_H
#define PX_MPC_HITS_H

#include "kernels/mpc/peaks.h"
#include "kernels/mpc/space.h"
#include "kernels/stats/long_stream.h"

/* The mean distance between a protein's isotope peaks. */
#define PX_ISOTOPE_STEP 1.00235
/* A truncation, and any form where the precursor is unknown, is a candidate only with so many
 * matches, and an E-value below 1. */
enum { PX_FEWEST_TRUNCATION_MATCHES = 4 };

typedef struct {
    px_mass_type precursor;
    double window;
    bool has_shift, isotope_errors;
    size_t n_kept;
} px_match_rules;

typedef struct {
    px_proteoform form;
    double delta; /* the precursor, less its isotope error, less the form's mass */
    double log10_p, log10_e;
    double ln_weight; /* prior times likelihood, up to a factor for the spectrum */
    int32_t isotope_error;
    uint32_t n_matches, n_cuts;
    uint32_t ions; /* a px_ion_set */
} px_form_hit;

typedef struct {
    px_form_hit *items; /* best first, with room for n_kept */
    size_t count, n_candidates;
    double ln_dropped; /* the summed weight of the candidates not kept */
} px_form_hits;

/* One spectrum's search in progress. */
typedef struct {
    const px_search_space *space;
    const px_match_rules *rules;
    px_fragment_peaks peaks;
    px_form_hits hits;
    double lambda;
    double *log10_p;  /* by the number of matches; NaN until needed */
    uint8_t *matched; /* for each peak */
} px_form_search;

px_form_search px_form_search_new(px_pool *pool, const px_search_space *space,
                                  const px_match_rules *rules, px_fragment_peaks peaks);

/* How far from the precursor a candidate's mass can lie. */
static inline double px_precursor_reach(const px_match_rules *rules)
{
    return rules->window + (rules->isotope_errors ? PX_ISOTOPE_STEP : 0);
}
/* An average precursor gives the shift too roughly to find a truncation by its shifted ions. */
static inline bool px_shifted_ions_admit(const px_match_rules *rules)
{
    return rules->has_shift && rules->precursor == PX_MONOISOTOPIC;
}
/* The matches that admit a truncation; more than there are peaks if none can. */
size_t px_matches_needed(px_form_search *search, unsigned n_cuts);

/* Scores one form, if it is a candidate. ladder[i] - ladder[0] is as px_fill_ladder gives it. */
void px_try_form(px_form_search *search, const px_proteoform *form, unsigned n_cuts,
                 const double *ladder);
/* `ladder` has room for the longest isoform, and one more. With `shuffling`, which may be NULL,
 * each form is a fresh decoy. */
void px_search_listed_forms(px_form_search *search, double *ladder, px_long_stream *shuffling);

/* Adds what another search of the same spectrum kept and dropped. */
void px_merge_form_hits(const px_search_space *space, const px_match_rules *rules,
                        px_form_hits *into, const px_form_hit *items, size_t count,
                        size_t n_candidates, double ln_dropped);
/* ln of the odds of one kept hit against all other candidates; infinite for a lone one. */
double px_hit_ln_odds(const px_form_hits *hits, size_t which);
bool px_is_acetylated(const px_proteoforms *all, const px_proteoform *form);

#endif
