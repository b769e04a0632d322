/* cost.h - what drawing the nulls of some groups takes, roughly. */
#ifndef PX_ANALYSES_COREG_NULL_COST_H
#define PX_ANALYSES_COREG_NULL_COST_H

#include "engine/analyses/coreg/inputs/groups.h"

/* Of one draw for each null that the groups need. */
typedef struct {
    double nulls, scores, seconds;
    double sample_counts; /* the numbers of samples for which each null is drawn */
} px_draw_cost;

px_draw_cost px_cost_of_one_draw(const px_group_settings *groups, const px_null_settings *null,
                                 const px_workload *load);
/* The same for a database, whose keys are those of the sets that the matrix is known to hold. */
px_draw_cost px_cost_of_stored_draw(const px_group_settings *groups, const px_null_settings *null,
                                    const px_workload *load);

#endif
