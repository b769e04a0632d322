/* The nearest-neighbour chain: follow best neighbours until two choose each other. A group goes by
 * the number of one of its leaves, and links to merged groups are renamed when next read. */
#include "kernels/discover/linkage.h"

#include <string.h>

typedef struct {
    px_pool *pool;
    px_links *graph;
    uint32_t *leader, *size, *sums;
    size_t *node; /* of each group in the forest; PX_NONE once it can merge no more */
    px_forest forest;
} linkage;

static uint32_t leader_of(uint32_t *leader, uint32_t leaf)
{
    while (leader[leaf] != leaf)
        leaf = leader[leaf] = leader[leader[leaf]];
    return leaf;
}

/* Leaves one link for each other group that is still open. */
static void tidy_links(const linkage *state, size_t group)
{
    px_links *links = &state->graph[group];
    size_t count = 0;
    for (size_t i = 0; i < links->count; i++) {
        const uint32_t to = leader_of(state->leader, links->items[i].to);
        const uint32_t weight = links->items[i].weight;
        links->items[count].to = to;
        count += (state->sums[to] == 0) & (weight > 0);
        state->sums[to] += weight;
    }
    links->count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t to = links->items[i].to;
        links->items[links->count] = (px_link){to, state->sums[to]};
        links->count += (to != group) & (state->node[to] != PX_NONE);
        state->sums[to] = 0;
    }
}

/* Weight 0 if there is none. On a tie `previous` wins, so that the chain cannot run in a circle. */
static px_link best_link(const linkage *state, size_t group, size_t previous)
{
    tidy_links(state, group);
    const px_links *links = &state->graph[group];
    px_link best = {0};
    uint64_t best_size = 1;
    for (size_t i = 0; i < links->count; i++) {
        const px_link link = links->items[i];
        const uint64_t size = state->size[link.to];
        const uint64_t ours = link.weight * best_size, theirs = best.weight * size;
        if (ours > theirs || (ours == theirs && link.to == previous)) {
            best = link;
            best_size = size;
        }
    }
    return best;
}

static void merge(linkage *state, size_t group, px_link link)
{
    px_links *ours = &state->graph[group];
    const px_links *theirs = &state->graph[link.to];
    px_link *joined = PX_NEW(state->pool, px_link, ours->count + theirs->count);
    memcpy(joined, ours->items, ours->count * sizeof *joined);
    memcpy(joined + ours->count, theirs->items, theirs->count * sizeof *joined);
    if (state->size[group] > 1)
        px_release(ours->items);
    if (state->size[link.to] > 1)
        px_release(theirs->items);
    *ours = (px_links){joined, ours->count + theirs->count};

    px_forest *forest = &state->forest;
    state->size[group] += state->size[link.to];
    state->leader[link.to] = (uint32_t)group;
    forest->merges[forest->n_merges] =
        (px_join_step){state->node[group], state->node[link.to], state->size[group], link.weight};
    state->node[group] = forest->n_leaves + forest->n_merges++;
    state->node[link.to] = PX_NONE;
}

static void follow_chain(linkage *state, size_t *chain, double least)
{
    for (size_t length = 1; length > 0;) {
        const size_t group = chain[length - 1], previous = length > 1 ? chain[length - 2] : PX_NONE;
        const px_link best = best_link(state, group, previous);
        if (best.weight < least * state->size[group] * state->size[best.to]) {
            state->node[group] = PX_NONE; /* an average never exceeds its largest part */
            length--;
        } else if (best.to == previous) {
            merge(state, previous, (px_link){(uint32_t)group, best.weight});
            length -= 2;
        } else {
            chain[length++] = best.to;
        }
    }
}

px_forest px_average_linkage(px_pool *pool, px_links *graph, size_t n_leaves, double least)
{
    px_pool *scratch = px_pool_new(pool);
    linkage state = {scratch,
                     graph,
                     PX_NEW(scratch, uint32_t, n_leaves),
                     PX_NEW(scratch, uint32_t, n_leaves),
                     PX_NEW(scratch, uint32_t, n_leaves),
                     PX_NEW(scratch, size_t, n_leaves),
                     {n_leaves, 0, PX_NEW(pool, px_join_step, n_leaves)}};
    size_t *chain = PX_NEW(scratch, size_t, n_leaves);
    for (size_t leaf = 0; leaf < n_leaves; leaf++) {
        state.leader[leaf] = (uint32_t)leaf;
        state.size[leaf] = 1;
        state.node[leaf] = leaf;
    }
    for (size_t leaf = 0; leaf < n_leaves; leaf++) {
        while (state.node[leaf] != PX_NONE) {
            chain[0] = leaf;
            follow_chain(&state, chain, least);
        }
    }
    px_pool_free(scratch);
    return state.forest;
}
