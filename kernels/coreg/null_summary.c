#include "kernels/coreg/null_summary.h"

#include <math.h>

#include "kernels/coreg/scores.h"
#include "kernels/stats/radix_sort.h"

px_grid px_grid_of_run(size_t run, size_t n, const float *knots)
{
    return (px_grid){.scale = run / 2 == PX_PCOM ? 1 / (float)(n - 1) : 1,
                     .is_crowded_at_top = run % 2 && run / 2 != PX_PCOM,
                     .knots = knots};
}

/* Square roots are rounded alike everywhere, which logarithms are not. It has no branch on the
 * score, so that loops over it become vector code. */
static inline uint32_t step_of(float share, bool is_crowded_at_top)
{
    const uint32_t size = px_float_sort_key(fabsf(share)), one = px_float_sort_key(1);
    const float capped = px_float_of_sort_key((size < one ? size : one) | 1U << 31);
    float gap = sqrtf(1 - capped);
    if (is_crowded_at_top)
        gap = sqrtf(gap);
    const int if_negative = PX_GRID_NEGATIVE_STEPS - (int)(capped * PX_GRID_NEGATIVE_STEPS),
              otherwise = PX_GRID_STEPS - 1 - (int)(gap * PX_GRID_POSITIVE_STEPS),
              is_negative = -(share < 0);
    return (uint32_t)((if_negative & is_negative) | (otherwise & ~is_negative));
}

size_t px_grid_cell(const px_grid *grid, float score)
{
    size_t low = 0;
    for (size_t high = PX_GRID_KNOTS; low < high;) {
        const size_t middle = (low + high) / 2;
        if (grid->knots[middle] < score)
            low = middle + 1;
        else
            high = middle;
    }
    return step_of(score * grid->scale, grid->is_crowded_at_top) + low;
}

/* Returns how many, at most `room`. */
static size_t knots_of(px_score_sample sample, size_t room, float *knots)
{
    const double kept_share = 0.997; /* of the sample above a knot, that is above the next */
    size_t n_knots = 0;
    for (size_t above = (size_t)((double)sample.count * kept_share);
         above > 0 && n_knots + 2 <= room; above = (size_t)((double)above * kept_share)) {
        const float *score = sample.scores + sample.count - 1 - above,
                    lower = nextafterf(*score, -INFINITY);
        /* A score that repeats gets a cell to itself. */
        if (score[0] == score[1] && (n_knots == 0 || knots[n_knots - 1] < lower))
            knots[n_knots++] = lower;
        if (n_knots == 0 || knots[n_knots - 1] < *score)
            knots[n_knots++] = *score;
    }
    return n_knots;
}

/* From the sample's 70th percentile to far beyond its end, ever wider: 9 standard deviations, if it
 * is normal. */
static size_t knots_beyond(px_score_sample sample, size_t room, float *knots)
{
    if (sample.count < 100)
        return 0;
    const double start = sample.scores[sample.count * 7 / 10],
                 reach = 5 * (sample.scores[sample.count * 99 / 100] - start);
    for (size_t k = 0; k < room; k++) {
        const double share = (double)k / (double)room;
        knots[k] = (float)(start + reach * share * (1 + share) / 2);
    }
    return room;
}

void px_choose_knots(px_pool *scratch, px_pilot pilot, float *knots)
{
    enum { OF_ALL = 2046, OF_FEW = 1024, BEYOND = PX_GRID_KNOTS - 1 - OF_ALL - OF_FEW };
    float *chosen = PX_UNSET(scratch, float, PX_GRID_KNOTS);
    size_t count = knots_of(pilot.all, OF_ALL, chosen);
    count += knots_of(pilot.few, OF_FEW, chosen + count);
    count += knots_beyond(pilot.many, BEYOND, chosen + count);
    while (count < PX_GRID_KNOTS)
        chosen[count++] = INFINITY;
    px_radix_sort(scratch, chosen, count, knots);
}

void px_grid_guide(const px_grid *grid, uint16_t *guide)
{
    size_t step = 0;
    for (size_t k = 0; k < PX_GRID_KNOTS; k++)
        for (const size_t own = step_of(grid->knots[k] * grid->scale, grid->is_crowded_at_top);
             step <= own; step++)
            guide[step] = (uint16_t)k;
}

PX_WIDENED static void find_steps(px_grid grid, const float *scores, size_t count, uint16_t *steps)
{
    for (size_t i = 0; grid.is_crowded_at_top && i < count; i++)
        steps[i] = (uint16_t)step_of(scores[i] * grid.scale, true);
    for (size_t i = 0; !grid.is_crowded_at_top && i < count; i++)
        steps[i] = (uint16_t)step_of(scores[i] * grid.scale, false);
}

void px_grid_cells(const px_grid *grid, const uint16_t *guide, const float *scores, size_t count,
                   uint16_t *cells)
{
    enum { AT_ONCE = 8 };
    const float *knots = grid->knots;
    find_steps(*grid, scores, count, cells);
    for (size_t i = 0; i < count; i++) {
        const float score = scores[i];
        size_t knot = guide[cells[i]];
        while (knot + AT_ONCE < PX_GRID_KNOTS && knots[knot + AT_ONCE - 1] < score)
            knot += AT_ONCE;
        knot = px_min(knot, PX_GRID_KNOTS - AT_ONCE);
        for (size_t half = AT_ONCE / 2; half > 0; half /= 2)
            knot += (size_t)(knots[knot + half - 1] < score) * half;
        cells[i] += (uint16_t)knot;
    }
}

void px_merge_best(uint32_t *best, const uint32_t *other, size_t n_best)
{
    size_t n_entering = 0;
    while (n_entering < n_best && other[n_best - 1 - n_entering] > best[n_entering])
        n_entering++;
    for (size_t place = 0, own = n_entering, next = n_best - n_entering; next < n_best; place++)
        best[place] = own < n_best && best[own] < other[next] ? best[own++] : other[next++];
}

static size_t count_best(const px_run_summary *summary, float bar)
{
    const uint32_t key = px_float_sort_key(bar == 0 ? -0.0F : bar);
    size_t low = 0;
    for (size_t high = summary->n_best; low < high;) {
        const size_t middle = (low + high) / 2;
        if (summary->best[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return summary->n_best - low;
}

px_count_bounds px_summary_count(const px_run_summary *summary, float bar)
{
    const size_t among_best = count_best(summary, bar);
    if (among_best < summary->n_best)
        return (px_count_bounds){among_best, among_best};
    const size_t cell = px_grid_cell(&summary->grid, bar);
    const uint64_t most = px_max(summary->reaching[cell], among_best);
    if (bar == -INFINITY || px_grid_cell(&summary->grid, nextafterf(bar, -INFINITY)) < cell)
        return (px_count_bounds){most, most};
    const uint64_t above = cell + 1 < PX_GRID_CELLS ? summary->reaching[cell + 1] : 0;
    return (px_count_bounds){px_max(above, among_best), most};
}
