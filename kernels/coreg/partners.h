/* partners.h - the proteins outside a group that are most likely co-regulated with it. */
#ifndef PX_COREG_PARTNERS_H
#define PX_COREG_PARTNERS_H

#include "kernels/coreg/partners_model.h"

typedef struct {
    const uint32_t *rows;
    size_t n;
} px_members;

typedef struct {
    size_t row;
    size_t n_samples; /* that it shares with all members */
    double mean_r;    /* Pearson's, with each member, on those samples */
    double p;         /* of its correlation alone */
    double score;     /* -log10(p / its prior weight) */
    double q;         /* weighted Benjamini-Hochberg, over all of the group's candidates */
} px_outsider;

typedef struct {
    px_outsider *items; /* the best first */
    size_t count;
} px_outsiders;

/* The `most` best for each group, of those that share `min_samples` with all of its members.
 * Groups are cheaper together, but do not affect each other. */
px_outsiders *px_best_outsiders(px_pool *pool, const px_partner_model *model,
                                const px_members *groups, size_t n_groups, size_t min_samples,
                                size_t most);

#endif
