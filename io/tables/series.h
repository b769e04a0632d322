/* series.h - lanes inferred from column names: names that differ only in a fraction number. */
#ifndef PX_TABLES_SERIES_H
#define PX_TABLES_SERIES_H

#include "kernels/base/text.h"

typedef struct {
    const char *name;
    size_t count;
    size_t *places; /* among the names, in their order */
    double *numbers;
} px_series;

typedef struct {
    px_series *items;
    size_t count;
} px_series_list;

/* The fraction number is the one after a word such as F, fraction or slice; failing that, the last
 * that is not a replicate's. With `only_at_end`, other numbers than those must end the name. */
px_series_list px_find_series(px_pool *pool, const char *const *names, size_t count,
                              bool only_at_end);

#endif
