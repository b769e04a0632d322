#include "tests/support/samples.h"

px_random sample_stream(uint64_t seed)
{
    return px_random_stream(seed, PX_RANDOM_STUDY, 0);
}

double *sample_reals(px_pool *pool, px_random *random, size_t count, double low, double high)
{
    double *values = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        values[i] = px_random_uniform(random, low, high);
    return values;
}

double *sample_integers(px_pool *pool, px_random *random, size_t count, uint32_t limit)
{
    double *values = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        values[i] = px_random_below(random, limit);
    return values;
}

uint32_t *sample_permutation(px_pool *pool, px_random *random, size_t count)
{
    uint32_t *items = PX_NEW(pool, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        items[i] = i;
    px_random_shuffle(random, items, count, count);
    return items;
}
