#include "kernels/coreg/draws.h"

#include <math.h>
#include <string.h>

#include "kernels/stats/random.h"

typedef struct {
    const px_null_source *source;
    const px_draw_request *request;
    px_pool *pool, *scratch;
    px_draws draws;
    uint32_t *rows;
    uint64_t *samples;
    double *block;
} drawing;

static void keep(drawing *self, size_t t)
{
    const size_t n = self->request->n, width = self->source->models.n_models * (n + 1);
    for (size_t i = 0; i < n; i++)
        if (px_is_flat(self->block + i * t, t))
            return;
    px_pool_clear(self->scratch);
    const double *scores =
        px_score_block(self->scratch, self->block, n, t, self->source->models).values;
    if (isnan(scores[0]))
        return;
    px_draws *draws = &self->draws;
    const size_t d = draws->count++;
    draws->t = px_grow(self->pool, draws->t, d + 1, sizeof *draws->t);
    draws->t[d] = (uint32_t)t;
    draws->scores = px_grow(self->pool, draws->scores, d + 1, width * sizeof *draws->scores);
    for (size_t i = 0; i < width; i++)
        draws->scores[d * width + i] = (float)scores[i];
    if (self->request->gives_rows && self->source->kind != PX_NULL_IS) {
        draws->rows = px_grow(self->pool, draws->rows, d + 1, n * sizeof *draws->rows);
        memcpy(draws->rows + d * n, self->rows, n * sizeof *draws->rows);
    }
}

static px_random stream_of(const drawing *self, size_t rung, uint64_t draw)
{
    return px_random_stream(self->source->seed +
                                0x9E3779B97F4A7C15 * (self->request->n << 24 | rung),
                            PX_RANDOM_COREG_NULL, draw);
}

static void draw_values(drawing *self)
{
    const px_abundances *matrix = &self->source->matrix;
    const px_draw_request *request = self->request;
    for (uint64_t d = request->first; d < request->end; d++) {
        px_random random = stream_of(self, request->t, d);
        for (size_t i = 0; i < request->n * request->t; i += isnan(self->block[i]) == 0)
            self->block[i] = matrix->values[px_random_below(
                &random, (uint32_t)(matrix->n_rows * matrix->n_samples))];
        keep(self, request->t);
    }
}

static void draw_rows(drawing *self, size_t rung, const uint32_t *rows, size_t n_rows)
{
    const px_abundances *matrix = &self->source->matrix;
    const px_draw_request *request = self->request;
    const size_t n = request->n;
    for (uint64_t d = request->first; d < request->end && n_rows >= n; d++) {
        px_random random = stream_of(self, rung, d);
        for (size_t i = 0, j = 0; i < n; i += j == i) {
            self->rows[i] = rows[px_random_below(&random, (uint32_t)n_rows)];
            for (j = 0; self->rows[j] != self->rows[i];)
                j++;
        }
        const uint64_t *samples = request->samples;
        size_t t = 0;
        if (self->source->kind == PX_NULL_PCS) {
            t = px_shared_samples(matrix, self->rows, n, self->samples);
            samples = self->samples;
            if (t < self->source->min_samples || (request->wanted && !request->wanted[t]))
                continue;
        }
        for (size_t i = 0; i < n; i++)
            t = px_row_values(matrix, self->rows[i], samples, self->block + i * t);
        keep(self, t);
    }
}

px_draws px_draw_null(px_pool *pool, const px_kernels *kernels, const px_null_source *source,
                      const px_draw_request *request)
{
    (void)kernels;
    const px_abundances *matrix = &source->matrix;
    drawing self = {source,
                    request,
                    pool,
                    px_pool_new(pool),
                    {0},
                    PX_NEW(pool, uint32_t, request->n),
                    PX_NEW(pool, uint64_t, matrix->n_words),
                    PX_NEW(pool, double, request->n *px_max(matrix->n_samples, request->t))};
    uint32_t *rows = PX_NEW(pool, uint32_t, matrix->n_rows);
    if (source->kind == PX_NULL_IS && matrix->n_rows >= request->n)
        draw_values(&self);
    if (source->kind == PX_NULL_PTCS) {
        size_t n_rows = 0;
        for (uint32_t row = 0; row < matrix->n_rows; row++)
            if (px_row_covers(matrix, row, request->samples))
                rows[n_rows++] = row;
        draw_rows(&self, 0, rows, n_rows);
    }
    for (size_t rung = source->min_samples;
         source->kind == PX_NULL_PCS && rung <= matrix->n_samples; rung++) {
        size_t n_rows = 0;
        for (uint32_t row = 0; row < matrix->n_rows; row++)
            if (px_shared_samples(matrix, &row, 1, self.samples) >= rung)
                rows[n_rows++] = row;
        draw_rows(&self, rung, rows, n_rows);
    }
    return self.draws;
}

float *px_null_bars(px_pool *pool, const px_kernels *kernels, const double *block, size_t n,
                    size_t t, px_models models)
{
    (void)kernels;
    const double *scores = px_score_block(pool, block, n, t, models).values;
    float *bars = PX_NEW(pool, float, models.n_models *(n + 1));
    for (size_t i = 0; i < models.n_models * (n + 1); i++)
        bars[i] = (float)(scores[i] - 1e-6 * fmax(1, fabs(scores[i])));
    return bars;
}
