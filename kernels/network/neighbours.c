#include "kernels/network/neighbours.h"

#include <math.h>

#include "kernels/base/order.h"

static const float WIDE = 25, CLOSE = 5, LEAST_WEIGHT = 0.02F;

/* Up to this many, it is quicker to count each value's betters than to sort. */
enum { MOST_COUNTED = 512 };

typedef float two_weights __attribute__((vector_size(2 * sizeof(float)))); /* wide, close */

struct px_neighbours {
    const px_candidates *candidates;
    float *merits;        /* t of each pair */
    uint32_t (*ranks)[2]; /* of each pair: a's of b, and b's of a */
    /* A protein's row of W at length 1, without zeros. It starts at its first item + its number. */
    uint32_t *n_near, *near;
    two_weights *weights;
};

enum { N_TERMS = 3 };
static const px_pair_feature TERMS[N_TERMS] = {PX_FEATURE_EVIDENCE, PX_FEATURE_LOCAL,
                                               PX_FEATURE_ABUNDANCE};
static const double FACTORS[N_TERMS] = {1, 0.5, -0.6};

/* Each term's factor over its standard deviation. Its mean would change no rank. */
static void find_slopes(const px_candidates *c, float *slopes)
{
    const double n = (double)c->n_pairs;
    double sums[N_TERMS] = {0}, squares[N_TERMS] = {0};
    for (size_t i = 0; i < c->n_pairs; i++)
        for (size_t t = 0; t < N_TERMS; t++) {
            const double x = c->pairs[i].features[TERMS[t]] - (double)c->pairs->features[TERMS[t]];
            sums[t] += x;
            squares[t] += x * x;
        }
    for (size_t t = 0; t < N_TERMS; t++) {
        const double variance = (squares[t] - sums[t] * sums[t] / n) / n;
        slopes[t] = variance > 0 ? (float)(FACTORS[t] / sqrt(variance)) : 0;
    }
}

px_neighbours *px_neighbours_new(px_pool *pool, const px_candidates *candidates)
{
    const size_t n = candidates->partners.count, n_pairs = candidates->n_pairs;
    px_neighbours *graph = PX_NEW(pool, px_neighbours, 1);
    *graph = (px_neighbours){.candidates = candidates,
                             .merits = PX_UNSET(pool, float, n_pairs),
                             .ranks = px_alloc_unset(pool, n_pairs, sizeof *graph->ranks),
                             .n_near = PX_NEW(pool, uint32_t, n),
                             .near = PX_UNSET(pool, uint32_t, 2 * n_pairs + n),
                             .weights = PX_UNSET(pool, two_weights, 2 * n_pairs + n)};
    float slopes[N_TERMS];
    find_slopes(candidates, slopes);
    for (size_t i = 0; i < n_pairs; i++) {
        float merit = 0;
        for (size_t t = 0; t < N_TERMS; t++)
            merit += slopes[t] * candidates->pairs[i].features[TERMS[t]];
        graph->merits[i] = merit;
    }
    return graph;
}

/* From 1. Of equals, the earlier is better. */
PX_WIDENED static void count_betters(const float *merits, size_t count, uint32_t *ranks)
{
    for (uint32_t first = 0; first < count; first += PX_WIDEST) {
        uint32_t betters[PX_WIDEST] = {0};
        for (uint32_t k = 0; k < count; k++) {
#pragma GCC unroll 1
            for (uint32_t i = 0; i < PX_WIDEST; i++) {
                const float own = merits[(size_t)first + i];
                betters[i] += (merits[k] > own) | ((merits[k] == own) & (k < first + i));
            }
        }
        for (size_t i = 0; i < PX_WIDEST; i++)
            ranks[first + i] = betters[i] + 1;
    }
}

static void rank_by_sorting(px_pool *scratch, const float *merits, size_t count, uint32_t *ranks)
{
    double *keys = PX_UNSET(scratch, double, count);
    for (size_t i = 0; i < count; i++)
        keys[i] = merits[i];
    const size_t *order = px_order(scratch, keys, count, PX_DESCENDING);
    for (size_t i = 0; i < count; i++)
        ranks[order[i]] = (uint32_t)i + 1;
}

void px_rank_candidates(px_neighbours *graph, px_pool *scratch, size_t first, size_t count)
{
    const px_candidates *c = graph->candidates;
    size_t most = 0;
    for (size_t p = first; p < first + count; p++)
        most = px_max(most, px_list_size(&c->partners, p));
    float *merits = PX_NEW(scratch, float, most + PX_WIDEST);
    uint32_t *ranks = PX_NEW(scratch, uint32_t, most + PX_WIDEST);
    for (size_t p = first; p < first + count; p++) {
        const uint32_t *pairs = c->pair_of + c->partners.starts[p];
        const size_t n = px_list_size(&c->partners, p);
        for (size_t i = 0; i < n; i++)
            merits[i] = graph->merits[pairs[i]];
        if (n <= MOST_COUNTED)
            count_betters(merits, n, ranks);
        else
            rank_by_sorting(scratch, merits, n, ranks);
        for (size_t i = 0; i < n; i++)
            graph->ranks[pairs[i]][px_list(&c->partners, p)[i] < p] = ranks[i];
    }
}

static float mutual_rank(const px_neighbours *graph, size_t pair)
{
    return sqrtf((float)graph->ranks[pair][0] * (float)graph->ranks[pair][1]);
}

void px_weigh_neighbours(px_neighbours *graph, px_pool *scratch, size_t first, size_t count)
{
    (void)scratch;
    const px_lists *partners = &graph->candidates->partners;
    const float reach = -logf(LEAST_WEIGHT);
    for (size_t p = first; p < first + count; p++) {
        uint32_t *near = graph->near + partners->starts[p] + p, n = 1;
        two_weights *weights = graph->weights + partners->starts[p] + p, squares = {1, 1};
        near[0] = (uint32_t)p;
        weights[0] = squares;
        for (size_t at = partners->starts[p]; at < partners->starts[p + 1]; at++) {
            near[n] = partners->items[at];
            weights[n][0] = mutual_rank(graph, graph->candidates->pair_of[at]);
            n += weights[n][0] <= reach * WIDE;
        }
        for (size_t i = 1; i < n; i++) {
            const float m = weights[i][0];
            weights[i] = (two_weights){expf(-m / WIDE), m <= reach * CLOSE ? expf(-m / CLOSE) : 0};
            squares += weights[i] * weights[i];
        }
        const two_weights factors = {1 / sqrtf(squares[0]), 1 / sqrtf(squares[1])};
        for (size_t i = 0; i < n; i++)
            weights[i] *= factors;
        graph->n_near[p] = n;
    }
}

static inline __attribute__((always_inline)) void prefetch_row(const px_neighbours *graph,
                                                               size_t protein)
{
    const size_t start = graph->candidates->partners.starts[protein] + protein;
    for (size_t i = start; i < start + graph->n_near[protein]; i += 16) {
        __builtin_prefetch(graph->near + i);
        __builtin_prefetch(graph->weights + i);
        __builtin_prefetch(graph->weights + px_min(i + 8, start + graph->n_near[protein]));
    }
}

static two_weights cosines(const px_neighbours *graph, const two_weights *row, size_t other)
{
    const size_t start = graph->candidates->partners.starts[other] + other;
    const uint32_t *near = graph->near + start;
    const two_weights *weights = graph->weights + start;
    const size_t n = graph->n_near[other];
    two_weights sums[4] = {{0}}; /* four chains, so that additions overlap */
    size_t i = 0;
    for (; i + 4 <= n; i += 4)
        for (size_t chain = 0; chain < 4; chain++)
            sums[chain] += row[near[i + chain]] * weights[i + chain];
    for (; i < n; i++)
        sums[0] += row[near[i]] * weights[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void px_compare_neighbours(px_neighbours *graph, px_pool *scratch, size_t first, size_t count)
{
    const px_candidates *c = graph->candidates;
    two_weights *row = PX_NEW(scratch, two_weights, c->partners.count);
    for (size_t a = first; a < first + count; a++) {
        const size_t start = c->partners.starts[a] + a;
        for (size_t i = start; i < start + graph->n_near[a]; i++)
            row[graph->near[i]] = graph->weights[i];
        for (size_t at = c->partners.starts[a]; at < c->partners.starts[a + 1]; at++) {
            if (c->partners.items[at] < a)
                continue;
            if (at + 1 < c->partners.starts[a + 1])
                prefetch_row(graph, c->partners.items[at + 1]);
            const two_weights shared = cosines(graph, row, c->partners.items[at]);
            float *features = c->pairs[c->pair_of[at]].features;
            features[PX_FEATURE_SHARED_25] = shared[0];
            features[PX_FEATURE_SHARED_5] = shared[1];
            features[PX_FEATURE_LOG_RANK] = logf(mutual_rank(graph, c->pair_of[at]));
        }
        for (size_t i = start; i < start + graph->n_near[a]; i++)
            row[graph->near[i]] = (two_weights){0, 0};
    }
}
