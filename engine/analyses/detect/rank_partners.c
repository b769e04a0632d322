/* Each protein's partners in rank order, a block of correlations at a time. */
#include <string.h>

#include "engine/analyses/detect/rank_partners.h"
#include "engine/command/profiles/correlator.h"
#include "kernels/detect/mutual_rank.h"

enum { ROWS_PER_TASK = 24 };

typedef struct {
    px_correlator
        profiles; /* the pool: drawable proteins first, then the other members, then the rest */
    size_t n_drawable, n_ranked;
    px_lists partners; /* of each of the first n_ranked: the members that share a set with it */
    uint16_t *level_of;
} ranking_input;

static void share(px_wire *wire, void *input)
{
    ranking_input *in = input;
    px_share_correlator(wire, &in->profiles);
    px_share_lists(wire, &in->partners);
    PX_SHARE(wire, in->level_of, in->profiles.count + 1);
}

static size_t end_of_task(const ranking_input *in, size_t task)
{
    return px_min((task + 1) * ROWS_PER_TASK, in->n_ranked);
}

/* The result is the ranks of the rows' partners, then the drawable rows' levels. */
static px_status rank_rows(const void *input, px_task *task)
{
    const ranking_input *in = input;
    const size_t first = task->number * ROWS_PER_TASK, end = end_of_task(in, task->number);
    const size_t n_ranks = in->partners.starts[end] - in->partners.starts[first];
    const size_t n_level_rows = px_min(end, in->n_drawable) - px_min(first, in->n_drawable);
    uint32_t *ranks = px_outbox_add(task->result, 1,
                                    n_ranks * sizeof(uint32_t) +
                                        n_level_rows * in->n_drawable * sizeof(uint16_t));
    uint16_t *levels = (uint16_t *)(ranks + n_ranks);
    double *r = PX_UNSET(task->scratch, double, ROWS_PER_TASK * in->profiles.stride);
    px_row_ranker *ranker = px_row_ranker_new(task->scratch, in->profiles.count);
    px_correlation_block(task->kernels, &in->profiles, first, end - first, r);
    for (size_t row = first; row < end; row++, r += in->profiles.stride) {
        const uint32_t *rank_of = px_rank_row(ranker, r, row);
        for (size_t i = 0; i < px_list_size(&in->partners, row); i++)
            *ranks++ = rank_of[px_list(&in->partners, row)[i]];
        for (size_t j = 0; row < in->n_drawable && j < in->n_drawable; j++)
            *levels++ = in->level_of[rank_of[j]];
    }
    return PX_OK;
}

const px_task_kind px_mutual_ranks_kind = {
    .name = "mutual ranks", .input_size = sizeof(ranking_input), .share = share, .run = rank_rows};

typedef struct {
    const ranking_input *in;
    const uint32_t *slots; /* for each item of `partners`, its place in pair_ranks */
    px_mutual_ranks *out;
} ranking_state;

static void keep_ranks(void *state, size_t task, px_payload result)
{
    const ranking_state *ranking = state;
    const ranking_input *in = ranking->in;
    const size_t first = task * ROWS_PER_TASK;
    const uint32_t *ranks = result.bytes;
    for (size_t i = in->partners.starts[first]; i < in->partners.starts[end_of_task(in, task)]; i++)
        ranking->out->pair_ranks[ranking->slots[i]] = *ranks++;
    if (first < in->n_drawable)
        memcpy(ranking->out->levels + first * in->n_drawable, ranks,
               result.size - (size_t)((const char *)ranks - (const char *)result.bytes));
}

/* Each pool protein's place in the order of ranking_input. */
static uint32_t *ranked_first(px_pool *pool, const px_detect *detect, const px_rank_pool *ranked,
                              size_t *n_ranked)
{
    uint32_t *place = PX_NEW(pool, uint32_t, ranked->count), next = 0;
    memset(place, 0xff, ranked->count * sizeof *place);
    for (size_t i = 0; i < ranked->n_drawable; i++)
        place[ranked->drawable[i]] = next++;
    for (size_t m = 0; m < detect->members.count; m++)
        if (ranked->place_of[m] != PX_NONE && place[ranked->place_of[m]] == UINT32_MAX)
            place[ranked->place_of[m]] = next++;
    *n_ranked = next;
    for (size_t i = 0; i < ranked->count; i++)
        if (place[i] == UINT32_MAX)
            place[i] = next++;
    return place;
}

px_status px_rank_partners(px_job *job, px_pool *pool, const px_detect *detect,
                           const px_sample *sample, const px_rank_pool *ranked,
                           px_mutual_ranks *out)
{
    const px_pairs *pairs = &detect->members.pairs;
    *out = (px_mutual_ranks){.pair_ranks = PX_NEW(pool, uint32_t, 2 * pairs->count),
                             .level_of = px_rank_levels(pool, ranked->count),
                             .levels =
                                 PX_MATRIX(pool, uint16_t, ranked->n_drawable, ranked->n_drawable)};
    ranking_input in = {.n_drawable = ranked->n_drawable, .level_of = out->level_of};
    const uint32_t *place = ranked_first(pool, detect, ranked, &in.n_ranked);
    uint32_t *rows = PX_NEW(pool, uint32_t, ranked->count);
    for (size_t i = 0; i < ranked->count; i++)
        rows[place[i]] = ranked->rows[i];
    in.profiles = px_correlator_new(pool, sample->values, rows, ranked->count, sample->n_slices,
                                    detect->settings->correlation);

    /* Slot 2i is pair i seen from its first end, and slot 2i + 1 from its second. */
    px_lists owners = {.count = 2 * pairs->count,
                       .starts = PX_NEW(pool, size_t, 2 * pairs->count + 1),
                       .items = PX_NEW(pool, uint32_t, 2 * pairs->count)};
    for (size_t slot = 0, count = 0; slot < owners.count; owners.starts[++slot] = count)
        if (ranked->place_of[pairs->ends[slot]] != PX_NONE &&
            ranked->place_of[pairs->ends[slot ^ 1]] != PX_NONE)
            owners.items[count++] = place[ranked->place_of[pairs->ends[slot]]];
    const px_lists slots = px_lists_inverted(pool, &owners, in.n_ranked);
    in.partners = (px_lists){.count = slots.count,
                             .starts = slots.starts,
                             .items = PX_NEW(pool, uint32_t, slots.starts[slots.count])};
    for (size_t i = 0; i < slots.starts[slots.count]; i++)
        in.partners.items[i] = *px_list(&owners, slots.items[i] ^ 1);

    ranking_state state = {.in = &in, .slots = slots.items, .out = out};
    const bool is_quicker_than_saving = detect->settings->correlation != PX_KENDALL;
    PX_TRY(px_job_run(job, &(px_stage){.kind = &px_mutual_ranks_kind,
                                       .input = &in,
                                       .n_tasks = px_ceil_div(in.n_ranked, ROWS_PER_TASK),
                                       .state = &state,
                                       .combine = keep_ranks,
                                       .is_never_saved = is_quicker_than_saving}));
    px_join_levels(out->levels, ranked->n_drawable);
    px_job_mark(job, px_mutual_ranks_kind.name);
    return PX_OK;
}
