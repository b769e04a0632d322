/* samples.h - repeatable random inputs for property tests. */
#ifndef PX_TESTS_SAMPLES_H
#define PX_TESTS_SAMPLES_H

#include "kernels/base/pool.h"
#include "kernels/stats/random.h"

px_random sample_stream(uint64_t seed);
double *sample_reals(px_pool *pool, px_random *random, size_t count, double low, double high);
/* Whole numbers from 0 to limit - 1: they add exactly, and they tie often. */
double *sample_integers(px_pool *pool, px_random *random, size_t count, uint32_t limit);
/* 0..count-1 in random order. */
uint32_t *sample_permutation(px_pool *pool, px_random *random, size_t count);

#endif
