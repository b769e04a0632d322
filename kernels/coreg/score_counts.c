#include "kernels/coreg/score_counts.h"

#include "kernels/stats/exceedances.h"
#include "kernels/stats/radix_sort.h"

enum { DIGIT_BITS = 16, BLOCK = 64 };

/* The sort keys that may be among the best, in no order, with room for 2 n_best. */
typedef struct {
    uint32_t count, bar; /* which a further one must beat */
    uint32_t keys[];
} candidates;

static size_t candidates_size(px_score_counts counts)
{
    return sizeof(candidates) + 2 * counts.n_best * sizeof(uint32_t);
}

static candidates *candidates_of(px_score_counts counts, size_t run)
{
    return (candidates *)((char *)counts.bytes + run * candidates_size(counts));
}

static uint16_t *digits_of(px_score_counts counts, size_t run, size_t digit)
{
    return (uint16_t *)candidates_of(counts, counts.n_runs) +
           (digit * counts.n_runs + run) * PX_GRID_CELLS;
}

px_score_counts px_score_counts_for(size_t n_runs, size_t n_best, uint64_t most_scores)
{
    px_score_counts counts = {.n_runs = n_runs, .n_best = n_best, .n_digits = 1};
    while ((most_scores >>= DIGIT_BITS) > 0)
        counts.n_digits++;
    return counts;
}

size_t px_score_counts_size(px_score_counts counts)
{
    return counts.n_runs *
           (candidates_size(counts) + counts.n_digits * PX_GRID_CELLS * sizeof(uint16_t));
}

/* Keeps the best n_best. The lowest of them is found bit by bit. */
PX_WIDENED static void thin_out(candidates *own, size_t n_best)
{
    const size_t count = own->count;
    uint32_t lowest = 0;
    for (uint32_t bit = 1U << 31; bit; bit >>= 1) {
        uint32_t n_reaching = 0;
        for (size_t i = 0; i < count; i++)
            n_reaching += own->keys[i] >= (lowest | bit);
        lowest |= n_reaching >= n_best ? bit : 0;
    }
    size_t n_kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t key = own->keys[n_kept] = own->keys[i];
        n_kept += key > lowest;
    }
    while (n_kept < n_best)
        own->keys[n_kept++] = lowest;
    *own = (candidates){.count = (uint32_t)n_best, .bar = lowest};
}

static void offer(candidates *own, size_t n_best, const uint32_t *keys, size_t count)
{
    for (size_t i = 0; i < count;) {
        size_t n_held = own->count;
        const uint32_t bar = own->bar;
        for (const size_t end = px_min(count, i + 2 * n_best - n_held); i < end; i++) {
            const uint32_t key = own->keys[n_held] = keys[i];
            n_held += key > bar;
        }
        own->count = (uint32_t)n_held;
        if (n_held == 2 * n_best)
            thin_out(own, n_best);
    }
}

PX_WIDENED static void offer_scores(candidates *own, size_t n_best, const float *scores,
                                    size_t count)
{
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t n = px_min(BLOCK, count - first);
        uint32_t keys[BLOCK], highest = 0;
        for (size_t i = 0; i < n; i++) {
            keys[i] = px_float_sort_key(scores[first + i]);
            highest = keys[i] > highest ? keys[i] : highest;
        }
        if (highest > own->bar)
            offer(own, n_best, keys, n);
    }
}

void px_count_scores(px_score_counts counts, size_t run, const float *scores, const uint16_t *cells,
                     size_t count)
{
    uint16_t *lowest = digits_of(counts, run, 0);
    for (size_t i = 0; i < count; i++) /* all at once, or each count would wait for its own */
        __builtin_prefetch(lowest + cells[i], 1);
    for (size_t i = 0; i < count; i++)
        for (uint16_t *digit = lowest + cells[i]; ++*digit == 0;)
            digit += counts.n_runs * PX_GRID_CELLS;
    offer_scores(candidates_of(counts, run), counts.n_best, scores, count);
}

/* Digits that would gain nothing are not written, so that their pages need not exist. */
PX_WIDENED static void add_run(px_score_counts counts, size_t run, px_score_counts other,
                               size_t other_run)
{
    enum { CELLS = 2048 };
    _Static_assert(PX_GRID_CELLS % CELLS == 0, "whole pieces");
    for (size_t first = 0; first < PX_GRID_CELLS; first += CELLS) {
        uint32_t carried[CELLS] = {0}, any = 0;
        for (size_t digit = 0; digit < counts.n_digits; digit++) {
            if (digit < other.n_digits) {
                const uint16_t *added = digits_of(other, other_run, digit) + first;
                for (size_t i = 0; i < CELLS; i++)
                    any |= carried[i] += added[i];
            }
            if (!any)
                continue;
            uint16_t *own = digits_of(counts, run, digit) + first;
            any = 0;
            for (size_t i = 0; i < CELLS; i++) {
                const uint32_t sum = carried[i] + own[i];
                own[i] = (uint16_t)sum;
                any |= carried[i] = sum >> DIGIT_BITS;
            }
        }
    }
}

void px_add_score_counts(px_score_counts counts, size_t first_run, px_score_counts other)
{
    for (size_t run = 0; run < other.n_runs; run++) {
        const candidates *theirs = candidates_of(other, run);
        add_run(counts, first_run + run, other, run);
        offer(candidates_of(counts, first_run + run), counts.n_best, theirs->keys, theirs->count);
    }
}

void px_summarise_run(px_pool *scratch, px_score_counts counts, size_t run, uint64_t *reaching,
                      uint32_t *best)
{
    memset(reaching, 0, PX_GRID_CELLS * sizeof *reaching);
    for (size_t digit = 0; digit < counts.n_digits; digit++) {
        const uint16_t *digits = digits_of(counts, run, digit);
        for (size_t cell = 0; cell < PX_GRID_CELLS; cell++)
            reaching[cell] += (uint64_t)digits[cell] << digit * DIGIT_BITS;
    }
    px_bins_to_exceedances(reaching, PX_GRID_CELLS);
    const candidates *own = candidates_of(counts, run);
    float *scores = PX_UNSET(scratch, float, own->count),
          *sorted = PX_UNSET(scratch, float, own->count);
    for (size_t i = 0; i < own->count; i++)
        scores[i] = px_float_of_sort_key(own->keys[i]);
    px_radix_sort(scratch, scores, own->count, sorted);
    for (size_t i = 1; i <= counts.n_best; i++)
        best[counts.n_best - i] = i <= own->count ? px_float_sort_key(sorted[own->count - i]) : 0;
}
