#include "kernels/detect/exceedances.h"

#include <stdlib.h>
#include <string.h>

static int compare_makeups(const px_tested_group *a, const px_tested_group *b)
{
    return memcmp(&a->makeup, &b->makeup, sizeof a->makeup);
}

/* By size first, so that neighbours take equally long to sum. */
static int compare_groups(const void *first, const void *second)
{
    const px_tested_group *a = *(const px_tested_group *const *)first,
                          *b = *(const px_tested_group *const *)second;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    const int by_makeup = compare_makeups(a, b);
    return by_makeup ? by_makeup : (a->sum > b->sum) - (a->sum < b->sum);
}

px_observed_sums px_sort_by_makeup(px_pool *pool, px_group_design design,
                                   const px_tested_group *groups, size_t *chosen, size_t count)
{
    const px_tested_group **sorted = PX_NEW(pool, const px_tested_group *, count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = &groups[chosen[i]];
    qsort(sorted, count, sizeof(px_tested_group *), compare_groups);
    size_t *starts = PX_NEW(pool, size_t, count + 1);
    uint64_t *sums = PX_NEW(pool, uint64_t, count);
    design.makeups = PX_NEW(pool, px_makeup, count);
    design.n_makeups = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_makeups(sorted[i - 1], sorted[i]))
            design.makeups[design.n_makeups++] = sorted[i]->makeup;
        starts[design.n_makeups] = i + 1;
        sums[i] = sorted[i]->sum;
        chosen[i] = (size_t)(sorted[i] - groups);
    }
    return (px_observed_sums){.design = design, .starts = starts, .sums = sums};
}

PX_WIDENED void px_count_exceeding(px_pool *scratch, const px_observed_sums *observed, size_t first,
                                   size_t end, uint32_t *counts)
{
    const size_t n_makeups = observed->design.n_makeups, *starts = observed->starts;
    const uint64_t *sums = observed->sums;
    px_group_sampler *sampler = px_group_sampler_new(scratch, &observed->design);
    for (size_t draw = first; draw < end; draw += PX_DRAWS_AT_ONCE) {
        px_group_sampler_draw(sampler, draw);
        for (size_t m = 0; m < n_makeups; m++) {
            px_draw_sums drawn;
            px_group_sampler_sums(sampler, m, &drawn);
            for (size_t d = end - draw; d < PX_DRAWS_AT_ONCE; d++)
                drawn.of_draw[d] = -1;
            for (size_t i = starts[m]; i < starts[m + 1]; i++) {
                int64_t n_reaching = 0;
#pragma GCC unroll 1
                for (size_t d = 0; d < PX_DRAWS_AT_ONCE; d++)
                    n_reaching += drawn.of_draw[d] >= (int64_t)sums[i];
                counts[i] += (uint32_t)n_reaching;
            }
        }
    }
}
