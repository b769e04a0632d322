#include "kernels/align/tree.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double cost;
    px_pair lanes;
} pair_link;

/* Equal costs go by the order of the pairs, so that there is only one cheapest tree. */
static bool is_cheaper(const pair_link *a, const pair_link *b)
{
    if (a->cost != b->cost)
        return a->cost < b->cost;
    return a->lanes.s != b->lanes.s ? a->lanes.s < b->lanes.s : a->lanes.t < b->lanes.t;
}

static int compare_links(const void *a, const void *b)
{
    return is_cheaper(b, a) - is_cheaper(a, b);
}

/* Disjoint sets: a root is its own parent. */
static uint32_t *separate_lanes(px_pool *pool, size_t n_lanes)
{
    uint32_t *parents = PX_NEW(pool, uint32_t, n_lanes);
    for (uint32_t lane = 0; lane < n_lanes; lane++)
        parents[lane] = lane;
    return parents;
}

static uint32_t root_of(uint32_t *parents, uint32_t lane)
{
    while (parents[lane] != lane)
        lane = parents[lane] = parents[parents[lane]];
    return lane;
}

/* Each root's cheapest link out of its set. A cost of NaN stands for none so far. */
static void find_cheapest(const double *costs, const uint32_t *roots, size_t n_lanes,
                          pair_link *cheapest)
{
    for (size_t lane = 0; lane < n_lanes; lane++)
        cheapest[lane].cost = NAN;
    for (uint32_t s = 0; s < n_lanes; s++) {
        for (uint32_t t = s + 1; t < n_lanes; t++, costs++) {
            if (roots[s] == roots[t])
                continue;
            if (!(*costs >= cheapest[roots[s]].cost))
                cheapest[roots[s]] = (pair_link){*costs, {s, t}};
            if (!(*costs >= cheapest[roots[t]].cost))
                cheapest[roots[t]] = (pair_link){*costs, {s, t}};
        }
    }
}

/* Single linkage merges along the minimum spanning tree. Boruvka's method finds it in a few passes
 * over the costs, in the order in which they are stored. Cheapest first. */
static const pair_link *spanning_links(px_pool *pool, const double *costs, size_t n_lanes)
{
    pair_link *links = PX_NEW(pool, pair_link, n_lanes - 1),
              *cheapest = PX_NEW(pool, pair_link, n_lanes);
    uint32_t *parents = separate_lanes(pool, n_lanes);
    for (size_t n_links = 0; n_links + 1 < n_lanes;) {
        for (uint32_t lane = 0; lane < n_lanes; lane++)
            parents[lane] = root_of(parents, lane);
        find_cheapest(costs, parents, n_lanes, cheapest);
        for (const pair_link *link = cheapest; link < cheapest + n_lanes; link++) {
            if (isnan(link->cost))
                continue;
            const uint32_t a = root_of(parents, link->lanes.s), b = root_of(parents, link->lanes.t);
            if (a != b)
                links[n_links++] = *link;
            parents[b] = a;
        }
    }
    qsort(links, n_lanes - 1, sizeof *links, compare_links);
    return links;
}

static px_lane_cluster joined(px_pool *pool, px_lane_cluster a, px_lane_cluster b, size_t node)
{
    uint32_t *lanes = PX_UNSET(pool, uint32_t, a.count + b.count);
    for (size_t i = 0, j = 0; i + j < a.count + b.count;) {
        uint32_t *next = &lanes[i + j];
        *next =
            j == b.count || (i < a.count && a.lanes[i] < b.lanes[j]) ? a.lanes[i++] : b.lanes[j++];
    }
    return (px_lane_cluster){.lanes = lanes, .count = a.count + b.count, .node = node};
}

px_merge *px_guide_tree(px_pool *pool, const double *costs, size_t n_lanes)
{
    px_pool *scratch = px_pool_new(pool);
    const pair_link *links = spanning_links(scratch, costs, n_lanes);
    const uint32_t *lanes = separate_lanes(pool, n_lanes);
    uint32_t *parents = separate_lanes(scratch, n_lanes);
    px_lane_cluster *clusters = PX_NEW(scratch, px_lane_cluster, n_lanes); /* of each root */
    for (size_t lane = 0; lane < n_lanes; lane++)
        clusters[lane] = (px_lane_cluster){.lanes = &lanes[lane], .count = 1, .node = lane};

    px_merge *merges = PX_NEW(pool, px_merge, n_lanes - 1);
    for (size_t step = 0; step + 1 < n_lanes; step++) {
        const px_pair link = links[step].lanes;
        const uint32_t a = root_of(parents, link.s), b = root_of(parents, link.t);
        const bool swap = clusters[b].count == 1 && clusters[a].count > 1;
        merges[step] = (px_merge){.link = link,
                                  .link_cost = links[step].cost,
                                  .rows = clusters[swap ? b : a],
                                  .columns = clusters[swap ? a : b]};
        clusters[a] = joined(pool, clusters[a], clusters[b], n_lanes + step);
        parents[b] = a;
    }
    px_pool_free(scratch);
    return merges;
}
