/* Random groups, in rounds: each round draws only for the contenders that are not yet settled. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/analyses/detect/rank.h"
#include "kernels/stats/adjust.h"

enum {
    FIRST_ROUND = 1000,
    USUAL_DRAWS = 10000,
    FEWEST_PER_TASK = 250,
    ENOUGH_EXCEEDING = 100, /* p is then known to 10% */
    FEW_EXCEEDING = 10,
    CHEAP_SIZE = 6, /* smaller sets get the usual draws even when their verdict is clear */
};

typedef struct {
    px_group_design design;
    size_t *first_bar; /* of each make-up, and the end */
    uint64_t *bars;    /* the contenders' sums, ascending within a make-up */
    size_t first_draw, end_draw, draws_per_task;
} round_input;

static void share(px_wire *wire, void *input)
{
    round_input *in = input;
    px_group_design *design = &in->design;
    PX_SHARE(wire, design->levels, design->n * design->n);
    px_share_lists(wire, &design->classes);
    PX_SHARE(wire, design->makeups, design->n_makeups);
    PX_SHARE(wire, in->first_bar, design->n_makeups + 1);
    PX_SHARE(wire, in->bars, in->first_bar[design->n_makeups]);
}

/* Counts, for each bar, the draws that reach it and no higher one. */
static px_status draw_groups(const void *input, px_task *task)
{
    const round_input *in = input;
    const size_t n_makeups = in->design.n_makeups,
                 first = in->first_draw + task->number * in->draws_per_task;
    px_group_sampler *sampler = px_group_sampler_new(task->scratch, &in->design);
    uint64_t *sums = PX_NEW(task->scratch, uint64_t, n_makeups);
    uint32_t *counts = PX_OUTPUT(task->result, uint32_t, in->first_bar[n_makeups]);
    for (size_t draw = first; draw < px_min(first + in->draws_per_task, in->end_draw); draw++) {
        px_group_sampler_draw(sampler, draw, sums);
        for (size_t m = 0; m < n_makeups; m++) {
            size_t bar = in->first_bar[m];
            if (sums[m] < in->bars[bar])
                continue;
            for (size_t left = in->first_bar[m + 1] - bar; left > 1; left -= left / 2)
                bar += (size_t)(in->bars[bar + left / 2] <= sums[m]) * (left / 2);
            counts[bar]++;
        }
    }
    return PX_OK;
}

const px_task_kind px_null_groups_kind = {"null groups", sizeof(round_input), share, draw_groups};

static void add_counts(void *state, size_t task, px_payload result)
{
    (void)task;
    for (size_t bar = 0; bar < result.size / sizeof(uint32_t); bar++)
        ((size_t *)state)[bar] += ((const uint32_t *)result.bytes)[bar];
}

static int compare_makeups(const px_contender *a, const px_contender *b)
{
    return memcmp(&a->makeup, &b->makeup, sizeof a->makeup);
}

/* By size first, so that neighbours take equally long to sum. */
static int compare_contenders(const void *first, const void *second)
{
    const px_contender *a = *(px_contender *const *)first, *b = *(px_contender *const *)second;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    const int by_makeup = compare_makeups(a, b);
    return by_makeup ? by_makeup : (a->sum > b->sum) - (a->sum < b->sum);
}

static px_status run_round(px_job *job, px_pool *pool, px_group_design design,
                           px_contender *const *open, size_t n_open, size_t end_draw)
{
    round_input in = {design,
                      PX_NEW(pool, size_t, n_open + 1),
                      PX_NEW(pool, uint64_t, n_open),
                      open[0]->n_draws,
                      end_draw,
                      px_draws_per_task(end_draw - open[0]->n_draws, FEWEST_PER_TASK)};
    in.design.makeups = PX_NEW(pool, px_makeup, n_open);
    for (size_t i = 0; i < n_open; i++) {
        if (i == 0 || compare_makeups(open[i - 1], open[i]))
            in.design.makeups[in.design.n_makeups++] = open[i]->makeup;
        in.first_bar[in.design.n_makeups] = i + 1;
        in.bars[i] = open[i]->sum;
    }
    size_t *counts = PX_NEW(pool, size_t, n_open);
    PX_TRY(px_job_run(job, &(px_stage){&px_null_groups_kind, &in,
                                       px_ceil_div(end_draw - in.first_draw, in.draws_per_task),
                                       counts, .combine = add_counts}));
    for (size_t m = 0; m < in.design.n_makeups; m++) {
        for (size_t bar = in.first_bar[m + 1], reaching = 0; bar-- > in.first_bar[m];) {
            open[bar]->n_exceeding += reaching += counts[bar];
            open[bar]->n_draws = end_draw;
        }
    }
    return PX_OK;
}

double px_rank_cutoff(px_pool *pool, const px_contender *sets, size_t n_sets, double fdr, double *q)
{
    double *p = PX_NEW(pool, double, n_sets), n_passing = 0;
    for (size_t i = 0; i < n_sets; i++)
        p[i] = px_contender_p(&sets[i]);
    px_adjust_bh(pool, p, n_sets, q);
    for (size_t i = 0; i < n_sets; i++)
        n_passing += q[i] <= fdr;
    return fdr * fmax(n_passing, 1) / (double)n_sets;
}

static bool is_settled(const px_contender *contender, bool is_decoy, double cutoff)
{
    const double n_exceeding = (double)contender->n_exceeding,
                 expected_at_cutoff = cutoff * (double)contender->n_draws;
    if (is_decoy) /* only their mean matters */
        return n_exceeding >= FEW_EXCEEDING || expected_at_cutoff >= FEW_EXCEEDING;
    if (n_exceeding >= ENOUGH_EXCEEDING)
        return true;
    if (contender->n_draws >= USUAL_DRAWS)
        return n_exceeding >= FEW_EXCEEDING || expected_at_cutoff >= FEW_EXCEEDING;
    return contender->size > CHEAP_SIZE &&
           n_exceeding + 3 * sqrt(n_exceeding + 1) + 3 < expected_at_cutoff;
}

px_status px_draw_null_groups(px_job *job, px_pool *pool, px_group_design design,
                              px_contender *contenders, size_t n_contenders, size_t n_sets,
                              size_t fixed_draws, double fdr)
{
    enum { MOST_DRAWS = 10000000 };
    px_contender **open = PX_NEW(pool, px_contender *, n_contenders);
    for (size_t i = 0; i < n_contenders; i++)
        open[i] = &contenders[i];
    qsort(open, n_contenders, sizeof(px_contender *), compare_contenders);
    double *q = PX_NEW(pool, double, n_sets);
    px_runtime_pin(job->runtime, design.levels, design.n * design.n, sizeof *design.levels);
    for (size_t n_open = n_contenders, end = fixed_draws ? fixed_draws : FIRST_ROUND; n_open > 0;
         end = end < USUAL_DRAWS ? USUAL_DRAWS : 4 * end) {
        PX_TRY(run_round(job, pool, design, open, n_open, end));
        const double cutoff = px_rank_cutoff(pool, contenders, n_sets, fdr, q);
        const size_t n_run = fixed_draws || end >= MOST_DRAWS ? 0 : n_open;
        n_open = 0;
        for (size_t i = 0; i < n_run; i++)
            if (!is_settled(open[i], open[i] >= contenders + n_sets, cutoff))
                open[n_open++] = open[i];
    }
    px_runtime_unpin(job->runtime, design.levels);
    return PX_OK;
}
