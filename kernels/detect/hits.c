#include "kernels/detect/hits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROUGH_ONE = 1 << 14, ROUGH_STEP = 8 };

px_screen px_screen_new(px_pool *pool, px_correlator exact)
{
    px_screen screen = {exact, NULL, px_round_up(exact.length, ROUGH_STEP)};
    if (!exact.units)
        return screen;
    screen.rough = PX_NEW(pool, int16_t, exact.count * screen.rough_length);
    for (size_t i = 0; i < exact.count; i++)
        for (size_t k = 0; k < exact.length; k++)
            screen.rough[i * screen.rough_length + k] =
                (int16_t)(exact.units[i * exact.length + k] * ROUGH_ONE);
    return screen;
}

px_hits px_hits_new(px_pool *pool, const px_pairs *pairs)
{
    const px_lists *lists = &pairs->of_group;
    return (px_hits){pairs, PX_NEW(pool, uint32_t, lists->count),
                     PX_NEW(pool, double, lists->starts[lists->count])};
}

static inline int32_t rough_product(const int16_t *a, const int16_t *b, size_t n_steps)
{
    int32_t sum = 0;
    for (size_t k = 0; k < n_steps * ROUGH_STEP; k++)
        sum += a[k] * b[k];
    return sum;
}

void px_find_hits(const px_hits *hits, const px_screen *screen, const uint32_t *profile_of,
                  double filter)
{
    const px_pairs *pairs = hits->pairs;
    const size_t length = screen->rough_length, n_steps = length / ROUGH_STEP;
    /* Cutting a unit vector to 14 bits moves it by at most sqrt(length) / ROUGH_ONE. */
    const int32_t bar = (int32_t)((filter * ROUGH_ONE - 2 * sqrt((double)length) - 1) * ROUGH_ONE);
    const int16_t *rough = screen->rough;
    memset(hits->counts, 0, pairs->of_group.count * sizeof *hits->counts);
    for (size_t pair = 0; pair < pairs->count; pair++) {
        const size_t a = profile_of[pairs->ends[2 * pair]],
                     b = profile_of[pairs->ends[2 * pair + 1]];
        if (rough && rough_product(rough + a * length, rough + b * length, n_steps) < bar)
            continue;
        const double r = px_correlation(&screen->exact, a, b);
        for (size_t i = 0; r > filter && i < px_list_size(&pairs->groups_of, pair); i++) {
            const size_t group = px_list(&pairs->groups_of, pair)[i];
            px_hits_of(hits, group)[hits->counts[group]++] = r;
        }
    }
}

static int compare_descending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

void px_sort_hits(double *r, size_t count)
{
    qsort(r, count, sizeof *r, compare_descending);
}

double px_dynamic_threshold(const double *r, size_t count)
{
    double sum = 0, n_distinct = 0, previous = 1;
    for (size_t i = 0; i < count; i++) {
        if (previous - r[i] > PX_SAME_CORRELATION) {
            sum += previous = r[i];
            n_distinct++;
        }
    }
    return n_distinct > 0 ? sum / n_distinct : 1 - PX_SAME_CORRELATION;
}

bool px_is_stronger(const double *random, size_t n_random, const double *real, size_t n_real)
{
    double lead = 0;
    for (size_t i = 0; i < px_min(n_random, n_real); i++)
        lead += random[i] - real[i];
    return lead > PX_SAME_CORRELATION;
}
