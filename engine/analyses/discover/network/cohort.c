#include "engine/analyses/discover/network/cohort.h"

#include <string.h>

#include "engine/command/profiles/memory_advice.h"
#include "kernels/network/evidence.h"

enum {
    LEAST_PROTEINS = 3,
    LARGEST_BLOCK = 128,
    BYTES_PER_PROTEIN = 12000, /* its candidates in the data and in a decoy, and their graph */
    /* A table in the rank cache. It is kept on a hope, unless runners-up could take its place. */
    SMALL_TABLE = 300,
    LARGE_TABLE = 1000,
    MOST_RUNNERS_UP = 3000,
    PROTEINS_PER_RUNNER_UP = 5,
    /* Peaks are two thirds of a lane's bytes. So many threads use them sooner than they are sent.
     */
    THREADS_THAT_KEEP_PEAKS = 12,
};

static px_status read_lane(const px_proteins *proteins, size_t sample, px_task *task,
                           px_present_rows *lane)
{
    const px_profiles *profiles = &proteins->profiles;
    const double *values;
    PX_TRY(px_proteins_rows(task->scratch, proteins, sample, (px_span){0, profiles->n_proteins},
                            &values, task->error));
    *lane = px_find_present_rows(task->scratch, values, profiles->n_proteins,
                                 profiles->samples[sample].n_slices);
    return PX_OK;
}

static px_status list_present(const void *input, px_task *task)
{
    px_present_rows lane;
    PX_TRY(read_lane(input, task->number, task, &lane));
    if (lane.n_rows > 0)
        memcpy(PX_OUTPUT(task->result, uint32_t, lane.n_rows), lane.rows,
               lane.n_rows * sizeof *lane.rows);
    return PX_OK;
}

static const px_task_kind present_kind = {.name = "whitening", .run = list_present};

typedef struct {
    px_pool *pool;
    px_lists lists;
} presence;

static void keep_present(void *state, size_t sample, px_payload result)
{
    presence *p = state;
    const size_t start = p->lists.starts[sample], count = result.size / sizeof(uint32_t);
    p->lists.items = px_grow(p->pool, p->lists.items, start + count + 1, sizeof(uint32_t));
    memcpy(p->lists.items + start, result.bytes, result.size);
    p->lists.starts[sample + 1] = start + count;
}

typedef enum { USABLE, TOO_SHORT, TOO_EMPTY, APART, N_VERDICTS } verdict;

static const char *const FAULTS[N_VERDICTS] = {
    [TOO_SHORT] = "fewer than nine fractions",
    [TOO_EMPTY] = "fewer than three proteins with values in two fractions",
    [APART] = "no protein in common with another lane (are the identifiers of one kind?)",
};

static verdict *judge_lanes(px_pool *pool, const px_profiles *profiles, const px_lists *present)
{
    verdict *verdicts = PX_NEW(pool, verdict, present->count);
    uint32_t *n_lanes = PX_NEW(pool, uint32_t, profiles->n_proteins);
    size_t n_usable = 0;
    for (size_t s = 0; s < present->count; s++) {
        verdicts[s] = profiles->samples[s].n_slices < PX_PEAK_WINDOW ? TOO_SHORT
                      : px_list_size(present, s) < LEAST_PROTEINS    ? TOO_EMPTY
                                                                     : USABLE;
        n_usable += verdicts[s] == USABLE;
        for (size_t i = 0; verdicts[s] == USABLE && i < px_list_size(present, s); i++)
            n_lanes[px_list(present, s)[i]]++;
    }
    for (size_t s = 0; s < present->count && n_usable > 1; s++) {
        bool is_apart = verdicts[s] == USABLE;
        for (size_t i = 0; is_apart && i < px_list_size(present, s); i++)
            is_apart = n_lanes[px_list(present, s)[i]] == 1;
        verdicts[s] = is_apart ? APART : verdicts[s];
    }
    return verdicts;
}

/* Which lanes are left out, and why; "" if none is. */
static const char *faults_in_words(px_pool *pool, const px_profiles *profiles,
                                   const verdict *verdicts)
{
    enum { MOST_NAMED = 5 };
    const char *text = "";
    for (verdict fault = TOO_SHORT; fault < N_VERDICTS; fault++) {
        const char *names = "";
        size_t count = 0;
        for (size_t s = 0; s < profiles->n_samples; s++)
            if (verdicts[s] == fault && count++ < MOST_NAMED)
                names = px_format(pool, "%s%s'%s'", names, count > 1 ? ", " : "",
                                  profiles->samples[s].name);
        if (count > MOST_NAMED)
            names = px_format(pool, "%s and %zu more", names, count - MOST_NAMED);
        if (count > 0)
            text = px_format(pool, "%s%s%s %s %s", text, *text ? "; " : "", names,
                             count > 1 ? "have" : "has", FAULTS[fault]);
    }
    return text;
}

void px_index_lane(const px_white_cohort *cohort, size_t lane)
{
    uint32_t *rows = cohort->rows + lane * cohort->n_proteins;
    memset(rows, 0xFF, cohort->n_proteins * sizeof *rows);
    for (uint32_t i = 0; i < cohort->lanes[lane].n_rows; i++)
        rows[px_lane_proteins(cohort, lane)[i]] = i;
}

static void take_lanes(px_pool *pool, px_cohort *cohort, const px_lists *present,
                       const verdict *verdicts)
{
    const px_profiles *profiles = &cohort->proteins->profiles;
    const size_t n = profiles->n_proteins, n_rows = present->starts[present->count];
    px_white_cohort *white = &cohort->white;
    *white = (px_white_cohort){.n_proteins = n,
                               .lanes = PX_NEW(pool, px_white_lane, present->count),
                               .first_rows = PX_NEW(pool, size_t, present->count + 1),
                               .proteins = PX_UNSET(pool, uint32_t, n_rows),
                               .rows = PX_UNSET(pool, uint32_t, present->count * n)};
    cohort->samples = PX_NEW(pool, size_t, present->count);
    cohort->levels = PX_UNSET(pool, float, n_rows);
    cohort->lanes_present = PX_NEW(pool, uint32_t, n);
    for (size_t s = 0; s < present->count; s++) {
        if (verdicts[s] != USABLE)
            continue;
        const size_t e = white->n_lanes++, count = px_list_size(present, s);
        cohort->samples[e] = s;
        white->lanes[e] =
            (px_white_lane){.n_rows = count, .n_slices = profiles->samples[s].n_slices};
        white->first_rows[e + 1] = white->first_rows[e] + count;
        memcpy(white->proteins + white->first_rows[e], px_list(present, s),
               count * sizeof(uint32_t));
        for (size_t i = 0; i < count; i++)
            cohort->lanes_present[px_list(present, s)[i]]++;
    }
}

static px_status choose_lanes(px_job *job, px_cohort *cohort)
{
    const px_profiles *profiles = &cohort->proteins->profiles;
    presence present = {.pool = px_pool_new(job->pool), .lists.count = profiles->n_samples};
    present.lists.starts = PX_NEW(present.pool, size_t, profiles->n_samples + 1);
    PX_TRY(px_job_run(job, &(px_stage){.kind = &present_kind,
                                       .input = cohort->proteins,
                                       .n_tasks = profiles->n_samples,
                                       .state = &present,
                                       .combine = keep_present}));
    const verdict *verdicts = judge_lanes(present.pool, profiles, &present.lists);
    const char *faults = faults_in_words(present.pool, profiles, verdicts);
    take_lanes(job->pool, cohort, &present.lists, verdicts);
    if (cohort->white.n_lanes == 0)
        return PX_REFUSE(job, "%s: no lane can be used for the network of pairs: %s",
                         profiles->source, faults);
    if (*faults)
        PX_SAY(job, PX_WARNING, "left out of the network, which uses %zu of %zu lanes: %s",
               cohort->white.n_lanes, profiles->n_samples, faults);
    px_pool_free(present.pool);
    return PX_OK;
}

static size_t peak_bytes(const px_white_lane *lane)
{
    return lane->n_rows * (lane->n_slices * sizeof(float) + sizeof(px_peak_window));
}

/* As large as leaves each thread several blocks, or on very many threads, one. */
static size_t block_size_for(size_t n_proteins, size_t n_threads)
{
    const size_t even_share = px_round_up(px_ceil_div(n_proteins, 8 * n_threads), PX_WIDEST);
    return px_min(px_min(even_share, LARGEST_BLOCK), px_ceil_div(n_proteins, n_threads));
}

/* Listing runners-up costs about as much as ranking eight full lanes again. */
static size_t useful_runners_up(const px_white_cohort *white)
{
    const size_t n = white->n_proteins;
    size_t n_similarities = 0;
    for (size_t e = 0; e < white->n_lanes; e++)
        n_similarities += white->lanes[e].n_rows * white->lanes[e].n_rows;
    return n_similarities > 8 * n * n ? px_min(n / PROTEINS_PER_RUNNER_UP, MOST_RUNNERS_UP) : 0;
}

/* Tasks without the cache need runners-up. Unless those and the peaks both fit, they take turns. */
static void spend_spare(const px_job *job, px_cohort *cohort, size_t spare, size_t more_peaks)
{
    const px_white_cohort *white = &cohort->white;
    px_cohort_room *room = &cohort->room;
    const size_t n_rows = white->first_rows[white->n_lanes];
    const size_t useful = useful_runners_up(white);
    const size_t with_cache = more_peaks + n_rows * (useful > 0 ? LARGE_TABLE : SMALL_TABLE);
    const bool has_cache = with_cache <= spare;
    const size_t wanted = has_cache && px_runtime_ranks(job->runtime) == 1 ? 0 : useful;
    const size_t n_under_way = 2 * px_runtime_threads(job->runtime) * room->block_size;
    const size_t bytes_for_one = (white->n_proteins + n_under_way) * sizeof(px_runner_up);
    const bool keeps_peaks = has_cache || more_peaks + wanted * bytes_for_one <= spare;
    const size_t held = has_cache ? with_cache : keeps_peaks ? more_peaks : 0;
    const size_t fitting = px_min(wanted, (spare - held) / bytes_for_one);
    room->n_runners_up = fitting > PX_KEPT_PARTNERS ? fitting : 0;
    room->peak_bytes += keeps_peaks ? more_peaks : px_min(more_peaks, spare) / 2;
    if (has_cache)
        room->cache_bytes =
            spare - more_peaks - room->n_runners_up * bytes_for_one - n_rows * sizeof(void *);
}

static px_status plan_room(px_job *job, px_cohort *cohort)
{
    const px_profiles *profiles = &cohort->proteins->profiles;
    const px_white_cohort *white = &cohort->white;
    const size_t n = white->n_proteins, n_rows = white->first_rows[white->n_lanes];
    const size_t n_threads = px_runtime_threads(job->runtime), memory = job->common.memory;
    size_t fixed = n * (BYTES_PER_PROTEIN + 16 * white->n_lanes) + 16 * n_rows;
    size_t all_peaks = 0, most_peaks = 0, d = 0;
    for (size_t s = 0; s < profiles->n_samples; s++)
        fixed += profiles->samples[s].values ? 8 * n * profiles->samples[s].n_slices : 0;
    for (size_t e = 0; e < white->n_lanes; e++) {
        const px_white_lane *lane = &white->lanes[e];
        fixed += lane->n_rows * px_round_up(lane->n_slices, PX_WIDEST) * sizeof(int16_t);
        all_peaks += peak_bytes(lane);
        most_peaks = px_max(most_peaks, peak_bytes(lane));
        d = px_max(d, lane->n_slices);
    }
    const size_t reading = px_min(n_threads, white->n_lanes) * d * (12 * n + 16 * d);
    size_t block = block_size_for(n, px_runtime_all_threads(job->runtime)), least;
    for (;; block -= PX_WIDEST) {
        least = fixed + most_peaks +
                px_max(reading, n_threads * px_evidence_bytes(block, n, white->n_lanes, d));
        if (least <= memory || block <= PX_WIDEST)
            break;
    }
    if (least > memory)
        PX_TRY(px_advise_memory(job, profiles, least, px_round_up(least, 1 << 20)));
    /* A quarter is left for what the allocator holds back. */
    cohort->room = (px_cohort_room){.block_size = block, .peak_bytes = most_peaks};
    spend_spare(job, cohort, (memory - px_min(memory, least)) / 4 * 3, all_peaks - most_peaks);
    return PX_OK;
}

/* Tasks write to their own lanes, and each allocates from its own pool. */
typedef struct {
    const px_cohort *cohort;
    size_t first;
    px_pool **pools;
    px_lane_peaks *peaks;
} lanes_input;

static px_status whiten_lane(const void *input, px_task *task)
{
    const lanes_input *in = input;
    const px_white_cohort *white = &in->cohort->white;
    const size_t e = task->number;
    px_present_rows lane;
    PX_TRY(read_lane(in->cohort->proteins, in->cohort->samples[e], task, &lane));
    white->lanes[e] = px_whiten(in->pools[e], task->scratch, task->kernels, &lane);
    memcpy(in->cohort->levels + white->first_rows[e], px_abundance_levels(task->scratch, &lane),
           lane.n_rows * sizeof(float));
    px_index_lane(white, e);
    if (in->peaks)
        in->peaks[e] = px_find_lane_peaks(in->pools[e], task->scratch, &lane);
    return PX_OK;
}

static px_status find_peaks(const void *input, px_task *task)
{
    const lanes_input *in = input;
    px_present_rows lane;
    PX_TRY(read_lane(in->cohort->proteins, in->cohort->samples[in->first + task->number], task,
                     &lane));
    in->peaks[task->number] = px_find_lane_peaks(in->pools[task->number], task->scratch, &lane);
    return PX_OK;
}

static const px_task_kind whitening_kind = {.name = "whitening", .run = whiten_lane};
static const px_task_kind peaks_kind = {.name = "peaks", .run = find_peaks};

static px_status for_each_lane(px_job *job, px_pool *pool, const px_task_kind *kind,
                               lanes_input input, size_t count)
{
    input.pools = PX_NEW(pool, px_pool *, count);
    for (size_t e = 0; e < count; e++)
        input.pools[e] = px_pool_new(pool);
    return px_job_run(job, &(px_stage){.kind = kind, .input = &input, .n_tasks = count});
}

static size_t lanes_with_room(const px_cohort *cohort, size_t first)
{
    size_t end = first;
    for (size_t bytes = 0; end < cohort->white.n_lanes; end++)
        if ((bytes += peak_bytes(&cohort->white.lanes[end])) > cohort->room.peak_bytes)
            break;
    return end - first;
}

px_status px_load_peaks(px_job *job, px_pool *pool, const px_cohort *cohort, size_t first,
                        px_lane_peaks **peaks, size_t *count)
{
    *count = lanes_with_room(cohort, first);
    *peaks = cohort->peaks ? cohort->peaks : PX_NEW(pool, px_lane_peaks, *count);
    return cohort->peaks
               ? PX_OK
               : for_each_lane(job, pool, &peaks_kind,
                               (lanes_input){.cohort = cohort, .first = first, .peaks = *peaks},
                               *count);
}

void px_share_white_cohort(px_wire *wire, px_white_cohort *cohort)
{
    PX_SHARE(wire, cohort->lanes, cohort->n_lanes);
    for (size_t e = 0; e < cohort->n_lanes; e++) {
        px_white_lane *lane = &cohort->lanes[e];
        PX_SHARE(wire, lane->values, lane->n_rows * lane->stride);
        PX_SHARE(wire, lane->half_squares, lane->n_rows);
    }
    PX_SHARE(wire, cohort->first_rows, cohort->n_lanes + 1);
    PX_SHARE(wire, cohort->weights, cohort->n_lanes);
    PX_SHARE(wire, cohort->proteins, cohort->first_rows[cohort->n_lanes]);
    PX_SHARE(wire, cohort->rows, cohort->n_lanes * cohort->n_proteins);
}

typedef struct {
    px_runtime *runtime;
    const void *items;
} pin;

static void unpin(void *handle)
{
    const pin *held = handle;
    px_runtime_unpin(held->runtime, held->items);
}

void px_pin_in_pool(px_job *job, px_pool *pool, const void *items, size_t count, size_t size)
{
    px_runtime_pin(job->runtime, items, count, size);
    px_pool_defer(pool, unpin, PX_COPY(pool, pin, (&(pin){job->runtime, items}), 1));
}

static void pin_lanes(px_job *job, const px_cohort *cohort)
{
    for (size_t e = 0; e < cohort->white.n_lanes; e++) {
        const px_white_lane *lane = &cohort->white.lanes[e];
        const size_t n = lane->n_rows;
        px_pin_in_pool(job, job->pool, lane->values, n * lane->stride, sizeof(int16_t));
        px_pin_in_pool(job, job->pool, lane->half_squares, n, sizeof(float));
        if (cohort->peaks && cohort->sends_peaks) {
            px_pin_in_pool(job, job->pool, cohort->peaks[e].roots, n * lane->n_slices,
                           sizeof(float));
            px_pin_in_pool(job, job->pool, cohort->peaks[e].windows, n, sizeof(px_peak_window));
        }
    }
}

px_status px_prepare_cohort(px_job *job, const px_proteins *proteins, px_cohort **out)
{
    px_cohort *cohort = PX_NEW(job->pool, px_cohort, 1);
    cohort->proteins = proteins;
    PX_TRY(choose_lanes(job, cohort));
    PX_TRY(plan_room(job, cohort));
    const size_t n_lanes = cohort->white.n_lanes;
    cohort->sends_peaks = px_runtime_threads(job->runtime) < THREADS_THAT_KEEP_PEAKS;
    if (lanes_with_room(cohort, 0) == n_lanes)
        cohort->peaks = PX_NEW(job->pool, px_lane_peaks, n_lanes);
    PX_TRY(for_each_lane(job, job->pool, &whitening_kind,
                         (lanes_input){.cohort = cohort, .peaks = cohort->peaks}, n_lanes));
    if (cohort->room.cache_bytes > 0)
        cohort->cache = px_rank_cache_new(job->pool, cohort->white.first_rows[n_lanes],
                                          cohort->room.cache_bytes);
    pin_lanes(job, cohort);
    *out = cohort;
    return px_weigh_lanes(job, &cohort->white);
}
