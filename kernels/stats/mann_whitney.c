#include "kernels/stats/mann_whitney.h"

#include <math.h>

#include "kernels/base/order.h"

static double tie_term(double size)
{
    return size * size * size - size;
}

px_ranked px_ranked_new(px_pool *pool, const double *values, size_t count)
{
    px_ranked ranked = {0,
                        PX_NEW(pool, double, count),
                        PX_NEW(pool, uint32_t, count),
                        PX_NEW(pool, uint32_t, count),
                        PX_NEW(pool, uint32_t, count),
                        0};
    const size_t *order = px_order(pool, values, count, PX_ASCENDING);
    for (size_t start = 0; start < count && !isnan(values[order[start]]); start = ranked.count) {
        while (ranked.count < count && values[order[ranked.count]] == values[order[start]])
            ranked.count++;
        for (size_t i = start; i < ranked.count; i++) {
            ranked.ranks[order[i]] = (double)(start + ranked.count + 1) / 2;
            ranked.tie_start[order[i]] = (uint32_t)start;
            ranked.tie_size[order[i]] = (uint32_t)(ranked.count - start);
        }
        ranked.ties += tie_term((double)(ranked.count - start));
    }
    px_release(order);
    return ranked;
}

static px_u_test test_of(double u, double n, double m, double ties)
{
    const double total = n + m, off = fabs(u - n * m / 2);
    const double variance = n * m / 12 * (total + 1 - ties / (total * (total - 1)));
    return (px_u_test){u, variance > 0 ? erfc(fmax(off - 0.5, 0) / sqrt(2 * variance)) : NAN};
}

px_u_test px_u_against_rest(const px_ranked *ranked, const uint32_t *chosen, size_t n_chosen)
{
    const double n = (double)n_chosen;
    double u = -n * (n + 1) / 2;
    for (size_t i = 0; i < n_chosen; i++)
        u += ranked->ranks[chosen[i]];
    return test_of(u, n, (double)ranked->count - n, ranked->ties);
}

/* Each chosen value meets a copy of itself, which lengthens its run of ties by one. */
px_u_test px_u_against_all(const px_ranked *ranked, const uint32_t *chosen, size_t n_chosen)
{
    const double n = (double)n_chosen;
    double ties = ranked->ties;
    for (size_t i = 0; i < n_chosen; i++) {
        const double size =
            ranked->tie_size[chosen[i]] + ranked->marks[ranked->tie_start[chosen[i]]]++;
        ties += tie_term(size + 1) - tie_term(size);
    }
    for (size_t i = 0; i < n_chosen; i++)
        ranked->marks[ranked->tie_start[chosen[i]]] = 0;
    return test_of(px_u_against_rest(ranked, chosen, n_chosen).u + n * n / 2, n,
                   (double)ranked->count, ties);
}

px_u_test px_mann_whitney(px_pool *scratch, const double *values, size_t count, size_t n_first)
{
    px_pool *pool = px_pool_new(scratch);
    const px_ranked ranked = px_ranked_new(pool, values, count);
    uint32_t *first = PX_NEW(pool, uint32_t, n_first);
    for (uint32_t i = 0; i < n_first; i++)
        first[i] = i;
    const px_u_test result = px_u_against_rest(&ranked, first, n_first);
    px_pool_free(pool);
    return result;
}
