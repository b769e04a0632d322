/* candidates.h - the pairs that either protein keeps, as a graph. */
#ifndef PX_KERNELS_NETWORK_CANDIDATES_H
#define PX_KERNELS_NETWORK_CANDIDATES_H

#include "kernels/network/evidence.h"
#include "kernels/network/network.h"

typedef struct {
    px_network_pair *pairs; /* ordered by a, then b */
    size_t n_pairs;
    px_lists partners; /* of each protein, ascending: so each pair has two items */
    uint32_t *pair_of; /* each item */
    /* For px_make_pairs: each protein's first pair as `a`, and S for each item, 0 if unknown. */
    size_t *first_pairs;
    float *evidence;
} px_candidates;

/* The pairs, still unset, are in `pool`, and the rest in `scratch`. `unranked` lists for each
 * protein the partners that keep it unrequited. */
px_candidates px_join_best_partners(px_pool *pool, px_pool *scratch, const px_best_partners *best,
                                    size_t n_proteins, px_lists *unranked);
/* Sets the S that the runners-up know, and takes those partners out of `unranked`. */
void px_use_runners_up(const px_candidates *candidates, px_lists *unranked,
                       const px_runner_up *runners_up, size_t n_runners_up);
/* Sets the others, given S for each item of `unranked`. */
void px_complete_evidence(const px_candidates *candidates, const px_lists *unranked,
                          const float *evidence);
/* Then sets the pairs whose `a` is one of the proteins. Threads may share the work, best in long
 * stretches. */
void px_make_pairs(px_pool *scratch, const px_candidates *candidates, size_t first, size_t count);

#endif
