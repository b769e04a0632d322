#include "kernels/stats/monte_carlo.h"

#include <math.h>

#include "kernels/stats/adjust.h"

enum { GROWTH = 4 };

/* The square root of a Poisson count has a standard deviation of 1/2; this is three of them. */
static const double MARGIN = 1.5;

double px_monte_carlo_p(px_draw_tally tally)
{
    return tally.n_draws ? (double)(tally.n_exceeding + 1) / (double)(tally.n_draws + 1) : NAN;
}

static bool is_final(const px_stopping_rule *rule, px_draw_tally tally)
{
    return tally.n_draws == 0 || tally.n_draws >= rule->most_draws ||
           tally.n_exceeding >= rule->enough_exceeding;
}

static double p_bound(const px_stopping_rule *rule, px_draw_tally tally, bool is_high)
{
    if (is_final(rule, tally))
        return px_monte_carlo_p(tally);
    const double x = (double)tally.n_exceeding,
                 root = is_high ? sqrt(x + 1) + MARGIN : fmax(0, sqrt(x) - MARGIN);
    return fmin(1, root * root / (double)tally.n_draws);
}

static double *q_bounds(px_pool *pool, const px_stopping_rule *rule, const px_draw_tally *tallies,
                        size_t count, bool is_high)
{
    double *p = PX_NEW(pool, double, count), *q = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        p[i] = p_bound(rule, tallies[i], is_high);
    px_adjust_bh(pool, p, count, q);
    return q;
}

size_t px_open_tests(px_pool *scratch, const px_stopping_rule *rule, const px_draw_tally *tallies,
                     size_t count, size_t *open)
{
    if (count == 1 && is_final(rule, *tallies)) /* most decoys, which come one at a time */
        return 0;
    px_pool *pool = px_pool_new(scratch);
    const double *low = q_bounds(pool, rule, tallies, count, false),
                 *high = q_bounds(pool, rule, tallies, count, true);
    size_t n_open = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_open = tallies[i].n_draws < rule->resolving_draws;
        for (size_t level = 0; level < rule->n_fdrs; level++)
            is_open |= low[i] <= rule->fdrs[level] && high[i] > rule->fdrs[level];
        if (is_open && !is_final(rule, tallies[i]))
            open[n_open++] = i;
    }
    px_pool_free(pool);
    return n_open;
}

size_t px_round_end(const px_stopping_rule *rule, size_t first)
{
    const size_t end = px_min(GROWTH * first, rule->most_draws);
    return px_max(first, first < rule->resolving_draws ? px_min(end, rule->resolving_draws) : end);
}
