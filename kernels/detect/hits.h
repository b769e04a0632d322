/* hits.h - mCP's statistics: the pairs of a complex whose correlation passes a filter. */
#ifndef PX_DETECT_HITS_H
#define PX_DETECT_HITS_H

#include "kernels/detect/screen.h"

/* Correlations this close are one value, and this close to 1 are 1. */
#define PX_SAME_CORRELATION 1e-12

/* Group g's hits are r[pairs.of_group.starts[g] ..], counts[g] of them. */
typedef struct {
    const px_pairs *pairs;
    uint32_t *counts;
    double *r;
} px_hits;

px_hits px_hits_new(px_pool *pool, const px_pairs *pairs);
/* Finds the pairs with r over the screen's filter when protein i has the profile profile_of[i]. It
 * may leave out those that `watched` does not care for. */
void px_find_hits(const px_kernels *kernels, const px_hits *hits, const px_screen *screen,
                  const px_watch_list *watched, const uint32_t *profile_of);

static inline double *px_hits_of(const px_hits *hits, size_t group)
{
    return hits->r + hits->pairs->of_group.starts[group];
}

void px_sort_hits(double *r, size_t count); /* largest first */
/* The mean of the distinct values below 1 among sorted hits; just under 1 if there are none. */
double px_dynamic_threshold(const double *r, size_t count);
/* Whether the strongest random hits beat, on average, as many of the strongest real ones. Both
 * are sorted. */
bool px_is_stronger(const double *random, size_t n_random, const double *real, size_t n_real);

#endif
