/* tested.h - the ranked list and the sets under test, as the steps of an enrichment share them. */
#ifndef PX_ANALYSES_ENRICH_TESTED_H
#define PX_ANALYSES_ENRICH_TESTED_H

#include "engine/analyses/enrich/enrichment.h"
#include "kernels/enrich/tally.h"

typedef struct {
    size_t count;
    size_t *row_at;        /* the row at each position, best first */
    uint32_t *position_of; /* and back */
    double *weights;       /* by position */
} px_ranked_list;

typedef struct {
    const px_set *set;
    uint32_t *positions; /* ascending */
    size_t size;
    px_walk walk;
    px_enrichment result;
    double log2err;
    const char *note;
} px_tested_set;

typedef struct {
    px_tested_set *items; /* by ascending size */
    size_t count;
} px_tested_sets;

/* Sets each result, log2err and note from `n_draws` random sets. Needs only the list's weights. */
PX_MUST_CHECK px_status px_test_against_random_sets(px_job *job, px_pool *scratch,
                                                    const px_ranked_list *list, px_score_type type,
                                                    size_t n_draws, px_tested_sets tested);
/* Replaces the p, log2err and note of the sets that too few of the random sets reached. */
PX_MUST_CHECK px_status px_refine_small_p(px_job *job, const px_enrichment_settings *settings,
                                          const px_ranked_list *list, px_tested_sets tested);
/* `best_first` lists `count` of the tested sets. For each, gives the better one that explains it.
 */
PX_MUST_CHECK px_status px_collapse_sets(px_job *job, const px_ranked_list *list,
                                         px_tested_sets tested, const size_t *best_first,
                                         size_t count, const char **explained_by);
/* The data of the report's figures. `best_first` is the order of the table. */
void px_enrichment_views(px_job *job, px_row_names names, const double *scores,
                         const px_ranked_list *list, px_tested_sets tested,
                         const size_t *best_first);

#endif
