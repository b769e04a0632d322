/* partners.h - each protein's best-correlated partners, which is all that is kept of the
 * correlation matrix. */
#ifndef PX_DISCOVER_PARTNERS_H
#define PX_DISCOVER_PARTNERS_H

#include "kernels/stats/correlation.h"

enum { PX_PARTNERS = 128 };

#define PX_NO_PARTNER UINT32_MAX

/* Best first. Ties take the worse rank, so those that reach past the end are all left out: their
 * places keep the correlation, but have PX_NO_PARTNER. Places that nobody is left for have -1. */
typedef struct {
    uint32_t proteins[PX_PARTNERS];
    float r[PX_PARTNERS];
} px_partners;

/* The lists of the proteins first .. first + count - 1. */
void px_find_partners(px_pool *scratch, const px_kernels *kernels, const px_correlator *profiles,
                      size_t first, size_t count, px_partners *lists);
/* The rank, from 1, of the partner at `place`. */
size_t px_partner_rank(const px_partners *list, size_t place);
/* The place of `protein` in the list, or PX_NONE. */
size_t px_partner_place(const px_partners *list, size_t protein);

#endif
