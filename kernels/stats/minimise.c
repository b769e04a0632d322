#include "kernels/stats/minimise.h"

#include <math.h>
#include <stdbool.h>

enum { MOST_STEPS = 1000 };

typedef struct {
    double x, f;
} point;

/* The step to the vertex of the parabola through three points, or NaN if that step is not inside
 * the interval and under half of `limit`. */
static double parabolic_step(point best, point second, point third, double limit, double low,
                             double high)
{
    const double a = (best.x - second.x) * (best.f - third.f),
                 b = (best.x - third.x) * (best.f - second.f);
    const double signed_q = 2 * (b - a), q = fabs(signed_q);
    const double p = ((best.x - third.x) * b - (best.x - second.x) * a) * (signed_q > 0 ? -1 : 1);
    return fabs(p) < fabs(q * limit / 2) && p > q * (low - best.x) && p < q * (high - best.x)
               ? p / q
               : NAN;
}

double px_minimise(double (*f)(double x, const void *context), const void *context, double low,
                   double high)
{
    const double golden = (3 - sqrt(5)) / 2, start = low + golden * (high - low);
    point best = {start, f(start, context)}, second = best, third = best;
    double step = 0, earlier_step = 0;
    for (int n_steps = 0; n_steps < MOST_STEPS; n_steps++) {
        const double middle = (low + high) / 2, tolerance = 0x1p-26 * fabs(best.x) + 0x1p-13 / 3;
        if (fabs(best.x - middle) <= 2 * tolerance - (high - low) / 2)
            break;
        const double parabolic = fabs(earlier_step) > tolerance
                                     ? parabolic_step(best, second, third, earlier_step, low, high)
                                     : NAN;
        if (isnan(parabolic)) {
            earlier_step = (best.x < middle ? high : low) - best.x;
            step = golden * earlier_step;
        } else {
            const bool is_near_end = best.x + parabolic - low < 2 * tolerance ||
                                     high - (best.x + parabolic) < 2 * tolerance;
            earlier_step = step;
            step = !is_near_end ? parabolic : best.x < middle ? tolerance : -tolerance;
        }
        point tried = {best.x + (fabs(step) >= tolerance ? step
                                 : step > 0              ? tolerance
                                                         : -tolerance),
                       0};
        tried.f = f(tried.x, context);
        if (tried.f <= best.f) {
            *(tried.x < best.x ? &high : &low) = best.x;
            third = second;
            second = best;
            best = tried;
            continue;
        }
        *(tried.x < best.x ? &low : &high) = tried.x;
        if (tried.f <= second.f || second.x == best.x) {
            third = second;
            second = tried;
        } else if (tried.f <= third.f || third.x == best.x || third.x == second.x) {
            third = tried;
        }
    }
    return best.x;
}
