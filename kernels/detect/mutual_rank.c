#include "kernels/detect/mutual_rank.h"

#include <math.h>

#include "kernels/detect/hits.h"

/* A row is sorted into narrow buckets, best first, by two passes of radix sort. Most buckets then
 * hold one value, or a crowd of ties. */
enum { DIGIT_BITS = 10, RADIX = 1 << DIGIT_BITS, LARGEST_UNSORTED = 64 };

typedef struct {
    uint32_t bucket, partner;
} entry;

struct px_row_ranker {
    size_t count;
    uint32_t *buckets, *ranks;
    entry *entries, *spare;
    double *values;
};

px_row_ranker *px_row_ranker_new(px_pool *pool, size_t count)
{
    px_row_ranker *ranker = PX_NEW(pool, px_row_ranker, 1);
    *ranker = (px_row_ranker){.count = count,
                              .buckets = PX_UNSET(pool, uint32_t, count),
                              .ranks = PX_UNSET(pool, uint32_t, count),
                              .entries = PX_UNSET(pool, entry, count),
                              .spare = PX_UNSET(pool, entry, count),
                              .values = PX_UNSET(pool, double, count)};
    return ranker;
}

/* Rounding may take r a little past 1 or -1. */
static inline uint32_t bucket_of(double r)
{
    return (uint32_t)(int32_t)((1.001 - r) * (0.499 * RADIX * RADIX));
}

/* Returns whether a tie could reach into the next bucket. */
PX_WIDENED static bool find_buckets(const double *r, size_t count, uint32_t *buckets)
{
    uint32_t differences = 0;
    for (size_t j = 0; j < count; j++) {
        buckets[j] = bucket_of(r[j]);
        differences |= buckets[j] ^ bucket_of(r[j] - PX_SAME_CORRELATION);
    }
    return differences != 0;
}

/* Leaves `own` last, in a bucket of its own. */
static void sort_by_bucket(const px_row_ranker *ranker, size_t own)
{
    const size_t count = ranker->count;
    uint32_t low[RADIX] = {0}, high[RADIX] = {0}, *buckets = ranker->buckets;
    buckets[own] = RADIX * RADIX - 1;
    for (size_t j = 0; j < count; j++) {
        low[buckets[j] % RADIX]++;
        high[buckets[j] / RADIX]++;
    }
    for (uint32_t digit = 0, n_low = 0, n_high = 0; digit < RADIX; digit++) {
        n_low += low[digit];
        low[digit] = n_low - low[digit];
        n_high += high[digit];
        high[digit] = n_high - high[digit];
    }
    for (uint32_t j = 0; j < count; j++)
        ranker->spare[low[buckets[j] % RADIX]++] = (entry){buckets[j], j};
    for (size_t j = 0; j < count; j++)
        ranker->entries[high[ranker->spare[j].bucket / RADIX]++] = ranker->spare[j];
}

/* For entries first..end-1, which all before them beat, and none after them ties with. */
static void rank_among(const px_row_ranker *ranker, const double *r, size_t first, size_t end)
{
    const entry *entries = ranker->entries + first;
    const size_t count = end - first;
    double *values = ranker->values, least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        values[i] = r[entries[i].partner];
        least = values[i] < least ? values[i] : least;
        most = values[i] > most ? values[i] : most;
    }
    const bool are_tied = least >= most - PX_SAME_CORRELATION;
    if (!are_tied && count > LARGEST_UNSORTED)
        px_sort_hits(values, count);
    for (size_t i = 0; i < count; i++) {
        const double bar = r[entries[i].partner] - PX_SAME_CORRELATION;
        size_t n_reaching = 0;
        if (are_tied)
            n_reaching = count;
        else if (count > LARGEST_UNSORTED)
            for (size_t left = count; left > 0; left /= 2)
                n_reaching += values[n_reaching + left / 2] >= bar ? left - left / 2 : 0;
        else
            for (size_t k = 0; k < count; k++)
                n_reaching += values[k] >= bar;
        ranker->ranks[entries[i].partner] = (uint32_t)(first + n_reaching);
    }
}

const uint32_t *px_rank_row(px_row_ranker *ranker, const double *r, size_t own)
{
    const uint32_t reach = find_buckets(r, ranker->count, ranker->buckets);
    const entry *entries = ranker->entries;
    sort_by_bucket(ranker, own);
    for (size_t first = 0, end = 1; end < ranker->count; first = end++) {
        while (entries[end].bucket <= entries[end - 1].bucket + reach)
            end++;
        if (end == first + 1)
            ranker->ranks[entries[first].partner] = (uint32_t)end;
        else
            rank_among(ranker, r, first, end);
    }
    ranker->ranks[own] = 0;
    return ranker->ranks;
}

double px_pair_score(size_t n, uint32_t rank_ij, uint32_t rank_ji)
{
    const double s = log((double)n * (double)n / ((double)rank_ij * rank_ji)) / 2;
    return s * s;
}

uint16_t *px_rank_levels(px_pool *pool, size_t n)
{
    uint16_t *levels = PX_NEW(pool, uint16_t, n + 1);
    for (size_t rank = 1; rank <= n; rank++)
        levels[rank] = (uint16_t)lround(UINT16_MAX * (1 - log((double)rank) / log((double)n)));
    return levels;
}

void px_join_levels(uint16_t *levels, size_t count)
{
    enum { TILE = 32 };
    for (size_t top = 0; top < count; top += TILE)
        for (size_t left = top; left < count; left += TILE)
            for (size_t i = top; i < px_min(top + TILE, count); i++)
                for (size_t j = px_max(left, i); j < px_min(left + TILE, count); j++)
                    levels[i * count + j] = levels[j * count + i] =
                        i == j ? 0 : px_pair_level(levels[i * count + j], levels[j * count + i]);
}
