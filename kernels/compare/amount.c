#include "kernels/compare/amount.h"

#include <string.h>

#include "kernels/stats/eigen.h"
#include "kernels/stats/quantile.h"
#include "kernels/stats/vectors.h"

enum {
    N_COVARIATES = 4,
    CENTRING_ROUNDS = 50,
    FACTOR_ROUNDS = 10,
    FEWEST_DEGREES_FOR_FACTOR = 3,
    FEWEST_PROTEINS_FOR_FACTOR = 100,
};

static const double FLOOR_QUANTILE = 0.05, BIWEIGHT_REACH = 3;
static const double MOST_IMBALANCE = 2.5; /* in standard errors */
/* The variance of a total that rests on one slice: the next may just have missed detection. */
static const double SPIKE_VARIANCE = 0.5;

size_t px_lane_loadings(px_pool *scratch, const double *totals, size_t n_lanes, size_t n_proteins,
                        const bool *is_anchor, double *loadings)
{
    px_pool *pool = px_pool_new(scratch);
    double *typical = PX_NEW(pool, double, n_proteins), *ratios = PX_NEW(pool, double, n_proteins);
    size_t *n_seen = PX_NEW(pool, size_t, n_proteins), n_anchors = 0;
    for (const double *lane = totals; lane < totals + n_lanes * n_proteins; lane += n_proteins) {
        for (size_t p = 0; p < n_proteins; p++) {
            typical[p] += lane[p] > 0 ? log(lane[p]) : 0;
            n_seen[p] += lane[p] > 0;
        }
    }
    for (size_t p = 0; p < n_proteins; p++) {
        const bool is_taken = 4 * n_seen[p] >= 3 * n_lanes && (!is_anchor || is_anchor[p]);
        typical[p] = is_taken ? exp(typical[p] / (double)n_seen[p]) : 0;
        n_anchors += is_taken;
    }
    for (size_t l = 0; l < n_lanes; l++) {
        size_t count = 0;
        for (size_t p = 0; p < n_proteins; p++)
            if (typical[p] > 0 && totals[l * n_proteins + p] > 0)
                ratios[count++] = totals[l * n_proteins + p] / typical[p];
        loadings[l] = px_select_quantile(ratios, count, 0.5);
    }
    px_pool_free(pool);
    return n_anchors;
}

double px_amount_floor(px_pool *scratch, const double *totals, size_t count)
{
    double *positive = PX_NEW(scratch, double, count);
    size_t n_positive = 0;
    for (size_t i = 0; i < count; i++)
        if (totals[i] > 0)
            positive[n_positive++] = totals[i];
    const double floor = n_positive ? px_select_quantile(positive, n_positive, FLOOR_QUANTILE) : 1;
    px_release(positive);
    return floor;
}

static double total_of(const px_amount_problem *problem, size_t lane, size_t protein)
{
    return problem->totals[lane * problem->n_proteins + protein];
}

typedef struct {
    const px_amount_problem *problem;
    size_t n_lanes;
    double *rows, *covariates, *residuals; /* the last for one protein */
    px_row_fit *fits;
    size_t *group_sizes;
} workspace;

/* Takes the logarithms in the lanes of one group, or of all if it is PX_NONE. */
static void fill_rows(const workspace *work, size_t group, double gain)
{
    enum { BLOCK = 64 }; /* rows that stay in the cache while the lanes go by */
    const px_amount_problem *problem = work->problem;
    for (size_t first = 0; first < problem->n_proteins; first += BLOCK)
        for (size_t l = 0; l < work->n_lanes; l++)
            if (group == PX_NONE || problem->model->groups[l] == group)
                for (size_t p = first; p < px_min(first + BLOCK, problem->n_proteins); p++)
                    work->rows[p * work->n_lanes + l] =
                        log2(gain * total_of(problem, l, p) + problem->floor);
}

static px_row_fit fit_row(const workspace *work, const px_basis *basis, size_t protein)
{
    memcpy(work->residuals, work->rows + protein * work->n_lanes, work->n_lanes * sizeof(double));
    return px_fit_values(basis, work->residuals);
}

static double n_seen(const workspace *work, size_t protein)
{
    return work->covariates[protein * N_COVARIATES + 2];
}

static px_fitted_rows fit_rows(const workspace *work, const px_basis *basis)
{
    const px_amount_problem *problem = work->problem;
    size_t n_replicated = 0;
    for (size_t g = 0; g < problem->model->n_groups; g++)
        n_replicated += work->group_sizes[g] >= 2;
    for (size_t p = 0; p < problem->n_proteins; p++) {
        double sum = 0;
        for (size_t l = 0; l < work->n_lanes; l++)
            sum += work->rows[p * work->n_lanes + l];
        work->covariates[p * N_COVARIATES] = sum / (double)work->n_lanes;
        px_row_fit *fit = &work->fits[p];
        *fit = fit_row(work, basis, p);
        const double spike = SPIKE_VARIANCE * exp(-4 * problem->widths[p]);
        fit->contrast.allowance = fit->contrast.scale * spike;
        fit->groups.allowance = fit->groups.scale * spike;
        if (n_seen(work, p) < 2 || work->group_sizes[0] < 2 || work->group_sizes[1] < 2)
            fit->contrast.degrees = 0;
        if (n_seen(work, p) < 2 || n_replicated < 2)
            fit->groups.degrees = 0;
    }
    return (px_fitted_rows){.fits = work->fits,
                            .count = problem->n_proteins,
                            .n_positions = 1,
                            .covariates = work->covariates,
                            .n_covariates = N_COVARIATES,
                            .most_prior_degrees = PX_MOST_PRIOR_DEGREES};
}

static double biweight_centre(px_pool *pool, const double *effects, const double *errors,
                              size_t count)
{
    double centre =
        count ? px_select_quantile(PX_COPY(pool, double, effects, count), count, 0.5) : 0;
    for (size_t round = 0; round < CENTRING_ROUNDS; round++) {
        double sum = 0, sum_of_weights = 0;
        for (size_t i = 0; i < count; i++) {
            const double precision = 1 / errors[i],
                         distance = (effects[i] - centre) * precision * (1 / BIWEIGHT_REACH);
            const double root = distance * distance < 1 ? (1 - distance * distance) * precision : 0;
            sum += root * root * effects[i];
            sum_of_weights += root * root;
        }
        if (!(sum_of_weights > 0) || fabs(sum / sum_of_weights - centre) < 1e-9)
            break;
        centre = sum / sum_of_weights;
    }
    return centre;
}

/* The design whose contrast is a further group against the middle of groups 0 and 1. */
static px_design_matrix against_both(px_pool *pool, const px_lane_model *model, size_t group)
{
    const px_design_matrix *design = &model->design;
    const size_t n = design->n_samples, last = design->n_columns - 1,
                 own = design->n_columns - design->n_group_columns + group - 2;
    px_design_matrix swapped = *design;
    swapped.columns = PX_COPY(pool, double, design->columns, (design->n_columns * n));
    memcpy(swapped.columns + last * n, design->columns + own * n, n * sizeof(double));
    for (size_t l = 0; l < n; l++)
        swapped.columns[own * n + l] = (model->groups[l] == 0) - (model->groups[l] == 1);
    return swapped;
}

/* log2 of the bulk's ratio in the design's contrast. The floor would bend it, so it is left out. */
static double bulk_ratio(px_pool *pool, const workspace *work, const px_moderation *moderation,
                         px_design_matrix design, size_t *n_bulk)
{
    const px_amount_problem *problem = work->problem;
    const px_basis basis = px_basis_new(pool, &design);
    const double length = basis.lengths[design.n_columns - 1];
    double *effects = PX_NEW(pool, double, problem->n_proteins),
           *errors = PX_NEW(pool, double, problem->n_proteins);
    size_t *bulk = PX_NEW(pool, size_t, problem->n_proteins), count = 0;
    for (size_t p = 0; p < problem->n_proteins && length > 0; p++) {
        if (n_seen(work, p) == (double)work->n_lanes &&
            (!problem->is_anchor || problem->is_anchor[p])) {
            errors[count] = sqrt(moderation->posterior[p]) / length;
            bulk[count++] = p;
        }
    }
    for (size_t l = 0; l < work->n_lanes; l++)
        for (size_t i = 0; i < count; i++)
            effects[i] += px_contrast_weight(&basis, l) * log2(total_of(problem, l, bulk[i]));
    *n_bulk = count;
    return biweight_centre(pool, effects, errors, count);
}

/* Groups 0 and 1 meet halfway, or their order would decide how much the floor weighs. The others
 * go to the same place, by their mean ratio to both. */
static void centre_groups(px_pool *pool, const workspace *work, const px_basis *basis,
                          px_amounts *out)
{
    const px_fitted_rows rows = fit_rows(work, basis);
    const px_moderation moderation = px_moderate(pool, &rows);
    const px_lane_model *model = work->problem->model;
    const double half = bulk_ratio(pool, work, &moderation, model->design, &out->n_bulk) / 2;
    fill_rows(work, 0, exp2(-half));
    fill_rows(work, 1, exp2(half));
    for (size_t group = 2, n_bulk; group < model->n_groups; group++) {
        const px_design_matrix own = against_both(pool, model, group);
        fill_rows(work, group, exp2(-bulk_ratio(pool, work, &moderation, own, &n_bulk)));
    }
}

/* The slope of the effects on the loadings, robustly. */
static double factor_slope(px_pool *pool, const double *effects, const double *loadings,
                           size_t count)
{
    double *errors = PX_NEW(pool, double, 2 * count), *sorted = errors + count, slope = 0;
    for (size_t round = 0; round < FACTOR_ROUNDS; round++) {
        for (size_t i = 0; i < count; i++)
            errors[i] = sorted[i] =
                (effects[i] - slope * loadings[i]) * (effects[i] - slope * loadings[i]);
        const double scale = 4 * px_select_quantile(sorted, count, 0.5);
        double products = 0, squares = 0;
        for (size_t i = 0; i < count && scale > 0; i++) {
            const double weighted = loadings[i] / (1 + errors[i] / scale);
            products += weighted * effects[i];
            squares += weighted * loadings[i];
        }
        slope = squares > 0 ? products / squares : slope;
    }
    return slope;
}

/* NULL if there are too few proteins or lanes to find one. */
static const double *hidden_factor(px_pool *pool, const px_kernels *kernels, const workspace *work,
                                   const px_basis *basis, const px_moderation *moderation)
{
    const size_t n_lanes = work->n_lanes, stride = px_round_up(n_lanes, PX_WIDEST),
                 n_proteins = work->problem->n_proteins;
    if (basis->degrees < FEWEST_DEGREES_FOR_FACTOR || isnan(moderation->prior_degrees))
        return NULL;
    float *residuals = PX_MATRIX(pool, float, n_proteins, stride);
    double *effects = PX_NEW(pool, double, n_proteins),
           *loadings = PX_NEW(pool, double, n_proteins);
    size_t count = 0;
    for (size_t p = 0; p < n_proteins; p++) {
        if (work->fits[p].contrast.degrees == 0)
            continue;
        const double scale = 1 / sqrt(moderation->prior[p]);
        effects[count] = scale * fit_row(work, basis, p).effect;
        for (size_t l = 0; l < n_lanes; l++)
            residuals[count * stride + l] = (float)(scale * work->residuals[l]);
        count++;
    }
    if (count < FEWEST_PROTEINS_FOR_FACTOR)
        return NULL;
    double *factor = px_leading_direction(pool, kernels, residuals, count, n_lanes, stride);
    for (size_t i = 0; i < count; i++)
        for (size_t l = 0; l < n_lanes; l++)
            loadings[i] += factor[l] * residuals[i * stride + l];
    const size_t last = basis->design->n_columns - 1;
    const double most = MOST_IMBALANCE / basis->lengths[last] / sqrt((double)basis->degrees);
    px_add_scaled(factor, fmax(-most, fmin(factor_slope(pool, effects, loadings, count), most)),
                  basis->design->columns + last * n_lanes, n_lanes);
    return factor;
}

static workspace workspace_new(px_pool *pool, const px_amount_problem *problem, double *rows)
{
    const px_lane_model *model = problem->model;
    const size_t n_lanes = model->design.n_samples;
    workspace work = {.problem = problem,
                      .n_lanes = n_lanes,
                      .covariates = PX_MATRIX(pool, double, problem->n_proteins, N_COVARIATES),
                      .residuals = PX_NEW(pool, double, n_lanes),
                      .fits = PX_NEW(pool, px_row_fit, problem->n_proteins),
                      .group_sizes = PX_NEW(pool, size_t, model->n_groups)};
    work.rows = rows;
    for (size_t l = 0; l < n_lanes; l++) {
        work.group_sizes[model->groups[l]]++;
        for (size_t p = 0; p < problem->n_proteins; p++)
            work.covariates[p * N_COVARIATES + 2] += total_of(problem, l, p) > 0;
    }
    for (size_t p = 0; p < problem->n_proteins; p++) {
        work.covariates[p * N_COVARIATES + 1] = problem->widths[p];
        work.covariates[p * N_COVARIATES + 3] = problem->shape_scatter[p];
    }
    fill_rows(&work, PX_NONE, 1);
    return work;
}

px_amounts px_test_amounts(px_pool *pool, const px_kernels *kernels,
                           const px_amount_problem *problem)
{
    const px_lane_model *model = problem->model;
    px_amounts out = {.rows = PX_NEW(pool, double, problem->n_proteins * model->design.n_samples),
                      .design = model->design};
    px_pool *scratch = px_pool_new(pool);
    const workspace work = workspace_new(scratch, problem, out.rows);
    px_basis basis = px_basis_new(scratch, &model->design);
    if (problem->is_centred)
        centre_groups(scratch, &work, &basis, &out);
    px_fitted_rows rows = fit_rows(&work, &basis);
    /* The factor is fitted to one contrast, so the test of any difference does without. */
    double *any_p = model->n_groups > 2 ? px_test_rows(pool, &rows, true).any_p : NULL;
    const px_moderation moderation = px_moderate(scratch, &rows);
    const double *factor = hidden_factor(scratch, kernels, &work, &basis, &moderation);
    if (factor) {
        out.design = px_design_with_column(pool, &model->design, factor);
        basis = px_basis_new(scratch, &out.design);
        rows = fit_rows(&work, &basis);
    }
    out.tests = px_test_rows(pool, &rows, false);
    out.tests.any_p = any_p;
    px_pool_free(scratch);
    return out;
}
