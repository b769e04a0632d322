#include "kernels/coreg/scores.h"

#include <math.h>
#include <string.h>

#include "kernels/coreg/farms.h"

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += a[j] * b[j];
    return sum;
}

/* Centres the row and scales it to length 1. Returns its length in between. */
static double standardise(double *row, size_t t)
{
    double mean = 0;
    for (size_t j = 0; j < t; j++)
        mean += row[j];
    mean /= (double)t;
    for (size_t j = 0; j < t; j++)
        row[j] -= mean;
    const double length = sqrt(dot(row, row, t));
    for (size_t j = 0; j < t; j++)
        row[j] /= length;
    return length;
}

/* Standardises `units` on the way. */
static void score_sums(px_pool *pool, double *units, size_t n, size_t t, double *mcom, double *pcom)
{
    double *unit_sum = PX_NEW(pool, double, t), *sum = PX_NEW(pool, double, t), squares = 0;
    for (double *row = units; row < units + n * t; row += t) {
        const double length = standardise(row, t);
        squares += length * length;
        for (size_t j = 0; j < t; j++) {
            unit_sum[j] += row[j];
            sum[j] += length * row[j];
        }
    }
    const double sum_squares = dot(sum, sum, t);
    const double length = sum_squares > PX_CANCELLED * squares ? sqrt(sum_squares) : NAN;
    for (size_t i = 0; i < n; i++) {
        mcom[i] = dot(units + i * t, sum, t) / length;
        pcom[i] = dot(units + i * t, unit_sum, t) - 1;
    }
}

static double *clipped_correlations(px_pool *pool, const double *units, size_t n, size_t t)
{
    double *correlations = PX_NEW(pool, double, n *n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++)
            correlations[i * n + j] = correlations[j * n + i] =
                fmin(fmax(dot(units + i * t, units + j * t, t), 0), 1);
        correlations[i * n + i] = 1;
    }
    return correlations;
}

static void divide_by_largest(const double *loadings, size_t n, double *weights)
{
    double largest = loadings[0];
    for (size_t i = 1; i < n; i++)
        largest = fmax(largest, loadings[i]);
    for (size_t i = 0; i < n; i++)
        weights[i] = loadings[i] / largest;
}

px_block_scores px_score_block(px_pool *pool, const double *block, size_t n, size_t t,
                               px_models models)
{
    const size_t width = n + 1;
    px_block_scores scores = {PX_NEW(pool, double, models.n_models *width), NAN, NAN, 0};
    px_pool *scratch = px_pool_new(pool);
    double *units = PX_COPY(scratch, double, block, n *t), *proteins = scores.values + 1;
    score_sums(scratch, units, n, t, proteins + PX_MCOM * width, proteins + PX_PCOM * width);
    if (models.n_models > PX_FAML) {
        const double *correlations = clipped_correlations(scratch, units, n, t);
        const px_farms_fit fit = px_farms(scratch, correlations, n, models, false);
        divide_by_largest(fit.loadings, n, proteins + PX_FAMS * width);
        memcpy(proteins + PX_FAML * width, fit.loadings, n * sizeof *proteins);
        scores.noise = fit.noise;
        scores.iterations = fit.iterations;
        if (models.n_models > PX_FAMS_LEGACY) {
            const px_farms_fit legacy = px_farms(scratch, correlations, n, models, true);
            divide_by_largest(legacy.loadings, n, proteins + PX_FAMS_LEGACY * width);
            scores.legacy_noise = legacy.noise;
        }
    }
    for (double *own = scores.values; own < scores.values + models.n_models * width; own += width) {
        for (size_t i = 1; i <= n; i++)
            own[0] += own[i];
        own[0] /= (double)n;
    }
    px_pool_free(scratch);
    return scores;
}
