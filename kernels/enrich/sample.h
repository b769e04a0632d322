/* sample.h - enrichment scores of random sets.
 *
 * The first k of a random sequence of distinct positions are a uniform set of size k, so one
 * draw gives a score for every size. */
#ifndef PX_ENRICH_SAMPLE_H
#define PX_ENRICH_SAMPLE_H

#include "kernels/base/pool.h"
#include "kernels/enrich/walk.h"
#include "kernels/simd/kernels.h"

/* Positions are held in floats, which count exactly up to here. */
enum { PX_LONGEST_RANKING = 1 << 24 };

/* Random scores are single precision: those this close are equal. */
#define PX_SAMPLE_TIE 1e-6F

typedef struct {
    size_t n_ranked, n_sizes;
    float *weights;  /* n_ranked */
    uint32_t *sizes; /* distinct and ascending, each below n_ranked */
    px_score_type type;
    uint64_t seed;
} px_null_design;

typedef struct px_sampler px_sampler;

/* Borrows `design`. A sampler belongs to one thread. */
px_sampler *px_sampler_new(px_pool *pool, const px_kernels *kernels, const px_null_design *design);
/* Writes draw number `draw`'s score for size i to scores[i * stride]. */
void px_sampler_draw(px_sampler *sampler, uint64_t draw, float *scores, size_t stride);

#endif
