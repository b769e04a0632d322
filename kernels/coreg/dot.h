/* dot.h - a dot product in the order of the values, so the same on every processor. */
#ifndef PX_COREG_DOT_H
#define PX_COREG_DOT_H

#include <stddef.h>

static inline double px_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += a[j] * b[j];
    return sum;
}

#endif
