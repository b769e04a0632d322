#include "io/profiles/intensities.h"

PX_WIDENED bool px_are_intensities(const double *values, size_t count, double least)
{
    size_t n_wrong = 0;
    for (size_t i = 0; i < count; i++)
        n_wrong += (size_t)(values[i] < least) | (size_t)(values[i] > PX_LARGEST_INTENSITY);
    return n_wrong == 0;
}
