/* minimise.h - Brent's minimiser on an interval, with the tolerances of R's optimize().
 *
 * It stops about 1e-5 from the minimum. Agreeing with fdrtool to 1e-6 takes the same steps, which
 * GSL's version does not make. */
#ifndef PX_STATS_MINIMISE_H
#define PX_STATS_MINIMISE_H

double px_minimise(double (*f)(double x, const void *context), const void *context, double low,
                   double high);

#endif
