#include "kernels/stats/quantile.h"

#include <math.h>

#include "kernels/base/order.h"

static double *gather(px_pool *pool, const double *values, size_t count, size_t stride)
{
    double *column = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        column[i] = values[i * stride];
    return column;
}

static size_t put_in_order(const double *values, size_t stride, const size_t *order, size_t count,
                           double *sorted)
{
    size_t n = 0;
    for (; n < count && !isnan(values[order[n] * stride]); n++)
        sorted[n] = values[order[n] * stride];
    return n;
}

double *px_sorted(px_pool *pool, const double *values, size_t count, size_t stride,
                  size_t *n_sorted)
{
    double *sorted = gather(pool, values, count, stride);
    const size_t *order = px_order(pool, sorted, count, PX_ASCENDING);
    *n_sorted = put_in_order(values, stride, order, count, sorted);
    px_release(order);
    return sorted;
}

static double at_position(const double *sorted, size_t count, double position)
{
    const size_t below = (size_t)position;
    return below + 1 >= count
               ? sorted[count - 1]
               : sorted[below] + (position - (double)below) * (sorted[below + 1] - sorted[below]);
}

double px_quantile(const double *sorted, size_t count, double p)
{
    return at_position(sorted, count, (double)(count - 1) * p);
}

/* Multiplying first keeps whole positions whole, so complete columns get the very same values. */
static double at_share(const double *sorted, size_t count, double rank, size_t n_ranks)
{
    return at_position(sorted, count, (double)(count - 1) * rank / (double)(n_ranks - 1));
}

void px_normalise_quantiles(px_pool *scratch, double *matrix, size_t n_rows, size_t n_columns)
{
    px_pool *pool = px_pool_new(scratch);
    double *target = PX_NEW(pool, double, n_rows), *sorted = PX_NEW(pool, double, n_rows);
    const size_t **orders = PX_NEW(pool, const size_t *, n_columns);
    for (size_t j = 0; j < n_columns; j++) {
        orders[j] =
            px_order(pool, gather(pool, matrix + j, n_rows, n_columns), n_rows, PX_ASCENDING);
        const size_t count = put_in_order(matrix + j, n_columns, orders[j], n_rows, sorted);
        for (size_t i = 0; i < n_rows; i++)
            target[i] += at_share(sorted, count, (double)i, n_rows);
    }
    for (size_t i = 0; i < n_rows; i++)
        target[i] /= (double)n_columns;
    for (size_t j = 0; j < n_columns; j++) {
        const size_t count = put_in_order(matrix + j, n_columns, orders[j], n_rows, sorted);
        for (size_t start = 0, end = 0; start < count; start = end) {
            while (end < count && sorted[end] == sorted[start])
                end++;
            for (size_t i = start; i < end; i++)
                matrix[orders[j][i] * n_columns + j] =
                    at_share(target, n_rows, (double)(start + end - 1) / 2, count);
        }
    }
    px_pool_free(pool);
}
