/* complex_tests.h - which sets of proteins changed, and which of those are one assembly. */
#ifndef PX_ANALYSES_COMPARE_COMPLEX_TESTS_H
#define PX_ANALYSES_COMPARE_COMPLEX_TESTS_H

#include "engine/analyses/compare/protein_tests.h"
#include "kernels/compare/complexes.h"

#define PX_SIGNIFICANT 0.05

/* The sets of a fit size. Those with the same rows count as one. */
typedef struct {
    px_lists members;
    const px_set **sets;       /* the first that has those rows */
    const char **same_members; /* the others' identifiers, or NULL */
} px_complexes;

typedef struct {
    size_t least, most;
} px_size_range;

PX_MUST_CHECK px_status px_choose_complexes(px_job *job, const px_compared_study *study,
                                            const px_sets *sets, px_size_range sizes,
                                            px_complexes *out);

/* For each complex. */
typedef struct {
    double *p, *q, *own_p, *competitive_p, *shape_p, *amount_p;
    double *log2_ratio; /* the mean of its members' */
    size_t *order;      /* the best first */
    size_t *assembly;   /* if it is significant, the best complex that it overlaps; else PX_NONE */
    px_descriptions descriptions; /* of its members' sum */
} px_complex_tests;

extern const px_task_kind px_complexes_kind;

/* Those of the first complexes, in half of the feeder's room. */
void px_read_members_ahead(px_job *job, px_feeder *feeder, const px_complexes *complexes);
PX_MUST_CHECK px_status px_test_complexes(px_job *job, px_feeder *feeder,
                                          const px_protein_tests *proteins,
                                          const px_complexes *complexes, px_complex_tests *out);

#endif
