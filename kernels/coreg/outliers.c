#include "kernels/coreg/outliers.h"

#include <math.h>

#include "kernels/stats/adjust.h"
#include "kernels/stats/t_test.h"

/* How many members' worth of trust goes to the idea that all fit equally well. */
static const double PRIOR_DEGREES = 4;

/* fits[i * n + j] = the correlation of member i with the sum of all but i and j. */
static double *fit_pairs(px_pool *pool, const px_partner_model *model, px_members group)
{
    const size_t n = group.n;
    double *fits = PX_MATRIX(pool, double, n, n);
    px_consensus sums = px_consensus_new(pool, model, n);
    px_fit_room room = px_fit_room_new(pool, model, n);
    for (size_t i = 0; i < n; i++) {
        px_consensus_add(model, &sums, 0, n, group.rows[i], 1);
        px_consensus_add(model, &sums, i, i + 1, group.rows[i], -1);
    }
    for (size_t i = 0; i < n; i++) {
        px_consensus_add(model, &sums, 0, n, group.rows[i], -1);
        px_consensus_add(model, &sums, i, i + 1, group.rows[i], 1);
        px_consensus_fit(model, &sums, group.rows[i], &room, fits + i * n);
        px_consensus_add(model, &sums, 0, n, group.rows[i], 1);
        px_consensus_add(model, &sums, i, i + 1, group.rows[i], -1);
    }
    return fits;
}

/* Of Fisher's z. */
static double sampling_variance(const px_partner_model *model, size_t row)
{
    return 1 / fmax((double)px_count_present(&model->matrix, row) - 3, 1);
}

/* Member i and each other one are compared on their fit to the rest, which holds neither. True
 * members differ too, so the gap is held against the others' spread as well as sampling noise. */
static double p_of_fitting_worse(const px_partner_model *model, px_members group,
                                 const double *fits, size_t i)
{
    double k = 0, gaps = 0, mean = 0, squares = 0, noise = 0;
    for (size_t j = 0; j < group.n; j++) {
        const double own = atanh(fits[i * group.n + j]), other = atanh(fits[j * group.n + i]);
        if (j == i || isnan(own) || isnan(other))
            continue;
        const double step = other - mean;
        mean += step / ++k;
        squares += step * (other - mean);
        gaps += own - other;
        noise += sampling_variance(model, group.rows[j]);
    }
    if (k < 2)
        return NAN;
    noise /= k;
    const double degrees = k - 1 + PRIOR_DEGREES;
    const double spread = (squares + PRIOR_DEGREES * noise) / degrees;
    const double own_excess = fmax(sampling_variance(model, group.rows[i]) - noise, 0);
    const double t = gaps / k / sqrt(spread * (1 + 1 / k) + own_excess),
                 beyond = px_t_tail(t, degrees) / 2;
    return t < 0 ? beyond : 1 - beyond;
}

px_member_fit *px_fit_members(px_pool *pool, const px_partner_model *model, px_members group)
{
    px_member_fit *members = PX_NEW(pool, px_member_fit, group.n);
    px_pool *scratch = px_pool_new(pool);
    const double *fits = fit_pairs(scratch, model, group);
    double *p = PX_NEW(scratch, double, group.n), *q = PX_NEW(scratch, double, group.n);
    for (size_t i = 0; i < group.n; i++)
        p[i] = p_of_fitting_worse(model, group, fits, i);
    px_adjust_bh(scratch, p, group.n, q);
    for (size_t i = 0; i < group.n; i++)
        members[i] = (px_member_fit){fits[i * group.n + i], p[i], q[i]};
    px_pool_free(scratch);
    return members;
}
