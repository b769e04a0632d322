#include "kernels/stats/exceedances.h"

#include <math.h>
#include <string.h>

/* Against up to FEW_THRESHOLDS, comparing whole vectors with each beats a binary search. */
enum { FEW_THRESHOLDS = 128, SEARCHES_AT_ONCE = 8, BLOCK = 2048, PADDED_TO = 32 };

static inline void search(const float *thresholds, size_t n_thresholds, const float *scores,
                          uint32_t *bins)
{
    size_t place[SEARCHES_AT_ONCE] = {0};
    for (; n_thresholds > 1; n_thresholds -= n_thresholds / 2)
        for (size_t i = 0; i < SEARCHES_AT_ONCE; i++)
            place[i] +=
                (size_t)(thresholds[place[i] + n_thresholds / 2] <= scores[i]) * (n_thresholds / 2);
    for (size_t i = 0; i < SEARCHES_AT_ONCE; i++)
        bins[place[i]] += thresholds[place[i]] <= scores[i];
}

PX_WIDENED static void compare_with_each(const float *thresholds, size_t n_thresholds,
                                         const float *scores, size_t n_pieces, uint32_t *bins)
{
    enum { AT_ONCE = 4 };
    uint32_t reaching[FEW_THRESHOLDS + AT_ONCE];
    for (size_t j = 0; j < n_thresholds; j += AT_ONCE) {
        float bars[AT_ONCE];
        uint32_t counts[AT_ONCE] = {0};
        for (size_t k = 0; k < AT_ONCE; k++)
            bars[k] = thresholds[px_min(j + k, n_thresholds - 1)];
        for (size_t i = 0; i < n_pieces * PADDED_TO; i++)
            for (size_t k = 0; k < AT_ONCE; k++)
                counts[k] += scores[i] >= bars[k];
        memcpy(reaching + j, counts, sizeof counts);
    }
    reaching[n_thresholds] = 0;
    for (size_t j = 0; j < n_thresholds; j++)
        bins[j] += reaching[j] - reaching[j + 1];
}

void px_bin_by_threshold(const float *thresholds, size_t n_thresholds, const float *scores,
                         size_t count, uint32_t *bins)
{
    for (size_t first = 0; first < count; first += BLOCK) {
        _Alignas(64) float block[BLOCK];
        size_t n = px_min(BLOCK, count - first);
        memcpy(block, scores + first, n * sizeof *block);
        while (n % PADDED_TO)
            block[n++] = NAN;
        if (n_thresholds <= FEW_THRESHOLDS)
            compare_with_each(thresholds, n_thresholds, block, n / PADDED_TO, bins);
        else
            for (size_t i = 0; i < n; i += SEARCHES_AT_ONCE)
                search(thresholds, n_thresholds, block + i, bins);
    }
}

void px_bins_to_exceedances(uint64_t *bins, size_t n_thresholds)
{
    for (size_t j = n_thresholds; j-- > 1;)
        bins[j - 1] += bins[j];
}
