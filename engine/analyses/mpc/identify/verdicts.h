/* verdicts.h - q-values, and which hits pass. */
#ifndef PX_ANALYSES_MPC_IDENTIFY_VERDICTS_H
#define PX_ANALYSES_MPC_IDENTIFY_VERDICTS_H

#include "engine/analyses/mpc/identify/searched.h"

/* One decoy for each protein cannot show a rate of 1% in fewer hits than this. */
enum { PX_FEW_HITS = 100 };

void px_set_q_values(px_pool *scratch, const px_searched_spectra *searched);

/* The spectra whose q-values rest on a P-score that cannot be trusted: those of a run with few hits
 * that have a shift or no precursor, unless their E-value is beyond doubt. */
size_t *px_doubtful_spectra(px_pool *pool, const px_searched_spectra *searched, size_t *count);

bool px_hit_passes(const px_searched_spectra *searched, size_t spectrum, size_t rank);

#endif
