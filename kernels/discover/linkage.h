/* linkage.h - average linkage on a sparse graph, in which a missing edge has weight 0. */
#ifndef PX_DISCOVER_LINKAGE_H
#define PX_DISCOVER_LINKAGE_H

#include "kernels/base/pool.h"

/* Whole weights add up exactly, so two groups always agree on how alike they are. The weight
 * between any two groups that form must fit. */
typedef struct {
    uint32_t to, weight;
} px_link;

/* An edge is listed at both its ends. If it is listed repeatedly, the weights add up. */
typedef struct {
    px_link *items;
    size_t count;
} px_links;

/* Node n_leaves + i is merge i, and comes after its two parts. */
typedef struct {
    size_t left, right, size;
    double weight; /* summed over the pairs between the two parts */
} px_join_step;

typedef struct {
    size_t n_leaves, n_merges;
    px_join_step *merges;
} px_forest;

/* Merges while the mean weight between two groups is at least `least` (> 0). Overwrites `graph`. */
px_forest px_average_linkage(px_pool *pool, px_links *graph, size_t n_leaves, double least);

static inline size_t px_node_size(const px_forest *forest, size_t node)
{
    return node < forest->n_leaves ? 1 : forest->merges[node - forest->n_leaves].size;
}

#endif
