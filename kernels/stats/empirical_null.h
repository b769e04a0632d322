/* empirical_null.h - q-values and local fdr against a null that is fitted to the data, by the
 * method of fdrtool (Strimmer 2008). */
#ifndef PX_STATS_EMPIRICAL_NULL_H
#define PX_STATS_EMPIRICAL_NULL_H

#include "kernels/base/pool.h"

typedef struct {
    double sd_guess, eta0_guess;
    double cutoff, n_censored;
    double eta0, sd;    /* the share of nulls, and their spread about 0 */
    bool is_degenerate; /* the middle is no more peaked than a uniform, so no spread fits */
} px_null_fit;

/* For finite scores that are normal about 0 under the null. If their middle half has no spread,
 * all results are NaN and the fit is degenerate. */
px_null_fit px_fdr_of_scores(px_pool *scratch, const double *z, size_t count, double *p, double *q,
                             double *lfdr);
/* For p-values; there is no sd. */
px_null_fit px_fdr_of_p(px_pool *scratch, const double *p, size_t count, double *q, double *lfdr);

#endif
