/* line.h - straight lines: least squares, and interpolation between points. */
#ifndef PX_STATS_LINE_H
#define PX_STATS_LINE_H

#include "kernels/base/status.h"

typedef struct {
    double intercept, slope;
} px_line;

/* Ordinary least squares of y on x. Both fields are NaN unless x has two distinct values. */
px_line px_fit_line(const double *x, const double *y, size_t count);
/* The polyline through (x, y) at `at`, level beyond its ends. x does not fall; count >= 1. */
double px_interpolate(const double *x, const double *y, size_t count, double at);

static inline double px_line_at(px_line line, double x)
{
    return line.intercept + line.slope * x;
}

#endif
