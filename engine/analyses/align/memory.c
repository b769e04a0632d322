/* How --memory is shared out, and whether it is enough. The figures are for rank 0, which holds all
 * that any other rank does. The shares do not depend on ranks or threads, so that a checkpoint
 * serves any number of them. */
#include "engine/analyses/align/memory.h"

#include <string.h>

#include "engine/analyses/align/more_splits.h"
#include "engine/analyses/align/unit_sums.h"
#include "engine/analyses/align/views.h"
#include "engine/analyses/compare/memory.h"
#include "engine/command/profiles/memory_advice.h"
#include "kernels/align/lanes.h"

enum {
    MB = 1 << 20,
    PROGRAM = 48 * MB, /* code, MPI, HDF5's caches, and what malloc keeps */
    BATCH = 3 * MB,
    LARGEST_BAND = 256 * MB,
    LARGEST_SUMS = 256 * MB,
    LARGEST_LOCAL = 1024 * MB, /* they are too many for a checkpoint, so a stop loses their stage */
    SUMS_IF_LANES_FIT = 16 * MB, /* rounds are then cheap, and short ones send fewer sums */
    FEWEST_IN_BLOCK = 4,
};

typedef struct {
    size_t lasting;          /* tables and names, from start to end */
    size_t values, resident; /* of the samples: all, and those in memory */
    size_t packed, largest_packed, largest_lane, matrix;
    size_t scoring, one_protein; /* beside the workspaces; in all lanes */
    size_t held_lanes;           /* the fewest packed ones: each thread holds two */
    size_t aligning_threads, scoring_threads;
    px_comparison_bytes model; /* run first */
    size_t views;              /* made last, with a lane of each group at hand */
} needs;

_Static_assert((size_t)PX_LARGEST_TILE_SUMS <= 2 * (size_t)BATCH, "a tile's sums count as results");

static size_t text_bytes(const char *const *texts, size_t count)
{
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += strlen(texts[i]) + 1 + sizeof(char *);
    return bytes;
}

static void count_lanes(const px_align_study *study, size_t length, needs *need)
{
    enum { PER_PAIR = 96, PER_POSITION = 200, PER_PROTEIN = 400, PER_TOTAL = 12 };
    const px_profiles *profiles = &study->proteins.profiles;
    const size_t n_lanes = profiles->n_samples, n_proteins = profiles->n_proteins;
    size_t longest_name = 0;
    for (const px_sample *lane = profiles->samples; lane < profiles->samples + n_lanes; lane++) {
        const size_t bytes = study->n_read * lane->n_slices * sizeof(double),
                     packed = px_lane_bytes(lane->n_slices, n_proteins);
        need->values += bytes;
        need->resident += lane->values ? bytes : 0;
        need->largest_lane = px_max(need->largest_lane, bytes);
        need->packed += packed;
        need->largest_packed = px_max(need->largest_packed, packed);
        need->one_protein += lane->n_slices * sizeof(double);
        need->lasting += 3 * text_bytes(lane->slice_names, lane->n_slices);
        longest_name = px_max(longest_name, strlen(lane->name));
    }
    for (size_t c = 0; c < profiles->protein_annotation.count; c++)
        need->lasting += 2 * text_bytes(profiles->protein_annotation.values[c], n_proteins);
    need->lasting += PROGRAM + px_pair_count(n_lanes) * (PER_PAIR + 3 * longest_name) +
                     n_lanes * (length * PER_POSITION + study->n_read * PER_TOTAL) +
                     study->n_read * PER_PROTEIN;
    need->matrix = length * length * sizeof(double);
}

static needs count_needs(const px_job *job, const px_align_settings *settings,
                         const px_align_study *study, size_t length)
{
    enum { STACK = 1 << 18 };
    const px_profiles *profiles = &study->proteins.profiles;
    const size_t *sizes = study->contrast.sizes, n_compared = sizes[0] + sizes[1];
    const size_t n_threads = px_runtime_threads(job->runtime),
                 n_ranks = px_runtime_ranks(job->runtime);
    needs need = {0};
    count_lanes(study, length, &need);
    const size_t results = px_min(n_threads * 2 * px_max(BATCH, need.matrix),
                                  px_pair_count(profiles->n_samples) * need.matrix);
    need.aligning_threads = n_threads * (STACK + 3 * need.matrix) + results +
                            px_min(n_threads, PX_MOST_READERS) * 2 * need.largest_lane;
    need.held_lanes = px_max(3 * FEWEST_IN_BLOCK, 2 * n_threads);
    need.scoring = 2 * need.largest_lane + profiles->n_proteins * length * sizeof(double);
    need.views = px_min(n_threads, PX_MOST_VIEW_GROUPS) * 2 * need.largest_lane +
                 n_threads * 4 * STACK +
                 px_align_view_bytes(profiles, length, settings->sets != NULL);
    if (n_compared == 0)
        return need;
    if (px_align_has_replicates(study))
        need.model = px_plan_comparison(&(px_comparison_size){
            .profiles = profiles, .n_threads = n_threads, .n_ranks = n_ranks});
    /* Of what lasts in `compare`, the arrays of lanes x proteins are released. */
    const size_t released =
        px_min(need.model.lasting, 2 * sizeof(double) * profiles->n_samples * profiles->n_proteins);
    need.lasting += need.model.lasting - released;
    need.model.lasting = released;
    const size_t distances = px_pair_count(n_compared) * sizeof(double);
    const size_t block = need.one_protein * px_align_proteins_per_task(profiles->n_samples);
    const px_labellings splits =
        px_labellings_plan(sizes[0], sizes[1], settings->label_permutations);
    const size_t n_pooled = splits.test == PX_LABELS_POOLED ? splits.count : 0,
                 more_splits =
                     splits.test == PX_LABELS_PER_PROTEIN
                         ? PX_SPLITS_PER_TASK * px_ceil_div(n_compared, 64) * sizeof(uint64_t)
                         : 0;
    need.scoring += px_labellings_words(&splits) * sizeof(uint64_t) +
                    n_pooled * profiles->n_proteins * sizeof(double) +
                    (settings->pair_distances ? profiles->n_proteins * distances : 0);
    need.scoring_threads =
        n_threads * (2 * STACK + distances + more_splits +
                     8 * profiles->n_samples * length * sizeof(double)) +
        px_min(n_threads * (2 * px_max(BATCH, 2 * block) + (n_ranks - 1) * block), 2 * need.values);
    return need;
}

/* The runtime may hold an eighth of --memory in results. */
static size_t taken(const needs *need, size_t memory, size_t resident)
{
    return need->lasting + resident + memory / 8;
}

static px_align_room share_out(const needs *need, size_t left)
{
    px_align_room room = {.lanes = left / 20 * 11, .band = px_min(left / 2, LARGEST_BAND)};
    room.model = px_max(left / 8, left - px_min(left, need->model.lasting + need->model.testing));
    const bool lanes_fit = need->packed <= room.lanes;
    /* The sums are held twice while they are sent or saved. */
    room.sums = px_min(left / 10, lanes_fit ? SUMS_IF_LANES_FIT : LARGEST_SUMS);
    room.local = lanes_fit ? px_min(left / 4 * 3 - need->packed, LARGEST_LOCAL) : 0;
    return room;
}

/* With more memory more samples may be held, so this counts the most that can be. */
static bool is_enough(const void *context, size_t memory)
{
    const needs *need = context;
    const size_t resident =
        px_max(need->resident, px_min(need->values, memory / PX_ALIGN_RESIDENT_SHARE));
    if (taken(need, memory, resident) + memory / 8 > memory)
        return false;
    const size_t left = memory - taken(need, memory, resident);
    const px_align_room room = share_out(need, left);
    return room.lanes >= px_min(need->packed, need->largest_packed * need->held_lanes) &&
           left / 5 >= 4 * need->matrix && left / 4 >= need->aligning_threads &&
           left >= need->views &&
           left >=
               need->model.lasting + px_max(need->model.warping, need->model.testing + left / 8) &&
           left - px_min(room.band, need->values) >= need->scoring + need->scoring_threads;
}

/* A store that one rank would load counts as loaded on any number of them. */
static px_align_room room_for(const needs *need, size_t memory)
{
    const size_t resident =
        need->values <= memory / PX_ALIGN_RESIDENT_SHARE ? need->values : need->resident;
    const size_t left = memory - px_min(taken(need, memory, resident), memory - memory / 8);
    px_align_room room = share_out(need, left);
    room.is_short = !is_enough(need, memory);
    return room;
}

/* The alignment's length is not known yet. A job is refused only if one of the usual length, 1.5
 * times the longest lane, does not fit; it is then told what one of 3 times would need. */
px_status px_align_plan_memory(px_job *job, const px_align_settings *settings,
                               const px_align_study *study, px_align_room *out)
{
    const px_profiles *profiles = &study->proteins.profiles;
    size_t most_slices = 0, all_slices = 0;
    for (size_t s = 0; s < profiles->n_samples; s++) {
        most_slices = px_max(most_slices, profiles->samples[s].n_slices);
        all_slices += profiles->samples[s].n_slices;
    }
    const size_t memory = job->common.memory, usual_length = most_slices + most_slices / 2;
    const needs usual = count_needs(job, settings, study, usual_length);
    *out = room_for(&usual, memory);
    if (!out->is_short)
        return PX_OK;
    const needs ample = count_needs(job, settings, study,
                                    px_max(usual_length, px_min(3 * most_slices, all_slices)));
    return px_advise_memory(job, profiles, px_least_memory(memory, is_enough, &usual),
                            px_least_memory(memory, is_enough, &ample));
}

px_align_room px_align_replan_memory(px_job *job, const px_align_settings *settings,
                                     const px_align_study *study, size_t length,
                                     px_align_room planned)
{
    const size_t memory = job->common.memory;
    const needs need = count_needs(job, settings, study, length);
    const px_align_room room = room_for(&need, memory);
    if (room.is_short && !planned.is_short)
        PX_SAY(job, PX_WARNING,
               "%s, since the alignment has %zu positions; the run may have used that much",
               px_memory_advice(job, &study->proteins.profiles,
                                px_least_memory(memory, is_enough, &need)),
               length);
    return room;
}
