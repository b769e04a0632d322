/* amount.h - is there more or less of a protein?
 *
 * Its row is log2(total + c) in all lanes, where c is the 5% quantile of the positive totals. Each
 * group is first centred on the unchanged bulk of the proteins, by Tukey's biweight. Then one
 * hidden factor, such as the purity of a preparation, joins the design: the leading pattern k of
 * the residuals, plus as much of the contrast g as goes with it across proteins, k + gamma g. Gamma
 * is bounded by what a chance imbalance of the factor gives, or a change whose size varies among
 * the lanes would be taken for a factor.
 *
 * A protein seen in w slices gets the allowance v / (2 w^4), so that stray spikes are no finding.
 */
#ifndef PX_COMPARE_AMOUNT_H
#define PX_COMPARE_AMOUNT_H

#include "kernels/compare/shape.h"
#include "kernels/stats/moderated.h"

/* Each lane's factor: exp of the median of its log totals, less each protein's mean. It takes the
 * anchors (all proteins if NULL) that three quarters of the lanes have, and returns how many.
 * `totals` is lanes x proteins. A lane that has none of them gets NaN. */
size_t px_lane_loadings(px_pool *scratch, const double *totals, size_t n_lanes, size_t n_proteins,
                        const bool *is_anchor, double *loadings);

typedef struct {
    const px_lane_model *model;
    const double *totals; /* lanes x proteins */
    size_t n_proteins;
    double floor;         /* c */
    const double *widths; /* log of a protein's mean number of positive slices */
    const double
        *shape_scatter;    /* log of its variance of shape, over that of similar ones; at most 0 */
    const bool *is_anchor; /* may be in the bulk; NULL for all */
    bool is_centred;
} px_amount_problem;

double px_amount_floor(px_pool *scratch, const double *totals, size_t count);

typedef struct {
    px_tested_rows tests;
    double *rows;            /* proteins x lanes */
    px_design_matrix design; /* with the hidden factor, if there is one */
    size_t n_bulk;           /* the proteins on which the groups were centred */
} px_amounts;

px_amounts px_test_amounts(px_pool *pool, const px_kernels *kernels,
                           const px_amount_problem *problem);

#endif
