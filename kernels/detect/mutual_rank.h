/* mutual_rank.h - correlations replaced by their ranks among a protein's partners.
 *
 * R_ij counts the partners of i that correlate at least as well as j. With n proteins,
 * s_ij = (ln(n / R_ij) + ln(n / R_ji)) / 2, and a group's score is the mean of s^2 over its pairs.
 * Random groups look s^2 up in 16 bits, so their sums, and their ties, are exact. */
#ifndef PX_DETECT_MUTUAL_RANK_H
#define PX_DETECT_MUTUAL_RANK_H

#include "kernels/base/pool.h"

typedef struct px_row_ranker px_row_ranker;

/* For rows of `count` correlations. A ranker belongs to one thread. */
px_row_ranker *px_row_ranker_new(px_pool *pool, size_t count);
/* R for each partner in protein `own`'s row; ties, to 1e-12, take the worse rank. Valid until the
 * next call. */
const uint32_t *px_rank_row(px_row_ranker *ranker, const double *r, size_t own);

double px_pair_score(size_t n, uint32_t rank_ij, uint32_t rank_ji);

/* For R = 0..n, ln(n / R) in 16 bits, as a share of ln(n). */
uint16_t *px_rank_levels(px_pool *pool, size_t n);
/* s^2 in 16 bits, from the levels of R_ij and R_ji. */
static inline uint16_t px_pair_level(uint16_t ij, uint16_t ji)
{
    const uint32_t mean = ((uint32_t)ij + ji) / 2;
    return (uint16_t)(mean * mean >> 16);
}
/* Turns a square matrix of rank levels into pair levels, with zeros on the diagonal. */
void px_join_levels(uint16_t *levels, size_t count);

#endif
