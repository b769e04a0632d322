/* tissues.h - simulated abundances of a study's proteins across tissues.
 *
 * Every protein follows its tissue's loading, and a mix of a few broad programmes. The members of
 * every second complex also share a factor of their own. Faint values go missing. */
#ifndef PX_SIMULATE_TISSUES_H
#define PX_SIMULATE_TISSUES_H

#include "kernels/simulate/study.h"

static inline bool px_is_coregulated(size_t complex)
{
    return complex != PX_NONE && complex % 2 == 0;
}

/* Proteins x tissues, as log10; NaN is missing. */
double *px_study_tissues(px_pool *pool, const px_study *study, size_t n_tissues);

#endif
