#include "kernels/align/effect.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"
#include "kernels/stats/random.h"

enum {
    /* With fewer splits than this, one protein's own p cannot get small enough to survive the
     * adjustment for thousands of proteins. */
    FEWEST_FOR_OWN_NULL = 10000,
    MOST_POOLED = 500,
    ENOUGH_EXCEEDANCES = 30,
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

px_labellings px_labellings_new(px_pool *pool, size_t n_first, size_t n_second, size_t most,
                                uint64_t seed)
{
    px_labellings labellings = {
        .n_lanes = n_first + n_second, .n_first = n_first, .n_smaller = px_min(n_first, n_second)};
    if (labellings.n_smaller < 2)
        return labellings;
    labellings.n_possible = splits_of(labellings.n_lanes, labellings.n_smaller) - 1;
    const bool pooled = labellings.n_possible < FEWEST_FOR_OWN_NULL;
    labellings.test = pooled ? PX_LABELS_POOLED : PX_LABELS_PER_PROTEIN;
    const size_t wanted =
        (size_t)fmin(labellings.n_possible, (double)(pooled ? px_min(most, MOST_POOLED) : most));
    labellings.smaller = PX_NEW(pool, uint32_t, wanted * labellings.n_smaller);
    uint32_t *split = PX_NEW(pool, uint32_t, labellings.n_smaller);
    /* Stopping early is only valid on splits in random order. */
    if (pooled && (double)wanted == labellings.n_possible)
        list_splits(&labellings, wanted, split);
    else
        sample_splits(&labellings, wanted, seed, split);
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

/* Lays out the upper triangle as an n x n matrix, followed by each lane's sum and the total. */
static void spread_distances(const double *distances, size_t n, double *work)
{
    double *lane_sums = work + n * n, total = 0;
    memset(lane_sums, 0, n * sizeof *lane_sums);
    for (size_t s = 0; s < n; s++) {
        double sum = 0;
        for (size_t t = s + 1; t < n; t++, distances++) {
            work[s * n + t] = *distances;
            sum += *distances;
            lane_sums[t] += *distances;
        }
        lane_sums[s] += sum;
        total += sum;
    }
    lane_sums[n] = total;
}

/* All that leaves the smaller group is its lanes' sums less twice what stays inside it. */
static double permuted_effect(const px_labellings *labellings, size_t which, const double *work)
{
    const size_t n = labellings->n_lanes, k = labellings->n_smaller;
    const uint32_t *lanes = labellings->smaller + which * k;
    const double total = work[n * n + n];
    double touching = 0, inside[4] = {0};
    for (size_t i = 0; i < k; i++) {
        const double *row = work + lanes[i] * n;
        touching += work[n * n + lanes[i]];
        size_t j = i + 1;
        for (; j + 4 <= k; j += 4)
            for (size_t chain = 0; chain < 4; chain++)
                inside[chain] += row[lanes[j + chain]];
        for (; j < k; j++)
            inside[0] += row[lanes[j]];
    }
    const double between = touching - 2 * (inside[0] + inside[1] + inside[2] + inside[3]);
    const double within = total - between; /* rounding can leave a trace where it should be 0 */
    return effect_from_sums(between, within > 1e-12 * total ? within : 0, n, k).effect;
}

void px_permuted_effects(const px_labellings *labellings, const double *distances, double *work,
                         double *effects)
{
    spread_distances(distances, labellings->n_lanes, work);
    for (size_t i = 0; i < labellings->count; i++)
        effects[i] = permuted_effect(labellings, i, work);
}

double px_effect_p(const px_labellings *labellings, const double *distances, size_t n_measures,
                   double *work, double observed)
{
    if (isnan(observed))
        return NAN;
    const size_t n = labellings->n_lanes, work_size = px_effect_work_size(n);
    for (size_t m = 0; m < n_measures; m++)
        spread_distances(distances + m * (n * (n - 1) / 2), n, work + m * work_size);
    size_t exceeded = 0;
    for (size_t i = 0; i < labellings->count; i++) {
        bool reaches = false;
        for (size_t m = 0; m < n_measures && !reaches; m++)
            reaches = permuted_effect(labellings, i, work + m * work_size) >= observed * TIE;
        exceeded += reaches;
        if (exceeded == ENOUGH_EXCEEDANCES)
            return (double)exceeded / (double)(i + 1);
    }
    return (double)(exceeded + 1) / (double)(labellings->count + 1);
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
