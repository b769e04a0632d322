/* adjust.h - p-values adjusted for the number of tests. */
#ifndef PX_STATS_ADJUST_H
#define PX_STATS_ADJUST_H

#include "kernels/base/pool.h"

/* Benjamini-Hochberg. A NaN is no test: it is not counted, and stays NaN. */
void px_adjust_bh(px_pool *scratch, const double *p, size_t count, double *q);

#endif
