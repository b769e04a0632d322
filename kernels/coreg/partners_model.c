#include "kernels/coreg/partners_model.h"

#include <math.h>
#include <string.h>

#include "kernels/coreg/dot.h"

enum { CENTRING_ROUNDS = 10, MOST_KEPT_FLOATS = 1 << 23 };

/* C is drawn this far towards the identity: the main directions of variation are shared by
 * chance, but are also where true partners agree. */
static const double SHRINKAGE = 0.5;
static const double LEAST_SQUARE = 1e-10, HIGHEST_R = 1 - 1e-9, FURTHEST_TRAIT = 3;

static void add_multiple(double *restrict sum, double factor, const double *restrict values,
                         size_t count)
{
    for (size_t k = 0; k < count; k++)
        sum[k] += factor * values[k];
}

/* The Cholesky factor (n x n, lower) of the rows and columns `chosen` of a t x t matrix. */
static void factorise(const double *matrix, size_t t, const size_t *chosen, size_t n, double *lower)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++) {
            const double rest =
                matrix[chosen[i] * t + chosen[j]] - px_dot(lower + i * n, lower + j * n, j);
            lower[i * n + j] = j < i ? rest / lower[j * n + j] : sqrt(rest);
        }
}

static void solve(const double *lower, size_t n, double *x)
{
    for (size_t i = 0; i < n; i++)
        x[i] = (x[i] - px_dot(lower + i * n, x, i)) / lower[i * n + i];
    for (size_t i = n; i-- > 0;) {
        x[i] /= lower[i * n + i];
        add_multiple(x, -x[i], lower + i * n, i);
    }
}

/* Takes the samples' effects and the row's level from it, and gives the level. Gaps become 0. */
static double centre(const px_abundances *matrix, size_t row, const double *effects, double *out)
{
    const size_t t = matrix->n_samples;
    const double *values = matrix->values + row * t;
    double level = 0;
    for (size_t j = 0; j < t; j++)
        level += isnan(values[j]) ? 0 : values[j] - effects[j];
    level /= (double)px_max(px_count_present(matrix, row), 1);
    for (size_t j = 0; j < t; j++)
        out[j] = isnan(values[j]) ? 0 : values[j] - effects[j] - level;
    return level;
}

/* With gaps, levels and effects depend on each other, so they are fitted in turn. */
static double *sample_effects(px_pool *pool, const px_abundances *matrix)
{
    const size_t t = matrix->n_samples;
    double *effects = PX_NEW(pool, double, t), *rest = PX_NEW(pool, double, t);
    for (size_t round = 0; round < CENTRING_ROUNDS; round++) {
        double *sums = PX_NEW(pool, double, t), *counts = PX_NEW(pool, double, t);
        for (size_t row = 0; row < matrix->n_rows; row++) {
            centre(matrix, row, effects, rest);
            for (size_t j = 0; j < t; j++) {
                sums[j] += rest[j];
                counts[j] += !isnan(matrix->values[row * t + j]);
            }
        }
        for (size_t j = 0; j < t; j++)
            effects[j] += sums[j] / fmax(counts[j], 1);
    }
    return effects;
}

/* Leaves the centred rows in `duals`. Each has the same say in C, whatever its amplitude. */
static void estimate_covariance(px_pool *scratch, px_partner_model *model)
{
    const px_abundances *matrix = &model->matrix;
    const size_t t = matrix->n_samples;
    const double *effects = sample_effects(scratch, matrix);
    double *values = PX_NEW(scratch, double, t), trace = 0;
    for (size_t row = 0; row < matrix->n_rows; row++) {
        double *rest = model->duals + row * t;
        const size_t n =
            px_row_values(matrix, row, matrix->present + row * matrix->n_words, values);
        model->levels[row] = centre(matrix, row, effects, rest);
        const double square = px_dot(rest, rest, t);
        if (n < 2 || px_is_flat(values, n) || square < LEAST_SQUARE) {
            model->levels[row] = NAN;
            memset(rest, 0, t * sizeof *rest);
            continue;
        }
        for (size_t j = 0; j < t; j++)
            add_multiple(model->covariance + j * t, rest[j] * (double)n / square, rest, t);
        trace += (double)n;
    }
    for (size_t j = 0; j < t * t; j++)
        model->covariance[j] *= (1 - SHRINKAGE) * (double)t / fmax(trace, 1);
    for (size_t j = 0; j < t; j++)
        model->covariance[j * t + j] += SHRINKAGE;
}

static void invert_covariance(px_partner_model *model, px_fit_room *room)
{
    const size_t t = model->matrix.n_samples;
    double *sums = room->solved, total = 0;
    for (size_t j = 0; j < t; j++)
        room->gaps[j] = j;
    factorise(model->covariance, t, room->gaps, t, room->factor);
    for (size_t j = 0; j < t; j++) {
        model->precision[j * t + j] = 1;
        solve(room->factor, t, model->precision + j * t);
        sums[j] = 1;
    }
    solve(room->factor, t, sums);
    for (size_t j = 0; j < t; j++)
        total += sums[j];
    for (size_t j = 0; j < t; j++)
        add_multiple(model->precision + j * t, -sums[j] / total, sums, t);
}

static size_t list_gaps(const px_abundances *matrix, size_t row, size_t *gaps)
{
    size_t n = 0;
    for (size_t j = 0; j < matrix->n_samples; j++)
        if (isnan(matrix->values[row * matrix->n_samples + j]))
            gaps[n++] = j;
    return n;
}

/* Lists the row's gaps and factorises their part of the precision. Returns how many. */
static size_t factorise_gaps(const px_partner_model *model, size_t row, px_fit_room *room)
{
    const size_t n = list_gaps(&model->matrix, row, room->gaps);
    factorise(model->precision, model->matrix.n_samples, room->gaps, n, room->factor);
    return n;
}

static void pack_factor(const double *lower, size_t n, float *packed)
{
    for (size_t i = 0; i < n; i++, lower += n) {
        for (size_t j = 0; j < i; j++)
            *packed++ = (float)lower[j];
        *packed++ = (float)(1 / lower[i]);
    }
}

static void reserve_gap_factors(px_pool *pool, px_partner_model *model)
{
    const px_abundances *matrix = &model->matrix;
    size_t *starts = model->gap_starts = PX_NEW(pool, size_t, matrix->n_rows + 1);
    for (size_t row = 0; row < matrix->n_rows; row++) {
        const size_t n = matrix->n_samples - px_count_present(matrix, row),
                     end = starts[row] + n * (n + 1) / 2;
        starts[row + 1] = end <= MOST_KEPT_FLOATS ? end : starts[row];
    }
    model->gap_factors = PX_NEW(pool, float, starts[matrix->n_rows]);
}

const float *px_gap_factor(const px_partner_model *model, size_t row, px_fit_room *room,
                           float *spare)
{
    if (model->gap_starts[row + 1] == model->gap_starts[row]) {
        pack_factor(room->factor, factorise_gaps(model, row, room), spare);
        return spare;
    }
    list_gaps(&model->matrix, row, room->gaps);
    return model->gap_factors + model->gap_starts[row];
}

/* Turns a centred row into its dual. `filled` is room for one row. */
static void make_dual(px_partner_model *model, size_t row, px_fit_room *room, double *filled)
{
    const size_t t = model->matrix.n_samples, n_gaps = factorise_gaps(model, row, room);
    double *dual = model->duals + row * t;
    if (model->gap_starts[row + 1] > model->gap_starts[row])
        pack_factor(room->factor, n_gaps, model->gap_factors + model->gap_starts[row]);
    memcpy(filled, dual, t * sizeof *dual);
    for (size_t i = 0; i < n_gaps; i++)
        room->solved[i] = -px_dot(model->precision + room->gaps[i] * t, filled, t);
    solve(room->factor, n_gaps, room->solved);
    for (size_t i = 0; i < n_gaps; i++)
        filled[room->gaps[i]] = room->solved[i];
    for (size_t j = 0; j < t; j++)
        dual[j] = px_dot(model->precision + j * t, filled, t);
    const double norm = sqrt(px_dot(dual, filled, t));
    for (size_t j = 0; j < t; j++)
        dual[j] /= norm;
    model->amplitudes[row] = log(norm / sqrt((double)(t - n_gaps - 1)));
}

static void standardise(double *values, size_t count)
{
    double n = 0, mean = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i]))
            continue;
        const double step = values[i] - mean;
        mean += step / ++n;
        squares += step * (values[i] - mean);
    }
    const double deviation = fmax(sqrt(squares / fmax(n, 1)), PX_LEAST_DEVIATION);
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[i] = fmax(-FURTHEST_TRAIT, fmin((values[i] - mean) / deviation, FURTHEST_TRAIT));
}

static float *padded_floats(px_pool *pool, const double *values, size_t n_rows, size_t t,
                            size_t stride)
{
    float *floats = PX_MATRIX(pool, float, n_rows, stride);
    for (size_t row = 0; row < n_rows; row++)
        for (size_t j = 0; j < t; j++)
            floats[row * stride + j] = (float)values[row * t + j];
    return floats;
}

px_partner_model px_partner_model_new(px_pool *pool, const px_abundances *matrix)
{
    const size_t t = matrix->n_samples, n_rows = matrix->n_rows;
    px_partner_model model = {.matrix = *matrix,
                              .covariance = PX_MATRIX(pool, double, t, t),
                              .precision = PX_MATRIX(pool, double, t, t),
                              .duals = PX_MATRIX(pool, double, n_rows, t),
                              .levels = PX_NEW(pool, double, n_rows),
                              .amplitudes = PX_NEW(pool, double, n_rows)};
    px_pool *scratch = px_pool_new(pool);
    px_fit_room room = px_fit_room_new(scratch, &model, 1);
    double *filled = PX_NEW(scratch, double, t);
    reserve_gap_factors(pool, &model);
    estimate_covariance(scratch, &model);
    invert_covariance(&model, &room);
    for (size_t row = 0; row < n_rows; row++) {
        model.amplitudes[row] = NAN;
        if (!isnan(model.levels[row]))
            make_dual(&model, row, &room, filled);
    }
    standardise(model.levels, n_rows);
    standardise(model.amplitudes, n_rows);
    px_pool_free(scratch);
    model.stride = px_round_up(t, PX_WIDEST);
    model.float_covariance = padded_floats(pool, model.covariance, t, t, model.stride);
    model.float_duals = padded_floats(pool, model.duals, n_rows, t, model.stride);
    return model;
}

float *px_member_profiles(px_pool *pool, const px_kernels *kernels, const px_partner_model *model,
                          px_members group)
{
    const size_t stride = model->stride;
    float *duals = PX_MATRIX(pool, float, group.n + 1, stride),
          *profiles = PX_MATRIX(pool, float, group.n + 1, stride);
    for (size_t i = 0; i < group.n; i++) {
        memcpy(duals + i * stride, model->float_duals + group.rows[i] * stride,
               stride * sizeof *duals);
        for (size_t j = 0; j < stride; j++)
            duals[group.n * stride + j] += duals[i * stride + j];
    }
    kernels->multiply(&(px_matrix_product){.a = duals,
                                           .a_row = stride,
                                           .a_step = 1,
                                           .b = model->float_covariance,
                                           .b_stride = stride,
                                           .c = profiles,
                                           .c_stride = stride,
                                           .n_rows = group.n + 1,
                                           .depth = model->matrix.n_samples,
                                           .n_columns = stride});
    return profiles;
}

px_consensus px_consensus_new(px_pool *pool, const px_partner_model *model, size_t count)
{
    const size_t size = model->matrix.n_samples * count;
    return (px_consensus){count, PX_NEW(pool, double, size), PX_NEW(pool, double, size),
                          PX_NEW(pool, double, count)};
}

void px_consensus_add(const px_partner_model *model, px_consensus *sums, size_t first, size_t end,
                      size_t row, double sign)
{
    const size_t t = model->matrix.n_samples;
    const double *dual = model->duals + row * t;
    memset(sums->squares + first, 0, (end - first) * sizeof *sums->squares);
    for (size_t j = 0; j < t; j++) {
        const double value = px_dot(model->covariance + j * t, dual, t);
        double *values = sums->values + j * sums->count, *duals = sums->duals + j * sums->count;
        for (size_t k = first; k < end; k++) {
            values[k] += sign * value;
            duals[k] += sign * dual[j];
            sums->squares[k] += values[k] * duals[k];
        }
    }
}

px_fit_room px_fit_room_new(px_pool *pool, const px_partner_model *model, size_t n_sums)
{
    const size_t t = model->matrix.n_samples;
    return (px_fit_room){PX_NEW(pool, size_t, t), PX_MATRIX(pool, double, t, t),
                         PX_MATRIX(pool, double, t, n_sums), PX_NEW(pool, double, n_sums)};
}

/* Each sum's squared norm on the row's samples: the whole, less what lies in the row's gaps. */
static void restrict_squares(const px_partner_model *model, const px_consensus *sums, size_t row,
                             px_fit_room *room)
{
    const size_t count = sums->count, n_gaps = factorise_gaps(model, row, room);
    memcpy(room->squares, sums->squares, count * sizeof *sums->squares);
    for (size_t i = 0; i < n_gaps; i++) {
        const double *lower = room->factor + i * n_gaps, scale = 1 / lower[i];
        double *solved = room->solved + i * count;
        memcpy(solved, sums->duals + room->gaps[i] * count, count * sizeof *solved);
        for (size_t j = 0; j < i; j++)
            add_multiple(solved, -lower[j], room->solved + j * count, count);
        for (size_t k = 0; k < count; k++) {
            solved[k] *= scale;
            room->squares[k] -= solved[k] * solved[k];
        }
    }
}

void px_consensus_fit(const px_partner_model *model, const px_consensus *sums, size_t row,
                      px_fit_room *room, double *r)
{
    const size_t t = model->matrix.n_samples, count = sums->count;
    const bool is_flat = isnan(model->levels[row]);
    for (size_t k = 0; k < count; k++)
        r[k] = is_flat ? NAN : 0;
    if (is_flat)
        return;
    restrict_squares(model, sums, row, room);
    for (size_t j = 0; j < t; j++)
        add_multiple(r, model->duals[row * t + j], sums->values + j * count, count);
    for (size_t k = 0; k < count; k++) {
        r[k] = room->squares[k] > LEAST_SQUARE ? r[k] / sqrt(room->squares[k]) : NAN;
        if (fabs(r[k]) > HIGHEST_R)
            r[k] = copysign(HIGHEST_R, r[k]);
    }
}
