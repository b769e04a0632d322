/* null_shape.h - how the group scores of a null are distributed, for the report. */
#ifndef PX_ANALYSES_COREG_NULL_SHAPE_H
#define PX_ANALYSES_COREG_NULL_SHAPE_H

#include <math.h>

#include "kernels/coreg/scores.h"

enum { PX_SHAPE_BINS = 50 };

/* The bins divide 0 to 1 equally, or for PCOM -1 to n - 1. The outer ones are open. */
typedef struct {
    uint64_t n_reaching[PX_N_MODELS][PX_SHAPE_BINS]; /* random groups in each bin or above */
    bool is_searched;                                /* in a database */
    size_t view_row;                                 /* from 1; 0 if the report lacks it */
} px_null_shape;

static inline size_t px_shape_bin(size_t model, size_t n, float score)
{
    const float place = PX_SHAPE_BINS * (model == PX_PCOM ? (score + 1) / (float)n : score);
    if (place >= PX_SHAPE_BINS)
        return PX_SHAPE_BINS - 1;
    return place > 0 ? (size_t)place : 0;
}

/* Where a bin begins. */
static inline float px_shape_edge(size_t model, size_t n, size_t bin)
{
    const float share = (float)bin / PX_SHAPE_BINS;
    if (bin == 0)
        return -INFINITY;
    return model == PX_PCOM ? share * (float)n - 1 : share;
}

/* `counts` has the bins of one model after another. */
static inline void px_shape_add(px_null_shape *shape, const uint32_t *counts, size_t n_models)
{
    for (size_t model = 0; shape && model < n_models; model++)
        for (size_t bin = PX_SHAPE_BINS, reaching = 0; bin-- > 0;)
            shape->n_reaching[model][bin] += reaching += counts[model * PX_SHAPE_BINS + bin];
}

#endif
