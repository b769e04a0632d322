#include "engine/analyses/compare/protein_tests.h"

#include <math.h>
#include <string.h>

#include "kernels/stats/quantile.h"

enum { LEVEL, WIDTH, SPREAD, N_COVARIATES };

static const double MOST_UNSHARED = 0.1;

typedef struct {
    px_source source;
    bool reads_bands; /* or else the proteins are fed */
    px_aligned_lanes lanes;
    px_span proteins; /* of this stage */
    size_t per_task;
    bool wants_descriptions;
    const px_stretch *assembled; /* from the stage's first protein on */
} shapes_input;

typedef struct {
    px_row_fit fit;
    double covariates[N_COVARIATES];
    bool is_unshared;
} shape_result;

static void share(px_wire *wire, void *input)
{
    shapes_input *in = input;
    if (in->reads_bands)
        px_source_share(wire, &in->source);
    px_share_aligned_lanes(wire, &in->lanes);
    PX_SHARE(wire, in->assembled, in->proteins.count);
}

static px_span proteins_of(const shapes_input *in, size_t task)
{
    return (px_span){in->proteins.first + task * in->per_task,
                     px_min(in->per_task, in->proteins.count - task * in->per_task)};
}

/* What the noise of a shape depends on: how abundant, how wide and how spread out the protein is.
 */
static void find_covariates(const px_shape_work *work, px_aligned_protein protein,
                            size_t n_positive, double *covariates)
{
    const double n_seen = (double)work->n_seen;
    double level = 0;
    for (size_t l = 0; l < work->model->design.n_samples; l++)
        level += work->is_seen[l] ? log(protein.totals[l]) : 0;
    const double sharpness =
        work->kernels->dot(work->mean_shares, work->mean_shares, work->rows.stride);
    covariates[LEVEL] = level / n_seen;
    covariates[WIDTH] = n_positive > 0 ? log((double)n_positive / n_seen) : 0;
    covariates[SPREAD] = sharpness > 0 ? -log(sharpness) : log((double)work->rows.n_positions);
}

/* What lies where only one group's lanes were cut does differ between them, but is no finding. */
static bool lies_in_unshared_ends(const px_aligned_lanes *lanes, px_aligned_protein protein)
{
    const px_lane_model *model = &lanes->model;
    const size_t n = model->n_positions, *n_unshared = lanes->n_unshared;
    double sums[2] = {0}, sizes[2] = {0};
    for (size_t l = 0; l < model->design.n_samples && n_unshared[0] + n_unshared[1] > 0; l++) {
        const size_t group = model->groups[l];
        for (size_t t = 0; t < n && group < 2; t++)
            if (t < n_unshared[0] || t + n_unshared[1] >= n)
                sums[group] += protein.shares[l * px_profile_stride(n) + t];
        if (group < 2)
            sizes[group]++;
    }
    return sums[0] > MOST_UNSHARED * sizes[0] || sums[1] > MOST_UNSHARED * sizes[1];
}

static px_status fit_proteins(const void *input, px_task *task)
{
    const shapes_input *in = input;
    const px_span rows = proteins_of(in, task->number);
    const size_t count = rows.count, n_lanes = in->lanes.model.design.n_samples;
    size_t *n_positive = PX_NEW(task->scratch, size_t, count);
    double *room = PX_NEW(task->scratch, double, 2 * n_lanes);
    px_aligned_protein *proteins = NULL;
    if (in->reads_bands)
        PX_TRY(px_align_band(&in->lanes, &in->source, task, rows, n_positive, &proteins));
    else
        proteins = px_align_feed(&in->lanes, task, count, n_positive);
    px_shape_work work = px_shape_work_new(task->scratch, task->kernels, &in->lanes.model);
    for (size_t i = 0; i < count; i++) {
        px_shape_rows(&work, proteins[i]);
        shape_result result = {.fit = px_fit_shape(&work),
                               .is_unshared = lies_in_unshared_ends(&in->lanes, proteins[i])};
        px_measure_concentration(task->kernels, n_lanes, work.rows, work.room, &result.fit);
        find_covariates(&work, proteins[i], n_positive[i], result.covariates);
        *PX_OUTPUT(task->result, shape_result, 1) = result;
        if (in->assembled)
            *PX_OUTPUT(task->result, px_stretch_fit, 1) =
                px_fit_stretch(&work, proteins[i], in->assembled[task->number * in->per_task + i],
                               in->lanes.floor, room);
        if (in->wants_descriptions)
            px_describe(&in->lanes, &work, proteins[i], task);
    }
    return PX_OK;
}

const px_task_kind px_shapes_kind = {.name = "testing proteins",
                                     .input_size = sizeof(shapes_input),
                                     .share = share,
                                     .run = fit_proteins,
                                     .fetch = px_source_fetch};

typedef struct {
    px_pool *pool;
    const px_feeder *feeder;
    shapes_input in;
    px_row_fit *fits;
    double *covariates;
    bool *is_unshared;
    px_protein_tests *out;
} shapes_state;

static void feed_proteins(void *state, size_t task, px_outbox *feed)
{
    const shapes_state *own = state;
    const px_span rows = proteins_of(&own->in, task);
    if (own->in.reads_bands)
        px_feed_totals(own->feeder->study, rows, feed);
    else
        px_feed_proteins(own->feeder, own->feeder->proteins + task * own->in.per_task, rows.count,
                         feed);
}

static void keep_proteins(void *state, size_t task, px_payload result)
{
    const shapes_state *own = state;
    const px_span rows = proteins_of(&own->in, task);
    const char *next = result.bytes;
    for (size_t p = rows.first; p < rows.first + rows.count; p++) {
        shape_result shape;
        memcpy(&shape, next, sizeof shape);
        next += sizeof shape;
        own->fits[p] = shape.fit;
        own->is_unshared[p] = shape.is_unshared;
        memcpy(own->covariates + p * N_COVARIATES, shape.covariates, sizeof shape.covariates);
        if (own->in.assembled) {
            memcpy(&own->out->assembled[p], next, sizeof(px_stretch_fit));
            next += sizeof(px_stretch_fit);
        }
        if (own->in.wants_descriptions)
            next =
                px_keep_description(own->pool, &own->in.lanes.model, next, &own->out->descriptions);
    }
}

static px_status fit_some(px_job *job, px_span proteins, const px_stretch *assembled,
                          shapes_state *state)
{
    const uint64_t plan[] = {proteins.first, proteins.count, state->in.per_task};
    state->in.proteins = proteins;
    state->in.assembled = assembled ? assembled + proteins.first : NULL;
    return px_job_run(job, &(px_stage){.kind = &px_shapes_kind,
                                       .input = &state->in,
                                       .n_tasks = px_ceil_div(proteins.count, state->in.per_task),
                                       .state = state,
                                       .feed = feed_proteins,
                                       .combine = keep_proteins,
                                       .plan = px_plan_of(plan, PX_COUNT(plan))});
}

static px_status fit_fed(px_job *job, px_feeder *feeder, const px_stretch *assembled,
                         shapes_state *state)
{
    const size_t n_proteins = px_study_proteins(feeder->study);
    const size_t size = px_ceil_div(n_proteins, px_ceil_div(n_proteins, feeder->room));
    bool *is_wanted = PX_NEW(job->pool, bool, n_proteins);
    for (size_t first = 0; first < n_proteins; first += size) {
        const size_t count = px_min(size, n_proteins - first);
        memset(is_wanted, false, n_proteins);
        memset(is_wanted + first, true, count);
        PX_TRY(px_feeder_hold(job, feeder, is_wanted));
        PX_TRY(fit_some(job, (px_span){first, count}, assembled, state));
    }
    return PX_OK;
}

/* Reading costs more than testing. A task that is a whole chunk wide shares out the reading, too;
 * with narrower ones each rank reads every band that it has a task in. */
static px_status fit_bands(px_job *job, const px_feeder *feeder, const px_stretch *assembled,
                           shapes_state *state)
{
    const size_t n_proteins = px_study_proteins(feeder->study);
    px_pool *pool = px_pool_new(job->pool);
    shapes_input *in = &state->in;
    in->reads_bands = true;
    in->source = px_source_new(job, pool, &feeder->study->proteins);
    const size_t width = in->source.chunk_rows,
                 task_bytes = width * feeder->study->n_lanes *
                              px_profile_stride(in->lanes.model.n_positions) * sizeof(float);
    if (n_proteins / width >= px_runtime_all_threads(job->runtime) &&
        px_runtime_threads(job->runtime) * task_bytes <= feeder->bytes / 2)
        in->per_task = width;
    else
        px_source_keep_bands(pool, &in->source, feeder->bytes / (feeder->count ? 2 : 1));
    const px_status status = fit_some(job, (px_span){0, n_proteins}, assembled, state);
    px_pool_free(pool);
    return status;
}

/* A protein that no lane has counts as one of middling abundance. */
static void fill_missing_levels(px_pool *pool, double *covariates, size_t count)
{
    double *known = PX_NEW(pool, double, count);
    size_t n_known = 0;
    for (size_t p = 0; p < count; p++)
        if (!isnan(covariates[p * N_COVARIATES + LEVEL]))
            known[n_known++] = covariates[p * N_COVARIATES + LEVEL];
    const double median = n_known ? px_select_quantile(known, n_known, 0.5) : 0;
    for (size_t p = 0; p < count; p++)
        if (isnan(covariates[p * N_COVARIATES + LEVEL]))
            covariates[p * N_COVARIATES + LEVEL] = median;
}

static px_amounts test_amounts(px_job *job, const px_feeder *feeder, const px_tested_rows *shape,
                               const double *covariates)
{
    const px_compared_study *study = feeder->study;
    const size_t n_proteins = px_study_proteins(study);
    double *widths = PX_NEW(job->pool, double, n_proteins),
           *scatter = PX_NEW(job->pool, double, n_proteins);
    for (size_t p = 0; p < n_proteins; p++) {
        const double ratio = shape->moderation.posterior[p] / shape->moderation.prior[p];
        widths[p] = covariates[p * N_COVARIATES + WIDTH];
        scatter[p] = ratio > 0 && ratio < 1 ? log(ratio) : 0;
    }
    const px_amounts amounts =
        px_test_amounts(job->pool, px_runtime_kernels(job->runtime),
                        &(px_amount_problem){.model = &feeder->lanes.model,
                                             .totals = study->totals,
                                             .n_proteins = n_proteins,
                                             .floor = feeder->lanes.floor,
                                             .widths = widths,
                                             .shape_scatter = scatter,
                                             .is_anchor = study->is_anchor,
                                             .is_centred = study->is_normalised});
    if (study->is_normalised && amounts.n_bulk == 0)
        PX_SAY(job, PX_WARNING,
               "no protein%s is in all lanes, so amounts are not centred on the unchanged ones",
               study->is_anchor ? " of --normalize" : "");
    return amounts;
}

static void withdraw_tests(px_job *job, const bool *is_unshared, size_t count,
                           px_protein_tests *tests)
{
    size_t n_unshared = 0;
    for (size_t p = 0; p < count; p++) {
        if (!is_unshared[p])
            continue;
        n_unshared++;
        tests->shape.p[p] = tests->amounts.tests.p[p] = NAN;
        if (tests->shape.any_p)
            tests->shape.any_p[p] = tests->amounts.tests.any_p[p] = NAN;
    }
    if (n_unshared > 0)
        PX_SAY(job, PX_WARNING,
               "%zu proteins are not tested, since over a tenth of each lies beyond the mass range "
               "that the lanes share",
               n_unshared);
}

static double *join_all(px_pool *pool, const double *a, const double *b, size_t count)
{
    double *joined = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        joined[i] = px_join_p(a[i], b[i]);
    return joined;
}

px_status px_test_proteins(px_job *job, px_feeder *feeder, px_protein_questions questions,
                           px_protein_tests *out)
{
    const px_lane_model *model = &feeder->lanes.model;
    const size_t n_proteins = px_study_proteins(feeder->study);
    *out = (px_protein_tests){
        .descriptions =
            px_descriptions_new(job->pool, model, questions.wants_descriptions ? n_proteins : 0),
        .assembled = questions.assembled ? PX_NEW(job->pool, px_stretch_fit, n_proteins) : NULL};
    shapes_state state = {.pool = job->pool,
                          .feeder = feeder,
                          .in = {.lanes = feeder->lanes,
                                 .per_task = px_proteins_per_shape_task(feeder->study->n_lanes),
                                 .wants_descriptions = questions.wants_descriptions},
                          .fits = PX_NEW(job->pool, px_row_fit, n_proteins),
                          .covariates = PX_MATRIX(job->pool, double, n_proteins, N_COVARIATES),
                          .is_unshared = PX_NEW(job->pool, bool, n_proteins),

                          .out = out};
    if (px_tests_read_bands(feeder->study))
        PX_TRY(fit_bands(job, feeder, questions.assembled, &state));
    else
        PX_TRY(fit_fed(job, feeder, questions.assembled, &state));
    fill_missing_levels(job->pool, state.covariates, n_proteins);
    out->shape = px_test_rows(job->pool,
                              &(px_fitted_rows){.fits = state.fits,
                                                .count = n_proteins,
                                                .n_positions = model->n_positions,
                                                .covariates = state.covariates,
                                                .n_covariates = N_COVARIATES,
                                                .most_prior_degrees = PX_MOST_PRIOR_DEGREES},
                              model->n_groups > 2);
    out->amounts = test_amounts(job, feeder, &out->shape, state.covariates);
    withdraw_tests(job, state.is_unshared, n_proteins, out);
    out->p = join_all(job->pool, out->shape.p, out->amounts.tests.p, n_proteins);
    if (model->n_groups > 2)
        out->any_p = join_all(job->pool, out->shape.any_p, out->amounts.tests.any_p, n_proteins);
    px_job_mark(job, "moderating");
    return PX_OK;
}

px_status px_model_p_values(px_job *job, const px_proteins *proteins, const px_contrast *contrast,
                            px_normalisation normalisation, size_t feeder_bytes, double **p)
{
    px_compared_study study;
    px_warps warps;
    px_protein_tests tests;
    PX_TRY(px_study_of_contrast(job, proteins, contrast, (px_adjustments){0}, &study));
    PX_TRY(px_normalise_study(job, normalisation, &study));
    PX_TRY(px_find_warps(job, &study, PX_WARP_AUTO, &warps));
    px_feeder feeder = px_feeder_new(job->pool, &study, feeder_bytes);
    px_feeder_align(job->pool, &feeder, &warps);
    PX_TRY(px_test_proteins(job, &feeder, (px_protein_questions){0}, &tests));
    px_feeder_close(&feeder);
    px_release(study.totals);
    px_release(tests.amounts.rows);
    *p = tests.p;
    return PX_OK;
}
