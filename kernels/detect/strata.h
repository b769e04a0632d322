/* strata.h - proteins in classes of like abundance, for null groups and decoys that match. */
#ifndef PX_DETECT_STRATA_H
#define PX_DETECT_STRATA_H

#include "kernels/detect/pairs.h"
#include "kernels/stats/random.h"

enum { PX_MOST_STRATA = 10 };

/* Tenths by abundance, or fewer classes if a tenth would be tiny. Returns each protein's class. */
uint8_t *px_stratify(px_pool *pool, const double *abundance, size_t count, size_t *n_strata);
/* The proteins of each class. `strata` may be NULL for a single class. */
px_lists px_strata_lists(px_pool *pool, const uint8_t *strata, size_t count, size_t n_strata);

/* Gives each of `count` proteins another from the list of its class, all distinct unless the class
 * runs out. Proteins of class UINT8_MAX are passed over. `strata` may be NULL. */
void px_relabel(px_pool *scratch, px_random *random, const px_lists *classes, const uint8_t *strata,
                size_t count, uint32_t *labels);

#endif
