/* The profiles that the report draws, gathered by rank 0's threads.
 *
 * "profiles" has a row for each drawn protein, then for each drawn set: the drawn lanes' own
 * slices, side by side. The page warps them by "drawn_slices". If some lanes are not drawn, "bands"
 * has the same rows: for each group, the mean and then the standard deviation of all its lanes. */
#include "engine/analyses/align/views.h"

#include <math.h>

#include "engine/command/profiles/whereabouts.h"
#include "kernels/base/order.h"

enum {
    MOST_VALUES = 4000000,
    MOST_BAND_POINTS = 256,
    N_MAPS = 3,
    FEWEST_IN_TASK = 256, /* proteins */
    FEATURED_SETS = 20,   /* whose members are drawn before other proteins */
};

static const double FINEST_BAND_STEP = 0.4; /* in slices */

typedef struct {
    const px_aligned_study *aligned;
    const px_set_rows *sets;
    px_pool *pool;
    px_lane_views lanes;
    const px_warp_step *plan;
    size_t *proteins, n_proteins, n_sets;
    size_t first_column[PX_MOST_DRAWN_LANES + 1], most_slices;
    px_warp_step *band_steps; /* lanes x points */
    size_t n_points, n_seen[PX_MOST_VIEW_GROUPS];
    float *profiles, *bands, *before, *after, *gaps;
    size_t *seen_with; /* for each lane: those of its group up to itself */
    size_t *row_of;    /* for each protein, or PX_NONE */
    size_t proteins_per_task;
} gathering;

size_t px_align_view_bytes(const px_profiles *profiles, size_t length, bool has_sets)
{
    enum { PER_PROTEIN = 200, PER_SLICE = 32, OF_SETS = 6 << 20 };
    const size_t n_lanes = profiles->n_samples, n_drawn = px_min(n_lanes, PX_MOST_DRAWN_LANES);
    const size_t n_values =
        has_sets ? MOST_VALUES : px_min(MOST_VALUES, profiles->n_proteins * n_drawn * length);
    return (n_values + N_MAPS * px_min(n_lanes, PX_MOST_MAPPED_LANES) * length) * sizeof(float) +
           profiles->n_proteins * PER_PROTEIN + n_drawn * length * PER_SLICE +
           (has_sets ? OF_SETS : 0);
}

static void lay_out_lanes(px_job *job, gathering *work)
{
    const px_profiles *profiles = &work->aligned->study->proteins.profiles;
    const size_t length = work->aligned->alignment.length;
    px_table *view = px_job_view(job, "drawn_slices", "slice");
    for (size_t s = 0; s < profiles->n_samples; s++)
        work->most_slices = px_max(work->most_slices, profiles->samples[s].n_slices);
    for (size_t i = 0; i < work->lanes.n_drawn; i++) {
        size_t s = 0;
        while (work->lanes.drawn_as[s] != i)
            s++;
        work->first_column[i + 1] = work->first_column[i] + profiles->samples[s].n_slices;
        for (size_t k = 0; k < length; k++) {
            px_table_next_row(view);
            px_put_real(view, "slice", px_warp_slice(work->plan[s * length + k]));
        }
    }
}

/* Most positions of a cohort's alignment are gaps in most lanes, so a few of them say it all. */
static void lay_out_bands(px_job *job, gathering *work)
{
    const double *slices = work->aligned->mean_slice;
    const size_t length = work->aligned->alignment.length;
    const double step = fmax(FINEST_BAND_STEP, (slices[length - 1] - slices[0]) / MOST_BAND_POINTS);
    px_table *view = px_job_view(job, "band_positions", "position#");
    size_t positions[MOST_BAND_POINTS + 2] = {0};
    for (size_t k = 0, last = 0; k < length; k++) {
        if (k > 0 && k + 1 < length && slices[k] - slices[last] < step)
            continue;
        positions[work->n_points++] = last = k;
        px_table_next_row(view);
        px_put_count(view, "position", k + 1);
    }
    const size_t n_lanes = work->aligned->alignment.n_lanes, n_points = work->n_points;
    work->band_steps = PX_MATRIX(work->pool, px_warp_step, n_lanes, n_points);
    for (size_t s = 0; s < n_lanes; s++)
        for (size_t i = 0; i < n_points; i++)
            work->band_steps[s * n_points + i] = work->plan[s * length + positions[i]];
}

static void promote(px_pool *pool, const double *keys, px_direction direction, size_t count,
                    double *places)
{
    const size_t *order = px_order(pool, keys, count, direction);
    for (size_t i = 0; i < count && !isnan(keys[order[i]]); i++)
        places[order[i]] = fmin(places[order[i]], (double)i);
}

/* Takes turns among the largest effects, the smallest p and the members of the best sets. */
static size_t *proteins_by_interest(px_pool *pool, const px_aligned_study *aligned,
                                    const px_align_outcome *outcome)
{
    const size_t count = aligned->study->proteins.profiles.n_proteins;
    if (!outcome->scores)
        return px_order(pool, aligned->study->abundance, count, PX_DESCENDING);
    double *places = PX_NEW(pool, double, count), *p_values = PX_NEW(pool, double, count);
    for (size_t p = 0; p < count; p++) {
        places[p] = INFINITY;
        p_values[p] = outcome->scores[p].p;
    }
    promote(pool, outcome->effects, PX_DESCENDING, count, places);
    promote(pool, p_values, PX_ASCENDING, count, places);
    for (size_t i = 0, place = 0; i < px_min(outcome->sets.count, FEATURED_SETS); i++) {
        const px_set_rows *set = &outcome->sets.members[i];
        for (size_t m = 0; m < set->count; m++)
            places[set->rows[m]] = fmin(places[set->rows[m]], (double)place++);
    }
    return px_order(pool, places, count, PX_ASCENDING);
}

static size_t profile_width(const gathering *work)
{
    return work->first_column[work->lanes.n_drawn];
}

static size_t band_width(const gathering *work)
{
    return 2 * work->lanes.n_groups * work->n_points;
}

/* When not all fit, the sets get a quarter of the rows. */
static void choose_rows(px_job *job, gathering *work, const px_align_outcome *outcome)
{
    const px_proteins *proteins = &work->aligned->study->proteins;
    const size_t room = MOST_VALUES / px_max(1, profile_width(work) + band_width(work));
    work->n_proteins =
        px_min(proteins->profiles.n_proteins, room - px_min(outcome->sets.count, room / 4));
    work->n_sets = px_min(outcome->sets.count, room - work->n_proteins);
    work->proteins = proteins_by_interest(work->pool, work->aligned, outcome);
    px_table *view = px_job_view(job, "drawn_proteins", "id$ gene$");
    for (size_t i = 0; i < work->n_proteins; i++) {
        px_table_next_row(view);
        px_put_text(view, "id", proteins->profiles.ids[work->proteins[i]]);
        px_put_text(view, "gene", proteins->genes ? proteins->genes[work->proteins[i]] : NULL);
    }
    view = px_job_view(job, "totals", "proteins# unit");
    px_table_next_row(view);
    px_put_count(view, "proteins", proteins->profiles.n_proteins);
    px_put_real(view, "unit", work->aligned->study->largest);
}

static double scale_of(const gathering *work, size_t lane)
{
    return work->aligned->study->factors[lane] / work->aligned->study->largest;
}

/* Welford's update; the second half of a band holds sums of squares until finish_bands. */
PX_WIDENED static void add_values(const double *values, size_t count, double share,
                                  float *restrict means, float *restrict squares)
{
    for (size_t i = 0; i < count; i++) {
        const double deviation = values[i] - means[i];
        means[i] += (float)(deviation * share);
        squares[i] += (float)(deviation * deviation * (1 - share));
    }
}

static void add_to_band(const gathering *work, size_t lane, size_t row, const double *profile)
{
    double values[MOST_BAND_POINTS + 2];
    px_warp(work->band_steps + lane * work->n_points, work->n_points, profile, scale_of(work, lane),
            values);
    float *means =
        work->bands + row * band_width(work) + 2 * work->lanes.group_of[lane] * work->n_points;
    add_values(values, work->n_points, 1 / (double)work->seen_with[lane], means,
               means + work->n_points);
}

static void finish_bands(const gathering *work)
{
    float *band = work->bands;
    for (size_t row = 0; row < work->n_proteins + work->n_sets; row++)
        for (size_t group = 0; group < work->lanes.n_groups; group++, band += 2 * work->n_points)
            for (size_t i = work->n_points; i < 2 * work->n_points; i++)
                band[i] = sqrtf(band[i] / (float)px_max(work->n_seen[group] - 1, 1));
}

static void add_profile(const gathering *work, size_t lane, size_t row, const double *profile)
{
    if (work->bands)
        add_to_band(work, lane, row, profile);
    const size_t drawn_as = work->lanes.drawn_as[lane];
    if (drawn_as == PX_NONE)
        return;
    const size_t first = work->first_column[drawn_as];
    const double scale = scale_of(work, lane);
    float *values = work->profiles + row * profile_width(work) + first;
    for (size_t j = 0; j < work->first_column[drawn_as + 1] - first; j++)
        values[j] = (float)(profile[j] * scale);
}

/* The first `count` if `rows` is NULL. */
static void sum_proteins(const double *values, size_t n_slices, const uint32_t *rows, size_t count,
                         double *sum)
{
    for (size_t j = 0; j < n_slices; j++)
        sum[j] = 0;
    for (size_t i = 0; i < count; i++) {
        const double *profile = values + (rows ? rows[i] : i) * n_slices;
        for (size_t j = 0; j < n_slices; j++)
            sum[j] += profile[j];
    }
}

static void add_to_maps(px_pool *scratch, const gathering *work, size_t lane, const double *sum)
{
    const px_profiles *profiles = &work->aligned->study->proteins.profiles;
    const size_t row = work->lanes.mapped_as[lane], n_slices = profiles->samples[lane].n_slices,
                 length = work->aligned->alignment.length;
    const uint32_t *sources = work->aligned->alignment.sources + lane * length;
    const double scale = scale_of(work, lane);
    for (size_t j = 0; j < work->most_slices; j++)
        work->before[row * work->most_slices + j] = j < n_slices ? (float)(sum[j] * scale) : NAN;
    double *warped = PX_NEW(scratch, double, length);
    px_warp(work->plan + lane * length, length, sum, scale, warped);
    for (size_t k = 0; k < length; k++) {
        work->after[row * length + k] = (float)warped[k];
        work->gaps[row * length + k] = k > 0 && sources[k] == sources[k - 1] ? 1.0F : 0.0F;
    }
}

/* The sets and the maps need the whole lane. */
static px_status add_sums(const gathering *work, size_t lane, const px_task *task)
{
    const px_proteins *proteins = &work->aligned->study->proteins;
    const size_t n_slices = proteins->profiles.samples[lane].n_slices,
                 n_proteins = proteins->profiles.n_proteins;
    const bool is_mapped = work->lanes.mapped_as[lane] != PX_NONE;
    if (work->n_sets == 0 && !is_mapped)
        return PX_OK;
    const double *values;
    PX_TRY(px_proteins_rows(task->scratch, proteins, lane, (px_span){0, n_proteins}, &values,
                            task->error));
    double *sum = PX_NEW(task->scratch, double, n_slices);
    for (size_t i = 0; i < work->n_sets; i++) {
        sum_proteins(values, n_slices, work->sets[i].rows, work->sets[i].count, sum);
        add_profile(work, lane, work->n_proteins + i, sum);
    }
    if (is_mapped) {
        sum_proteins(values, n_slices, NULL, n_proteins, sum);
        add_to_maps(task->scratch, work, lane, sum);
    }
    return PX_OK;
}

static px_status add_proteins(const gathering *work, size_t lane, size_t first, const px_task *task)
{
    const px_proteins *proteins = &work->aligned->study->proteins;
    const size_t n_slices = proteins->profiles.samples[lane].n_slices;
    const px_span rows = {first,
                          px_min(work->proteins_per_task, proteins->profiles.n_proteins - first)};
    const double *values = NULL;
    for (size_t p = 0; p < rows.count; p++) {
        if (work->row_of[first + p] == PX_NONE)
            continue;
        if (!values)
            PX_TRY(px_proteins_rows(task->scratch, proteins, lane, rows, &values, task->error));
        add_profile(work, lane, work->row_of[first + p], values + p * n_slices);
    }
    return PX_OK;
}

/* A task takes one group's lanes in their order: for the sums, or for some of the proteins. */
static px_status gather(const void *input, px_task *task)
{
    const gathering *work = input;
    const size_t part = task->number / work->lanes.n_groups;
    for (size_t s = 0; s < work->aligned->alignment.n_lanes; s++) {
        if (work->lanes.group_of[s] != task->number % work->lanes.n_groups)
            continue;
        PX_TRY(part == 0 ? add_sums(work, s, task)
                         : add_proteins(work, s, (part - 1) * work->proteins_per_task, task));
        px_pool_clear(task->scratch);
    }
    return PX_OK;
}

static px_status gather_all(px_job *job, gathering *work)
{
    static const px_task_kind kind = {.name = "figures", .run = gather};
    const px_profiles *profiles = &work->aligned->study->proteins.profiles;
    work->seen_with = PX_NEW(work->pool, size_t, profiles->n_samples);
    for (size_t s = 0; s < profiles->n_samples; s++)
        work->seen_with[s] = ++work->n_seen[work->lanes.group_of[s]];
    work->row_of = PX_NEW(work->pool, size_t, profiles->n_proteins);
    for (size_t i = 0; i < profiles->n_proteins; i++)
        work->row_of[work->proteins[i]] = i < work->n_proteins ? i : PX_NONE;
    work->proteins_per_task = px_round_up(FEWEST_IN_TASK, px_chunk_rows(profiles));
    const size_t n_parts = 1 + px_ceil_div(profiles->n_proteins, work->proteins_per_task);
    return px_job_run(
        job, &(px_stage){.kind = &kind, .input = work, .n_tasks = n_parts * work->lanes.n_groups});
}

static void make_matrices(px_job *job, gathering *work)
{
    const size_t n_rows = work->n_proteins + work->n_sets, length = work->aligned->alignment.length;
    work->profiles = px_job_view_matrix(job, "profiles", n_rows, profile_width(work));
    if (work->n_points > 0)
        work->bands = px_job_view_matrix(job, "bands", n_rows, band_width(work));
    work->before = px_job_view_matrix(job, "lanes_before", work->lanes.n_mapped, work->most_slices);
    work->after = px_job_view_matrix(job, "lanes_after", work->lanes.n_mapped, length);
    work->gaps = px_job_view_matrix(job, "gaps", work->lanes.n_mapped, length);
}

px_status px_align_views(px_job *job, const px_aligned_study *aligned,
                         const px_align_outcome *outcome)
{
    const px_profiles *profiles = &aligned->study->proteins.profiles;
    px_pool *pool = px_pool_new(job->pool);
    gathering work = {.aligned = aligned,
                      .sets = outcome->sets.members,
                      .pool = pool,
                      .lanes = px_align_view_lanes(job, pool, aligned),
                      .plan = px_warp_plan(pool, &aligned->alignment, aligned->fill)};
    lay_out_lanes(job, &work);
    if (work.lanes.n_drawn < profiles->n_samples)
        lay_out_bands(job, &work);
    choose_rows(job, &work, outcome);
    make_matrices(job, &work);
    PX_TRY(gather_all(job, &work));
    if (work.bands)
        finish_bands(&work);
    px_pool_free(pool);
    px_job_mark(job, "figures");
    return PX_OK;
}
