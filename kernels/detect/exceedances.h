/* exceedances.h - for each tested group g, the random groups of its make-up that score as high:
 *     x_g = #{draws d : sum_d(make-up of g) >= sum_g}
 * Groups of one make-up share their draws. */
#ifndef PX_DETECT_EXCEEDANCES_H
#define PX_DETECT_EXCEEDANCES_H

#include "kernels/detect/null_groups.h"

/* A set or a decoy. */
typedef struct {
    px_makeup makeup;
    size_t size;
    uint64_t sum; /* of its pair levels */
} px_tested_group;

typedef struct {
    px_group_design design; /* with the groups' distinct make-ups */
    size_t *starts;         /* of each make-up in `sums`, and the end */
    uint64_t *sums;         /* ascending within a make-up */
} px_observed_sums;

/* Sorts `chosen`, which indexes `groups`, into the order of the result's sums. */
px_observed_sums px_sort_by_makeup(px_pool *pool, px_group_design design,
                                   const px_tested_group *groups, size_t *chosen, size_t count);
/* Gives x for each of the sums, over the draws first .. end - 1. `counts` starts at 0. */
void px_count_exceeding(px_pool *scratch, const px_observed_sums *observed, size_t first,
                        size_t end, uint32_t *counts);

#endif
