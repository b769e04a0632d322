#include "kernels/stats/line.h"

#include <math.h>

#include "kernels/base/order.h"

px_line px_fit_line(const double *x, const double *y, size_t count)
{
    double x_mean = 0, y_mean = 0, xx = 0, xy = 0;
    bool varies = false;
    for (size_t i = 0; i < count; i++) {
        x_mean += x[i];
        y_mean += y[i];
        varies |= x[i] != x[0];
    }
    if (!varies)
        return (px_line){NAN, NAN};
    x_mean /= (double)count;
    y_mean /= (double)count;
    for (size_t i = 0; i < count; i++) {
        xx += (x[i] - x_mean) * (x[i] - x_mean);
        xy += (x[i] - x_mean) * (y[i] - y_mean);
    }
    return (px_line){y_mean - xy / xx * x_mean, xy / xx};
}

double px_interpolate(const double *x, const double *y, size_t count, double at)
{
    const size_t next = px_count_below(x, count, at);
    if (next == 0 || next == count)
        return y[next == 0 ? 0 : count - 1];
    return y[next - 1] + (y[next] - y[next - 1]) * (at - x[next - 1]) / (x[next] - x[next - 1]);
}
