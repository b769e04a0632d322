#include "kernels/coreg/matrix.h"

#include <math.h>

size_t px_count_present(const px_abundances *matrix, size_t row)
{
    size_t count = 0;
    for (size_t w = 0; w < matrix->n_words; w++)
        count += (size_t)__builtin_popcountll(matrix->present[row * matrix->n_words + w]);
    return count;
}

static void order_by_fullness(px_pool *pool, px_abundances *matrix)
{
    const size_t n_rows = matrix->n_rows, n_words = matrix->n_words;
    size_t *ends = matrix->n_with_at_least = PX_NEW(pool, size_t, matrix->n_samples + 1);
    matrix->by_fullness = PX_NEW(pool, uint32_t, n_rows);
    matrix->present_by_fullness = PX_NEW(pool, uint64_t, n_rows * n_words);
    for (size_t row = 0; row < n_rows; row++)
        ends[px_count_present(matrix, row)]++;
    for (size_t k = matrix->n_samples + 1, fuller = 0; k-- > 0;) {
        const size_t own = ends[k];
        ends[k] = fuller;
        fuller += own;
    }
    for (size_t row = 0; row < n_rows; row++) {
        const size_t place = ends[px_count_present(matrix, row)]++;
        matrix->by_fullness[place] = (uint32_t)row;
        for (size_t w = 0; w < n_words; w++)
            matrix->present_by_fullness[w * n_rows + place] = matrix->present[row * n_words + w];
    }
}

px_abundances px_abundances_new(px_pool *pool, double *values, size_t n_rows, size_t n_samples)
{
    px_abundances matrix = {
        .n_rows = n_rows, .n_samples = n_samples, .n_words = px_ceil_div(n_samples, 64)};
    matrix.values = values;
    matrix.present = PX_NEW(pool, uint64_t, n_rows * matrix.n_words);
    for (size_t row = 0; row < n_rows; row++)
        for (size_t j = 0; j < n_samples; j++)
            matrix.present[row * matrix.n_words + j / 64] |=
                (uint64_t)(isnan(values[row * n_samples + j]) == 0) << (j % 64);
    order_by_fullness(pool, &matrix);
    return matrix;
}

size_t px_shared_samples(const px_abundances *matrix, const uint32_t *rows, size_t n_rows,
                         uint64_t *samples)
{
    size_t count = 0;
    for (size_t w = 0; w < matrix->n_words; w++) {
        uint64_t shared = n_rows ? UINT64_MAX : 0;
        for (size_t i = 0; i < n_rows; i++)
            shared &= matrix->present[rows[i] * matrix->n_words + w];
        samples[w] = shared;
        count += (size_t)__builtin_popcountll(shared);
    }
    return count;
}

bool px_row_covers(const px_abundances *matrix, size_t row, const uint64_t *samples)
{
    for (size_t w = 0; w < matrix->n_words; w++)
        if (samples[w] & ~matrix->present[row * matrix->n_words + w])
            return false;
    return true;
}

size_t px_row_values(const px_abundances *matrix, size_t row, const uint64_t *samples,
                     double *values)
{
    size_t count = 0;
    for (size_t w = 0; w < matrix->n_words; w++)
        for (uint64_t left = samples[w]; left; left &= left - 1)
            values[count++] =
                matrix->values[row * matrix->n_samples + 64 * w + (size_t)__builtin_ctzll(left)];
    return count;
}

bool px_is_flat(const double *values, size_t count)
{
    double mean = 0, squares = 0;
    for (size_t j = 0; j < count; j++)
        mean += values[j];
    mean /= (double)count;
    for (size_t j = 0; j < count; j++)
        squares += (values[j] - mean) * (values[j] - mean);
    return squares < PX_LEAST_DEVIATION * PX_LEAST_DEVIATION * (double)count;
}
