#include "engine/analyses/coreg/null/filing.h"

#include <math.h>
#include <string.h>

enum { COPIED_AT_ONCE = 8 };

size_t px_filed_size(px_filing filing, size_t n_draws)
{
    return sizeof(px_filed_scores) + (filing.n_keys + 1) * sizeof(size_t) +
           n_draws * filing.n_runs / 2 * (filing.n + 1) * sizeof(float);
}

/* The draws' numbers, by key. Sets draws_before. */
static const uint32_t *order_by_key(px_pool *pool, const px_draws *draws, px_filed_scores *filed)
{
    size_t *next = PX_NEW(pool, size_t, filed->n_keys + 1);
    uint32_t *order = PX_UNSET(pool, uint32_t, draws->count);
    for (size_t d = 0; d < draws->count; d++)
        next[draws->t[d] + 1]++;
    for (size_t key = 0; key < filed->n_keys; key++)
        next[key + 1] += next[key];
    memcpy(filed->draws_before, next, (filed->n_keys + 1) * sizeof *next);
    for (uint32_t d = 0; d < draws->count; d++)
        order[next[draws->t[d]]++] = d;
    return order;
}

/* Copies `width` scores from each row. A fixed size is quicker, wherever both arrays have the room.
 */
static void gather(px_score_rows rows, size_t last_row, const uint32_t *order, size_t count,
                   size_t width, float *to)
{
    size_t i = 0;
    for (; width == 1 && i < count; i++)
        to[i] = rows.values[order[i] * rows.stride];
    for (; i + COPIED_AT_ONCE < count && order[i] + COPIED_AT_ONCE < last_row; i++)
        for (size_t j = 0; j < width; j += COPIED_AT_ONCE)
            memcpy(to + i * width + j, rows.values + order[i] * rows.stride + j,
                   COPIED_AT_ONCE * sizeof *to);
    for (; i < count; i++)
        memcpy(to + i * width, rows.values + order[i] * rows.stride, width * sizeof *to);
}

PX_WIDENED static void replace_nans(float *scores, size_t count)
{
    for (size_t i = 0; i < count; i++)
        scores[i] = isnan(scores[i]) ? -INFINITY : scores[i];
}

void px_file_scores(px_pool *scratch, px_filing filing, const px_draws *draws,
                    px_filed_scores *filed)
{
    *filed = (px_filed_scores){.n = filing.n, .n_runs = filing.n_runs, .n_keys = filing.n_keys};
    const uint32_t *order = order_by_key(scratch, draws, filed);
    const size_t n = filing.n, stride = filing.n_runs / 2 * (n + 1);
    float *scores = (float *)(filed->draws_before + filing.n_keys + 1);
    for (size_t key = 0; key < filing.n_keys; key++)
        for (size_t run = 0; run < filing.n_runs && px_filed_draws(filed, key) > 0; run++)
            gather((px_score_rows){draws->scores + run / 2 * (n + 1) + run % 2, stride},
                   draws->count - 1, order + filed->draws_before[key], px_filed_draws(filed, key),
                   run % 2 ? n : 1, scores + px_filed_start(filed, key, run));
    replace_nans(scores, draws->count * stride);
}

px_filed_scores *px_filed_new(px_pool *pool, px_filing filing, const px_draws *draws)
{
    px_filed_scores *filed = px_alloc_unset(pool, px_filed_size(filing, draws->count), 1);
    px_file_scores(pool, filing, draws, filed);
    return filed;
}
