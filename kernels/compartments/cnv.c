#include "kernels/compartments/cnv.h"

#include <math.h>

#include "kernels/stats/line.h"
#include "kernels/stats/t_test.h"

static const double SIGNIFICANT_SLOPE = 0.05;
/* Residuals this much smaller than the values are rounding, not variation. */
static const double ROUNDING = 1e-12;

px_cnv_model px_fit_cnv(px_pool *scratch, const double *x, const double *y, size_t count,
                        px_cnv *out)
{
    const double n = (double)count;
    const px_moments xs = px_moments_of(x, x ? count : 0), ys = px_moments_of(y, count);
    const px_line line = x ? px_fit_line(x, y, count) : (px_line){ys.mean, NAN};
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        out[i].residual = y[i] - (x ? px_line_at(line, x[i]) : ys.mean);
        squares += out[i].residual * out[i].residual;
    }
    px_cnv_model model = {.n = n,
                          .intercept = line.intercept,
                          .slope = line.slope,
                          .r2 = x ? 1 - squares / ys.squares : NAN,
                          .sigma = sqrt(squares / (n - (x ? 2 : 1)))};
    if (!(model.sigma > ROUNDING * (fabs(ys.mean) + sqrt(ys.squares / n))))
        return model;
    model.t_slope = line.slope * sqrt(xs.squares) / model.sigma;
    model.p_slope = px_t_tail(model.t_slope, n - 2);

    double *z = PX_NEW(scratch, double, 4 * count), *p = z + count, *q = p + count,
           *lfdr = q + count;
    for (size_t i = 0; i < count; i++) {
        const double leverage = 1 / n + (x ? (x[i] - xs.mean) * (x[i] - xs.mean) / xs.squares : 0);
        z[i] = leverage < 1 - ROUNDING ? out[i].residual / (model.sigma * sqrt(1 - leverage)) : 0;
    }
    model.null = px_fdr_of_scores(scratch, z, count, p, q, lfdr);
    for (size_t i = 0; i < count; i++)
        out[i] = (px_cnv){out[i].residual, z[i], p[i], q[i], lfdr[i]};
    px_release(z);
    model.verdict = model.p_slope >= SIGNIFICANT_SLOPE ? PX_MODEL_NOT_SIGNIFICANT
                    : model.null.is_degenerate         ? PX_MODEL_DEGENERATE
                                                       : PX_MODEL_SOUND;
    return model;
}
