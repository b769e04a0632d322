/* Products run along the samples of one group, and are left as vectors of parts. Those of N_FLOATS
 * groups are then summed together, and from there the lanes run across groups. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

enum { TILE = 4 };

/* For each member its products with the sum and with the sum of unit rows; last, the squares of
 * the sum and of the lengths. */
typedef floats part_pair[2][N_FLOATS];

SPECIALISED void add_tile(px_unit_rows units, const uint32_t *members, size_t n, size_t first,
                          size_t width, part_pair *parts, size_t lane)
{
    floats sum[TILE], unit_sum[TILE], squares = f_all(0);
    UNROLLED
    for (size_t v = 0; v < width; v++)
        sum[v] = unit_sum[v] = f_all(0);
    for (size_t i = 0; i < n; i++) {
        const float *row = units.values + members[i] * units.stride + first;
        const floats length = f_all(units.lengths[members[i]]);
        squares = f_mul_add(length, length, squares);
        UNROLLED
        for (size_t v = 0; v < width; v++) {
            const floats x = f_load(row + v * N_FLOATS);
            sum[v] = f_mul_add(x, length, sum[v]);
            unit_sum[v] += x;
        }
    }
    for (size_t i = 0; i < n; i++) {
        const float *row = units.values + members[i] * units.stride + first;
        floats mcom = first ? parts[i][0][lane] : f_all(0);
        floats pcom = first ? parts[i][1][lane] : f_all(0);
        UNROLLED
        for (size_t v = 0; v < width; v++) {
            const floats x = f_load(row + v * N_FLOATS);
            mcom = f_mul_add(x, sum[v], mcom);
            pcom = f_mul_add(x, unit_sum[v], pcom);
        }
        parts[i][0][lane] = mcom;
        parts[i][1][lane] = pcom;
    }
    floats sum_squares = first ? parts[n][0][lane] : f_all(0);
    UNROLLED
    for (size_t v = 0; v < width; v++)
        sum_squares = f_mul_add(sum[v], sum[v], sum_squares);
    parts[n][0][lane] = sum_squares;
    parts[n][1][lane] = squares;
}

static inline void multiply(px_unit_rows units, const uint32_t *members, size_t n, size_t t,
                            part_pair *parts, size_t lane)
{
    size_t first = 0;
    for (; first + (TILE - 1) * (size_t)N_FLOATS < t; first += (size_t)TILE * N_FLOATS)
        add_tile(units, members, n, first, TILE, parts, lane);
    if (first + 2 * (size_t)N_FLOATS < t)
        add_tile(units, members, n, first, 3, parts, lane);
    else if (first + N_FLOATS < t)
        add_tile(units, members, n, first, 2, parts, lane);
    else if (first < t)
        add_tile(units, members, n, first, 1, parts, lane);
}

SPECIALISED void scatter(floats x, size_t count, float *to, size_t stride)
{
    float lanes[N_FLOATS];
    f_store(lanes, x);
    UNROLLED
    for (size_t lane = 0; lane < count; lane++)
        to[lane * stride] = lanes[lane];
}

SPECIALISED void finish(part_pair *parts, size_t n, size_t count, px_score_rows scores)
{
    const floats sum_squares = f_sums(parts[n][0]);
    const floats least = f_sums(parts[n][1]) * f_all((float)PX_CANCELLED / N_FLOATS);
    const floats factor =
        f_all(1) / f_sqrt(sum_squares) + f_where_less(sum_squares, least, f_all(NAN));
    floats mcom_sum = f_all(0), pcom_sum = f_all(0);
    for (size_t i = 0; i < n; i++) {
        const floats mcom = f_sums(parts[i][0]) * factor, pcom = f_sums(parts[i][1]) - f_all(1);
        scatter(mcom, count, scores.values + 1 + i, scores.stride);
        scatter(pcom, count, scores.values + n + 2 + i, scores.stride);
        mcom_sum += mcom;
        pcom_sum += pcom;
    }
    scatter(mcom_sum / f_all((float)n), count, scores.values, scores.stride);
    scatter(pcom_sum / f_all((float)n), count, scores.values + n + 1, scores.stride);
}

void VECTOR_NAME(sum_scores)(const px_unit_groups *groups, float *room, px_score_rows scores)
{
    const px_unit_groups own = *groups;
    part_pair *parts = (part_pair *)room;
    for (size_t first = 0; first < own.count; first += N_FLOATS) {
        const size_t count = px_min(N_FLOATS, own.count - first);
        const px_score_rows rows = {scores.values + first * scores.stride, scores.stride};
        for (size_t lane = 0; lane < count; lane++)
            multiply(own.units, own.members + (first + lane) * own.n, own.n, own.t[first + lane],
                     parts, lane);
        if (count == N_FLOATS)
            finish(parts, own.n, N_FLOATS, rows);
        else
            finish(parts, own.n, count, rows);
    }
}
