#include "kernels/align/effect.h"

#include <math.h>
#include <string.h>

#include "kernels/align/tree.h"
#include "kernels/base/order.h"
#include "kernels/stats/random.h"

enum {
    /* With fewer splits than this, one protein's own p cannot get small enough to survive the
     * adjustment for tens of thousands of proteins. Equal groups reach it at 12 against 12. */
    FEWEST_FOR_OWN_NULL = 1000000,
    MOST_POOLED = 500,
    FIRST_BATCH = 128,
    LARGEST_BATCH = 2048,
};

/* Effects that differ by rounding alone are ties, and ties count against significance. */
static const double TIE = 1 - 1e-9;

static double splits_of(size_t n_lanes, size_t n_smaller)
{
    double count = 1;
    for (size_t i = 1; i <= n_smaller; i++)
        count = count * (double)(n_lanes - n_smaller + i) / (double)i;
    return 2 * n_smaller == n_lanes ? count / 2 : count;
}

static bool is_observed_split(const px_labellings *labellings, const uint32_t *smaller)
{
    size_t in_first = 0;
    for (size_t i = 0; i < labellings->n_smaller; i++)
        in_first += smaller[i] < labellings->n_first;
    const size_t n_second = labellings->n_lanes - labellings->n_first;
    return in_first == labellings->n_first || labellings->n_smaller - in_first == n_second;
}

static void set_split(const px_labellings *labellings, size_t which, const uint32_t *smaller)
{
    for (size_t i = 0; i < labellings->n_smaller; i++)
        labellings->words[smaller[i] / 64 * labellings->count + which] |= UINT64_C(1)
                                                                          << smaller[i] % 64;
}

static void get_split(const px_labellings *labellings, size_t which, uint32_t *smaller)
{
    for (uint32_t first = 0; first < labellings->n_lanes; first += 64)
        for (uint64_t bits = labellings->words[first / 64 * labellings->count + which]; bits;
             bits &= bits - 1)
            *smaller++ = first + (uint32_t)__builtin_ctzll(bits);
}

/* In lexical order. Between equal groups the splits that hold lane 0 come first, and the rest
 * are their mirrors, so stopping at `count` lists each split once. */
static void list_splits(const px_labellings *labellings, uint32_t *smaller)
{
    const size_t k = labellings->n_smaller, n = labellings->n_lanes;
    for (uint32_t i = 0; i < k; i++)
        smaller[i] = i;
    for (size_t n_listed = 0;;) {
        if (!is_observed_split(labellings, smaller))
            set_split(labellings, n_listed++, smaller);
        if (n_listed == labellings->count)
            return;
        size_t moved = k - 1;
        while (moved > 0 && smaller[moved] == n - k + moved)
            moved--;
        smaller[moved]++;
        for (size_t i = moved + 1; i < k; i++)
            smaller[i] = smaller[i - 1] + 1;
    }
}

/* Each lane is taken with the chance (places left) / (lanes left). The numbers are those that
 * px_random_below gives for this draw, from the vector kernel. */
static void draw_split(const px_kernels *kernels, const px_labellings *labellings, size_t which,
                       uint64_t seed, uint64_t draw)
{
    enum { BLOCKS = 2 * PX_WIDEST, WORDS = 4 * BLOCKS };
    uint32_t counter[] = {0, PX_RANDOM_LABELS, (uint32_t)draw, (uint32_t)(draw >> 32)},
             words[WORDS];
    size_t n_used = WORDS, n_places = labellings->n_smaller;
    for (size_t first = 0; first < labellings->n_lanes; first += 64) {
        uint64_t bits = 0;
        for (size_t lane = first; lane < px_min(first + 64, labellings->n_lanes);) {
            if (n_used == WORDS) {
                kernels->philox(seed, counter, BLOCKS, words);
                counter[0] += BLOCKS;
                n_used = 0;
            }
            const uint32_t n_left = (uint32_t)(labellings->n_lanes - lane);
            const uint64_t product = (uint64_t)words[n_used++] * n_left;
            if ((uint32_t)product < n_left && (uint32_t)product < (0 - n_left) % n_left)
                continue;
            const uint64_t is_taken = product >> 32 < n_places;
            bits |= is_taken << lane++ % 64;
            n_places -= is_taken;
        }
        labellings->words[first / 64 * labellings->count + which] = bits;
    }
}

px_labellings px_labellings_draw(const px_kernels *kernels, px_pool *pool,
                                 const px_labellings *design, uint64_t seed, size_t first_draw,
                                 size_t count)
{
    px_labellings drawn = *design;
    drawn.count = count;
    drawn.words = PX_NEW(pool, uint64_t, px_labellings_words(&drawn));
    uint32_t *smaller = PX_NEW(pool, uint32_t, drawn.n_smaller);
    for (size_t draw = first_draw, n_kept = 0; n_kept < count; draw++) {
        draw_split(kernels, &drawn, n_kept, seed, draw);
        if (drawn.test == PX_LABELS_POOLED)
            get_split(&drawn, n_kept, smaller);
        n_kept += drawn.test != PX_LABELS_POOLED || !is_observed_split(&drawn, smaller);
    }
    return drawn;
}

px_labellings px_labellings_plan(size_t n_first, size_t n_second, size_t most)
{
    px_labellings labellings = {
        .n_lanes = n_first + n_second, .n_first = n_first, .n_smaller = px_min(n_first, n_second)};
    if (labellings.n_smaller < 2)
        return labellings;
    labellings.n_possible = splits_of(labellings.n_lanes, labellings.n_smaller) - 1;
    const bool pooled = labellings.n_possible < FEWEST_FOR_OWN_NULL;
    labellings.test = pooled ? PX_LABELS_POOLED : PX_LABELS_PER_PROTEIN;
    labellings.count =
        pooled ? px_min((size_t)labellings.n_possible, px_min(most, MOST_POOLED)) : most;
    return labellings;
}

px_labellings px_labellings_new(const px_kernels *kernels, px_pool *pool, size_t n_first,
                                size_t n_second, size_t most, uint64_t seed)
{
    px_labellings labellings = px_labellings_plan(n_first, n_second, most);
    if (labellings.test == PX_LABELS_TOO_FEW)
        return labellings;
    if (labellings.test == PX_LABELS_PER_PROTEIN ||
        (double)labellings.count < labellings.n_possible)
        return px_labellings_draw(kernels, pool, &labellings, seed, 0, labellings.count);
    labellings.words = PX_NEW(pool, uint64_t, px_labellings_words(&labellings));
    list_splits(&labellings, PX_NEW(pool, uint32_t, labellings.n_smaller));
    return labellings;
}

static px_effect effect_from_sums(double between, double within, size_t n_lanes, size_t n_first)
{
    const size_t n_between = n_first * (n_lanes - n_first);
    const size_t n_within = n_lanes * (n_lanes - 1) / 2 - n_between;
    px_effect result = {.between = between / (double)n_between,
                        .within = n_within ? within / (double)n_within : NAN,
                        .effect = 0};
    result.effect = result.between / result.within;
    return result;
}

px_effect px_effect_of(const double *distances, size_t n_lanes, size_t n_first)
{
    double between = 0, within = 0;
    for (size_t s = 0; s < n_lanes; s++) {
        const size_t own_end = s < n_first ? n_first : n_lanes;
        for (size_t t = s + 1; t < own_end; t++)
            within += *distances++;
        for (size_t t = own_end; t < n_lanes; t++)
            between += *distances++;
    }
    return effect_from_sums(between, within, n_lanes, n_first);
}

/* Each lane's sum of distances, followed by the total. */
static void sum_lanes(const double *distances, size_t n, double *lane_sums)
{
    double total = 0;
    memset(lane_sums, 0, n * sizeof *lane_sums);
    for (size_t s = 0; s < n; s++) {
        double sum = 0;
        for (size_t t = s + 1; t < n; t++, distances++) {
            sum += *distances;
            lane_sums[t] += *distances;
        }
        lane_sums[s] += sum;
        total += sum;
    }
    lane_sums[n] = total;
}

static double effect_from_between(const px_labellings *labellings, double between, double total)
{
    const double within = total - between; /* rounding can leave a trace where it should be 0 */
    return effect_from_sums(between, within > 1e-12 * total ? within : 0, labellings->n_lanes,
                            labellings->n_smaller)
        .effect;
}

/* All that leaves the smaller group is its lanes' sums less twice what stays inside it. */
static double permuted_effect(const px_labellings *labellings, size_t which,
                              const double *distances, const double *lane_sums, uint32_t *lanes)
{
    const size_t n = labellings->n_lanes, k = labellings->n_smaller;
    get_split(labellings, which, lanes);
    double touching = 0, inside[4] = {0};
    for (size_t i = 0; i < k; i++) {
        const size_t next = lanes[i] + 1, row = px_pair_index(lanes[i], next, n) - next;
        touching += lane_sums[lanes[i]];
        size_t j = i + 1;
        for (; j + 4 <= k; j += 4)
            for (size_t chain = 0; chain < 4; chain++)
                inside[chain] += distances[row + lanes[j + chain]];
        for (; j < k; j++)
            inside[0] += distances[row + lanes[j]];
    }
    return effect_from_between(
        labellings, touching - 2 * (inside[0] + inside[1] + inside[2] + inside[3]), lane_sums[n]);
}

void px_permuted_effects(px_pool *scratch, const px_labellings *labellings, const double *distances,
                         double *effects)
{
    double *lane_sums = PX_NEW(scratch, double, labellings->n_lanes + 1);
    uint32_t *lanes = PX_NEW(scratch, uint32_t, labellings->n_smaller);
    sum_lanes(distances, labellings->n_lanes, lane_sums);
    for (size_t i = 0; i < labellings->count; i++)
        effects[i] = permuted_effect(labellings, i, distances, lane_sums, lanes);
}

/* Whether estimating a split's sum is faster than adding it up. */
static bool estimates_pay(const px_kernels *kernels, size_t n_lanes, size_t n_smaller)
{
    enum { PAIRS_PER_TILE = 40 };
    const size_t n_tiles = px_ceil_div(n_lanes, 32) * (px_ceil_div(n_lanes, 64) + 1) / 2;
    return kernels->isa != PX_ISA_PLAIN && px_pair_count(n_smaller) > PAIRS_PER_TILE * n_tiles;
}

/* The sum across a split whose effect is at the bar. */
static double sum_at_bar(const px_labellings *labellings, double total, double bar)
{
    const size_t n = labellings->n_lanes, k = labellings->n_smaller;
    const double n_between = (double)(k * (n - k)), n_within = (double)px_pair_count(n) - n_between;
    return total > 0 ? total / (1 + n_within / (bar * n_between)) : INFINITY;
}

/* An effect is added up exactly only if its estimate leaves the answer open. */
px_draw_tally px_effect_tally(const px_kernels *kernels, px_pool *scratch,
                              const px_labellings *labellings, const double *distances,
                              double observed, size_t enough)
{
    px_draw_tally tally = {0};
    if (isnan(observed))
        return tally;
    const size_t n = labellings->n_lanes;
    const bool is_estimated = estimates_pay(kernels, n, labellings->n_smaller);
    px_pool *pool = px_pool_new(scratch);
    double *lane_sums = PX_NEW(pool, double, n + 1),
           *estimates = PX_NEW(pool, double, LARGEST_BATCH);
    uint32_t *lanes = PX_NEW(pool, uint32_t, labellings->n_smaller);
    sum_lanes(distances, n, lane_sums);
    const double bar = observed * TIE, needed = sum_at_bar(labellings, lane_sums[n], bar);
    const double error =
        is_estimated ? (PX_SPLIT_SUM_ERROR + 1e-9) * lane_sums[n] + PX_SPLIT_SUM_FLOOR : INFINITY;
    while (tally.n_draws < labellings->count && tally.n_exceeding < enough) {
        /* The batches grow, since most proteins stop early. */
        const size_t first = tally.n_draws,
                     count = px_min(px_min(FIRST_BATCH + first, LARGEST_BATCH),
                                    labellings->count - first);
        if (is_estimated)
            kernels->split_sums(
                &(px_lane_distances){.distances = distances, .lane_sums = lane_sums, .n_lanes = n},
                (px_subsets){.words = labellings->words + first,
                             .count = count,
                             .stride = labellings->count},
                estimates);
        for (size_t i = 0; i < count && tally.n_exceeding < enough; i++, tally.n_draws++) {
            const double lead = estimates[i] - needed;
            if (lead < -error)
                continue;
            tally.n_exceeding += lead > error || permuted_effect(labellings, first + i, distances,
                                                                 lane_sums, lanes) >= bar;
        }
    }
    px_pool_free(pool);
    return tally;
}

void px_pooled_p(px_pool *scratch, const double *observed, size_t n_observed, const double *null,
                 size_t n_null, double *p)
{
    /* Negated, so that "null >= observed" becomes a search from the top of the ranking. */
    const size_t *order = px_order(scratch, observed, n_observed, PX_DESCENDING);
    double *bars = PX_NEW(scratch, double, n_observed);
    size_t n_bars = 0, n_defined = 0;
    for (; n_bars < n_observed && !isnan(observed[order[n_bars]]); n_bars++)
        bars[n_bars] = -observed[order[n_bars]] * TIE;
    size_t *first_reached = PX_NEW(scratch, size_t, n_bars + 1);
    for (size_t i = 0; i < n_null; i++) {
        if (!isnan(null[i])) {
            first_reached[px_count_below(bars, n_bars, -null[i])]++;
            n_defined++;
        }
    }
    for (size_t rank = 0, exceeded = 0; rank < n_observed; rank++) {
        exceeded += rank < n_bars ? first_reached[rank] : 0;
        p[order[rank]] = rank < n_bars ? (double)(exceeded + 1) / (double)(n_defined + 1) : NAN;
    }
}
