/* Three passes along each row; between them, the lanes run across rows. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

/* Taking off the first value in double precision keeps the digits in which a row varies. */
static floats copy_row(const px_row_choice *choice, size_t i, float *to)
{
    const double *row = choice->values + choice->rows[i] * choice->row_length;
    const uint32_t *columns = choice->columns;
    const double origin = row[columns[0]];
    floats sum = f_all(0);
    for (size_t j = 0, t = choice->t; j < t; j += N_FLOATS) {
        const floats x = f_picked(row, columns + j, origin);
        f_store(to + j, x);
        sum += x;
    }
    return sum;
}

/* Returns the squares. */
static floats centre_row(float *row, size_t t, float mean)
{
    static const float numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    floats squares = f_all(0), left = f_all((float)t);
    for (size_t j = 0; j < t; j += N_FLOATS, left -= f_all(N_FLOATS)) {
        const floats x = f_where_less(f_load(numbers), left, f_load(row + j) - f_all(mean));
        f_store(row + j, x);
        squares = f_mul_add(x, x, squares);
    }
    return squares;
}

void VECTOR_NAME(unit_rows)(const px_row_choice *choice, px_unit_rows units)
{
    const size_t t = choice->t;
    const floats least = f_all((float)choice->least_deviation * sqrtf((float)t));
    floats parts[N_FLOATS];
    UNROLLED
    for (size_t i = 0; i < N_FLOATS; i++)
        parts[i] = f_all(0);
    for (size_t first = 0; first < choice->n_rows; first += N_FLOATS) {
        const size_t count = px_min(N_FLOATS, choice->n_rows - first);
        float *rows = units.values + first * units.stride;
        for (size_t i = 0; i < count; i++)
            parts[i] = copy_row(choice, first + i, rows + i * units.stride);
        const floats means = f_sums(parts) / f_all((float)t);
        for (size_t i = 0; i < count; i++)
            parts[i] = centre_row(rows + i * units.stride, t, means[i]);
        floats lengths = f_sqrt(f_sums(parts));
        lengths += f_where_less(lengths, least, f_all(NAN));
        const floats factors = f_all(1) / lengths;
        for (size_t i = 0; i < count; i++, rows += units.stride) {
            units.lengths[first + i] = lengths[i];
            for (size_t j = 0; j < t; j += N_FLOATS)
                f_store(rows + j, f_load(rows + j) * f_all(factors[i]));
        }
    }
}
