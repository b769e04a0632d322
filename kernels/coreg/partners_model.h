/* partners_model.h - correlation with a group, after discounting what all proteins share.
 *
 * A protein's profile is its level, plus the samples' effects, plus noise with a covariance C
 * between samples. Correlations are taken in the metric of C's inverse, on the protein's own
 * samples, as in generalised least squares. */
#ifndef PX_COREG_PARTNERS_MODEL_H
#define PX_COREG_PARTNERS_MODEL_H

#include "kernels/coreg/matrix.h"
#include "kernels/simd/kernels.h"

/* The work grows with the cube of the number of samples. */
enum { PX_PARTNERS_MOST_SAMPLES = 1000 };

typedef struct {
    px_abundances matrix;
    double *covariance; /* C: n_samples x n_samples */
    double *precision;  /* its inverse, made blind to a profile's level */
    /* n_rows x n_samples. The dot product with any profile is their inner product on the row's
     * samples, over the row's norm. Zero where the row is missing, and for a flat row. */
    double *duals;
    /* For each row its mean and the log of its norm per sample, both as standard scores over all
     * rows. NaN for a flat row. */
    double *levels, *amplitudes;
    /* Copies for the vector kernels, each row padded with zeros to `stride`. */
    float *float_covariance, *float_duals;
    size_t stride;
    /* What px_gap_factor gives, for as many rows as fit a fixed budget. The others' range is empty.
     */
    float *gap_factors;
    size_t *gap_starts; /* n_rows + 1 */
} px_partner_model;

typedef struct {
    const uint32_t *rows;
    size_t n;
} px_members;

/* Borrows the matrix. */
px_partner_model px_partner_model_new(px_pool *pool, const px_abundances *matrix);

/* Sums of rows, each of norm 1 and with its gaps filled by their expectation under C. */
typedef struct {
    size_t count;
    double *values, *duals; /* n_samples x count */
    double *squares;        /* of each one's norm */
} px_consensus;

/* `count` empty sums. */
px_consensus px_consensus_new(px_pool *pool, const px_partner_model *model, size_t count);
/* Adds `sign` times the row to the sums from `first` up to `end`. */
void px_consensus_add(const px_partner_model *model, px_consensus *sums, size_t first, size_t end,
                      size_t row, double sign);

/* Room to work in, for one thread. */
typedef struct {
    size_t *gaps;
    double *factor, *solved, *squares;
} px_fit_room;

px_fit_room px_fit_room_new(px_pool *pool, const px_partner_model *model, size_t n_sums);
/* r[k] = the correlation of the row with sum k; NaN if either is flat. */
void px_consensus_fit(const px_partner_model *model, const px_consensus *sums, size_t row,
                      px_fit_room *room, double *r);

/* Lists the row's gaps in `room`, and gives the Cholesky factor of their part of the precision:
 * its lower triangle row by row, with the diagonal inverted. `spare` is room for one. */
const float *px_gap_factor(const px_partner_model *model, size_t row, px_fit_room *room,
                           float *spare);

/* (n + 1) x stride: each member as it enters a consensus, then their sum. */
float *px_member_profiles(px_pool *pool, const px_kernels *kernels, const px_partner_model *model,
                          px_members group);

#endif
