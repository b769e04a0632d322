#include "kernels/enrich/sample.h"

#include "kernels/stats/random.h"

struct px_sampler {
    const px_kernels *kernels;
    const px_null_design *design;
    size_t n_groups,
        n_spare; /* sizes go in groups of PX_WIDEST; the first has n_spare idle lanes */
    px_walk_sizes *groups;
    uint64_t *taken;     /* a bit for each position; all clear between draws */
    uint32_t *before;    /* for each word of `taken`, the bits set in earlier words */
    uint32_t *positions; /* in the order drawn */
    px_walk_step *steps;
};

px_sampler *px_sampler_new(px_pool *pool, const px_kernels *kernels, const px_null_design *design)
{
    const size_t n_groups = px_ceil_div(design->n_sizes, PX_WIDEST);
    const size_t n_words = px_ceil_div(design->n_ranked, 64),
                 largest = design->sizes[design->n_sizes - 1];
    px_sampler *sampler = PX_NEW(pool, px_sampler, 1);
    *sampler = (px_sampler){
        .kernels = kernels,
        .design = design,
        .n_groups = n_groups,
        .n_spare = n_groups * PX_WIDEST - design->n_sizes,
        .groups = PX_NEW(pool, px_walk_sizes, n_groups),
        .taken = PX_NEW(pool, uint64_t, n_words),
        .before = PX_NEW(pool, uint32_t, n_words),
        .positions = PX_NEW(pool, uint32_t, largest),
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

/* Draws the largest set, and notes the total weight on passing each size. */
static size_t draw_positions(px_sampler *sampler, uint64_t draw)
{
    const px_null_design *design = sampler->design;
    px_random random = px_random_stream(design->seed, PX_RANDOM_SETS, draw);
    size_t count = 0;
    double total = 0;
    for (size_t slot = 0; slot < sampler->n_groups * PX_WIDEST; slot++) {
        px_walk_sizes *group = &sampler->groups[slot / PX_WIDEST];
        for (const size_t size = (size_t)group->size[slot % PX_WIDEST]; count < size;) {
            const uint32_t position = px_random_below(&random, (uint32_t)design->n_ranked);
            const uint64_t bit = UINT64_C(1) << (position % 64);
            if (sampler->taken[position / 64] & bit)
                continue;
            sampler->taken[position / 64] |= bit;
            sampler->positions[count++] = position;
            total += design->weights[position];
        }
        group->total_weight[slot % PX_WIDEST] = (float)total;
    }
    return count;
}

/* A member's place in the sorted set is the number of bits set below its own. */
static void sort_steps(px_sampler *sampler, size_t count)
{
    const size_t n_words = px_ceil_div(sampler->design->n_ranked, 64);
    for (size_t word = 1; word < n_words; word++)
        sampler->before[word] =
            sampler->before[word - 1] + (uint32_t)__builtin_popcountll(sampler->taken[word - 1]);
    for (uint32_t turn = 0; turn < count; turn++) {
        const uint32_t position = sampler->positions[turn];
        const uint64_t below =
            sampler->taken[position / 64] & ((UINT64_C(1) << (position % 64)) - 1);
        sampler->steps[sampler->before[position / 64] + (uint32_t)__builtin_popcountll(below)] =
            (px_walk_step){(float)(position + 1), sampler->design->weights[position], (float)turn};
    }
    for (size_t turn = 0; turn < count; turn++)
        sampler->taken[sampler->positions[turn] / 64] = 0;
}

static size_t keep_first_drawn(px_walk_step *steps, size_t count, float size)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const px_walk_step step = steps[i];
        steps[kept] = step;
        kept += step.turn < size;
    }
    return kept;
}

static float score_of(float highest, float lowest, px_score_type type)
{
    if (type != PX_SCORE_STD)
        return type == PX_SCORE_POS ? highest : lowest;
    const float lead = highest + lowest;
    return (float)(lead > PX_SAMPLE_TIE) * highest + (float)(lead < -PX_SAMPLE_TIE) * lowest;
}

void px_sampler_draw(px_sampler *sampler, uint64_t draw, float *scores, size_t stride)
{
    size_t count = draw_positions(sampler, draw);
    sort_steps(sampler, count);
    for (size_t g = sampler->n_groups; g-- > 0;) {
        const px_walk_sizes *group = &sampler->groups[g];
        /* Dropping steps costs about half as much as walking them, so wait until it pays. */
        if (group->size[PX_WIDEST - 1] < 0.75F * (float)count)
            count = keep_first_drawn(sampler->steps, count, group->size[PX_WIDEST - 1]);
        float highest[PX_WIDEST], lowest[PX_WIDEST];
        sampler->kernels->walk_extremes(sampler->steps, count, group, highest, lowest);
        for (size_t lane = g ? 0 : sampler->n_spare; lane < PX_WIDEST; lane++)
            scores[(g * PX_WIDEST + lane - sampler->n_spare) * stride] =
                score_of(highest[lane], lowest[lane], sampler->design->type);
    }
}
