/* matcher.h - the index of the rows' names, which match.c builds and members.c searches. */
#ifndef PX_SETS_MATCHER_H
#define PX_SETS_MATCHER_H

#include "io/sets/match.h"
#include "kernels/base/index.h"

enum { PX_MATCH_BY_ID, PX_MATCH_BY_GENE, PX_MATCH_WAYS };

struct px_matcher {
    px_pool *pool, *scratch;
    px_row_names names;
    px_match_mode mode;
    px_index *exact[PX_MATCH_WAYS], *loose[PX_MATCH_WAYS];
    px_index *members; /* the rows that px_find_members found */
};

/* The row with this identifier, or with this gene, or PX_NONE. */
size_t px_match_one_way(const px_matcher *matcher, px_pool *scratch, size_t way, const char *name);
/* Both ways in turn, with no other names. */
size_t px_match_as_written(const px_matcher *matcher, px_pool *scratch, const char *name);

#endif
