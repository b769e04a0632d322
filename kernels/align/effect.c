#include "kernels/align/effect.h"

#include <math.h>
#include <string.h>

#include "kernels/align/tree.h"
#include "kernels/base/order.h"
#include "kernels/stats/random.h"

enum {
    /* With fewer splits than this, one protein's own p cannot get small enough to survive the
     * adjustment for thousands of proteins. */
    FEWEST_FOR_OWN_NULL = 10000,
    MOST_POOLED = 500,
    ENOUGH_EXCEEDANCES = 30,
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

static void keep_unless_observed(px_labellings *labellings, const uint32_t *smaller)
{
    if (!is_observed_split(labellings, smaller))
        memcpy(labellings->smaller + labellings->count++ * labellings->n_smaller, smaller,
               labellings->n_smaller * sizeof *smaller);
}

/* In lexical order. Between equal groups the splits that hold lane 0 come first, and the rest
 * are their mirrors, so stopping at `wanted` lists each split once. */
static void list_splits(px_labellings *labellings, size_t wanted, uint32_t *smaller)
{
    const size_t k = labellings->n_smaller, n = labellings->n_lanes;
    for (uint32_t i = 0; i < k; i++)
        smaller[i] = i;
    for (keep_unless_observed(labellings, smaller); labellings->count < wanted;
         keep_unless_observed(labellings, smaller)) {
        size_t moved = k - 1;
        while (moved > 0 && smaller[moved] == n - k + moved)
            moved--;
        smaller[moved]++;
        for (size_t i = moved + 1; i < k; i++)
            smaller[i] = smaller[i - 1] + 1;
    }
}

static void sample_splits(px_labellings *labellings, size_t wanted, uint64_t seed,
                          uint32_t *smaller)
{
    for (uint64_t draw = 0; labellings->count < wanted; draw++) {
        px_random random = px_random_stream(seed, PX_RANDOM_LABELS, draw);
        size_t taken = 0;
        for (uint32_t lane = 0; taken < labellings->n_smaller; lane++)
            if (px_random_below(&random, (uint32_t)labellings->n_lanes - lane) <
                labellings->n_smaller - taken)
                smaller[taken++] = lane;
        keep_unless_observed(labellings, smaller);
    }
}

/* All but the splits themselves. */
static px_labellings choose_test(size_t n_first, size_t n_second, size_t most)
{
    px_labellings labellings = {
        .n_lanes = n_first + n_second, .n_first = n_first, .n_smaller = px_min(n_first, n_second)};
    if (labellings.n_smaller < 2)
        return labellings;
    labellings.n_possible = splits_of(labellings.n_lanes, labellings.n_smaller) - 1;
    const bool pooled = labellings.n_possible < FEWEST_FOR_OWN_NULL;
    labellings.test = pooled ? PX_LABELS_POOLED : PX_LABELS_PER_PROTEIN;
    labellings.count =
        (size_t)fmin(labellings.n_possible, (double)(pooled ? px_min(most, MOST_POOLED) : most));
    return labellings;
}

size_t px_labellings_bytes(size_t n_first, size_t n_second, size_t most, size_t n_tested)
{
    const px_labellings labellings = choose_test(n_first, n_second, most);
    return labellings.count * labellings.n_smaller * sizeof(uint32_t) +
           px_labellings_words(&labellings) * sizeof(uint64_t) +
           (labellings.test == PX_LABELS_POOLED ? labellings.count * n_tested * sizeof(double) : 0);
}

/* Whether estimating a split's sum is faster than adding it up. */
static bool estimates_pay(size_t n_lanes, size_t n_smaller)
{
    enum { PAIRS_PER_TILE = 40 };
    const size_t n_tiles = px_ceil_div(n_lanes, 32) * (px_ceil_div(n_lanes, 64) + 1) / 2;
    return px_pair_count(n_smaller) > PAIRS_PER_TILE * n_tiles;
}

static uint64_t *as_words(px_pool *pool, const px_labellings *labellings)
{
    uint64_t *words = PX_NEW(pool, uint64_t, px_labellings_words(labellings));
    const uint32_t *lane = labellings->smaller;
    for (size_t i = 0; i < labellings->count; i++)
        for (size_t j = 0; j < labellings->n_smaller; j++, lane++)
            words[*lane / 64 * labellings->count + i] |= UINT64_C(1) << *lane % 64;
    return words;
}

px_labellings px_labellings_new(px_pool *pool, size_t n_first, size_t n_second, size_t most,
                                uint64_t seed)
{
    px_labellings labellings = choose_test(n_first, n_second, most);
    if (labellings.test == PX_LABELS_TOO_FEW)
        return labellings;
    const bool pooled = labellings.test == PX_LABELS_POOLED;
    const size_t wanted = labellings.count;
    labellings.count = 0;
    labellings.smaller = PX_NEW(pool, uint32_t, wanted * labellings.n_smaller);
    uint32_t *split = PX_NEW(pool, uint32_t, labellings.n_smaller);
    /* Stopping early is only valid on splits in random order. */
    if (pooled && (double)wanted == labellings.n_possible)
        list_splits(&labellings, wanted, split);
    else
        sample_splits(&labellings, wanted, seed, split);
    if (!pooled && estimates_pay(labellings.n_lanes, labellings.n_smaller))
        labellings.words = as_words(pool, &labellings);
    return labellings;
}

static px_effect effect_from_sums(double between, double within, size_t n_lanes, size_t n_first)
{
    const size_t n_between = n_first * (n_lanes - n_first);
    const size_t n_within = n_lanes * (n_lanes - 1) / 2 - n_between;
    px_effect result = {between / (double)n_between, n_within ? within / (double)n_within : NAN, 0};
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
                              const double *distances, const double *lane_sums)
{
    const size_t n = labellings->n_lanes, k = labellings->n_smaller;
    const uint32_t *lanes = labellings->smaller + which * k;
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

void px_permuted_effects(const px_labellings *labellings, const double *distances, double *work,
                         double *effects)
{
    sum_lanes(distances, labellings->n_lanes, work);
    for (size_t i = 0; i < labellings->count; i++)
        effects[i] = permuted_effect(labellings, i, distances, work);
}

/* One set of distances under a batch of splits. */
typedef struct {
    px_lane_distances lanes;
    double *estimates; /* of the sum across each split */
    double doubt;      /* infinite if there are no estimates */
} measure;

typedef struct {
    double bar;
    double *needed; /* for each measure, the sum across a split whose effect is at the bar */
    size_t exceeded;
} open_test;

static measure new_measure(px_pool *pool, const double *distances, size_t n, bool is_estimated)
{
    double *lane_sums = PX_NEW(pool, double, n + 1);
    sum_lanes(distances, n, lane_sums);
    const double doubt = (PX_SPLIT_SUM_ERROR + 1e-9) * lane_sums[n] + PX_SPLIT_SUM_FLOOR;
    return (measure){{distances, lane_sums, n},
                     PX_NEW(pool, double, LARGEST_BATCH),
                     is_estimated ? doubt : INFINITY};
}

static open_test new_test(px_pool *pool, const px_labellings *labellings, const measure *measures,
                          size_t n_measures, double observed)
{
    const size_t n = labellings->n_lanes, k = labellings->n_smaller;
    const double n_between = (double)(k * (n - k)), n_within = (double)px_pair_count(n) - n_between;
    const open_test test = {observed * TIE, PX_NEW(pool, double, n_measures),
                            isnan(observed) ? ENOUGH_EXCEEDANCES : 0};
    for (size_t m = 0; m < n_measures; m++) {
        const double total = measures[m].lanes.lane_sums[n]; /* if it is 0, no effect is defined */
        test.needed[m] = total > 0 ? total / (1 + n_within / (test.bar * n_between)) : INFINITY;
    }
    return test;
}

/* An effect is added up exactly only if its estimate leaves the answer open. Returns how many
 * splits of the batch the test used. */
static size_t count_exceedances(const px_labellings *labellings, const measure *measures,
                                size_t n_measures, size_t first, size_t count, open_test *test)
{
    size_t i = 0;
    for (; i < count && test->exceeded < ENOUGH_EXCEEDANCES; i++) {
        for (size_t m = 0; m < n_measures; m++) {
            const measure *of = &measures[m];
            const double lead = of->estimates[i] - test->needed[m];
            if (lead < -of->doubt)
                continue;
            if (lead > of->doubt || permuted_effect(labellings, first + i, of->lanes.distances,
                                                    of->lanes.lane_sums) >= test->bar) {
                test->exceeded++;
                break;
            }
        }
    }
    return i;
}

void px_effect_p(const px_kernels *kernels, px_pool *scratch, const px_labellings *labellings,
                 const double *distances, size_t n_tests, const double *observed, double *p)
{
    const size_t n = labellings->n_lanes;
    const bool is_estimated = labellings->words && kernels->isa != PX_ISA_PLAIN;
    px_pool *pool = px_pool_new(scratch);
    measure *measures = PX_NEW(pool, measure, n_tests);
    open_test *tests = PX_NEW(pool, open_test, n_tests);
    for (size_t m = 0; m < n_tests; m++) {
        measures[m] = new_measure(pool, distances + m * px_pair_count(n), n, is_estimated);
        tests[m] = new_test(pool, labellings, measures, m + 1, observed[m]);
        p[m] = NAN;
    }
    /* The batches grow, since most proteins stop early. */
    for (size_t first = 0, count = 0, n_needed = n_tests; first < labellings->count;
         first += count) {
        while (n_needed > 0 && tests[n_needed - 1].exceeded == ENOUGH_EXCEEDANCES)
            n_needed--;
        count = px_min(px_min(FIRST_BATCH + first, LARGEST_BATCH), labellings->count - first);
        for (size_t m = 0; m < n_needed; m++) {
            if (is_estimated)
                kernels->split_sums(
                    &measures[m].lanes,
                    (px_subsets){labellings->words + first, count, labellings->count},
                    measures[m].estimates);
            const size_t used =
                count_exceedances(labellings, measures, m + 1, first, count, &tests[m]);
            if (used > 0 && tests[m].exceeded == ENOUGH_EXCEEDANCES)
                p[m] = ENOUGH_EXCEEDANCES / (double)(first + used);
        }
    }
    for (size_t m = 0; m < n_tests; m++)
        if (tests[m].exceeded < ENOUGH_EXCEEDANCES)
            p[m] = (double)(tests[m].exceeded + 1) / (double)(labellings->count + 1);
    px_pool_free(pool);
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
