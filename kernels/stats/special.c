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

double px_beta_cdf(double x, double a, double b)
{
    return a > 0 && b > 0 ? gsl_cdf_beta_P(x, a, b) : NAN;
}

double px_student_cdf(double t, double degrees)
{
    return degrees > 0 ? gsl_cdf_tdist_P(t, degrees) : NAN;
}
