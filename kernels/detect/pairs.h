/* pairs.h - the distinct pairs of proteins inside a list of overlapping groups. */
#ifndef PX_DETECT_PAIRS_H
#define PX_DETECT_PAIRS_H

#include "kernels/base/pool.h"

/* List i is items[starts[i] .. starts[i + 1]). */
typedef struct {
    size_t count;
    size_t *starts;
    uint32_t *items;
} px_lists;

static inline size_t px_list_size(const px_lists *lists, size_t i)
{
    return lists->starts[i + 1] - lists->starts[i];
}
static inline const uint32_t *px_list(const px_lists *lists, size_t i)
{
    return lists->items + lists->starts[i];
}

/* For each of the values 0..n_values-1, the lists that hold it, ascending. */
px_lists px_lists_inverted(px_pool *pool, const px_lists *lists, size_t n_values);

typedef struct {
    size_t count;
    uint32_t *ends;     /* pair i is (ends[2i], ends[2i + 1]), the lower first */
    px_lists of_group;  /* each group's pairs */
    px_lists groups_of; /* each pair's groups */
} px_pairs;

/* `groups` lists distinct proteins, numbered below `n_proteins`. */
px_pairs px_pairs_within(px_pool *pool, const px_lists *groups, size_t n_proteins);

#endif
