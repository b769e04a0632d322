/* searched.h - spectra with the hits that the search has found for them. */
#ifndef PX_ANALYSES_MPC_IDENTIFY_SEARCHED_H
#define PX_ANALYSES_MPC_IDENTIFY_SEARCHED_H

#include "engine/analyses/mpc/identify/identify.h"
#include "kernels/mpc/hits.h"

typedef struct {
    px_fragment_peaks peaks; /* without bins; none if the spectrum cannot be searched */
    px_form_hits targets, decoys;
    double q; /* of the best target; NaN without decoys */
} px_searched_spectrum;

typedef struct {
    const px_identify_settings *settings;
    const px_proteoform_db *db;
    const px_spectra *spectra;
    const px_search_space *space;
    const px_match_rules *rules;
    px_searched_spectrum *items; /* one for each spectrum */
} px_searched_spectra;

static inline double px_best_log10_e(const px_form_hits *hits)
{
    return hits->count ? hits->items[0].log10_e : __builtin_inf();
}

/* Without a precursor there is no shift. */
static inline bool px_may_be_shifted(const px_match_rules *rules, const px_fragment_peaks *peaks)
{
    return rules->has_shift && peaks->precursor > 0;
}

#endif
