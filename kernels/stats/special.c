#include "kernels/stats/special.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

/* GSL aborts by default, even on an underflow. This runs before there is any thread. */
__attribute__((constructor)) static void keep_gsl_from_aborting(void)
{
    gsl_set_error_handler_off();
}

double px_digamma(double x)
{
    return x > 0 ? gsl_sf_psi(x) : NAN;
}

double px_trigamma(double x)
{
    return x > 0 ? gsl_sf_psi_1(x) : NAN;
}

/* Newton's method on 1 / trigamma, which is nearly a straight line. */
double px_inverse_trigamma(double value)
{
    if (value > 1e7 || value < 1e-6)
        return value > 1e7 ? 1 / sqrt(value) : 1 / value;
    double y = 0.5 + 1 / value;
    for (size_t round = 0; round < 51; round++) {
        const double trigamma = px_trigamma(y),
                     step = trigamma * (1 - trigamma / value) / gsl_sf_psi_n(2, y);
        y += step;
        if (-step / y < 1e-8)
            break;
    }
    return y;
}

double px_beta_cdf(double x, double a, double b)
{
    return a > 0 && b > 0 ? gsl_cdf_beta_P(x, a, b) : NAN;
}

static double log_gamma(double x)
{
    int sign;
    return lgamma_r(x, &sign);
}

/* I_x(a, b) by the continued fraction DLMF 8.17.22, for x below the mean; y is 1 - x. */
static double lower_beta_tail(double x, double y, double a, double b)
{
    enum { MOST_TERMS = 100000 };
    double above[2] = {1, 1}, below[2] = {0, 1}; /* the last two convergents */
    for (size_t term = 1; term < MOST_TERMS; term++) {
        const size_t half = term / 2;
        const double m = (double)half, n = a + (double)term;
        const double d = x * (term % 2 ? -(a + m) * (a + b + m) : m * (b - m)) / (n * (n - 1));
        const double scale = 1 / (above[1] + d * above[0]), last = below[1];
        below[1] = (below[1] + d * below[0]) * scale;
        below[0] = last * scale;
        above[0] = scale;
        if (fabs(below[1] - last) <= 1e-14 * fabs(last))
            break;
    }
    return below[1] / a *
           exp(a * log(x) + b * log(y) + log_gamma(a + b) - log_gamma(a) - log_gamma(b));
}

/* GSL's takes four times as long, which was a tenth of all that `compare` computes. */
double px_f_tail(double f, double numerator_degrees, double denominator_degrees)
{
    const double a = denominator_degrees / 2, b = numerator_degrees / 2;
    if (!(a > 0 && b > 0 && f > 0) || isinf(f))
        return !(a > 0 && b > 0) || isnan(f) ? NAN : f > 0 ? 0 : 1;
    const double x = a / (a + b * f), y = b * f / (a + b * f);
    return x < (a + 1) / (a + b + 2) ? lower_beta_tail(x, y, a, b)
                                     : 1 - lower_beta_tail(y, x, b, a);
}

double px_normal_quantile(double p)
{
    return gsl_cdf_ugaussian_Pinv(p);
}
