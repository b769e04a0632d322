/* pairs.h - the distinct pairs of proteins inside a list of overlapping groups. */
#ifndef PX_DETECT_PAIRS_H
#define PX_DETECT_PAIRS_H

#include "kernels/base/lists.h"

typedef struct {
    size_t count;
    uint32_t *ends;     /* pair i is (ends[2i], ends[2i + 1]), the lower first; those ascend */
    px_lists of_group;  /* each group's pairs */
    px_lists groups_of; /* each pair's groups */
} px_pairs;

/* `groups` lists distinct proteins, numbered below `n_proteins`. */
px_pairs px_pairs_within(px_pool *pool, const px_lists *groups, size_t n_proteins);

#endif
