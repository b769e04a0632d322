/* ranking.h - ranked lists (.rnk): an identifier and a score on each line. */
#ifndef PX_TABLES_RANKING_H
#define PX_TABLES_RANKING_H

#include "io/tables/table.h"

typedef struct {
    size_t count;
    const char **ids; /* in file order */
    double *scores;
} px_ranking;

/* Rows without a score are skipped and counted. Of repeated identifiers, "most abundant" keeps
 * the largest absolute score. A wider table is read by its column "score", "effect" or the like. */
PX_MUST_CHECK px_status px_ranking_read(px_io *io, const char *path, px_duplicates duplicates,
                                        px_ranking *out);

#endif
