#include "kernels/coreg/stand_ins.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"
#include "kernels/stats/quantile.h"

enum { FEWEST_STAND_INS = 30 };

/* Added to a member's own distance; no two rows are so far apart. */
static const double LAST_RESORT = 4;

px_traits *px_row_traits(px_pool *pool, const px_abundances *matrix)
{
    const size_t n_rows = matrix->n_rows;
    px_pool *scratch = px_pool_new(pool);
    double *means = PX_NEW(scratch, double, n_rows), *variances = PX_NEW(scratch, double, n_rows),
           *values = PX_NEW(scratch, double, matrix->n_samples);
    for (size_t row = 0; row < n_rows; row++) {
        const size_t t =
            px_row_values(matrix, row, matrix->present + row * matrix->n_words, values);
        for (size_t j = 0; j < t; j++)
            means[row] += values[j] / (double)t;
        for (size_t j = 0; j < t; j++)
            variances[row] += (values[j] - means[row]) * (values[j] - means[row]) / (double)t;
    }
    const size_t *by_mean = px_order(scratch, means, n_rows, PX_ASCENDING),
                 *by_variance = px_order(scratch, variances, n_rows, PX_ASCENDING);
    px_traits *traits = PX_NEW(pool, px_traits, n_rows);
    for (size_t i = 0; i < n_rows; i++)
        traits[by_mean[i]].level = traits[by_variance[i]].spread = (float)i / (float)n_rows;
    px_pool_free(scratch);
    return traits;
}

typedef struct {
    double *distances, *spare;
    uint32_t *places;
} search_room;

/* At least `wanted` of the distances are no greater: it is the largest of so many minima. */
PX_WIDENED static double bound_nearest(const double *distances, size_t n_rows, size_t wanted,
                                       double *minima)
{
    if (n_rows < wanted)
        return INFINITY;
    memcpy(minima, distances, wanted * sizeof *minima);
    for (size_t first = wanted; first + wanted <= n_rows; first += wanted)
        for (size_t i = 0; i < wanted; i++)
            minima[i] = distances[first + i] < minima[i] ? distances[first + i] : minima[i];
    double bound = 0;
    for (size_t i = 0; i < wanted; i++)
        bound = minima[i] > bound ? minima[i] : bound;
    return bound;
}

/* The places of the `count` least distances; of equal ones, the first. */
static void list_nearest(search_room room, size_t n_rows, size_t count, uint32_t *places)
{
    double *distances = room.distances;
    const double bound = bound_nearest(distances, n_rows, count + 1, room.spare);
    size_t n_near = 0, n_listed = 0;
    for (uint32_t i = 0; i < n_rows; i++)
        if (distances[i] <= bound) {
            room.places[n_near] = i;
            room.spare[n_near] = distances[n_near] = distances[i];
            n_near++;
        }
    const double limit = px_select_quantile(room.spare, n_near,
                                            fmin(((double)count - 0.5) / (double)(n_near - 1), 1));
    for (size_t i = 0; i < n_near && n_listed < count; i++)
        if (distances[i] < limit)
            places[n_listed++] = room.places[i];
    for (size_t i = 0; i < n_near && n_listed < count; i++)
        if (distances[i] == limit)
            places[n_listed++] = room.places[i];
}

PX_WIDENED static void measure(const px_traits *traits, const double *penalties, size_t n_rows,
                               px_traits from, double *distances)
{
    for (size_t i = 0; i < n_rows; i++) {
        const double level = traits[i].level - from.level, spread = traits[i].spread - from.spread;
        distances[i] = level * level + spread * spread + penalties[i];
    }
}

px_stand_ins px_find_stand_ins(px_pool *pool, const px_traits *traits, const uint32_t *rows,
                               size_t n_rows, const px_member_traits *members, size_t n_members)
{
    const search_room room = {.distances = PX_UNSET(pool, double, n_rows),
                              .spare = PX_UNSET(pool, double, n_rows),
                              .places = PX_UNSET(pool, uint32_t, n_rows)};
    double *penalties = PX_NEW(pool, double, n_rows);
    px_traits *own = PX_UNSET(pool, px_traits, n_rows);
    for (size_t i = 0; i < n_rows; i++)
        own[i] = traits[rows[i]];
    size_t n_others = n_rows;
    for (size_t m = 0; m < n_members; m++) {
        size_t i = 0;
        for (size_t left = n_rows; left > 1; left -= left / 2)
            i += rows[i + left / 2] <= members[m].row ? left / 2 : 0;
        if (rows[i] == members[m].row && penalties[i] == 0) {
            penalties[i] = LAST_RESORT;
            n_others--;
        }
    }
    const size_t count = px_min(px_max(FEWEST_STAND_INS, 2 * n_members),
                                n_others >= 2 * n_members ? n_others : n_rows);
    uint32_t *places = PX_MATRIX(pool, uint32_t, n_members, count);
    for (size_t m = 0; m < n_members; m++) {
        measure(own, penalties, n_rows, members[m].traits, room.distances);
        list_nearest(room, n_rows, count, places + m * count);
    }
    return (px_stand_ins){.places = places, .count = count};
}
