#include "engine/analyses/coreg/null/cost.h"

#include <math.h>

static px_draw_cost cost_of(double nulls, double members, double sample_counts, double samples)
{
    return (px_draw_cost){.nulls = nulls,
                          .scores = 4 * (members + nulls),
                          .seconds =
                              3e-8 * members * (1 + members / nulls / 75) * sqrt(samples / 30),
                          .sample_counts = sample_counts};
}

px_draw_cost px_cost_of_one_draw(const px_group_settings *groups, const px_null_settings *null,
                                 const px_workload *load)
{
    const bool is_shared = null->kind == PX_NULL_PCS;
    const double found = fmin(load->proteins / fmax(load->members, 1), 1); /* a share of the sets */
    double nulls = fmax(found * load->sets, 1), members = fmax(found * load->members, 5);
    double sample_counts = is_shared ? fmax(load->samples - (double)null->min_samples + 1, 1) : 1;
    if (!groups->sets && !groups->group) {
        const double least = (double)groups->min_size,
                     most = groups->max_size ? (double)groups->max_size : 200;
        nulls = fmax(most - least + 1, 1);
        members = nulls * (least + most) / 2;
    } else if (is_shared) { /* one for each size and sample count that some group has */
        members = fmin(members, 3 * members / sqrt(nulls));
        nulls = sqrt(nulls);
        sample_counts = fmin(sample_counts, 15);
    }
    return cost_of(nulls, members, sample_counts, load->samples);
}

/* About half of the sets repeat another's key, or share too few samples. */
px_draw_cost px_cost_of_stored_draw(const px_group_settings *groups, const px_null_settings *null,
                                    const px_workload *load)
{
    const px_found_sets found = groups->members == PX_MEMBERS_STRICT ? load->whole : load->partial;
    if (found.sets == 0)
        return px_cost_of_one_draw(groups, null, load);
    if (null->kind != PX_NULL_PCS)
        return cost_of(found.sets / 2, found.members / 2, 1, load->samples);
    const double strata = fmax(load->samples - (double)null->min_samples + 1, 1),
                 sample_counts = fmin(strata, 2 * sqrt(found.sets / found.sizes));
    px_draw_cost cost = cost_of(found.sizes, found.sum_of_sizes / 2, sample_counts, load->samples);
    cost.seconds +=
        1.2e-8 * found.sum_of_sizes * strata / sample_counts; /* draws that no key wants */
    return cost;
}
