#include "kernels/enrich/sample.h"

#include <string.h>

#include "kernels/enrich/marks.h"
#include "kernels/enrich/words.h"

struct px_sampler {
    const px_kernels *kernels;
    const px_null_design *design;
    size_t n_groups,
        n_spare; /* sizes go in groups of PX_WIDEST; the first has n_spare idle lanes */
    px_walk_sizes *groups;
    px_marks taken;      /* all clear between draws */
    uint32_t *positions; /* in the order drawn */
    double *totals;      /* the weight of those up to and with each */
    px_walk_step *steps;
};

px_sampler *px_sampler_new(px_pool *pool, const px_kernels *kernels, const px_null_design *design)
{
    const size_t n_groups = px_ceil_div(design->n_sizes, PX_WIDEST);
    const size_t largest = design->sizes[design->n_sizes - 1];
    px_sampler *sampler = PX_NEW(pool, px_sampler, 1);
    *sampler = (px_sampler){
        .kernels = kernels,
        .design = design,
        .n_groups = n_groups,
        .n_spare = n_groups * PX_WIDEST - design->n_sizes,
        .groups = PX_NEW(pool, px_walk_sizes, n_groups),
        .taken = px_marks_new(pool, design->n_ranked),
        .positions = PX_NEW(pool, uint32_t, largest),
        .totals = PX_NEW(pool, double, largest),
        .steps = PX_NEW(pool, px_walk_step, largest),
    };
    for (size_t slot = 0; slot < n_groups * PX_WIDEST; slot++) {
        const uint32_t size = design->sizes[slot < sampler->n_spare ? 0 : slot - sampler->n_spare];
        px_walk_sizes *group = &sampler->groups[slot / PX_WIDEST];
        group->size[slot % PX_WIDEST] = (float)size;
        group->miss_step[slot % PX_WIDEST] = 1 / (float)(design->n_ranked - size);
    }
    return sampler;
}

/* Those of px_words_below, less the repeats. */
static void draw_positions(px_sampler *sampler, uint64_t draw, size_t count)
{
    const px_marks taken = sampler->taken;
    const uint32_t n_ranked = (uint32_t)sampler->design->n_ranked,
                   biased = (0 - n_ranked) % n_ranked;
    const float *weights = sampler->design->weights;
    uint32_t *positions = sampler->positions;
    double *totals = sampler->totals, total = 0;
    px_words random =
        px_words_stream(sampler->kernels, sampler->design->seed, PX_RANDOM_SETS, draw);
    for (size_t turn = 0; turn < count;) {
        px_words_refill(&random);
        for (size_t i = 0; i < PX_WORDS_AT_ONCE && turn < count; i++) {
            const uint64_t product = (uint64_t)random.words[i] * n_ranked;
            const uint32_t position = (uint32_t)(product >> 32);
            if ((uint32_t)product < biased || px_is_marked(taken, position))
                continue;
            px_marks_flip(taken, position, true);
            totals[turn] = total += weights[position];
            positions[turn++] = position;
        }
    }
}

static void set_total_weights(px_sampler *sampler)
{
    for (size_t g = 0; g < sampler->n_groups; g++) {
        px_walk_sizes *group = &sampler->groups[g];
        for (size_t lane = 0; lane < PX_WIDEST; lane++)
            group->total_weight[lane] = (float)sampler->totals[(int32_t)group->size[lane] - 1];
    }
}

static void sort_steps(px_sampler *sampler, size_t count)
{
    const px_marks taken = sampler->taken;
    px_marks_count(taken);
    for (uint32_t turn = 0; turn < count; turn++) {
        const uint32_t position = sampler->positions[turn];
        sampler->steps[px_marks_below(taken, position)] =
            (px_walk_step){.position = (float)(position + 1),
                           .weight = sampler->design->weights[position],
                           .turn = (float)turn};
    }
    px_marks_clear(taken, sampler->positions, count);
}

static size_t keep_first_drawn(px_walk_step *steps, size_t count, float size)
{
    size_t kept = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const px_walk_step step = steps[i];
        steps[kept] = step;
        kept += step.turn < size;
    }
    return kept;
}

/* The sign is a coin toss, so this is written without a branch on it. */
static void choose_scores(const float *highest, const float *lowest, px_score_type type,
                          float *restrict scores)
{
    if (type != PX_SCORE_STD) {
        memcpy(scores, type == PX_SCORE_POS ? highest : lowest, PX_WIDEST * sizeof *scores);
        return;
    }
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
    for (size_t lane = 0; lane < PX_WIDEST; lane++) {
        const float high = highest[lane], low = lowest[lane], lead = high + low;
        const float up = lead > PX_SAMPLE_TIE ? high : 0, down = lead < -PX_SAMPLE_TIE ? low : 0;
        scores[lane] = lead > 0 ? up : down;
    }
}

void px_sampler_draw(px_sampler *sampler, uint64_t draw, float *scores, size_t stride)
{
    size_t count = sampler->design->sizes[sampler->design->n_sizes - 1];
    draw_positions(sampler, draw, count);
    set_total_weights(sampler);
    sort_steps(sampler, count);
    for (size_t g = sampler->n_groups; g-- > 0;) {
        const px_walk_sizes *group = &sampler->groups[g];
        /* Dropping steps costs about half as much as walking them, so wait until it pays. */
        if (group->size[PX_WIDEST - 1] < 0.75F * (float)count)
            count = keep_first_drawn(sampler->steps, count, group->size[PX_WIDEST - 1]);
        float highest[PX_WIDEST], lowest[PX_WIDEST], chosen[PX_WIDEST];
        sampler->kernels->walk_extremes(sampler->steps, count, group, highest, lowest);
        choose_scores(highest, lowest, sampler->design->type, chosen);
        for (size_t lane = g ? 0 : sampler->n_spare; lane < PX_WIDEST; lane++)
            scores[(g * PX_WIDEST + lane - sampler->n_spare) * stride] = chosen[lane];
    }
}
