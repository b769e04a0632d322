#include "kernels/detect/pairs.h"

px_pairs px_pairs_within(px_pool *pool, const px_lists *groups, size_t n_proteins)
{
    px_lists of_group = {groups->count, PX_NEW(pool, size_t, groups->count + 1), NULL};
    for (size_t g = 0; g < groups->count; g++)
        of_group.starts[g + 1] =
            of_group.starts[g] + px_list_size(groups, g) * (px_list_size(groups, g) - 1) / 2;
    of_group.items = PX_NEW(pool, uint32_t, of_group.starts[groups->count]);
    px_pairs pairs = {.ends = PX_NEW(pool, uint32_t, 2 * of_group.starts[groups->count]),
                      .of_group = of_group};

    px_pool *scratch = px_pool_new(pool);
    const px_lists groups_with = px_lists_inverted(scratch, groups, n_proteins);
    size_t *next = PX_COPY(scratch, size_t, of_group.starts, groups->count);
    size_t *latest_pair =
        PX_NEW(scratch, size_t, n_proteins); /* from 1; in which it is the higher end */
    for (uint32_t a = 0; a < n_proteins; a++) {
        const size_t first_of_a = pairs.count;
        for (size_t i = 0; i < px_list_size(&groups_with, a); i++) {
            const size_t g = px_list(&groups_with, a)[i];
            for (const uint32_t *b = px_list(groups, g); b < px_list(groups, g + 1); b++) {
                if (*b <= a)
                    continue;
                if (latest_pair[*b] <= first_of_a) {
                    pairs.ends[2 * pairs.count] = a;
                    pairs.ends[2 * pairs.count + 1] = *b;
                    latest_pair[*b] = ++pairs.count;
                }
                of_group.items[next[g]++] = (uint32_t)(latest_pair[*b] - 1);
            }
        }
    }
    px_pool_free(scratch);
    pairs.groups_of = px_lists_inverted(pool, &of_group, pairs.count);
    return pairs;
}
