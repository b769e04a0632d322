#include "kernels/network/groups.h"

#include <math.h>

#include "kernels/base/order.h"
#include "kernels/discover/linkage.h"

enum { SMALLEST_GROUP = 3 };

/* These were fixed on human lanes; docs/validation.md says how. */
static const double RANK_SCALE = 16, LEAST_WEIGHT = 0.02, LEAST_PROBABILITY = 0.02;
static const double LEAST_SCORE = 0.25;
static const double FLAT_CUTS[] = {0.33}, NESTED_CUTS[] = {0.15, 0.25, 0.33, 0.45, 0.6, 0.75};
/* Weights fall so fast with the rank that the sum between two groups fits 32 bits. */
static const double WEIGHT_UNIT = 8192;

static double probability_of(const px_network *network, const px_network_pair *pair)
{
    return network->n_lanes > 1 && pair->n_lanes < 2 ? 0 : pair->probability;
}

static uint32_t weight_of(const px_network *network, const px_network_pair *pair)
{
    const double p = probability_of(network, pair);
    const double worst_log_rank = log(1 - RANK_SCALE * log(LEAST_WEIGHT));
    if (p < LEAST_WEIGHT * LEAST_WEIGHT || pair->features[PX_FEATURE_LOG_RANK] > worst_log_rank)
        return 0;
    const double weight = sqrt(p) * exp(-expf(pair->features[PX_FEATURE_LOG_RANK]) / RANK_SCALE);
    return weight < LEAST_WEIGHT ? 0 : (uint32_t)(weight * WEIGHT_UNIT + 0.5);
}

bool px_is_group_edge(const px_network *network, const px_network_pair *pair)
{
    return weight_of(network, pair) > 0;
}

static px_links *weighted_graph(px_pool *pool, const px_network *network)
{
    px_links *graph = PX_NEW(pool, px_links, network->n_proteins);
    uint32_t *weights = PX_NEW(pool, uint32_t, network->n_pairs);
    size_t n_links = 0;
    for (size_t i = 0; i < network->n_pairs; i++) {
        const px_network_pair *pair = &network->pairs[i];
        weights[i] = weight_of(network, pair);
        if (weights[i] == 0)
            continue;
        graph[pair->a].count++;
        graph[pair->b].count++;
        n_links += 2;
    }
    px_link *room = PX_NEW(pool, px_link, n_links);
    for (size_t row = 0; row < network->n_proteins; row++) {
        const size_t count = graph[row].count;
        graph[row] = (px_links){.items = room};
        room += count;
    }
    for (size_t i = 0; i < network->n_pairs; i++) {
        const uint32_t a = network->pairs[i].a, b = network->pairs[i].b;
        if (weights[i] == 0)
            continue;
        graph[a].items[graph[a].count++] = (px_link){.to = b, .weight = weights[i]};
        graph[b].items[graph[b].count++] = (px_link){.to = a, .weight = weights[i]};
    }
    return graph;
}

typedef struct {
    size_t parent, size;
    double height;      /* the mean weight between its two parts */
    double probability; /* summed over all its pairs */
    size_t group;       /* the smallest at or above it, or PX_NONE */
} tree_node;

static tree_node *nodes_of(px_pool *pool, const px_forest *forest)
{
    const size_t n = forest->n_leaves;
    tree_node *nodes = PX_NEW(pool, tree_node, n + forest->n_merges);
    for (size_t i = 0; i < n + forest->n_merges; i++)
        nodes[i] =
            (tree_node){.parent = PX_NONE, .size = px_node_size(forest, i), .group = PX_NONE};
    for (size_t i = 0; i < forest->n_merges; i++) {
        const px_join_step *merge = &forest->merges[i];
        tree_node *left = &nodes[merge->left], *right = &nodes[merge->right];
        left->parent = right->parent = n + i;
        nodes[n + i].height = merge->weight / WEIGHT_UNIT / (double)(left->size * right->size);
    }
    return nodes;
}

/* PX_NONE if they are in different trees. A node's number is above those of its parts. */
static size_t common_node(const tree_node *nodes, size_t a, size_t b)
{
    while (a != b && a != PX_NONE && b != PX_NONE) {
        if (a < b)
            a = nodes[a].parent;
        else
            b = nodes[b].parent;
    }
    return a == b ? a : PX_NONE;
}

static void sum_probabilities(const px_network *network, tree_node *nodes, size_t n_nodes)
{
    for (size_t i = 0; i < network->n_pairs; i++) {
        const px_network_pair *pair = &network->pairs[i];
        const double p = probability_of(network, pair);
        const size_t node = p > LEAST_PROBABILITY ? common_node(nodes, pair->a, pair->b) : PX_NONE;
        if (node != PX_NONE)
            nodes[node].probability += p;
    }
    for (size_t i = 0; i < n_nodes; i++)
        if (nodes[i].parent != PX_NONE)
            nodes[nodes[i].parent].probability += nodes[i].probability;
}

static double score_of(const tree_node *node)
{
    return node->probability / ((double)node->size * (double)(node->size - 1) / 2);
}

static bool is_cut_out(const tree_node *nodes, size_t node, const double *cuts, size_t n_cuts)
{
    const size_t parent = nodes[node].parent;
    for (size_t c = 0; c < n_cuts; c++)
        if (nodes[node].height >= cuts[c] && (parent == PX_NONE || nodes[parent].height < cuts[c]))
            return true;
    return false;
}

/* Sets the `group` of the nodes that are one. */
static px_network_group *choose_groups(px_pool *pool, px_pool *scratch, tree_node *nodes,
                                       size_t n_nodes, const double *cuts, size_t n_cuts,
                                       size_t *count)
{
    size_t *chosen = PX_NEW(scratch, size_t, n_nodes);
    double *scores = PX_NEW(scratch, double, n_nodes);
    *count = 0;
    for (size_t i = 0; i < n_nodes; i++) {
        if (nodes[i].size < SMALLEST_GROUP || !is_cut_out(nodes, i, cuts, n_cuts) ||
            score_of(&nodes[i]) < LEAST_SCORE)
            continue;
        scores[*count] = score_of(&nodes[i]);
        chosen[(*count)++] = i;
    }
    const size_t *order = px_order(scratch, scores, *count, PX_DESCENDING);
    px_network_group *groups = PX_NEW(pool, px_network_group, *count);
    for (size_t g = 0; g < *count; g++) {
        tree_node *node = &nodes[chosen[order[g]]];
        node->group = g;
        groups[g] = (px_network_group){.rows = PX_NEW(pool, uint32_t, node->size),
                                       .score = scores[order[g]]};
    }
    return groups;
}

static void fill_groups(px_network_group *groups, tree_node *nodes, size_t n_nodes, size_t n_leaves)
{
    for (size_t i = n_nodes; i-- > 0;) {
        const size_t above = nodes[i].parent == PX_NONE ? PX_NONE : nodes[nodes[i].parent].group;
        if (nodes[i].group == PX_NONE)
            nodes[i].group = above;
        else
            groups[nodes[i].group].parent = above;
    }
    for (size_t row = 0; row < n_leaves; row++)
        for (size_t g = nodes[row].group; g != PX_NONE; g = groups[g].parent)
            groups[g].rows[groups[g].size++] = (uint32_t)row;
}

px_network_group *px_network_groups(px_pool *pool, const px_network *network, bool nested,
                                    size_t *count)
{
    const double *cuts = nested ? NESTED_CUTS : FLAT_CUTS;
    const size_t n_cuts = nested ? PX_COUNT(NESTED_CUTS) : PX_COUNT(FLAT_CUTS);
    px_pool *scratch = px_pool_new(pool);
    const px_forest forest = px_average_linkage(scratch, weighted_graph(scratch, network),
                                                network->n_proteins, NESTED_CUTS[0] * WEIGHT_UNIT);
    const size_t n_nodes = forest.n_leaves + forest.n_merges;
    tree_node *nodes = nodes_of(scratch, &forest);
    sum_probabilities(network, nodes, n_nodes);
    px_network_group *groups = choose_groups(pool, scratch, nodes, n_nodes, cuts, n_cuts, count);
    fill_groups(groups, nodes, n_nodes, forest.n_leaves);
    px_pool_free(scratch);
    return groups;
}
