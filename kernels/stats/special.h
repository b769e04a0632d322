/* special.h - special functions. An argument outside the domain gives NaN. */
#ifndef PX_STATS_SPECIAL_H
#define PX_STATS_SPECIAL_H

#include <math.h>

/* ln(e^a + e^b) */
static inline double px_ln_sum(double a, double b)
{
    const double larger = fmax(a, b);
    return isinf(larger) ? larger : larger + log1p(exp(-fabs(a - b)));
}

double px_digamma(double x);
double px_trigamma(double x);
double px_inverse_trigamma(double value);
/* The probability that a Beta(a, b) variable is at most x. */
double px_beta_cdf(double x, double a, double b);
/* The probability that an F variable exceeds f. */
double px_f_tail(double f, double numerator_degrees, double denominator_degrees);
double px_normal_quantile(double p);

#endif
