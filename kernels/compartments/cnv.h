/* cnv.h - compartment-normalised variation (Parca et al. 2018): a protein's standardised residual
 * from its group's line of one condition against the other. */
#ifndef PX_COMPARTMENTS_CNV_H
#define PX_COMPARTMENTS_CNV_H

#include "kernels/stats/empirical_null.h"

typedef enum {
    PX_MODEL_NONE,
    PX_MODEL_SOUND,
    PX_MODEL_NOT_SIGNIFICANT,
    PX_MODEL_DEGENERATE
} px_model_verdict;

typedef struct {
    px_model_verdict verdict; /* none: too few rows, or no variation to fit */
    double n, intercept, slope, r2, sigma, t_slope, p_slope;
    px_null_fit null;
} px_cnv_model;

typedef struct {
    double residual, cnv, p, q, lfdr;
} px_cnv;

/* `x` is NULL for ratios, which get a mean and no slope. count >= 3. */
px_cnv_model px_fit_cnv(px_pool *scratch, const double *x, const double *y, size_t count,
                        px_cnv *out);

#endif
