/* r_stream.h - the stand-ins that mCP itself draws: R's Mersenne Twister and sample(). */
#ifndef PX_DETECT_R_STREAM_H
#define PX_DETECT_R_STREAM_H

#include "kernels/base/pool.h"

typedef struct px_r_stream px_r_stream;

/* As after R's set.seed(seed). */
px_r_stream *px_r_stream_new(px_pool *pool, uint32_t seed);
/* The next simulation: gives each of `n_members` proteins a distinct one of `n_others` rows. */
void px_r_stream_stand_ins(px_r_stream *stream, size_t n_members, size_t n_others,
                           uint32_t *stand_ins);

#endif
