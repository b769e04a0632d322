#include "kernels/stats/empirical_null.h"

#include <float.h>
#include <math.h>

#include "kernels/base/order.h"
#include "kernels/stats/minimise.h"
#include "kernels/stats/quantile.h"

static const double NORMAL_IQR = 1.3489795003921634;

static double null_p(double z, double sd)
{
    return fmax(DBL_EPSILON, erfc(fabs(z) / (sd * M_SQRT2)));
}

static double robust_sd(const double *sorted, size_t count)
{
    return (px_quantile(sorted, count, 0.75) - px_quantile(sorted, count, 0.25)) / NORMAL_IQR;
}

/* A low quantile of Storey's estimates at 19 thresholds. */
static double guess_eta0(px_pool *pool, const double *sorted_p, size_t count)
{
    double estimates[19];
    size_t n_estimates;
    for (size_t k = 0; k < PX_COUNT(estimates); k++) {
        const double threshold = 0.05 * (double)k;
        estimates[k] = fmin(1, (double)(count - px_count_below(sorted_p, count, threshold)) /
                                   (double)count / (1 - threshold));
    }
    return px_quantile(px_sorted(pool, estimates, PX_COUNT(estimates), 1, &n_estimates),
                       PX_COUNT(estimates), 0.1);
}

/* The share of what lies below `cutoff` that is not null. */
static double missed_share(const double *sizes, size_t count, const px_null_fit *fit, double cutoff)
{
    const double below = (double)px_count_below(sizes, count, cutoff) / (double)count;
    const double null_below =
        isnan(fit->sd_guess) ? cutoff : erf(cutoff / (fit->sd_guess * M_SQRT2));
    return below > 0 ? fmax(0, (below - fit->eta0_guess * null_below) / below) : 0;
}

static double choose_cutoff(const double *sizes, size_t count, const px_null_fit *fit)
{
    double cutoff = px_quantile(sizes, count, fmin(0.99, fit->eta0_guess));
    while (missed_share(sizes, count, fit, 0.9 * cutoff) < missed_share(sizes, count, fit, cutoff))
        cutoff *= 0.9;
    return cutoff;
}

typedef struct {
    double n, squares, cutoff;
} censored;

static double censored_loss(double sd, const void *context)
{
    const censored *kept = context;
    return kept->n * (log(1 - null_p(kept->cutoff, sd)) + log(sd)) + kept->squares / (2 * sd * sd);
}

typedef struct {
    double *x, *y;
    size_t count;
} hull;

static void add_corner(hull *upper, double x, double y)
{
    for (; upper->count >= 2; upper->count--) {
        const double *xs = upper->x + upper->count - 2, *ys = upper->y + upper->count - 2;
        if ((ys[1] - ys[0]) * (x - xs[1]) > (y - ys[1]) * (xs[1] - xs[0]))
            break;
    }
    upper->x[upper->count] = x;
    upper->y[upper->count++] = y;
}

/* The least concave majorant of the p-values' distribution, held within what eta0 allows. */
static hull grenander(px_pool *pool, const double *sorted_p, size_t count, double eta0)
{
    hull upper = {PX_NEW(pool, double, count + 2), PX_NEW(pool, double, count + 2), 0};
    if (sorted_p[0] > 0)
        add_corner(&upper, 0, 0);
    for (size_t i = 0; i < count && sorted_p[i] < 1; i++) {
        const double p = sorted_p[i], most = 1 - eta0 * (1 - p),
                     next = i + 1 < count ? sorted_p[i + 1] : 1;
        if (next > p)
            add_corner(&upper, p,
                       next >= 1 ? most
                                 : fmax(fmin((double)(i + 1) / (double)count, most), eta0 * p));
    }
    add_corner(&upper, 1, 1);
    return upper;
}

static void fill_rates(hull upper, double eta0, const double *p, size_t count, double *q,
                       double *lfdr)
{
    for (size_t i = 0; i < count; i++) {
        const size_t left = px_count_below(upper.x, upper.count - 1, nextafter(p[i], 2)) - 1,
                     sloped = p[i] == DBL_EPSILON ? 0 : left;
        const double height = upper.y[left] + (p[i] - upper.x[left]) *
                                                  (upper.y[left + 1] - upper.y[left]) /
                                                  (upper.x[left + 1] - upper.x[left]);
        q[i] = p[i] > 0 ? fmin(1, eta0 * p[i] / height) : 0;
        lfdr[i] = fmin(1, eta0 * (upper.x[sloped + 1] - upper.x[sloped]) /
                              fmax(upper.y[sloped + 1] - upper.y[sloped], 0));
    }
}

/* False if the scores have no spread to fit. */
static bool fit_normal(px_pool *pool, const double *sorted, const double *sizes, size_t count,
                       px_null_fit *fit)
{
    fit->sd_guess = robust_sd(sorted, count);
    if (!(fit->sd_guess > 0))
        return false;
    double *p = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        p[i] = null_p(sizes[count - 1 - i], fit->sd_guess);
    fit->eta0_guess = guess_eta0(pool, p, count);
    fit->cutoff = choose_cutoff(sizes, count, fit);
    const size_t first = px_count_below(sorted, count, -fit->cutoff);
    const size_t n_kept = px_count_below(sorted, count, nextafter(fit->cutoff, INFINITY)) - first;
    censored kept = {fit->n_censored = (double)n_kept, 0, fit->cutoff};
    for (size_t i = 0; i < n_kept; i++)
        kept.squares += sizes[i] * sizes[i];
    const double rough = n_kept ? robust_sd(sorted + first, n_kept) : 0;
    if (!(rough > 0))
        return false;
    fit->sd = px_minimise(censored_loss, &kept, fmax(rough / 1000, 1e-9), 1000 * rough);
    fit->eta0 = fmin(1, kept.n / (double)count / (1 - null_p(kept.cutoff, fit->sd)));
    fit->is_degenerate = kept.squares / kept.n >= kept.cutoff * kept.cutoff / 3;
    return true;
}

px_null_fit px_fdr_of_scores(px_pool *scratch, const double *z, size_t count, double *p, double *q,
                             double *lfdr)
{
    px_pool *pool = px_pool_new(scratch);
    px_null_fit fit = {NAN, NAN, NAN, NAN, NAN, NAN, true};
    const double *sorted = px_sorted(pool, z, count, 1, &count);
    double *sizes = PX_NEW(pool, double, count);
    for (size_t low = 0, high = count; low < high;) { /* the largest size is at one of the ends */
        double *size = &sizes[high - low - 1];
        *size = -sorted[low] > sorted[high - 1] ? -sorted[low++] : sorted[--high];
    }
    const bool is_fitted = count > 0 && fit_normal(pool, sorted, sizes, count, &fit);
    for (size_t i = 0; i < count; i++)
        p[i] = q[i] = lfdr[i] = is_fitted ? null_p(z[i], fit.sd) : NAN;
    if (is_fitted) {
        double *sorted_p = PX_NEW(pool, double, count);
        for (size_t i = 0; i < count; i++)
            sorted_p[i] = fmax(null_p(sizes[count - 1 - i], fit.sd), i ? sorted_p[i - 1] : 0);
        fill_rates(grenander(pool, sorted_p, count, fit.eta0), fit.eta0, p, count, q, lfdr);
    }
    px_pool_free(pool);
    return fit;
}

px_null_fit px_fdr_of_p(px_pool *scratch, const double *p, size_t count, double *q, double *lfdr)
{
    px_pool *pool = px_pool_new(scratch);
    const double *sorted = px_sorted(pool, p, count, 1, &count);
    double *sizes = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        sizes[i] = 1 - sorted[count - 1 - i];
    px_null_fit fit = {.sd_guess = NAN, .eta0_guess = guess_eta0(pool, sorted, count), .sd = NAN};
    fit.cutoff = 1 - choose_cutoff(sizes, count, &fit);
    fit.n_censored = (double)(count - px_count_below(sorted, count, fit.cutoff));
    fit.eta0 = fmin(1, fit.n_censored / (double)count / (1 - fit.cutoff));
    fill_rates(grenander(pool, sorted, count, fit.eta0), fit.eta0, p, count, q, lfdr);
    px_pool_free(pool);
    return fit;
}
