/* A feed has the totals of its proteins (proteins x lanes), then lane by lane their shares. */
#include "engine/analyses/compare/feeding.h"

#include <string.h>

#include "kernels/compare/amount.h"

void px_share_aligned_lanes(px_wire *wire, px_aligned_lanes *lanes)
{
    px_design_matrix *design = &lanes->model.design;
    PX_SHARE(wire, design->blocks, design->n_samples);
    PX_SHARE(wire, design->columns, design->n_columns * design->n_samples);
    PX_SHARE(wire, lanes->model.groups, design->n_samples);
    PX_SHARE(wire, lanes->resampling.panels, lanes->resampling.n_panels);
    PX_SHARE(wire, lanes->resampling.shares, lanes->resampling.n_shares);
    PX_SHARE(wire, lanes->n_slices, design->n_samples);
    PX_SHARE(wire, lanes->factors, design->n_samples);
}

/* A task's proteins, as they are being aligned. */
typedef struct {
    size_t count;
    px_aligned_protein *proteins;
    float *shares;
    size_t *n_positive;
} aligning;

static aligning begin_aligning(const px_aligned_lanes *lanes, const px_task *task, size_t count,
                               size_t *n_positive)
{
    const size_t n_lanes = lanes->model.design.n_samples,
                 stride = px_profile_stride(lanes->model.n_positions);
    const double *totals = task->feed.bytes;
    float *shares = PX_UNSET(task->scratch, float, (count * n_lanes * stride));
    px_aligned_protein *proteins = PX_NEW(task->scratch, px_aligned_protein, count);
    for (size_t i = 0; i < count; i++)
        proteins[i] = (px_aligned_protein){.shares = shares + i * n_lanes * stride,
                                           .totals = totals + i * n_lanes};
    return (aligning){count, proteins, shares, n_positive};
}

PX_WIDENED static void align_lane(const px_aligned_lanes *lanes, const px_kernels *kernels,
                                  size_t lane, const float *shares, aligning out)
{
    const size_t n = lanes->n_slices[lane], stride = px_profile_stride(lanes->model.n_positions);
    px_resample(kernels, &lanes->resampling, lane,
                (px_float_rows){.values = shares, .count = out.count, .stride = n},
                out.shares + lane * stride, lanes->model.design.n_samples * stride);
    for (size_t i = 0; out.n_positive && i < out.count; i++) {
        uint32_t found = 0;
        for (size_t s = 0; s < n; s++)
            found += shares[i * n + s] > 0;
        out.n_positive[i] += found;
    }
}

px_aligned_protein *px_align_feed(const px_aligned_lanes *lanes, const px_task *task, size_t count,
                                  size_t *n_positive)
{
    const size_t n_lanes = lanes->model.design.n_samples;
    const aligning work = begin_aligning(lanes, task, count, n_positive);
    const float *shares = (const float *)((const double *)task->feed.bytes + count * n_lanes);
    for (size_t l = 0; l < n_lanes; shares += count * lanes->n_slices[l++])
        align_lane(lanes, task->kernels, l, shares, work);
    return work.proteins;
}

px_status px_align_band(const px_aligned_lanes *lanes, const px_source *source, px_task *task,
                        px_span rows, size_t *n_positive, px_aligned_protein **out)
{
    enum { VALUES_AT_ONCE = 1 << 17 };
    const size_t n_lanes = lanes->model.design.n_samples,
                 at_once = px_ceil_div(VALUES_AT_ONCE, rows.count * lanes->model.n_positions);
    const aligning work = begin_aligning(lanes, task, rows.count, n_positive);
    px_pool *pool = px_pool_new(task->scratch);
    for (size_t first = 0; first < n_lanes; first += at_once) {
        const size_t count = px_min(at_once, n_lanes - first);
        uint32_t *wanted = PX_NEW(pool, uint32_t, count);
        const double **values = PX_NEW(pool, const double *, count);
        size_t longest = 0;
        for (size_t k = 0; k < count; k++) {
            wanted[k] = (uint32_t)(first + k);
            longest = px_max(longest, lanes->n_slices[first + k]);
        }
        PX_TRY(px_source_band(task, pool, source, wanted, count, rows, values));
        float *shares = PX_MATRIX(pool, float, rows.count, longest);
        for (size_t k = 0; k < count; k++) {
            const size_t lane = first + k, n = lanes->n_slices[lane];
            for (size_t i = 0; i < rows.count; i++)
                px_to_shares(values[k] + i * n, n,
                             work.proteins[i].totals[lane] / lanes->factors[lane], shares + i * n);
            align_lane(lanes, task->kernels, lane, shares, work);
        }
        px_pool_clear(pool);
    }
    *out = work.proteins;
    return PX_OK;
}

void px_feed_totals(const px_compared_study *study, px_span rows, px_outbox *feed)
{
    double *totals = PX_OUTPUT(feed, double, (rows.count * study->n_lanes));
    for (size_t l = 0; l < study->n_lanes; l++)
        for (size_t i = 0; i < rows.count; i++)
            totals[i * study->n_lanes + l] = px_study_total(study, l, rows.first + i);
}

/* What a protein takes in a feeder, and in a feed. */
static size_t fed_protein_bytes(const px_compared_study *study)
{
    size_t bytes = 0;
    for (size_t l = 0; l < study->n_lanes; l++)
        bytes += sizeof(double) + px_study_sample(study, l)->n_slices * sizeof(float);
    return bytes;
}

px_feeder px_feeder_new(px_pool *pool, const px_compared_study *study, size_t bytes)
{
    const size_t n_lanes = study->n_lanes, n_proteins = px_study_proteins(study);
    px_feeder feeder = {
        .study = study,
        .lanes = {.model = study->model,
                  .n_slices = PX_NEW(pool, size_t, n_lanes),
                  .factors = study->factors,
                  .floor = px_amount_floor(pool, study->totals, n_lanes * n_proteins)},
        .bytes = bytes,
        .room = px_max(1, bytes / fed_protein_bytes(study)),
        .pool = px_pool_new(pool)};
    for (size_t l = 0; l < n_lanes; l++)
        feeder.lanes.n_slices[l] = px_study_sample(study, l)->n_slices;
    return feeder;
}

void px_feeder_align(px_pool *pool, px_feeder *feeder, const px_warps *warps)
{
    px_aligned_lanes *lanes = &feeder->lanes;
    for (size_t l = 0; l < feeder->study->n_lanes; l++)
        px_resampling_add(pool, &lanes->resampling, px_warp_of_lane(feeder->study, warps, l));
    memcpy(lanes->n_unshared, warps->n_unshared, sizeof lanes->n_unshared);
    px_allow_slides(pool, &lanes->model, warps->displacements);
}

static px_status read_lane(const px_feeder *feeder, size_t lane, px_pool *scratch, px_error *error)
{
    const px_compared_study *study = feeder->study;
    const size_t n = feeder->lanes.n_slices[lane], first = feeder->proteins[0];
    const px_span rows = {first, feeder->proteins[feeder->count - 1] - first + 1};
    const double *values;
    PX_TRY(px_proteins_rows(scratch, &study->proteins, lane, rows, &values, error));
    for (size_t i = 0; i < feeder->count; i++) {
        const size_t p = feeder->proteins[i];
        px_to_shares(values + (p - first) * n, n,
                     px_study_total(study, lane, p) / study->factors[lane],
                     feeder->shares[lane] + i * n);
    }
    return PX_OK;
}

static px_status read_lanes(const void *input, px_task *task)
{
    const px_feeder *feeder = input;
    for (size_t l = task->number; l < feeder->study->n_lanes; l += PX_MOST_READERS) {
        PX_TRY(read_lane(feeder, l, task->scratch, task->error));
        px_pool_clear(task->scratch);
    }
    return PX_OK;
}

static px_status read_all_lanes(const void *input, const px_background *background, px_error *error)
{
    const px_feeder *feeder = input;
    px_pool *scratch = px_pool_new(NULL);
    px_status status = PX_OK;
    for (size_t l = 0; l < feeder->study->n_lanes && status == PX_OK; l++) {
        status = px_background_is_cancelled(background) ? PX_STOPPED
                                                        : read_lane(feeder, l, scratch, error);
        px_pool_clear(scratch);
    }
    px_pool_free(scratch);
    return status;
}

static void make_room(px_feeder *feeder, const bool *is_wanted)
{
    const size_t n_lanes = feeder->study->n_lanes, n_proteins = px_study_proteins(feeder->study);
    px_feeder_close(feeder);
    feeder->proteins = PX_NEW(feeder->pool, uint32_t, n_proteins);
    feeder->places = PX_NEW(feeder->pool, size_t, n_proteins);
    for (uint32_t p = 0; p < n_proteins; p++) {
        feeder->places[p] = is_wanted[p] ? feeder->count : PX_NONE;
        if (is_wanted[p])
            feeder->proteins[feeder->count++] = p;
    }
    size_t n_slices = 0;
    for (size_t l = 0; l < n_lanes; l++)
        n_slices += feeder->lanes.n_slices[l];
    float *next = PX_MATRIX(feeder->pool, float, feeder->count, n_slices);
    feeder->shares = PX_NEW(feeder->pool, float *, n_lanes);
    for (size_t l = 0; l < n_lanes; next += feeder->count * feeder->lanes.n_slices[l++])
        feeder->shares[l] = next;
}

void px_feeder_read_ahead(px_job *job, px_feeder *feeder, const bool *is_wanted)
{
    make_room(feeder, is_wanted);
    if (feeder->count > 0)
        feeder->reading = px_background_start(job->runtime, feeder->pool, read_all_lanes, feeder);
}

px_status px_feeder_hold(px_job *job, px_feeder *feeder, const bool *is_wanted)
{
    static const px_task_kind kind = {.name = "reading", .run = read_lanes};
    if (feeder->reading) {
        PX_TRY(px_background_wait(feeder->reading, job->error));
        px_job_mark(job, "reading members");
    }
    bool has_all = true;
    for (size_t p = 0; p < px_study_proteins(feeder->study); p++)
        has_all &= !is_wanted[p] || (feeder->count > 0 && feeder->places[p] != PX_NONE);
    if (has_all)
        return PX_OK;
    make_room(feeder, is_wanted);
    return px_job_run(job, &(px_stage){.kind = &kind,
                                       .input = feeder,
                                       .n_tasks = px_min(feeder->study->n_lanes, PX_MOST_READERS)});
}

void px_feed_proteins(const px_feeder *feeder, const uint32_t *proteins, size_t count,
                      px_outbox *feed)
{
    const size_t n_lanes = feeder->study->n_lanes;
    double *totals = px_outbox_add(feed, count, fed_protein_bytes(feeder->study));
    float *shares = (float *)(totals + count * n_lanes);
    for (size_t l = 0; l < n_lanes; l++) {
        const size_t n = feeder->lanes.n_slices[l];
        for (size_t i = 0; i < count; i++) {
            totals[i * n_lanes + l] = px_study_total(feeder->study, l, proteins[i]);
            shares = mempcpy(shares, feeder->shares[l] + feeder->places[proteins[i]] * n,
                             n * sizeof *shares);
        }
    }
}

void px_feeder_close(px_feeder *feeder)
{
    px_pool_clear(feeder->pool);
    feeder->count = 0;
    feeder->reading = NULL;
}
