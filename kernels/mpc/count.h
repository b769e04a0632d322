/* count.h - how many proteoforms there are, without listing them. */
#ifndef PX_MPC_COUNT_H
#define PX_MPC_COUNT_H

#include "kernels/mpc/annotate.h"

/* A whole number of any size: digits to the base 10^9, the lowest first. {0} is zero. */
typedef struct {
    uint32_t *digits;
    size_t count;
} px_natural;

px_natural px_natural_of(px_pool *pool, uint64_t value);
void px_natural_add(px_pool *pool, px_natural *sum, px_natural term);
void px_natural_multiply(px_pool *pool, px_natural *product, px_natural factor);
const char *px_natural_text(px_pool *pool, px_natural number);

/* With any number of options taken. */
px_natural px_count_all(px_pool *pool, const px_sites *sites);

/* Exact below 2^53. */
typedef struct {
    double forms;
    double changes; /* at most */
} px_listed;

/* What px_annotate would list. */
px_listed px_count_listed(px_pool *scratch, const px_sites *sites, size_t most);

#endif
