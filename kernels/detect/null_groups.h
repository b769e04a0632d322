/* null_groups.h - summed pair scores of random groups, for many make-ups from one draw.
 *
 * A draw is a random sequence of proteins from each abundance class. A group that takes c_s from
 * class s takes the first c_s, so its sum is a few corners of two-dimensional running sums. */
#ifndef PX_DETECT_NULL_GROUPS_H
#define PX_DETECT_NULL_GROUPS_H

#include "kernels/detect/strata.h"

/* How many members a group has from each class. */
typedef struct {
    uint16_t from[PX_MOST_STRATA];
} px_makeup;

typedef struct {
    uint16_t *levels; /* n x n pair levels, of the proteins that null groups are drawn from */
    size_t n;
    px_lists classes;
    px_makeup *makeups;
    size_t n_makeups;
    uint64_t seed;
} px_group_design;

enum { PX_DRAWS_AT_ONCE = PX_STREAMS_AT_ONCE };

typedef struct {
    int64_t of_draw[PX_DRAWS_AT_ONCE];
} px_draw_sums;

typedef struct px_group_sampler px_group_sampler;

/* Borrows `design`. A sampler belongs to one thread. */
px_group_sampler *px_group_sampler_new(px_pool *pool, const px_group_design *design);
/* Makes PX_DRAWS_AT_ONCE draws, from number `first` on. */
void px_group_sampler_draw(px_group_sampler *sampler, uint64_t first);
/* A make-up's sum of pair levels in each of them. */
void px_group_sampler_sums(const px_group_sampler *sampler, size_t makeup, px_draw_sums *sums);

#endif
