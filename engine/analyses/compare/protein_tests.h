/* protein_tests.h - each protein's tests of shape and amount. */
#ifndef PX_ANALYSES_COMPARE_PROTEIN_TESTS_H
#define PX_ANALYSES_COMPARE_PROTEIN_TESTS_H

#include "engine/analyses/compare/description.h"
#include "kernels/compare/amount.h"

typedef struct {
    bool wants_descriptions;
    /* For each protein, the positions at which it counts as assembled; or NULL. */
    const px_stretch *assembled;
} px_protein_questions;

typedef struct {
    px_tested_rows shape;
    px_amounts amounts;
    double *p, *any_p; /* both tests joined; the second is NULL for two groups */
    px_descriptions descriptions;
    px_stretch_fit *assembled;
} px_protein_tests;

extern const px_task_kind px_shapes_kind;
/* What `compare` answers of each complex; so may another analysis of two groups of lanes. */
extern const px_question px_migration_question;

static inline size_t px_proteins_per_shape_task(size_t n_lanes)
{
    enum { PROFILES_PER_TASK = 576, TILE = 6 };
    return px_round_up(px_ceil_div(PROFILES_PER_TASK, px_max(1, n_lanes)), TILE);
}

/* Whether the tests read a store themselves. They then leave the feeder alone, and take half of its
 * bytes if it holds any proteins. */
static inline bool px_tests_read_bands(const px_compared_study *study)
{
    return px_chunk_rows(&study->proteins.profiles) > 1;
}

PX_MUST_CHECK px_status px_test_proteins(px_job *job, px_feeder *feeder,
                                         px_protein_questions questions, px_protein_tests *out);

/* For another analysis: only each protein's p, with the defaults of `compare`. The command must
 * list px_lane_warps_kind and px_shapes_kind. It takes what px_plan_comparison says. */
PX_MUST_CHECK px_status px_model_p_values(px_job *job, const px_proteins *proteins,
                                          const px_contrast *contrast,
                                          px_normalisation normalisation, size_t feeder_bytes,
                                          double **p);

#endif
