/* outliers.h - members that fit a group worse than the others do. */
#ifndef PX_COREG_OUTLIERS_H
#define PX_COREG_OUTLIERS_H

#include "kernels/coreg/partners.h"

typedef struct {
    double fit; /* its correlation (partners_model.h) with the sum of the others */
    double p;   /* NaN in a dimer, whose members cannot be told apart */
    double q;   /* Benjamini-Hochberg, within the group */
} px_member_fit;

/* One for each member. */
px_member_fit *px_fit_members(px_pool *pool, const px_partner_model *model, px_members group);

#endif
