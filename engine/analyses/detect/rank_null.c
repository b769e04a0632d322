/* Random groups, in rounds: each round draws only for the tests that are still open. */
#include "engine/analyses/detect/rank_null.h"

#include <math.h>

#include "engine/analyses/detect/detect.h"
#include "kernels/stats/adjust.h"

enum {
    FIRST_ROUND = 1000,
    USUAL_DRAWS = 16000,
    MOST_DRAWS = 10000000,
    FEWEST_PER_TASK = 512,
    ENOUGH_EXCEEDING = 100, /* p is then known to 10% */
    FEW_EXCEEDING = 10,     /* enough for a decoy, and for a p too small for the usual draws */
};

typedef struct {
    px_observed_sums observed;
    size_t first_draw, end_draw, draws_per_task;
} round_input;

static void share(px_wire *wire, void *input)
{
    px_observed_sums *observed = &((round_input *)input)->observed;
    px_group_design *design = &observed->design;
    PX_SHARE(wire, design->levels, design->n * design->n);
    px_share_lists(wire, &design->classes);
    PX_SHARE(wire, design->makeups, design->n_makeups);
    PX_SHARE(wire, observed->starts, design->n_makeups + 1);
    PX_SHARE(wire, observed->sums, observed->starts[design->n_makeups]);
}

static px_status draw_groups(const void *input, px_task *task)
{
    const round_input *in = input;
    const size_t first = in->first_draw + task->number * in->draws_per_task,
                 count = in->observed.starts[in->observed.design.n_makeups];
    px_count_exceeding(task->scratch, &in->observed, first,
                       px_min(first + in->draws_per_task, in->end_draw),
                       PX_OUTPUT(task->result, uint32_t, count));
    return PX_OK;
}

static size_t sum_size(const void *input)
{
    const round_input *in = input;
    return in->observed.starts[in->observed.design.n_makeups] * sizeof(uint64_t);
}

const px_task_kind px_null_groups_kind = {
    .name = "null groups",
    .input_size = sizeof(round_input),
    .share = share,
    .run = draw_groups,
    .reduction = {.size = sum_size, .add_result = px_add_result_counts}};

/* Adds the draws first .. end - 1 to the tallies of the open tests. */
static px_status run_round(px_job *job, px_pool *pool, const px_rank_tests *tests, size_t *open,
                           size_t n_open, size_t first, size_t end, px_draw_tally *tallies)
{
    const round_input in = {.observed =
                                px_sort_by_makeup(pool, tests->design, tests->groups, open, n_open),
                            .first_draw = first,
                            .end_draw = end,
                            .draws_per_task = px_draws_per_task(end - first, FEWEST_PER_TASK)};
    uint64_t *counts = PX_NEW(pool, uint64_t, n_open);
    PX_TRY(px_job_run(job, &(px_stage){.kind = &px_null_groups_kind,
                                       .input = &in,
                                       .n_tasks = px_ceil_div(end - first, in.draws_per_task),
                                       .sum = counts}));
    for (size_t i = 0; i < n_open; i++) {
        tallies[open[i]].n_draws += end - first;
        tallies[open[i]].n_exceeding += counts[i];
    }
    return PX_OK;
}

static px_group_significance adjust(px_pool *pool, const px_rank_tests *tests,
                                    px_draw_tally *tallies)
{
    double *p = PX_NEW(pool, double, tests->n_sets), *q = PX_NEW(pool, double, tests->n_sets);
    for (size_t i = 0; i < tests->n_sets; i++)
        p[i] = px_monte_carlo_p(tallies[i]);
    px_adjust_bh(pool, p, tests->n_sets, q);
    return (px_group_significance){
        .tallies = tallies, .q = q, .cutoff = px_bh_cutoff(q, tests->n_sets, tests->fdr)};
}

static size_t draws_to_resolve(double p)
{
    return (size_t)fmin(ceil(FEW_EXCEEDING / p), MOST_DRAWS);
}

/* Decoys must not move the sets' cutoff, so each is a family of one, judged at that cutoff. */
static size_t open_decoys(px_pool *pool, const px_rank_tests *tests,
                          const px_group_significance *so_far, size_t *open)
{
    const px_stopping_rule rule = {.fdrs = &so_far->cutoff,
                                   .n_fdrs = 1,
                                   .enough_exceeding = FEW_EXCEEDING,
                                   .most_draws = draws_to_resolve(so_far->cutoff)};
    size_t n_open = 0;
    for (size_t i = tests->n_sets; i < tests->n_groups && rule.most_draws > FIRST_ROUND; i++)
        if (px_open_tests(pool, &rule, &so_far->tallies[i], 1, &open[n_open]))
            open[n_open++] = i;
    return n_open;
}

px_status px_draw_null_groups(px_job *job, px_pool *pool, const px_rank_tests *tests,
                              px_group_significance *out)
{
    const px_group_design *design = &tests->design;
    px_draw_tally *tallies = PX_NEW(pool, px_draw_tally, tests->n_groups);
    size_t *open = PX_NEW(pool, size_t, tests->n_groups), n_open = tests->n_groups;
    for (size_t i = 0; i < n_open; i++)
        open[i] = i;
    px_runtime_pin(job->runtime, design->levels, design->n * design->n, sizeof *design->levels);
    size_t first = 0, end = tests->fixed_draws ? tests->fixed_draws : FIRST_ROUND;
    do {
        PX_TRY(run_round(job, pool, tests, open, n_open, first, end, tallies));
        *out = adjust(pool, tests, tallies);
        const px_stopping_rule rule = {
            .fdrs = &tests->fdr,
            .n_fdrs = 1,
            .enough_exceeding = ENOUGH_EXCEEDING,
            .most_draws = tests->fixed_draws ? tests->fixed_draws
                                             : px_max(USUAL_DRAWS, draws_to_resolve(out->cutoff))};
        n_open = px_open_tests(pool, &rule, tallies, tests->n_sets, open);
        n_open += open_decoys(pool, tests, out, open + n_open);
        first = end;
        end = px_round_end(&rule, first);
    } while (n_open > 0 && end > first);
    px_runtime_unpin(job->runtime, design->levels);
    return PX_OK;
}
