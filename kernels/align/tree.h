/* tree.h - the guide tree: single linkage on the pairs' warping costs. */
#ifndef PX_ALIGN_TREE_H
#define PX_ALIGN_TREE_H

#include "kernels/base/pool.h"

/* Two different lanes. */
typedef struct {
    uint32_t s, t;
} px_pair;

/* Some lanes, ascending. `node` is the lane if there is one, else n_lanes + the merge that made it.
 */
typedef struct {
    const uint32_t *lanes;
    size_t count, node;
} px_lane_cluster;

typedef struct {
    px_pair link;
    double link_cost;
    px_lane_cluster rows, columns; /* the sides of the cost matrix; they matter only in ties */
} px_merge;

static inline size_t px_pair_count(size_t n)
{
    return n * (n - 1) / 2;
}

/* The place of (s, t), s < t, in the order (0,1), (0,2), ... (1,2), ... */
static inline size_t px_pair_index(size_t s, size_t t, size_t n)
{
    return s * (2 * n - s - 1) / 2 + (t - s - 1);
}

/* The n_lanes - 1 merges, cheapest first. `costs` is in that order. */
px_merge *px_guide_tree(px_pool *pool, const double *costs, size_t n_lanes);

#endif
