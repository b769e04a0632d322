/* intensities.h - the values that a profile may have. */
#ifndef PX_PROFILES_INTENSITIES_H
#define PX_PROFILES_INTENSITIES_H

#include "io/profiles/profiles.h"

/* Whether each is NaN, or lies from `least` to PX_LARGEST_INTENSITY. */
bool px_are_intensities(const double *values, size_t count, double least);

#endif
