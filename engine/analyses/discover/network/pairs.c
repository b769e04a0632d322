/* One run, of the data or a decoy: best partners, the evidence that they lack, peaks, neighbours.
 */
#include <math.h>
#include <string.h>

#include "engine/analyses/discover/network/cohort.h"
#include "kernels/network/model.h"
#include "kernels/network/neighbours.h"
#include "kernels/network/weights.h"
#include "kernels/stats/random.h"

enum { MOST_PAIRS_PER_TASK = 65536, LEAST_PAIRS_PER_TASK = 512, PROTEINS_PER_TASK = 128 };

typedef struct {
    const px_cohort *cohort;
    px_white_cohort decoy;
    uint64_t seed, number;
} decoy_input;

/* Names move only among the proteins that the lane has, so each pair shares the same lanes. */
static px_status permute_names(const void *input, px_task *task)
{
    const decoy_input *in = input;
    const size_t e = task->number, n = in->decoy.lanes[e].n_rows;
    uint32_t *proteins = in->decoy.proteins + in->decoy.first_rows[e];
    px_random random = px_random_stream(in->seed, PX_RANDOM_PERMUTED_NAMES, in->number << 32 | e);
    memcpy(proteins, px_lane_proteins(&in->cohort->white, e), n * sizeof *proteins);
    px_random_shuffle(&random, proteins, n, n);
    px_index_lane(&in->decoy, e);
    return PX_OK;
}

static const px_task_kind decoy_kind = {.name = "decoy names", .run = permute_names};

static px_status name_rows(px_job *job, px_pool *pool, const px_cohort *cohort, size_t decoy,
                           px_white_cohort *white)
{
    *white = cohort->white;
    const size_t n_rows = white->first_rows[white->n_lanes];
    const size_t n_cells = white->n_lanes * white->n_proteins;
    if (decoy > 0) {
        white->proteins = PX_UNSET(pool, uint32_t, n_rows);
        white->rows = PX_UNSET(pool, uint32_t, n_cells);
        const decoy_input in = {
            .cohort = cohort, .decoy = *white, .seed = job->common.seed, .number = decoy};
        PX_TRY(px_job_run(
            job, &(px_stage){.kind = &decoy_kind, .input = &in, .n_tasks = white->n_lanes}));
    }
    px_pin_in_pool(job, pool, white->proteins, n_rows, sizeof(uint32_t));
    px_pin_in_pool(job, pool, white->rows, n_cells, sizeof(uint32_t));
    return PX_OK;
}

typedef struct {
    px_white_cohort white;
    px_rank_cache *cache;
    size_t n_blocks, *firsts; /* of each block, and the end of the last */
    size_t n_runners_up;
    px_lists listed; /* no lists: find the best partners */
} evidence_input;

static void share_evidence_input(px_wire *wire, void *input)
{
    evidence_input *in = input;
    px_share_white_cohort(wire, &in->white);
    in->cache = NULL;
    PX_SHARE(wire, in->firsts, in->n_blocks + 1);
    if (in->listed.count > 0) {
        PX_SHARE(wire, in->listed.starts, in->listed.count + 1);
        PX_SHARE(wire, in->listed.items, in->listed.starts[in->listed.count]);
    }
}

static px_protein_block block_of(const evidence_input *in, const px_task *task)
{
    const size_t first = in->firsts[task->number];
    return (px_protein_block){.kernels = task->kernels,
                              .cohort = &in->white,
                              .cache = in->cache,
                              .first = first,
                              .count = in->firsts[task->number + 1] - first};
}

static px_status find_best_partners(const void *input, px_task *task)
{
    const evidence_input *in = input;
    const px_protein_block block = block_of(in, task);
    px_best_partners *best = px_outbox_add(task->result, block.count,
                                           sizeof *best + in->n_runners_up * sizeof(px_runner_up));
    px_find_best_partners(task->scratch, &block, best, (px_runner_up *)(best + block.count),
                          in->n_runners_up);
    return PX_OK;
}

static px_status find_listed_evidence(const void *input, px_task *task)
{
    const evidence_input *in = input;
    const px_protein_block block = block_of(in, task);
    const size_t *starts = in->listed.starts + block.first, count = starts[block.count] - starts[0];
    px_find_listed_evidence(task->scratch, &block, &in->listed,
                            PX_OUTPUT(task->result, float, count));
    return PX_OK;
}

const px_task_kind px_best_partners_kind = {.name = "best partners",
                                            .input_size = sizeof(evidence_input),
                                            .share = share_evidence_input,
                                            .run = find_best_partners};
const px_task_kind px_reverse_ranks_kind = {.name = "reverse ranks",
                                            .input_size = sizeof(evidence_input),
                                            .share = share_evidence_input,
                                            .run = find_listed_evidence};

typedef struct {
    const evidence_input *in;
    px_best_partners *best;
    px_runner_up *runners_up;
    float *listed;
} evidence_results;

static void keep_best(void *state, size_t task, px_payload result)
{
    const evidence_results *out = state;
    const size_t first = out->in->firsts[task], count = out->in->firsts[task + 1] - first;
    const px_best_partners *best = result.bytes;
    memcpy(out->best + first, best, count * sizeof *best);
    memcpy(out->runners_up + first * out->in->n_runners_up, best + count,
           result.size - count * sizeof *best);
}

static void keep_listed(void *state, size_t task, px_payload result)
{
    const evidence_results *out = state;
    memcpy(out->listed + out->in->listed.starts[out->in->firsts[task]], result.bytes, result.size);
}

/* Each has `size` proteins with work to do, but for the last. */
static void cut_blocks(px_pool *pool, evidence_input *in, size_t size)
{
    const size_t n = in->white.n_proteins;
    in->firsts = PX_NEW(pool, size_t, px_ceil_div(n, size) + 1);
    in->n_blocks = 0;
    for (size_t p = 0, n_busy = 0; p < n; p++)
        if ((in->listed.count == 0 || px_list_size(&in->listed, p) > 0) && n_busy++ % size == 0)
            in->firsts[in->n_blocks++] = p;
    in->firsts[in->n_blocks] = n;
}

static px_status run_blocks(px_job *job, const px_task_kind *kind, evidence_results *out,
                            void (*keep)(void *, size_t, px_payload), uint64_t plan)
{
    return px_job_run(job, &(px_stage){.kind = kind,
                                       .input = out->in,
                                       .n_tasks = out->in->n_blocks,
                                       .state = out,
                                       .combine = keep,
                                       .plan = plan});
}

typedef struct {
    const px_candidates *candidates;
    size_t per_task;
} pairs_input;

static px_status make_pairs(const void *input, px_task *task)
{
    const pairs_input *in = input;
    const size_t first = task->number * in->per_task;
    px_make_pairs(task->scratch, in->candidates, first,
                  px_min(in->per_task, in->candidates->partners.count - first));
    return PX_OK;
}

static const px_task_kind pairs_kind = {.name = "candidates", .run = make_pairs};

static px_status find_candidates(px_job *job, px_pool *pool, px_pool *scratch,
                                 const px_cohort *cohort, const px_white_cohort *white,
                                 px_candidates *candidates)
{
    const size_t n = white->n_proteins, size = cohort->room.block_size;
    evidence_input in = {
        .white = *white, .cache = cohort->cache, .n_runners_up = cohort->room.n_runners_up};
    evidence_results out = {.in = &in,
                            .best = PX_UNSET(scratch, px_best_partners, n),
                            .runners_up = PX_UNSET(scratch, px_runner_up, (n * in.n_runners_up))};
    const uint64_t plan = px_plan_of((const uint64_t[]){size, in.n_runners_up}, 2);
    cut_blocks(scratch, &in, size);
    PX_TRY(run_blocks(job, &px_best_partners_kind, &out, keep_best, plan));
    *candidates = px_join_best_partners(pool, scratch, out.best, n, &in.listed);
    px_release(out.best);
    if (in.n_runners_up > 0)
        px_use_runners_up(candidates, &in.listed, out.runners_up, in.n_runners_up);
    px_release(out.runners_up);
    px_job_mark(job, "candidates");

    out.listed = PX_UNSET(scratch, float, in.listed.starts[n]);
    cut_blocks(scratch, &in, size);
    PX_TRY(run_blocks(job, &px_reverse_ranks_kind, &out, keep_listed, plan));
    px_complete_evidence(candidates, &in.listed, out.listed);
    px_release(out.listed);
    const pairs_input making = {candidates, px_ceil_div(n, 8 * px_runtime_threads(job->runtime))};
    PX_TRY(px_job_run(job, &(px_stage){.kind = &pairs_kind,
                                       .input = &making,
                                       .n_tasks = px_ceil_div(n, making.per_task)}));
    px_release(candidates->evidence);
    return PX_OK;
}

/* Some lanes. Tasks are fed the sums of the lanes before, so the grouping changes no bit. */
typedef struct {
    px_lane_peaks *peaks;
    size_t first, count, n_lanes, n_proteins;
    uint32_t *rows;
    double *weights;
} peaks_input;

static void share_peaks_input(px_wire *wire, void *input)
{
    peaks_input *in = input;
    PX_SHARE(wire, in->peaks, in->count);
    for (size_t e = 0; e < in->count; e++) {
        PX_SHARE(wire, in->peaks[e].roots, in->peaks[e].n_rows * in->peaks[e].n_slices);
        PX_SHARE(wire, in->peaks[e].windows, in->peaks[e].n_rows);
    }
    PX_SHARE(wire, in->rows, in->n_lanes * in->n_proteins);
    PX_SHARE(wire, in->weights, in->n_lanes);
}

static px_status add_peaks(const void *input, px_task *task)
{
    const peaks_input *in = input;
    const size_t count = task->feed.size / sizeof(px_peak_sums);
    px_peak_sums *sums =
        memcpy(PX_OUTPUT(task->result, px_peak_sums, count), task->feed.bytes, task->feed.size);
    for (size_t e = in->first; e < in->first + in->count; e++)
        px_add_lane_peaks(&in->peaks[e - in->first], in->rows + e * in->n_proteins,
                          (float)in->weights[e], sums, count);
    return PX_OK;
}

const px_task_kind px_pair_features_kind = {.name = "local correlations",
                                            .input_size = sizeof(peaks_input),
                                            .share = share_peaks_input,
                                            .run = add_peaks};
static const px_task_kind unshared_features_kind = {.name = "local correlations", .run = add_peaks};

typedef struct {
    px_peak_sums *sums;
    size_t count, per_task;
    px_network_pair *pairs;
    bool has_begun;
    const double *levels;
} peak_totals;

static void feed_sums(void *state, size_t task, px_outbox *feed)
{
    const peak_totals *totals = state;
    const size_t first = task * totals->per_task;
    const size_t count = px_min(totals->per_task, totals->count - first);
    px_peak_sums *sums = PX_OUTPUT(feed, px_peak_sums, count);
    const px_network_pair *pairs = totals->pairs + first;
    for (size_t i = 0; i < count; i++)
        sums[i] = totals->has_begun ? totals->sums[first + i]
                                    : (px_peak_sums){.a = pairs[i].a, .b = pairs[i].b};
}

static void keep_sums(void *state, size_t task, px_payload result)
{
    const peak_totals *totals = state;
    memcpy(totals->sums + task * totals->per_task, result.bytes, result.size);
}

static px_status sum_peaks(px_job *job, px_pool *scratch, const px_cohort *cohort,
                           const px_white_cohort *white, peak_totals *totals)
{
    peaks_input in = {.n_lanes = white->n_lanes,
                      .n_proteins = white->n_proteins,
                      .rows = white->rows,
                      .weights = white->weights};
    const px_task_kind *kind =
        cohort->sends_peaks ? &px_pair_features_kind : &unshared_features_kind;
    for (; in.first < in.n_lanes; in.first += in.count) {
        px_pool *pool = px_pool_new(scratch);
        PX_TRY(px_load_peaks(job, pool, cohort, in.first, &in.peaks, &in.count));
        const uint64_t plan[] = {in.first, in.count, totals->count, totals->per_task};
        PX_TRY(px_job_run(job, &(px_stage){.kind = kind,
                                           .input = &in,
                                           .n_tasks = px_ceil_div(totals->count, totals->per_task),
                                           .state = totals,
                                           .feed = feed_sums,
                                           .combine = keep_sums,
                                           .plan = px_plan_of(plan, PX_COUNT(plan))}));
        totals->has_begun = true;
        px_pool_free(pool);
    }
    return PX_OK;
}

/* Each protein's weighted mean over its lanes. */
static double *mean_levels(px_pool *pool, const px_white_cohort *white, const float *levels)
{
    double *means = PX_NEW(pool, double, white->n_proteins);
    double *weights = PX_NEW(pool, double, white->n_proteins);
    for (size_t e = 0; e < white->n_lanes; e++) {
        for (size_t row = white->first_rows[e]; row < white->first_rows[e + 1]; row++) {
            means[white->proteins[row]] += white->weights[e] * levels[row];
            weights[white->proteins[row]] += white->weights[e];
        }
    }
    for (size_t p = 0; p < white->n_proteins; p++)
        means[p] = weights[p] > 0 ? means[p] / weights[p] : 0;
    return means;
}

static px_status set_lane_features(const void *input, px_task *task)
{
    const peak_totals *totals = input;
    const size_t first = task->number * totals->per_task;
    for (size_t i = first; i < px_min(first + totals->per_task, totals->count); i++) {
        const px_peak_sums *sums = &totals->sums[i];
        px_network_pair *pair = &totals->pairs[i];
        pair->n_lanes = sums->n_lanes;
        pair->features[PX_FEATURE_LOCAL] = sums->local / sqrtf(sums->weight + 1);
        pair->features[PX_FEATURE_SEEN] = sums->seen / sums->weight;
        pair->features[PX_FEATURE_ABUNDANCE] =
            (float)fabs(totals->levels[pair->a] - totals->levels[pair->b]);
    }
    return PX_OK;
}

static const px_task_kind lane_features_kind = {.name = "candidates", .run = set_lane_features};

static px_status find_lane_features(px_job *job, px_pool *scratch, const px_cohort *cohort,
                                    const px_white_cohort *white, const px_candidates *candidates)
{
    const size_t n_threads = cohort->sends_peaks ? px_runtime_all_threads(job->runtime)
                                                 : px_runtime_threads(job->runtime);
    const size_t n = candidates->n_pairs, share = n / (8 * n_threads);
    peak_totals totals = {.sums = PX_UNSET(scratch, px_peak_sums, n),
                          .count = n,
                          .pairs = candidates->pairs,
                          .levels = mean_levels(scratch, white, cohort->levels),
                          .per_task =
                              px_min(px_max(share, LEAST_PAIRS_PER_TASK), MOST_PAIRS_PER_TASK)};
    PX_TRY(sum_peaks(job, scratch, cohort, white, &totals));
    PX_TRY(px_job_run(job, &(px_stage){.kind = &lane_features_kind,
                                       .input = &totals,
                                       .n_tasks = px_ceil_div(n, totals.per_task)}));
    px_release(totals.sums);
    return PX_OK;
}

typedef struct {
    px_neighbours *neighbours;
    px_neighbour_step *step;
    size_t n_proteins;
} neighbours_input;

static px_status take_step(const void *input, px_task *task)
{
    const neighbours_input *in = input;
    const size_t first = task->number * PROTEINS_PER_TASK;
    in->step(in->neighbours, task->scratch, first,
             px_min(PROTEINS_PER_TASK, in->n_proteins - first));
    return PX_OK;
}

/* On rank 0's threads: the work does not grow with the lanes, and costs less than sending it. */
static const px_task_kind neighbours_kind = {.name = "shared neighbours", .run = take_step};

static px_status find_neighbour_features(px_job *job, px_pool *scratch,
                                         const px_candidates *candidates)
{
    px_neighbour_step *const steps[] = {px_rank_candidates, px_weigh_neighbours,
                                        px_compare_neighbours};
    neighbours_input in = {.neighbours = px_neighbours_new(scratch, candidates),
                           .n_proteins = candidates->partners.count};
    for (size_t i = 0; i < PX_COUNT(steps); i++) {
        in.step = steps[i];
        PX_TRY(
            px_job_run(job, &(px_stage){.kind = &neighbours_kind,
                                        .input = &in,
                                        .n_tasks = px_ceil_div(in.n_proteins, PROTEINS_PER_TASK)}));
    }
    return PX_OK;
}

static px_status apply_model(const void *input, px_task *task)
{
    const px_candidates *c = input;
    const size_t first = task->number * MOST_PAIRS_PER_TASK;
    px_apply_pair_model(&PX_BUILT_IN_PAIR_MODEL, c->pairs + first,
                        px_min(MOST_PAIRS_PER_TASK, c->n_pairs - first));
    return PX_OK;
}

static const px_task_kind model_kind = {.name = "candidates", .run = apply_model};

px_status px_score_pairs(px_job *job, px_pool *pool, px_cohort *cohort, size_t decoy,
                         px_network *out)
{
    px_pool *scratch = px_pool_new(job->pool);
    px_white_cohort white;
    px_candidates candidates;
    PX_TRY(name_rows(job, scratch, cohort, decoy, &white));
    PX_TRY(find_candidates(job, pool, scratch, cohort, &white, &candidates));
    PX_TRY(find_lane_features(job, scratch, cohort, &white, &candidates));
    PX_TRY(find_neighbour_features(job, scratch, &candidates));
    px_pool_free(scratch);
    PX_TRY(px_job_run(
        job, &(px_stage){.kind = &model_kind,
                         .input = &candidates,
                         .n_tasks = px_ceil_div(candidates.n_pairs, MOST_PAIRS_PER_TASK)}));
    *out = (px_network){.n_proteins = white.n_proteins,
                        .n_lanes = white.n_lanes,
                        .pairs = candidates.pairs,
                        .n_pairs = candidates.n_pairs,
                        .lanes_present = cohort->lanes_present};
    return PX_OK;
}

px_estimate px_estimate_pairs(const px_workload *load, size_t n_runs)
{
    /* A lane has from a third to all of a cohort's proteins. Small files show that it has few. */
    const bool is_sparse = load->bytes > 0 && load->bytes < 2 * px_workload_values(load);
    const double n = load->proteins, present = n * (load->samples <= 1 ? 1
                                                    : is_sparse        ? 0.55
                                                                       : 0.72);
    const double ranking = present * present * (1.3e-11 * load->slices + 1e-9 * load->samples);
    const double features = 3e-6 * present * load->samples + n * (1e-9 * n + 2e-5);
    const double sampled =
        (double)px_overlap_sample((size_t)present, (size_t)fmax(load->samples, 1));
    const double once =
        4e-8 * px_workload_values(load) + 1e-11 * sampled * load->slices * load->slices;
    const double needed = n * (8000 + 24 * load->samples) + 2 * present * load->slices;
    const double wanted = needed + present * (12 * load->slices + 600 * load->samples);
    return (px_estimate){.serial_seconds = n * (2e-5 + 5e-6 * (double)n_runs),
                         .parallel_seconds = once + (ranking + features) * (double)n_runs,
                         .bytes = fmax(needed, fmin(wanted, load->memory))};
}
