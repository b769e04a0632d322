/* weigh.h - prior times density of an intact mass, summed over a complex's candidates, and the
 * candidates that give most of it. */
#ifndef PX_MPC_WEIGH_H
#define PX_MPC_WEIGH_H

#include "kernels/base/pool.h"

typedef struct {
    double mass, error; /* as measured */
} px_intact;

/* The density, per dalton, of the mass of a complex that is not among the candidates. */
double px_unexplained_density(double observed);
/* Candidates above this mass count for nothing. */
double px_heaviest_candidate(px_intact seen);

/* What one subunit may add to a candidate. */
typedef struct {
    const double *masses, *priors;
    size_t count;
} px_choices;

typedef struct {
    double total;
    size_t count;      /* of the best candidates, which come best first */
    double *weights;   /* of each */
    uint32_t *choices; /* of each, one for every subunit */
} px_weighing;

/* Exact while few candidates are in reach. Otherwise `total` comes from a grid of masses, to about
 * 0.1%, and the best from a beam that the same grid guides. */
px_weighing px_weigh(px_pool *pool, px_intact seen, const px_choices *subunits, size_t n_subunits,
                     size_t n_best);

#endif
