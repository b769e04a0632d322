/* A task scores a block of proteins. */
#include "engine/analyses/align/scoring.h"

#include <math.h>
#include <string.h>

#include "engine/analyses/align/more_splits.h"
#include "kernels/align/shift.h"

typedef struct {
    px_curve_plan curves;       /* for the distances */
    px_warp_step *smooth_steps; /* for shape and shift; NULL if they are the same */
    double *mean_slice;
    double height_factor;
    px_labellings labellings;
    /* After its px_protein_score and px_draw_tally a protein gives back so many permuted effects
     * and distances. */
    size_t n_null, n_distances;
} score_input;

static void share(px_wire *wire, void *input)
{
    score_input *in = input;
    px_curve_plan_share(wire, &in->curves);
    PX_SHARE(wire, in->smooth_steps, in->curves.n_lanes * in->curves.length);
    PX_SHARE(wire, in->mean_slice, in->curves.length);
    PX_SHARE(wire, in->labellings.words, px_labellings_words(&in->labellings));
}

typedef struct {
    px_distances curves, smooth; /* the same, unless the curves' gaps are not interpolated */
    double *distances;
    double *group_sums; /* 2 x length */
    double *on_slices;  /* 2 x n_even: the group sums on evenly spaced slices */
    size_t n_even;
} workspace;

static workspace new_workspace(px_pool *pool, const score_input *in)
{
    const size_t n_compared = in->labellings.n_lanes, length = in->curves.length,
                 n_even = (size_t)lround(in->mean_slice[length - 1]);
    const px_distances curves = px_distances_new(pool, in->curves.n_lanes, length);
    return (workspace){
        .curves = curves,
        .smooth = in->smooth_steps ? px_distances_new(pool, n_compared, length) : curves,
        .distances = PX_NEW(pool, double, px_pair_count(n_compared)),
        .group_sums = PX_NEW(pool, double, 2 * length),
        .on_slices = PX_NEW(pool, double, 2 * n_even),
        .n_even = n_even,
    };
}

/* Gaps stretch the aligned axis unevenly, so a shift is measured on mean slice numbers. */
static px_shift measure_shift(const score_input *in, const workspace *work)
{
    const size_t length = in->curves.length;
    memset(work->group_sums, 0, 2 * length * sizeof(double));
    for (size_t s = 0; s < in->labellings.n_lanes; s++) {
        const double *curve = px_distances_curve(&work->smooth, s);
        double *sum = work->group_sums + (s < in->labellings.n_first ? 0 : length);
        for (size_t k = 0; k < length; k++)
            sum[k] += curve[k];
    }
    for (size_t group = 0; group < 2; group++)
        for (size_t j = 0; j < work->n_even; j++)
            work->on_slices[group * work->n_even + j] = px_interpolate(
                in->mean_slice, work->group_sums + group * length, length, (double)(j + 1));
    return px_find_shift(work->on_slices + work->n_even, work->on_slices, work->n_even);
}

/* Leaves the Hausdorff distances in the workspace. They come last, since they scale the curves. */
static px_protein_score score_protein(const score_input *in, const workspace *work,
                                      const px_kernels *kernels)
{
    const size_t n_compared = in->labellings.n_lanes, n_first = in->labellings.n_first;
    const px_shift shift = measure_shift(in, work);
    px_distances_of_shape(kernels, &work->smooth, n_compared, work->distances);
    const px_effect by_shape = px_effect_of(work->distances, n_compared, n_first);
    px_distances_measure(kernels, &work->curves, n_compared, in->height_factor, work->distances);
    const px_effect effect = px_effect_of(work->distances, n_compared, n_first);
    return (px_protein_score){.between = effect.between,
                              .within = effect.within,
                              .effect = effect.effect,
                              .shape_effect = by_shape.effect,
                              .effect_p = NAN,
                              .p = NAN,
                              .from_slice = shift.from + 1,
                              .to_slice = shift.to + 1,
                              .moved = shift.moved};
}

static px_status score_block(const void *input, px_task *task)
{
    const score_input *in = input;
    const double **rows;
    PX_TRY(px_block_read(&in->curves, task, task->scratch, task->number, &rows));
    const workspace work = new_workspace(task->scratch, in);
    const size_t n_in_block = px_proteins_in_block(&in->curves, task->number);
    px_curve_plan smooth = in->curves;
    smooth.steps = in->smooth_steps;
    for (size_t p = 0; p < n_in_block; p++) {
        px_block_warp(&in->curves, rows, p, &work.curves);
        if (smooth.steps)
            px_block_warp(&smooth, rows, p, &work.smooth);
        const px_protein_score score = score_protein(in, &work, task->kernels);
        *PX_OUTPUT(task->result, px_protein_score, 1) = score;
        px_draw_tally *tally = PX_OUTPUT(task->result, px_draw_tally, 1);
        if (in->labellings.test == PX_LABELS_PER_PROTEIN)
            *tally = px_effect_tally(task->kernels, task->scratch, &in->labellings, work.distances,
                                     score.effect, PX_ENOUGH_EXCEEDING);
        if (in->n_null > 0)
            px_permuted_effects(task->scratch, &in->labellings, work.distances,
                                PX_OUTPUT(task->result, double, in->n_null));
        memcpy(PX_OUTPUT(task->result, double, in->n_distances), work.distances,
               in->n_distances * sizeof(double));
    }
    return PX_OK;
}

const px_task_kind px_scores_kind = {.name = "scoring",
                                     .input_size = sizeof(score_input),
                                     .share = share,
                                     .run = score_block,
                                     .fetch = px_source_fetch};

typedef struct {
    const score_input *in;
    px_protein_score *scores;
    px_draw_tally *tallies;
    double *null, *distances;
} score_state;

static const char *take(void *to, const char *from, size_t size)
{
    memcpy(to, from, size);
    return from + size;
}

static void keep_block(void *state, size_t task, px_payload result)
{
    const score_state *scoring = state;
    const score_input *in = scoring->in;
    const char *next = result.bytes;
    const size_t first = task * in->curves.proteins_per_block;
    for (size_t p = first; p < first + px_proteins_in_block(&in->curves, task); p++) {
        next = take(&scoring->scores[p], next, sizeof(px_protein_score));
        next = take(&scoring->tallies[p], next, sizeof(px_draw_tally));
        next = take(scoring->null + p * in->n_null, next, in->n_null * sizeof(double));
        next =
            take(scoring->distances + p * in->n_distances, next, in->n_distances * sizeof(double));
    }
}

static score_input plan_scoring(px_job *job, px_pool *pool, const px_align_settings *settings,
                                const px_aligned_study *aligned, size_t band_bytes)
{
    const px_fill fill = settings->gap_scoring == PX_GAPS_ZEROED ? PX_FILL_ZERO : settings->fill;
    score_input in = {
        .curves = px_curve_plan_new(job, pool, aligned, fill, band_bytes),
        .mean_slice = aligned->mean_slice,
        .height_factor = settings->hausdorff_factor,
        .labellings = px_labellings_new(
            px_runtime_kernels(job->runtime), job->pool, aligned->study->contrast.sizes[0],
            aligned->study->contrast.sizes[1], settings->label_permutations, job->common.seed),
    };
    if (fill != PX_FILL_INTERPOLATE)
        in.smooth_steps = px_curve_steps(pool, aligned, PX_FILL_INTERPOLATE);
    in.n_null = in.labellings.test == PX_LABELS_POOLED ? in.labellings.count : 0;
    in.n_distances = settings->pair_distances ? px_pair_count(in.labellings.n_lanes) : 0;
    return in;
}

static void explain_test(px_job *job, const px_contrast *contrast, const px_labellings *labellings,
                         size_t most_splits)
{
    enum { FEWEST_FOR_FIVE_PERCENT = 19 };
    const char *design =
        px_format(job->pool, "%zu against %zu lanes", contrast->sizes[0], contrast->sizes[1]);
    if (labellings->test == PX_LABELS_TOO_FEW)
        PX_SAY(job, PX_WARNING,
               "the design (%s) is too small for p-values, which need two lanes in each group%s",
               design, labellings->n_lanes == 2 ? "; effects are undefined too" : "");
    else if (labellings->n_possible < FEWEST_FOR_FIVE_PERCENT)
        PX_SAY(
            job, PX_WARNING,
            "the design (%s) is too small to test a protein on its own: the lanes can be split "
            "in only %.0f other ways. effect_p compares it with all proteins under those splits, "
            "and is rough; four lanes in each group would do",
            design, labellings->n_possible);
    else
        PX_SAY(job, PX_NOTE, "effect_p comes from %s%zu splits of the lanes, %s",
               labellings->test == PX_LABELS_POOLED ? "" : "up to ", most_splits,
               labellings->test == PX_LABELS_POOLED ? "pooled over proteins"
                                                    : "for each protein on its own");
}

static void tabulate_distances(px_job *job, const px_align_study *study, size_t n_compared,
                               double *distances)
{
    const px_profiles *profiles = &study->proteins.profiles;
    px_table *table = px_job_table(job, "hausdorff", profiles->n_proteins);
    px_table_add_texts(table, "id", profiles->ids);
    size_t *place_of = PX_NEW(job->pool, size_t, profiles->n_samples);
    for (size_t i = 0; i < profiles->n_samples; i++)
        place_of[study->contrast.lanes[i]] = i;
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

static px_status test_effects(px_job *job, const px_contrast *contrast, const score_state *state)
{
    const score_input *in = state->in;
    const size_t n_proteins = in->curves.n_proteins;
    size_t most_splits = in->labellings.count;
    if (in->labellings.test == PX_LABELS_PER_PROTEIN) {
        PX_TRY(px_draw_more_splits(job, &in->curves, in->height_factor, &in->labellings,
                                   state->tallies));
        for (size_t p = 0; p < n_proteins; p++) {
            state->scores[p].effect_p = px_monte_carlo_p(state->tallies[p]);
            most_splits = px_max(most_splits, state->tallies[p].n_draws);
        }
    } else if (in->labellings.test == PX_LABELS_POOLED) {
        double *effects = PX_NEW(job->pool, double, n_proteins),
               *p_values = PX_NEW(job->pool, double, n_proteins);
        for (size_t p = 0; p < n_proteins; p++)
            effects[p] = state->scores[p].effect;
        px_pooled_p(job->pool, effects, n_proteins, state->null, n_proteins * in->n_null, p_values);
        for (size_t p = 0; p < n_proteins; p++)
            state->scores[p].effect_p = p_values[p];
    }
    explain_test(job, contrast, &in->labellings, most_splits);
    return PX_OK;
}

px_status px_align_score(px_job *job, const px_align_settings *settings,
                         const px_aligned_study *aligned, size_t band_bytes, px_protein_score **out)
{
    px_pool *pool = px_pool_new(job->pool);
    const score_input in = plan_scoring(job, pool, settings, aligned, band_bytes);
    const size_t n_proteins = in.curves.n_proteins;
    score_state state = {.in = &in,
                         .scores = PX_NEW(job->pool, px_protein_score, n_proteins),
                         .tallies = PX_NEW(job->pool, px_draw_tally, n_proteins),
                         .null = PX_MATRIX(job->pool, double, n_proteins, in.n_null),
                         .distances = PX_MATRIX(job->pool, double, n_proteins, in.n_distances)};
    px_runtime_pin(job->runtime, in.curves.steps, in.curves.n_lanes * in.curves.length,
                   sizeof *in.curves.steps);
    px_status status = px_job_run(
        job, &(px_stage){.kind = &px_scores_kind,
                         .input = &in,
                         .n_tasks = px_ceil_div(n_proteins, in.curves.proteins_per_block),
                         .state = &state,
                         .combine = keep_block});
    if (status == PX_OK)
        status = test_effects(job, &aligned->study->contrast, &state);
    px_runtime_unpin(job->runtime, in.curves.steps);
    px_pool_free(pool);
    px_job_mark(job, "scoring");
    PX_TRY(status);
    px_release(state.null);
    if (in.n_distances > 0)
        tabulate_distances(job, aligned->study, in.labellings.n_lanes, state.distances);
    *out = state.scores;
    return PX_OK;
}
