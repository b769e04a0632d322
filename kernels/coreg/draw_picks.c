#include "kernels/coreg/draw_picks.h"

#include <math.h>

#include "kernels/stats/random.h"

enum { BLOCK = 4, PAGE = BLOCK * PX_WIDEST, WORDS_AT_ONCE = 1024 };

px_picker px_picker_new(px_pool *pool, const px_kernels *kernels, size_t n, size_t n_choices)
{
    const size_t most_draws = px_round_up(px_ceil_div(WORDS_AT_ONCE, n), PX_WIDEST);
    return (px_picker){.kernels = kernels,
                       .n = n,
                       .most_draws = most_draws,
                       .n_choices = (uint32_t)n_choices,
                       .words = PX_NEW(pool, uint32_t, most_draws * n + 2 * (size_t)PAGE),
                       .marks = PX_NEW(pool, uint32_t, n_choices)};
}

static uint32_t *make_words(const px_picker *picker, uint64_t first, size_t count)
{
    uint32_t *words = picker->words;
    const uint64_t end = px_round_up(first + count, PAGE) / BLOCK;
    for (uint64_t block = first / PAGE * PX_WIDEST; block < end;) {
        /* The kernel does not carry from one word of the counter to the next. */
        const size_t n_blocks = px_min(end, (block | UINT32_MAX) + 1) - block;
        const uint32_t counter[] = {(uint32_t)block, PX_RANDOM_COREG_NULL, (uint32_t)(block >> 32),
                                    0};
        picker->kernels->philox(picker->key, counter, n_blocks, words);
        words += BLOCK * n_blocks;
        block += n_blocks;
    }
    return picker->words + first % PAGE;
}

typedef enum { FOR_BIAS = 1, FOR_REPEAT } replacement;

static px_random spare_stream(const px_picker *picker, uint64_t word, replacement reason)
{
    return px_random_stream(picker->key, PX_RANDOM_COREG_NULL, word | (uint64_t)reason << 62);
}

uint32_t *px_pick_candidates(const px_picker *picker, uint64_t first, size_t count)
{
    const size_t n_words = count * picker->n;
    const uint32_t n_choices = picker->n_choices, n_biased = (0 - n_choices) % n_choices;
    uint32_t *words = make_words(picker, first * picker->n, n_words), any_biased = 0;
    for (size_t i = 0; i < n_words; i++)
        any_biased |= words[i] * n_choices < n_biased;
    for (size_t i = 0; any_biased && i < n_words; i++) {
        if (words[i] * n_choices >= n_biased)
            continue;
        px_random spare = spare_stream(picker, first * picker->n + i, FOR_BIAS);
        while (words[i] * n_choices < n_biased)
            words[i] = px_random_word(&spare);
    }
    for (size_t i = 0; i < n_words; i++)
        words[i] = (uint32_t)((uint64_t)words[i] * n_choices >> 32);
    return words;
}

__attribute__((noinline)) static uint32_t pick_unmarked(const px_picker *picker, uint64_t word)
{
    px_random spare = spare_stream(picker, word, FOR_REPEAT);
    uint32_t pick = 0;
    do
        pick = px_random_below(&spare, picker->n_choices);
    while (picker->marks[pick] == picker->mark);
    return pick;
}

bool px_make_distinct(px_picker *picker, uint64_t first, size_t count, uint32_t *picks)
{
    bool had_repeats = false;
    const size_t n = picker->n;
    uint32_t *marks = picker->marks;
    for (uint64_t draw = first; draw < first + count; draw++, picks += n) {
        const uint32_t mark = ++picker->mark;
        for (size_t i = 0; i < n; i++) {
            uint32_t pick = picks[i];
            if (marks[pick] == mark) {
                pick = picks[i] = pick_unmarked(picker, draw * n + i);
                had_repeats = true;
            }
            marks[pick] = mark;
        }
    }
    return had_repeats;
}

void px_pick_values(const px_kernels *kernels, uint64_t key, uint64_t draw, const double *values,
                    uint32_t n_values, size_t count, double *picked)
{
    const uint32_t n_biased = (0 - n_values) % n_values;
    uint32_t counter[] = {0, PX_RANDOM_COREG_NULL, (uint32_t)draw, (uint32_t)(draw >> 32)};
    for (size_t n_picked = 0; n_picked < count; counter[0] += PX_WIDEST) {
        uint32_t words[PAGE];
        double candidates[PAGE];
        kernels->philox(key, counter, PX_WIDEST, words);
        for (size_t i = 0; i < PAGE; i++)
            candidates[i] = values[(uint64_t)words[i] * n_values >> 32];
        for (size_t i = 0; i < PAGE; i++) {
            picked[n_picked] = candidates[i];
            n_picked += (size_t)((isnan(candidates[i]) == 0) & (words[i] * n_values >= n_biased));
        }
    }
}
