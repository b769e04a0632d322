/* A cluster goes by the number of one of its rows, its leader. Its leaves form a path, so that
 * turning a branch round costs nothing. */
#include "kernels/browse/dendrogram.h"

#include <math.h>
#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "kernels/base/order.h"

enum { CHAINS = 16 };

typedef struct {
    uint32_t *listed; /* rows of the clusters that may be nearest */
    size_t n_listed;
    double *mean; /* NULL for a single row, which is cheaper to scale again than to store */
    double bound; /* on r with any other */
    size_t size;  /* 0 once it is merged into another */
    size_t ends[2];
    double height;
    bool is_in_chain, is_waiting;
} cluster;

typedef struct {
    double mean, scale; /* that make it a centred row of length 1; the scale is 0 if it is flat */
    size_t n_beside, beside[2];
    double heights[2];
} leaf;

struct px_agglomeration {
    px_pool *round;
    const float *rows;
    size_t n_rows, length, stride, n_left;
    double *fresh_means, **spare_means; /* never used; and given back by merges */
    size_t n_spare_means;
    double *ends, *pair; /* room for four rows, and for two */
    leaf *leaves;
    cluster *clusters;
    size_t *leader, *chain;
    bool *is_seen;
    /* The clusters with which the round began. */
    px_vector_blocks blocks;
    size_t *starters, *starting_sizes;
    float *products;
    double *sums;
};

typedef struct {
    size_t cluster;
    double r;
} neighbour;

PX_WIDENED static double dot(const double *a, const double *b, size_t count)
{
    double sums[CHAINS] = {0};
    for (size_t i = 0; i < count; i += CHAINS)
        for (size_t c = 0; c < CHAINS; c++)
            sums[c] += a[i + c] * b[i + c];
    for (size_t half = CHAINS / 2; half > 0; half /= 2)
        for (size_t c = 0; c < half; c++)
            sums[c] += sums[c + half];
    return sums[0];
}

PX_WIDENED static void unit_row(const px_agglomeration *all, size_t row, double *out)
{
    const double mean = all->leaves[row].mean, scale = all->leaves[row].scale;
    const float *values = all->rows + row * all->length;
    for (size_t k = 0, length = all->length; k < length; k++)
        out[k] = (values[k] - mean) * scale;
}

/* Lasts until the next call with the same `side`, 0 or 1. */
static const double *mean_of(const px_agglomeration *all, size_t own, size_t side)
{
    if (all->clusters[own].mean)
        return all->clusters[own].mean;
    unit_row(all, own, all->pair + side * all->stride);
    return all->pair + side * all->stride;
}

static double mean_r(const px_agglomeration *all, const double *mean, size_t other)
{
    return dot(mean, mean_of(all, other, 1), all->stride);
}

static double *stored_mean(px_agglomeration *all, size_t own)
{
    cluster *self = &all->clusters[own];
    if (self->mean)
        return self->mean;
    if (all->n_spare_means == 0) {
        memset(all->fresh_means, 0, all->stride * sizeof(double));
        all->spare_means[all->n_spare_means++] = all->fresh_means;
        all->fresh_means += all->stride;
    }
    self->mean = all->spare_means[--all->n_spare_means];
    unit_row(all, own, self->mean);
    return self->mean;
}

static size_t leader_of(const px_agglomeration *all, size_t row)
{
    while (all->leader[row] != row)
        row = all->leader[row] = all->leader[all->leader[row]];
    return row;
}

static void link_leaf(leaf *own, size_t other, double height)
{
    own->heights[own->n_beside] = height;
    own->beside[own->n_beside++] = other;
}

static void join_paths(px_agglomeration *all, cluster *a, const cluster *b)
{
    for (size_t end = 0; end < 2; end++) {
        unit_row(all, a->ends[end], all->ends + end * all->stride);
        unit_row(all, b->ends[end], all->ends + (2 + end) * all->stride);
    }
    size_t best = 0;
    double best_r = -INFINITY;
    for (size_t pair = 0; pair < 4; pair++) {
        const double r = dot(all->ends + pair / 2 * all->stride,
                             all->ends + (2 + pair % 2) * all->stride, all->stride);
        best = r > best_r ? pair : best;
        best_r = fmax(r, best_r);
    }
    link_leaf(&all->leaves[a->ends[best / 2]], b->ends[best % 2], a->height);
    link_leaf(&all->leaves[b->ends[best % 2]], a->ends[best / 2], a->height);
    a->ends[best / 2] = b->ends[1 - best % 2];
}

static void add_listed(px_agglomeration *all, cluster *own, const uint32_t *rows, size_t count)
{
    if (count == 0)
        return;
    own->listed = px_grow(all->round, own->listed, own->n_listed + count, sizeof *rows);
    memcpy(own->listed + own->n_listed, rows, count * sizeof *rows);
    own->n_listed += count;
}

static void merge(px_agglomeration *all, size_t first, neighbour second)
{
    const bool is_larger = all->clusters[first].size >= all->clusters[second.cluster].size;
    const size_t kept = is_larger ? first : second.cluster,
                 gone = is_larger ? second.cluster : first;
    cluster *a = &all->clusters[kept], *b = &all->clusters[gone];
    const double share = (double)b->size / (double)(a->size + b->size);
    const double *other = mean_of(all, gone, 1);
    double *mean = stored_mean(all, kept);
    for (size_t k = 0; k < all->length; k++)
        mean[k] += share * (other[k] - mean[k]);
    if (b->mean)
        all->spare_means[all->n_spare_means++] = b->mean;
    a->bound += share * (b->bound - a->bound);
    a->height = fmax(1 - second.r, fmax(a->height, b->height)); /* whatever the rounding */
    add_listed(all, a, b->listed, b->n_listed);
    join_paths(all, a, b);
    a->size += b->size;
    b->size = 0;
    all->leader[gone] = kept;
    all->n_left--;
}

/* Real tables have hundreds of equal rows, such as the proteins seen in one slice alone. No
 * shortlist could tell them apart. */
static void merge_equal_rows(px_agglomeration *all)
{
    const size_t bytes = all->length * sizeof(float);
    double *keys = PX_NEW(all->round, double, all->n_rows);
    for (size_t row = 0; row < all->n_rows; row++)
        keys[row] = (double)(XXH3_64bits(all->rows + row * all->length, bytes) >> 11);
    const size_t *order = px_order(all->round, keys, all->n_rows, PX_ASCENDING);
    for (size_t i = 1; i < all->n_rows; i++) {
        const size_t a = order[i - 1], b = order[i];
        if (keys[a] == keys[b] && all->clusters[b].size > 0 &&
            memcmp(all->rows + a * all->length, all->rows + b * all->length, bytes) == 0)
            merge(all, leader_of(all, a), (neighbour){.cluster = b, .r = 1});
    }
}

static void add_leaf(px_agglomeration *all, size_t row)
{
    const float *values = all->rows + row * all->length;
    double *mean = all->pair, sum = 0;
    bool varies = false;
    for (size_t k = 0; k < all->length; k++) {
        sum += values[k];
        varies |= values[k] != values[0];
    }
    all->leader[row] = row;
    if (!varies)
        return;
    all->leaves[row] = (leaf){.mean = sum / (double)all->length, .scale = 1};
    unit_row(all, row, mean);
    all->leaves[row].scale = 1 / sqrt(dot(mean, mean, all->stride));
    all->clusters[row] = (cluster){.size = 1, .ends = {row, row}};
    all->n_left++;
}

px_agglomeration *px_agglomeration_new(px_pool *pool, const float *rows, size_t n_rows,
                                       size_t length)
{
    const size_t stride = px_round_up(length, CHAINS);
    px_agglomeration *all = PX_NEW(pool, px_agglomeration, 1);
    *all =
        (px_agglomeration){.round = px_pool_new(pool),
                           .rows = rows,
                           .n_rows = n_rows,
                           .length = length,
                           .stride = stride,
                           .fresh_means = px_alloc_unset(pool, n_rows / 2, stride * sizeof(double)),
                           .spare_means = PX_NEW(pool, double *, n_rows / 2),
                           .pair = PX_MATRIX(pool, double, 2, stride),
                           .ends = PX_MATRIX(pool, double, 4, stride),
                           .leaves = PX_NEW(pool, leaf, n_rows),
                           .clusters = PX_NEW(pool, cluster, n_rows),
                           .leader = PX_NEW(pool, size_t, n_rows),
                           .chain = PX_NEW(pool, size_t, n_rows),
                           .is_seen = PX_NEW(pool, bool, n_rows),
                           .starters = PX_NEW(pool, size_t, n_rows),
                           .starting_sizes = PX_NEW(pool, size_t, n_rows),
                           .products = PX_NEW(pool, float, n_rows + PX_BLOCK_VECTORS),
                           .sums = PX_NEW(pool, double, n_rows)};
    for (size_t row = 0; row < n_rows; row++)
        add_leaf(all, row);
    merge_equal_rows(all);
    return all;
}

size_t px_clusters_left(const px_agglomeration *clustering)
{
    return clustering->n_left;
}

px_vector_blocks px_begin_round(px_agglomeration *clustering)
{
    px_pool_clear(clustering->round);
    clustering->blocks =
        px_vector_blocks_new(clustering->round, clustering->n_left, clustering->length);
    for (size_t row = 0, i = 0; row < clustering->n_rows; row++) {
        cluster *own = &clustering->clusters[row];
        if (own->size == 0)
            continue;
        own->listed = NULL;
        clustering->starters[i] = row;
        clustering->starting_sizes[i] = own->size;
        px_vector_blocks_set(&clustering->blocks, i++, mean_of(clustering, row, 0));
    }
    return clustering->blocks;
}

static void take_shortlist(px_agglomeration *all, cluster *own, const px_shortlist *list)
{
    uint32_t rows[PX_SHORTLIST];
    size_t count = 0;
    for (; count < PX_SHORTLIST && isfinite(list->products[count]); count++)
        rows[count] = (uint32_t)all->starters[list->others[count]];
    own->n_listed = 0;
    add_listed(all, own, rows, count);
    own->bound = fmax(px_shortlist_bar(list) + px_product_error(all->length), -2);
}

/* On a tie the lowest number wins, so that the order of a list does not matter. */
static void consider(const px_agglomeration *all, const double *mean, size_t other, neighbour *best)
{
    const double r = mean_r(all, mean, other);
    if (r > best->r || (r == best->r && other < best->cluster))
        *best = (neighbour){.cluster = other, .r = r};
}

/* Also leaves one entry in the list for each other cluster. */
static neighbour best_listed(px_agglomeration *all, size_t own)
{
    cluster *self = &all->clusters[own];
    neighbour best = {.cluster = PX_NONE, .r = -INFINITY};
    const double *mean = mean_of(all, own, 0);
    size_t count = 0;
    for (size_t i = 0; i < self->n_listed; i++) {
        const size_t other = leader_of(all, self->listed[i]);
        if (other == own || all->is_seen[other])
            continue;
        all->is_seen[other] = true;
        self->listed[count++] = (uint32_t)other;
        consider(all, mean, other, &best);
    }
    self->n_listed = count;
    for (size_t i = 0; i < count; i++)
        all->is_seen[self->listed[i]] = false;
    return best;
}

/* Today's clusters are unions of those with which the round began, so their products add up. */
static neighbour best_of_all(px_agglomeration *all, size_t own)
{
    const size_t count = all->blocks.count;
    const double *mean = mean_of(all, own, 0);
    px_products_with_all(&all->blocks, mean, all->products);
    for (size_t i = 0; i < count; i++)
        all->sums[all->starters[i]] = 0;
    for (size_t i = 0; i < count; i++)
        all->sums[leader_of(all, all->starters[i])] +=
            (double)all->starting_sizes[i] * all->products[i];
    px_shortlist list = px_empty_shortlist(-INFINITY);
    for (size_t i = 0; i < count; i++) {
        const size_t other = all->starters[i], size = all->clusters[other].size;
        all->products[i] =
            size > 0 && other != own ? (float)(all->sums[other] / (double)size) : -INFINITY;
        px_shortlist_offer(&list, i, all->products[i]);
    }
    take_shortlist(all, &all->clusters[own], &list);
    neighbour best = {.cluster = PX_NONE, .r = -INFINITY};
    const double least = list.products[0] - 2 * px_product_error(all->length);
    for (size_t i = 0; i < count; i++)
        if (all->products[i] >= least)
            consider(all, mean, all->starters[i], &best);
    return best;
}

/* Without `may_search`, a chain that comes to a cluster whose list is spent waits for the next
 * round, in which all search together, and so much faster. */
static void follow_chain(px_agglomeration *all, size_t start, bool may_search, size_t goal)
{
    size_t *chain = all->chain, length = 1;
    chain[0] = start;
    while (length > 0 && all->n_left > goal) {
        const size_t own = chain[length - 1];
        cluster *self = &all->clusters[own];
        if (self->is_waiting && !may_search)
            break;
        self->is_in_chain = true;
        neighbour best = best_listed(all, own);
        if (best.r <= self->bound && !may_search)
            break;
        if (best.r <= self->bound)
            best = best_of_all(all, own);
        if (length > 1) {
            const size_t previous = chain[length - 2];
            const double r =
                best.cluster == previous ? best.r : mean_r(all, mean_of(all, own, 0), previous);
            if (r >= best.r || all->clusters[best.cluster].is_in_chain) {
                self->is_in_chain = all->clusters[previous].is_in_chain = false;
                merge(all, previous, (neighbour){.cluster = own, .r = r});
                length -= 2;
                continue;
            }
        }
        chain[length++] = best.cluster;
    }
    for (size_t i = 0; i < length; i++) {
        all->clusters[chain[i]].is_in_chain = false;
        all->clusters[chain[i]].is_waiting = true;
    }
}

void px_merge_round(px_agglomeration *clustering, const px_shortlist *lists)
{
    const size_t count = clustering->blocks.count, *starters = clustering->starters,
                 goal = count - px_ceil_div(count, 4);
    cluster *clusters = clustering->clusters;
    for (size_t i = 0; i < count; i++) {
        take_shortlist(clustering, &clusters[starters[i]], &lists[i]);
        clusters[starters[i]].is_waiting = false;
    }
    for (size_t i = 0; i < count; i++)
        while (clustering->n_left > 1 && !clusters[leader_of(clustering, starters[i])].is_waiting)
            follow_chain(clustering, leader_of(clustering, starters[i]), false, 1);
    for (size_t i = 0; clustering->n_left > goal; i++)
        follow_chain(clustering, leader_of(clustering, starters[i]), true, goal);
}

static size_t apex_of(const px_agglomeration *all, size_t row)
{
    const float *values = all->rows + row * all->length;
    size_t apex = 0;
    for (size_t k = 1; k < all->length; k++)
        apex = values[k] > values[apex] ? k : apex;
    return apex;
}

px_dendrogram px_ordered_dendrogram(px_pool *pool, px_agglomeration *clustering)
{
    px_dendrogram tree = {.order = PX_NEW(pool, size_t, clustering->n_rows),
                          .distances = PX_NEW(pool, double, clustering->n_rows)};
    size_t next = PX_NONE;
    for (size_t row = 0; row < clustering->n_rows; row++) {
        const size_t *ends = clustering->clusters[row].ends;
        if (clustering->clusters[row].size > 0)
            next = ends[apex_of(clustering, ends[1]) < apex_of(clustering, ends[0])];
        tree.distances[row] = NAN;
    }
    for (size_t previous = PX_NONE; next != PX_NONE; tree.n_leaves++) {
        const leaf *own = &clustering->leaves[next];
        const size_t side = own->n_beside > 0 && own->beside[0] == previous;
        previous = tree.order[tree.n_leaves] = next;
        next = side < own->n_beside ? own->beside[side] : PX_NONE;
        if (next != PX_NONE)
            tree.distances[tree.n_leaves] = own->heights[side];
    }
    for (size_t row = 0, place = tree.n_leaves; row < clustering->n_rows; row++)
        if (clustering->leaves[row].scale == 0)
            tree.order[place++] = row;
    return tree;
}
