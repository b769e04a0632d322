/* Candidates grow by one subunit at a time. Once they are too many to keep, tables over the mass
 * so far tell what the remaining subunits can still make of each. */
#include "kernels/mpc/weigh.h"

#include <math.h>

#include "kernels/base/order.h"

enum { BEAM = 512, POINTS_PER_SIGMA = 4, SIGMAS_IN_REACH = 8 };

static const double CALIBRATION_ERROR = 50e-6;
/* The excess is exponential, with a mean that is a share of the mass: well and poorly desolvated.
 */
static const struct {
    double weight, mean;
} ADDUCTS[] = {{0.6, 5e-4}, {0.4, 5e-3}};
static const double MOST_EXCESS = 0.15;
/* An unknown complex is spread evenly over the logarithm of a mass range this many times wide. */
static const double UNEXPLAINED_RANGE = 50;

static double sigma_of(px_intact seen)
{
    const double drift = CALIBRATION_ERROR * seen.mass;
    return sqrt(seen.error * seen.error + drift * drift);
}

static double gaussian_plus_exponential(double delta, double sigma, double mean)
{
    const double ratio = sigma / mean, z = (ratio - delta / sigma) * M_SQRT1_2;
    if (z > 20) /* where erfc underflows and its factor overflows */
        return exp(-0.5 * (delta / sigma) * (delta / sigma)) * (1 - 0.5 / (z * z)) * M_2_SQRTPI /
               (4 * mean * z);
    return exp(ratio * ratio / 2 - delta / mean) * (z < -6 ? 2 : erfc(z)) / (2 * mean);
}

/* Per dalton: a Gaussian error, plus adducts, which only add mass. */
static double intact_density(px_intact seen, double calculated)
{
    double density = 0;
    for (size_t i = 0; i < PX_COUNT(ADDUCTS); i++)
        density +=
            ADDUCTS[i].weight * gaussian_plus_exponential(seen.mass - calculated, sigma_of(seen),
                                                          ADDUCTS[i].mean * seen.mass);
    return density;
}

double px_unexplained_density(double observed)
{
    return 1 / (observed * log(UNEXPLAINED_RANGE));
}

double px_heaviest_candidate(px_intact seen)
{
    return seen.mass + SIGMAS_IN_REACH * sigma_of(seen);
}

/* A candidate's first subunits. `mass` is what they weigh above their lightest choices. */
typedef struct {
    double mass, prior;
    uint32_t parent, choice;
} partial;

/* A subunit that has a choice. */
typedef struct {
    size_t subunit;
    px_choices choices;
    double lightest, span;
    double least;    /* a lighter partial, with this subunit, can no longer come into reach */
    double *promise; /* on the grid: the largest weight that the later subunits can give */
    partial *kept;
    size_t n_kept;
} level;

typedef struct {
    px_pool *pool;
    px_intact seen;
    level *levels;
    size_t n_levels;
    double lightest, most; /* the lightest candidate, and the reach above it */
    double step;
    size_t margin, n_points; /* interpolation reads past both ends, further at each level */
} search;

static double grid_place(const search *s, double mass)
{
    return mass / s->step + (double)s->margin;
}

/* The weights of the four points around `place`, for cubic interpolation. Returns the first. */
static size_t cubic_at(double place, double weights[4])
{
    const double t = place - floor(place);
    weights[0] = -t * (t - 1) * (t - 2) / 6;
    weights[1] = (t + 1) * (t - 1) * (t - 2) / 2;
    weights[2] = -(t + 1) * t * (t - 2) / 2;
    weights[3] = (t + 1) * t * (t - 1) / 6;
    return (size_t)place - 1;
}

PX_WIDENED static void add_scaled(double *restrict to, const double *restrict from, double scale,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] += scale * from[i];
}

PX_WIDENED static void raise_to_scaled(double *restrict to, const double *restrict from,
                                       double scale, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = scale * from[i] > to[i] ? scale * from[i] : to[i];
}

/* From the tables after level `l` to those before it. Releases `sums`, and returns the new ones. */
static double *step_back(const search *s, size_t l, double *sums)
{
    const level *at = &s->levels[l];
    level *before = &s->levels[l - 1];
    /* Choices are gathered on the grid first, since there may be millions. Tap 1 shifts by 0. */
    const size_t n_taps = (size_t)(fmin(at->span, s->most) / s->step) + 5;
    double *taps = PX_NEW(s->pool, double, 2 * n_taps), *tallest = taps + n_taps;
    for (size_t c = 0; c < at->choices.count; c++) {
        const double mass = at->choices.masses[c] - at->lightest, place = mass / s->step + 1;
        if (mass > s->most)
            continue;
        double weights[4];
        const size_t first = cubic_at(place, weights), nearest = (size_t)lround(place);
        for (size_t k = 0; k < 4; k++)
            taps[first + k] += at->choices.priors[c] * weights[k];
        tallest[nearest] = fmax(tallest[nearest], at->choices.priors[c]);
    }
    double *earlier = PX_NEW(s->pool, double, s->n_points);
    before->promise = PX_NEW(s->pool, double, s->n_points);
    const size_t begin = 1 + (size_t)(fmax(before->least, 0) / s->step);
    for (size_t t = 0; t < n_taps && begin + t < s->n_points; t++) {
        const size_t count = s->n_points - begin - t, from = begin + t - 1;
        if (taps[t] != 0)
            add_scaled(earlier + begin, sums + from, taps[t], count);
        if (tallest[t] > 0)
            raise_to_scaled(before->promise + begin, at->promise + from, tallest[t], count);
    }
    px_release(taps);
    px_release(sums);
    return earlier;
}

/* Fills in the promises from level `first` on, and returns the sums of that level. */
static double *tabulate(search *s, size_t first)
{
    s->step = sigma_of(s->seen) / POINTS_PER_SIGMA;
    s->margin = 2 * s->n_levels + 4;
    s->n_points = (size_t)(s->most / s->step) + 2 * s->margin;
    level *last = &s->levels[s->n_levels - 1];
    double *sums = PX_NEW(s->pool, double, s->n_points);
    for (size_t i = (size_t)(fmax(last->least, 0) / s->step); i < s->n_points; i++)
        sums[i] = intact_density(s->seen, s->lightest + ((double)i - (double)s->margin) * s->step);
    last->promise = PX_COPY(s->pool, double, sums, s->n_points);
    for (size_t l = s->n_levels - 1; l > first; l--)
        sums = step_back(s, l, sums);
    return sums;
}

static double interpolate(const search *s, const double *table, double mass)
{
    double weights[4], sum = 0;
    table += cubic_at(grid_place(s, mass), weights);
    for (size_t k = 0; k < 4; k++)
        sum += weights[k] * table[k];
    return sum;
}

/* Has room for twice its width, and is pruned when it is full. */
typedef struct {
    partial *items;
    double *worths, bar;
    size_t count, width;
} beam;

static void prune(px_pool *pool, beam *b)
{
    size_t *order = px_order(pool, b->worths, b->count, PX_DESCENDING);
    partial *items = PX_COPY(pool, partial, b->items, b->count);
    double *worths = PX_COPY(pool, double, b->worths, b->count);
    b->count = px_min(b->count, b->width);
    for (size_t i = 0; i < b->count; i++) {
        b->items[i] = items[order[i]];
        b->worths[i] = worths[order[i]];
    }
    if (b->count == b->width)
        b->bar = b->worths[b->count - 1];
    px_release(order);
    px_release(items);
    px_release(worths);
}

static bool is_in_reach(const search *s, const level *at, double mass)
{
    return mass >= at->least && mass <= s->most;
}

/* Stops counting once past `most`. */
static size_t count_grown(const search *s, const level *at, const level *before, size_t most)
{
    size_t count = 0;
    for (size_t p = 0; p < before->n_kept && count <= most; p++)
        for (size_t c = 0; c < at->choices.count; c++)
            count +=
                is_in_reach(s, at, before->kept[p].mass + (at->choices.masses[c] - at->lightest));
    return count;
}

/* Offers each partial of `before` with each choice of `at`. Returns their summed weight, if `at` is
 * the last level or `sums` are given. */
static double grow(const search *s, const level *at, const level *before, const double *sums,
                   beam *b)
{
    const bool is_last = at == s->levels + s->n_levels - 1;
    double total = 0;
    for (uint32_t p = 0; p < before->n_kept; p++)
        for (uint32_t c = 0; c < at->choices.count; c++) {
            const partial grown = {before->kept[p].mass + (at->choices.masses[c] - at->lightest),
                                   before->kept[p].prior * at->choices.priors[c], p, c};
            if (!is_in_reach(s, at, grown.mass))
                continue;
            double worth = grown.prior;
            if (is_last)
                total += worth *= intact_density(s->seen, s->lightest + grown.mass);
            else if (at->promise)
                worth *= at->promise[(size_t)(int64_t)(grid_place(s, grown.mass) + 0.5)];
            if (sums)
                total += grown.prior * interpolate(s, sums, grown.mass);
            if (!(worth > b->bar))
                continue;
            b->items[b->count] = grown;
            b->worths[b->count++] = worth;
            if (b->count == 2 * b->width)
                prune(s->pool, b);
        }
    return total;
}

/* The subunits with most choices come first, where they need no table. Those without a choice go
 * into `root`, but for one if there is no other. */
static search search_new(px_pool *pool, px_intact seen, const px_choices *subunits,
                         size_t n_subunits, partial *root)
{
    search s = {.pool = pool, .seen = seen, .levels = PX_NEW(pool, level, n_subunits)};
    double *counts = PX_NEW(pool, double, n_subunits);
    for (size_t i = 0; i < n_subunits; i++)
        counts[i] = (double)subunits[i].count;
    const size_t *order = px_order(pool, counts, n_subunits, PX_DESCENDING);
    for (size_t i = 0; i < n_subunits; i++) {
        level at = {.subunit = order[i], .choices = subunits[order[i]], .lightest = INFINITY};
        double heaviest = -INFINITY;
        for (size_t c = 0; c < at.choices.count; c++) {
            at.lightest = fmin(at.lightest, at.choices.masses[c]);
            heaviest = fmax(heaviest, at.choices.masses[c]);
        }
        at.span = heaviest - at.lightest;
        s.lightest += at.lightest;
        if (at.choices.count == 1 && i > 0)
            root->prior *= at.choices.priors[0];
        else
            s.levels[s.n_levels++] = at;
    }
    s.most = px_heaviest_candidate(seen) - s.lightest;
    double least = seen.mass * (1 - MOST_EXCESS) - SIGMAS_IN_REACH * sigma_of(seen) - s.lightest;
    for (size_t l = s.n_levels; l-- > 0; least -= s.levels[l].span)
        s.levels[l].least = least;
    return s;
}

static void trace_back(const search *s, size_t place, uint32_t *choices)
{
    for (size_t l = s->n_levels; l-- > 0; place = s->levels[l].kept[place].parent)
        choices[s->levels[l].subunit] = s->levels[l].kept[place].choice;
}

px_weighing px_weigh(px_pool *pool, px_intact seen, const px_choices *subunits, size_t n_subunits,
                     size_t n_best)
{
    px_pool *scratch = px_pool_new(pool);
    partial root = {.prior = 1};
    search s = search_new(scratch, seen, subunits, n_subunits, &root);
    const level start = {.kept = &root, .n_kept = 1}, *before = &start;
    px_weighing out = {0};
    beam b = {0};
    bool has_total = false;
    for (size_t l = 0; l < s.n_levels && s.most >= 0; before = &s.levels[l++]) {
        level *at = &s.levels[l];
        const bool is_last = l + 1 == s.n_levels;
        const size_t width = is_last ? n_best : px_max(BEAM, n_best);
        const size_t n_grown = count_grown(&s, at, before, 2 * width);
        const double *sums = !has_total && !is_last && n_grown > width ? tabulate(&s, l) : NULL;
        b = (beam){.items = PX_NEW(scratch, partial, px_min(n_grown, 2 * width)),
                   .worths = PX_NEW(scratch, double, px_min(n_grown, 2 * width)),
                   .width = width};
        const double total = grow(&s, at, before, sums, &b);
        if (!has_total && (is_last || sums)) {
            out.total = fmax(total, 0);
            has_total = true;
        }
        if (b.count > (is_last ? 1 : width))
            prune(scratch, &b);
        at->kept = b.items;
        at->n_kept = b.count;
    }
    out.count = b.count;
    out.weights = PX_NEW(pool, double, b.count);
    out.choices = PX_NEW(pool, uint32_t, b.count * n_subunits);
    for (size_t i = 0; i < b.count; i++) {
        out.weights[i] = b.worths[i];
        trace_back(&s, i, out.choices + i * n_subunits);
    }
    px_pool_free(scratch);
    return out;
}
