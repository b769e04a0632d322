/* correlation.h - profiles prepared so that their correlations are cheap, one pair or one block of
 * rows at a time. The whole matrix is never formed. */
#ifndef PX_STATS_CORRELATION_H
#define PX_STATS_CORRELATION_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef enum { PX_PEARSON, PX_SPEARMAN, PX_KENDALL } px_correlation_kind;

/* A constant profile has no correlation; it is given 0 with every other. */
typedef struct {
    px_correlation_kind kind;
    size_t count, length;
    size_t stride; /* between the rows of a block: `count`, rounded up to whole panels */
    /* Pearson and Spearman: centred values or mid-ranks of norm 1, as rows and as panels. */
    double *units, *panels;
    /* Kendall's tau-b: for each pair of fractions, a bit for "differs" and one for "rises". */
    size_t n_words;
    uint64_t *signs; /* count x 2 x n_words */
    double *norms;   /* 1 / sqrt(pairs that differ) */
} px_correlator;

bool px_is_constant(const double *profile, size_t length);

/* Of the rows `chosen[0..count)` of a matrix with `length` columns; NULL chooses the first `count`.
 */
px_correlator px_correlator_new(px_pool *pool, const double *matrix, const uint32_t *chosen,
                                size_t count, size_t length, px_correlation_kind kind);
double px_correlation(const px_correlator *profiles, size_t i, size_t j);
/* r[i * stride + j] = the correlation of profile first + i with profile j. */
void px_correlation_block(const px_kernels *kernels, const px_correlator *profiles, size_t first,
                          size_t n_rows, double *r);

#endif
