/* Draws go where they matter: in rounds, each for the groups whose p is not yet settled. */
#include <stdlib.h>

#include "engine/analyses/coreg/counting.h"

enum {
    FEWEST_DRAWS = 2000,
    ENOUGH_REACHING = 50, /* p is then known to 15% */
    /* A small p gets its key's share of BUDGET draws, within these bounds. */
    BUDGET = 2000000,
    LEAST_CAP = 10000,
    LARGEST_CAP = 200000,
    MOST_TRIED = 4000000, /* for one size under PCS, where few may land in a thin bin */
    GROWTH = 3,
};

static int compare_groups(const void *a, const void *b, void *source)
{
    return px_compare_null_keys(*(px_group *const *)a, *(px_group *const *)b, source);
}

static bool is_settled(const px_group *group, size_t n_models, size_t cap)
{
    bool all_reached = group->n_draws >= FEWEST_DRAWS;
    for (size_t model = 0; model < n_models; model++)
        all_reached &= group->n_reaching[model * (group->n + 1)] >= ENOUGH_REACHING;
    return all_reached || group->n_draws >= cap;
}

px_status px_count_by_drawing(px_job *job, const px_coreg_data *data, px_groups groups)
{
    const px_null_source *source = &data->source;
    px_group **open = PX_NEW(job->pool, px_group *, groups.count);
    size_t n_open = 0, n_keys = 1;
    for (size_t g = 0; g < groups.count; g++)
        if (!groups.items[g].status)
            open[n_open++] = &groups.items[g];
    qsort_r(open, n_open, sizeof(px_group *), compare_groups, (void *)source);
    if (data->settings->draws)
        return px_count_round(job, source, open, n_open, 0, data->settings->draws);

    for (size_t g = 1; g < n_open; g++)
        n_keys += px_compare_null_keys(open[g - 1], open[g], source) != 0;
    const size_t cap = px_min(px_max(BUDGET / n_keys, LEAST_CAP), LARGEST_CAP);
    const size_t n_rungs = px_count_rungs(source);
    px_runtime_pin(job->runtime, source->matrix.values,
                   source->matrix.n_rows * source->matrix.n_samples, sizeof(double));
    for (size_t first = 0, end = px_ceil_div(FEWEST_DRAWS, n_rungs);
         n_open > 0 && first * n_rungs < MOST_TRIED; first = end, end *= GROWTH) {
        PX_TRY(px_count_round(job, source, open, n_open, first, end));
        const size_t n_run = n_open;
        n_open = 0;
        for (size_t g = 0; g < n_run; g++)
            if (!is_settled(open[g], source->models.n_models, cap))
                open[n_open++] = open[g];
    }
    px_runtime_unpin(job->runtime, source->matrix.values);
    return PX_OK;
}
