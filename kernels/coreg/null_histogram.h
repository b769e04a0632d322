/* null_histogram.h - how the group scores of a null are distributed, for the report. */
#ifndef PX_COREG_NULL_HISTOGRAM_H
#define PX_COREG_NULL_HISTOGRAM_H

#include <math.h>

#include "kernels/coreg/scores.h"

enum { PX_HISTOGRAM_BINS = 50 };

/* The bins divide 0 to 1 equally, or for PCOM -1 to n - 1. The outer ones are open. */
typedef struct {
    uint64_t n_reaching[PX_N_MODELS][PX_HISTOGRAM_BINS]; /* random groups in each bin or above */
} px_null_histogram;

static inline void px_histogram_count(size_t model, size_t n, const float *scores, size_t count,
                                      uint32_t *bins)
{
    for (size_t i = 0; i < count; i++) {
        float place =
            PX_HISTOGRAM_BINS * (model == PX_PCOM ? (scores[i] + 1) / (float)n : scores[i]);
        place = place > 0 ? place : 0;
        bins[(int)(place < PX_HISTOGRAM_BINS - 1 ? place : PX_HISTOGRAM_BINS - 1)]++;
    }
}

/* Where a bin begins. */
static inline float px_histogram_edge(size_t model, size_t n, size_t bin)
{
    const float share = (float)bin / PX_HISTOGRAM_BINS;
    if (bin == 0)
        return -INFINITY;
    return model == PX_PCOM ? share * (float)n - 1 : share;
}

/* `counts` has the bins of one model after another. */
static inline void px_histogram_add(px_null_histogram *histogram, const uint64_t *counts,
                                    size_t n_models)
{
    for (size_t model = 0; histogram && model < n_models; model++)
        for (size_t bin = PX_HISTOGRAM_BINS, reaching = 0; bin-- > 0;)
            histogram->n_reaching[model][bin] += reaching +=
                counts[model * PX_HISTOGRAM_BINS + bin];
}

#endif
