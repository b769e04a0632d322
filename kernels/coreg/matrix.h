/* matrix.h - log abundances with missing values, and which samples a group of rows shares. */
#ifndef PX_COREG_MATRIX_H
#define PX_COREG_MATRIX_H

#include "kernels/base/pool.h"

/* A row whose standard deviation (divisor t) over the samples used is below this is constant. */
#define PX_LEAST_DEVIATION 1e-4

/* A set of samples is n_words of bits. */
typedef struct {
    size_t n_rows, n_samples, n_words;
    double *values;    /* n_rows x n_samples; NaN is missing */
    uint64_t *present; /* n_rows x n_words */
    /* The rows from the fullest to the emptiest, so that those with k values or more are a prefix.
     */
    uint32_t *by_fullness;
    uint64_t *present_by_fullness; /* n_words x n_rows */
    size_t *n_with_at_least;       /* for k in 0..n_samples */
} px_abundances;

/* Borrows `values`. */
px_abundances px_abundances_new(px_pool *pool, double *values, size_t n_rows, size_t n_samples);
size_t px_count_present(const px_abundances *matrix, size_t row);
/* The samples in which all of the rows have a value. Returns how many. */
size_t px_shared_samples(const px_abundances *matrix, const uint32_t *rows, size_t n_rows,
                         uint64_t *samples);
bool px_row_covers(const px_abundances *matrix, size_t row, const uint64_t *samples);
/* Copies the row's values in `samples`, in order. Returns how many. */
size_t px_row_values(const px_abundances *matrix, size_t row, const uint64_t *samples,
                     double *values);
bool px_is_flat(const double *values, size_t count);

#endif
