/* Each protein's distances, effect, permutation test and shift, in blocks spread over ranks. */
#include <math.h>
#include <string.h>

#include "engine/analyses/align/align.h"
#include "kernels/align/distances.h"
#include "kernels/align/effect.h"
#include "kernels/align/shift.h"

/* Lanes are in the order of the contrast. */
typedef struct {
    size_t n_lanes, length, n_proteins, proteins_per_task;
    size_t *n_slices;
    double *factors;
    px_warp_step *plan;        /* for the distances */
    px_warp_step *smooth_plan; /* for shape and shift; NULL if it is the same */
    double *mean_slice;
    double height_factor;
    px_labellings labellings;
    /* After its px_protein_score a protein gives back n_null values for each test, then distances.
     */
    size_t n_null, n_distances;
} score_input;

static void share(px_wire *wire, void *input)
{
    score_input *in = input;
    PX_SHARE(wire, in->n_slices, in->n_lanes);
    PX_SHARE(wire, in->factors, in->n_lanes);
    PX_SHARE(wire, in->plan, in->n_lanes * in->length);
    PX_SHARE(wire, in->smooth_plan, in->n_lanes * in->length);
    PX_SHARE(wire, in->mean_slice, in->length);
    PX_SHARE(wire, in->labellings.smaller, in->labellings.count * in->labellings.n_smaller);
    PX_SHARE(wire, in->labellings.words, px_labellings_words(&in->labellings));
}

static size_t proteins_of(const score_input *in, size_t task)
{
    return px_min(in->proteins_per_task, in->n_proteins - task * in->proteins_per_task);
}

typedef struct {
    px_distances curves, smooth; /* the same, unless the curves' gaps are not interpolated */
    double *distances;           /* by Hausdorff, then by shape */
    double *effect_work;
    double *group_sums; /* 2 x length */
    double *on_slices;  /* 2 x n_even: the group sums on evenly spaced slices */
    size_t n_even;
} workspace;

static workspace new_workspace(px_pool *pool, const score_input *in)
{
    const size_t n_compared = in->labellings.n_lanes,
                 n_even = (size_t)lround(in->mean_slice[in->length - 1]);
    const px_distances curves = px_distances_new(pool, in->n_lanes, in->length);
    return (workspace){
        .curves = curves,
        .smooth = in->smooth_plan ? px_distances_new(pool, n_compared, in->length) : curves,
        .distances = PX_NEW(pool, double, 2 * px_pair_count(n_compared)),
        .effect_work = PX_NEW(pool, double, px_effect_work_size(n_compared)),
        .group_sums = PX_NEW(pool, double, 2 * in->length),
        .on_slices = PX_NEW(pool, double, 2 * n_even),
        .n_even = n_even,
    };
}

static double statistic(const px_protein_score *score, size_t test)
{
    return test == PX_TEST_HAUSDORFF ? score->effect : fmax(score->effect, score->shape_effect);
}

/* Gaps stretch the aligned axis unevenly, so a shift is measured on mean slice numbers. */
static px_shift measure_shift(const score_input *in, const workspace *work)
{
    for (size_t group = 0; group < 2; group++)
        for (size_t j = 0; j < work->n_even; j++)
            work->on_slices[group * work->n_even + j] = px_interpolate(
                in->mean_slice, work->group_sums + group * in->length, in->length, (double)(j + 1));
    return px_find_shift(work->on_slices + work->n_even, work->on_slices, work->n_even);
}

static void warp_lanes(const score_input *in, const workspace *work, const double *block,
                       size_t n_in_block, size_t protein)
{
    const size_t length = in->length;
    memset(work->group_sums, 0, 2 * length * sizeof(double));
    for (size_t s = 0; s < in->n_lanes; block += n_in_block * in->n_slices[s++]) {
        const double *profile = block + protein * in->n_slices[s];
        double *curve = px_distances_curve(&work->curves, s);
        px_warp(in->plan + s * length, length, profile, in->factors[s], curve);
        if (s >= in->labellings.n_lanes)
            continue;
        curve = px_distances_curve(&work->smooth, s);
        if (in->smooth_plan)
            px_warp(in->smooth_plan + s * length, length, profile, in->factors[s], curve);
        double *sum = work->group_sums + (s < in->labellings.n_first ? 0 : length);
        for (size_t k = 0; k < length; k++)
            sum[k] += curve[k];
    }
}

static px_protein_score score_protein(const score_input *in, const workspace *work,
                                      const px_task *task)
{
    const px_labellings *labellings = &in->labellings;
    const size_t n_compared = labellings->n_lanes;
    double *by_shape = work->distances + px_pair_count(n_compared);
    px_distances_of_shape(task->kernels, &work->smooth, n_compared, by_shape);
    px_distances_measure(task->kernels, &work->curves, n_compared, in->height_factor,
                         work->distances);
    const px_effect effect = px_effect_of(work->distances, n_compared, labellings->n_first);
    const px_shift shift = measure_shift(in, work);
    px_protein_score score = {
        effect.between, effect.within,
        effect.effect,  px_effect_of(by_shape, n_compared, labellings->n_first).effect,
        {NAN, NAN},     shift.from + 1,
        shift.to + 1,   shift.moved};
    const double observed[] = {statistic(&score, PX_TEST_HAUSDORFF),
                               statistic(&score, PX_TEST_EITHER)};
    if (labellings->test == PX_LABELS_PER_PROTEIN)
        px_effect_p(task->kernels, task->scratch, labellings, work->distances, PX_N_TESTS, observed,
                    score.p);
    return score;
}

static void permute_protein(const score_input *in, const workspace *work, double *null)
{
    double *either = null + in->n_null;
    px_permuted_effects(&in->labellings, work->distances, work->effect_work, null);
    px_permuted_effects(&in->labellings, work->distances + px_pair_count(in->labellings.n_lanes),
                        work->effect_work, either);
    for (size_t i = 0; i < in->n_null; i++)
        either[i] = fmax(either[i], null[i]);
}

static px_status score_block(const void *input, px_task *task)
{
    const score_input *in = input;
    if (task->feed.size == 0) /* so that no checkpoint gets a result; rank 0 knows the cause */
        return PX_FAIL(task->error, PX_ESYSTEM, "the profiles could not be read");
    const workspace work = new_workspace(task->scratch, in);
    const size_t n_in_block = proteins_of(in, task->number);
    for (size_t p = 0; p < n_in_block; p++) {
        warp_lanes(in, &work, task->feed.bytes, n_in_block, p);
        *PX_OUTPUT(task->result, px_protein_score, 1) = score_protein(in, &work, task);
        if (in->n_null > 0)
            permute_protein(in, &work, PX_OUTPUT(task->result, double, PX_N_TESTS * in->n_null));
        memcpy(PX_OUTPUT(task->result, double, in->n_distances), work.distances,
               in->n_distances * sizeof(double));
    }
    return PX_OK;
}

const px_task_kind px_scores_kind = {"scoring", sizeof(score_input), share, score_block};

typedef struct {
    const px_align *align;
    const score_input *in;
    px_draft store;
    px_protein_score *scores;
    double *null, *distances;
    /* Neighbouring proteins in all lanes, for the tasks being handed out. */
    px_pool *band_pool;
    px_span band;
    const double **band_rows;
    px_status read_status;
    px_error read_error;
} score_state;

static px_status read_band(score_state *scoring, size_t first)
{
    const score_input *in = scoring->in;
    size_t task_bytes = 0;
    for (size_t s = 0; s < in->n_lanes; s++)
        task_bytes += in->proteins_per_task * in->n_slices[s] * sizeof(double);
    const size_t n_tasks = px_max(1, scoring->align->room.band / px_max(1, task_bytes));
    scoring->band =
        (px_span){first, px_min(n_tasks * in->proteins_per_task, in->n_proteins - first)};
    px_pool_clear(scoring->band_pool);
    scoring->band_rows = PX_NEW(scoring->band_pool, const double *, in->n_lanes);
    for (size_t s = 0; s < in->n_lanes; s++)
        PX_TRY(px_proteins_rows(scoring->band_pool, &scoring->align->proteins,
                                scoring->align->contrast.lanes[s], scoring->band,
                                &scoring->band_rows[s], &scoring->read_error));
    return PX_OK;
}

static void feed_block(void *state, size_t task, px_outbox *feed)
{
    score_state *scoring = state;
    const score_input *in = scoring->in;
    const size_t first = task * in->proteins_per_task;
    if (scoring->read_status == PX_OK &&
        (first < scoring->band.first || first >= scoring->band.first + scoring->band.count))
        scoring->read_status = read_band(scoring, first);
    for (size_t s = 0; s < in->n_lanes && scoring->read_status == PX_OK; s++) {
        const size_t count = proteins_of(in, task) * in->n_slices[s];
        memcpy(PX_OUTPUT(feed, double, count),
               scoring->band_rows[s] + (first - scoring->band.first) * in->n_slices[s],
               count * sizeof(double));
    }
}

static void keep_block(void *state, size_t task, px_payload result)
{
    const score_state *scoring = state;
    const score_input *in = scoring->in;
    const char *next = result.bytes;
    for (size_t i = 0, p = task * in->proteins_per_task; i < proteins_of(in, task); i++, p++) {
        memcpy(&scoring->scores[p], next, sizeof(px_protein_score));
        next += sizeof(px_protein_score);
        for (size_t test = 0; test < PX_N_TESTS; test++, next += in->n_null * sizeof(double))
            memcpy(scoring->null + (test * in->n_proteins + p) * in->n_null, next,
                   in->n_null * sizeof(double));
        memcpy(scoring->distances + p * in->n_distances, next, in->n_distances * sizeof(double));
        next += in->n_distances * sizeof(double);
    }
}

static px_status write_store(void *state, px_error *error)
{
    const score_state *scoring = state;
    return px_align_write_store(scoring->align, scoring->store, error);
}

static score_input plan_scoring(px_job *job, const px_align *align)
{
    const px_align_settings *settings = align->settings;
    const px_contrast *contrast = &align->contrast;
    const size_t n_lanes = align->alignment.n_lanes, length = align->alignment.length;
    score_input in = {
        .n_lanes = n_lanes,
        .length = length,
        .n_proteins = align->proteins.profiles.n_proteins,
        .proteins_per_task = px_align_proteins_per_task(n_lanes),
        .n_slices = PX_NEW(job->pool, size_t, n_lanes),
        .factors = PX_NEW(job->pool, double, n_lanes),
        .mean_slice = align->mean_slice,
        .height_factor = settings->hausdorff_factor,
        .labellings = px_labellings_new(job->pool, contrast->sizes[0], contrast->sizes[1],
                                        settings->label_permutations, job->common.seed),
    };
    const px_alignment reordered = {n_lanes, length, PX_NEW(job->pool, uint32_t, n_lanes * length)};
    for (size_t s = 0; s < n_lanes; s++) {
        in.n_slices[s] = align->proteins.profiles.samples[contrast->lanes[s]].n_slices;
        in.factors[s] = align->factors[contrast->lanes[s]];
        memcpy(reordered.sources + s * length,
               align->alignment.sources + contrast->lanes[s] * length, length * sizeof(uint32_t));
    }
    const px_fill fill = settings->gap_scoring == PX_GAPS_ZEROED ? PX_FILL_ZERO : settings->fill;
    in.plan = px_warp_plan(job->pool, &reordered, fill);
    in.smooth_plan = fill == PX_FILL_INTERPOLATE
                         ? NULL
                         : px_warp_plan(job->pool, &reordered, PX_FILL_INTERPOLATE);
    in.n_null = in.labellings.test == PX_LABELS_POOLED ? in.labellings.count : 0;
    in.n_distances = settings->pair_distances ? px_pair_count(in.labellings.n_lanes) : 0;
    return in;
}

static void explain_test(px_job *job, const px_contrast *contrast, const px_labellings *labellings)
{
    enum { FEWEST_FOR_FIVE_PERCENT = 19 };
    const char *design =
        px_format(job->pool, "%zu against %zu lanes", contrast->sizes[0], contrast->sizes[1]);
    if (labellings->test == PX_LABELS_TOO_FEW)
        PX_SAY(job, PX_WARNING,
               "the design (%s) is too small for p and q, which need two lanes in each group%s",
               design, labellings->n_lanes == 2 ? "; effects are undefined too" : "");
    else if (labellings->n_possible < FEWEST_FOR_FIVE_PERCENT)
        PX_SAY(job, PX_WARNING,
               "the design (%s) is too small to test a protein on its own: the lanes can be split "
               "in only %.0f other ways. p and q compare it with all proteins under those splits, "
               "and are rough; four lanes in each group would do",
               design, labellings->n_possible);
    else
        PX_SAY(job, PX_NOTE, "p-values come from %s%zu other splits of the lanes, %s",
               labellings->test == PX_LABELS_POOLED ? "" : "up to ", labellings->count,
               labellings->test == PX_LABELS_POOLED ? "pooled over proteins"
                                                    : "for each protein on its own");
}

static void tabulate_distances(px_job *job, const px_align *align, size_t n_compared,
                               double *distances)
{
    const px_profiles *profiles = &align->proteins.profiles;
    px_table *table = px_job_table(job, "hausdorff", profiles->n_proteins);
    px_table_add_texts(table, "id", profiles->ids);
    size_t *place_of = PX_NEW(job->pool, size_t, profiles->n_samples);
    for (size_t i = 0; i < profiles->n_samples; i++)
        place_of[align->contrast.lanes[i]] = i;
    for (size_t s = 0; s < profiles->n_samples; s++) {
        for (size_t t = s + 1; t < profiles->n_samples; t++) {
            const size_t a = px_min(place_of[s], place_of[t]), b = px_max(place_of[s], place_of[t]);
            if (b < n_compared)
                px_table_add_reals(table,
                                   px_format(job->pool, "%s:%s", profiles->samples[s].name,
                                             profiles->samples[t].name),
                                   distances + px_pair_index(a, b, n_compared),
                                   px_pair_count(n_compared));
        }
    }
}

px_status px_align_score(px_job *job, const px_align *align, px_draft store, px_protein_score **out)
{
    const score_input in = plan_scoring(job, align);
    const size_t n_proteins = in.n_proteins;
    score_state state = {align,
                         &in,
                         store,
                         PX_NEW(job->pool, px_protein_score, n_proteins),
                         PX_NEW(job->pool, double, PX_N_TESTS *n_proteins *in.n_null),
                         PX_NEW(job->pool, double, n_proteins *in.n_distances),
                         .band_pool = px_pool_new(job->pool)};
    const px_status status = px_job_run(
        job, &(px_stage){&px_scores_kind, &in, px_ceil_div(n_proteins, in.proteins_per_task),
                         &state, feed_block, keep_block, .meanwhile = write_store});
    if (state.read_status != PX_OK)
        return PX_FAIL(job->error, state.read_status, "%s", state.read_error.message);
    PX_TRY(status);
    px_pool_free(state.band_pool);
    explain_test(job, &align->contrast, &in.labellings);
    for (size_t test = 0; test < PX_N_TESTS && in.n_null > 0; test++) {
        double *effects = PX_NEW(job->pool, double, n_proteins),
               *p_values = PX_NEW(job->pool, double, n_proteins);
        for (size_t p = 0; p < n_proteins; p++)
            effects[p] = statistic(&state.scores[p], test);
        px_pooled_p(job->pool, effects, n_proteins, state.null + test * n_proteins * in.n_null,
                    n_proteins * in.n_null, p_values);
        for (size_t p = 0; p < n_proteins; p++)
            state.scores[p].p[test] = p_values[p];
    }
    px_release(state.null);
    if (in.n_distances > 0)
        tabulate_distances(job, align, in.labellings.n_lanes, state.distances);
    *out = state.scores;
    return PX_OK;
}
