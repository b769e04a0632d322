/* farms.h - one hidden factor with a prior on its loadings (Hochreiter et al. 2006). */
#ifndef PX_COREG_FARMS_H
#define PX_COREG_FARMS_H

#include "kernels/coreg/scores.h"

typedef struct {
    double *loadings;
    double noise;
    size_t iterations;
} px_farms_fit;

/* `correlations` is n x n, with no negative entry. The legacy iteration is Diffacto's: it omits
 * the prior's pull on the loadings, and updates every variance from the first protein's sum. */
px_farms_fit px_farms(px_pool *pool, const double *correlations, size_t n, px_models models,
                      bool is_legacy);

#endif
