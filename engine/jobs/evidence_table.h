/* evidence_table.h - the steps' answers for each complex, as columns and findings. */
#ifndef PX_JOBS_EVIDENCE_TABLE_H
#define PX_JOBS_EVIDENCE_TABLE_H

#include "engine/jobs/plan.h"
#include "kernels/base/index.h"

typedef struct {
    const char *set, *name, *source;
    double size;
} px_evidence_row;

typedef struct {
    bool is_tested, is_ranking, holds;
    double q, effect;
} px_set_outcome;

/* A step that answers a question. */
typedef struct {
    const px_step *step;
    const px_answer *answer;
    px_index *row_of; /* by the identifiers of its own sets */
    size_t longest_id;
    px_set_outcome *outcomes;
    size_t n_outcomes; /* later rows are untested */
} px_answering_step;

typedef struct {
    const px_evidence_row *rows;
    size_t n_rows;
    const px_answering_step *answering;
    size_t n_answering;
} px_evidence;

/* A verdict comes before a ranking; then one that holds, and then the smaller q or the larger
 * effect. */
px_set_outcome px_better_outcome(px_set_outcome a, px_set_outcome b);
void px_tabulate_evidence(px_job *job, const px_evidence *all);

#endif
