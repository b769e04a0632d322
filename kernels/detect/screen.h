/* screen.h - rules out most pairs of profiles, at a fraction of the cost of correlating them. */
#ifndef PX_DETECT_SCREEN_H
#define PX_DETECT_SCREEN_H

#include "kernels/detect/pairs.h"
#include "kernels/stats/correlation.h"

/* Profiles, each with a short sketch. The product of two sketches is at least their correlation. */
typedef struct {
    px_correlator exact;
    double filter;
    float *sketches; /* count x width; all 0 for Kendall */
    size_t width;
} px_screen;

/* `filter`, from 0 to 1, is the lowest correlation of interest. */
px_screen px_screen_new(px_pool *pool, px_correlator exact, double filter);

/* Pairs of proteins, laid out as in px_row_pairs. Padding has a bar that nothing passes. */
typedef struct {
    size_t n_proteins;
    uint32_t *hubs, *spokes;
    float *bars;
    px_lists groups; /* of each pair; gives their number */
} px_watch_list;

/* Group g cares for correlations over least[g], which may be infinite; if NULL, over the filter. */
px_watch_list px_watch_list_new(px_pool *pool, const px_screen *screen, const px_pairs *pairs,
                                const double *least);

#endif
