#include "engine/analyses/compare/complex_tests.h"

#include <string.h>

#include "kernels/base/order.h"
#include "kernels/stats/adjust.h"
#include "kernels/stats/vectors.h"

typedef struct {
    px_aligned_lanes lanes;
    px_lists members;
    const double *weights; /* beside members.items */
    size_t first;          /* the set of this stage's first task */
} complexes_input;

static void share(px_wire *wire, void *input)
{
    complexes_input *in = input;
    px_share_aligned_lanes(wire, &in->lanes);
    PX_SHARE(wire, in->members.starts, in->members.count + 1);
    PX_SHARE(wire, in->weights, in->members.starts[in->members.count]);
}

static px_aligned_protein sum_members(px_pool *pool, const px_lane_model *model,
                                      const px_aligned_protein *members, size_t count)
{
    const size_t n_lanes = model->design.n_samples, stride = px_profile_stride(model->n_positions);
    double *totals = PX_NEW(pool, double, n_lanes);
    float *shares = PX_MATRIX(pool, float, n_lanes, stride);
    for (size_t m = 0; m < count; m++)
        px_add_scaled(totals, 1, members[m].totals, n_lanes);
    for (size_t m = 0; m < count; m++)
        for (size_t l = 0; l < n_lanes; l++)
            if (members[m].totals[l] > 0)
                px_add_scaled_floats(shares + l * stride, (float)(members[m].totals[l] / totals[l]),
                                     members[m].shares + l * stride, stride);
    return (px_aligned_protein){.shares = shares, .totals = totals};
}

static px_status fit_complex(const void *input, px_task *task)
{
    const complexes_input *in = input;
    const size_t set = in->first + task->number, count = px_list_size(&in->members, set);
    const px_aligned_protein *members = px_align_feed(&in->lanes, task, count, NULL);
    px_shape_work work = px_shape_work_new(task->scratch, task->kernels, &in->lanes.model);
    *PX_OUTPUT(task->result, px_set_fit, 1) = px_fit_set_shape(
        task->scratch, &work, members, in->weights + in->members.starts[set], count);
    const px_aligned_protein sum = sum_members(task->scratch, &in->lanes.model, members, count);
    px_shape_rows(&work, sum);
    px_describe(&in->lanes, &work, sum, task);
    return PX_OK;
}

const px_task_kind px_complexes_kind = {.name = "testing complexes",
                                        .input_size = sizeof(complexes_input),
                                        .share = share,
                                        .run = fit_complex};

typedef struct {
    px_pool *pool;
    const px_feeder *feeder;
    complexes_input in;
    px_set_fit *fits;
    px_descriptions *descriptions;
} complexes_state;

static void feed_members(void *state, size_t task, px_outbox *feed)
{
    const complexes_state *own = state;
    const size_t set = own->in.first + task;
    px_feed_proteins(own->feeder, px_list(&own->in.members, set),
                     px_list_size(&own->in.members, set), feed);
}

static void keep_complex(void *state, size_t task, px_payload result)
{
    const complexes_state *own = state;
    memcpy(&own->fits[own->in.first + task], result.bytes, sizeof(px_set_fit));
    px_keep_description(own->pool, &own->in.lanes.model,
                        (const char *)result.bytes + sizeof(px_set_fit), own->descriptions);
}

/* Marks the members of as many sets from `first` on as there is room for, and counts those sets. */
static size_t mark_members(const px_lists *members, size_t first, size_t room, bool *is_wanted)
{
    size_t set = first;
    for (size_t n_wanted = 0; set < members->count; set++) {
        const uint32_t *rows = px_list(members, set);
        for (size_t m = 0; m < px_list_size(members, set); m++)
            n_wanted += !is_wanted[rows[m]];
        if (n_wanted > room && set > first)
            break;
        for (size_t m = 0; m < px_list_size(members, set); m++)
            is_wanted[rows[m]] = true;
    }
    return set - first;
}

void px_read_members_ahead(px_job *job, px_feeder *feeder, const px_complexes *complexes)
{
    bool *is_wanted = PX_NEW(job->pool, bool, px_study_proteins(feeder->study));
    mark_members(&complexes->members, 0, feeder->room / 2, is_wanted);
    px_feeder_read_ahead(job, feeder, is_wanted);
    px_release(is_wanted);
}

static px_status fit_shapes(px_job *job, px_feeder *feeder, complexes_state *state)
{
    const size_t n_proteins = px_study_proteins(feeder->study);
    bool *is_wanted = PX_NEW(job->pool, bool, n_proteins);
    for (size_t count; state->in.first < state->in.members.count; state->in.first += count) {
        memset(is_wanted, false, n_proteins);
        const size_t room = state->in.first == 0 && feeder->count ? feeder->count : feeder->room;
        count = mark_members(&state->in.members, state->in.first, room, is_wanted);
        PX_TRY(px_feeder_hold(job, feeder, is_wanted));
        PX_TRY(px_job_run(job, &(px_stage){.kind = &px_complexes_kind,
                                           .input = &state->in,
                                           .n_tasks = count,
                                           .state = state,
                                           .feed = feed_members,
                                           .combine = keep_complex,
                                           .plan = state->in.first}));
    }
    return PX_OK;
}

static const double *weigh_members(px_pool *pool, const px_tested_rows *proteins,
                                   const px_lists *members)
{
    double *weights = PX_NEW(pool, double, members->starts[members->count]);
    for (size_t set = 0; set < members->count; set++)
        px_member_weights(proteins, px_list(members, set), px_list_size(members, set),
                          weights + members->starts[set]);
    return weights;
}

static px_set_tests test_amounts(px_pool *pool, const px_amounts *amounts, size_t n_proteins,
                                 const px_lists *members)
{
    const double *weights = weigh_members(pool, &amounts->tests, members);
    const px_basis basis = px_basis_new(pool, &amounts->design);
    px_set_fit *fits = PX_NEW(pool, px_set_fit, members->count);
    px_pool *scratch = px_pool_new(pool);
    for (size_t set = 0; set < members->count; set++) {
        fits[set] = px_fit_set_amount(scratch, amounts, &basis, px_list(members, set),
                                      weights + members->starts[set], px_list_size(members, set));
        px_pool_clear(scratch);
    }
    return px_test_sets(pool, &(px_fitted_sets){.proteins = &amounts->tests,
                                                .n_proteins = n_proteins,
                                                .n_positions = 1,
                                                .members = members,
                                                .weights = weights,
                                                .fits = fits});
}

static double mean_effect(const px_row_fit *fits, const uint32_t *rows, size_t count)
{
    double sum = 0;
    for (size_t m = 0; m < count; m++)
        sum += fits[rows[m]].effect;
    return sum / (double)count;
}

/* By p, and the larger first among equal ones. */
static size_t *order_complexes(px_pool *pool, const px_lists *members, const double *p)
{
    double *keys = PX_NEW(pool, double, members->count);
    for (size_t set = 0; set < members->count; set++)
        keys[set] = (double)px_list_size(members, set);
    return px_order_with_ties(pool, p, px_order(pool, keys, members->count, PX_DESCENDING),
                              members->count);
}

/* A significant complex belongs to the best one with which it shares half of the smaller. */
static size_t *collapse(px_pool *pool, const px_lists *members, size_t n_proteins,
                        const px_complex_tests *tests)
{
    size_t *assembly = PX_NEW(pool, size_t, members->count),
           *leaders = PX_NEW(pool, size_t, members->count), n_leaders = 0;
    size_t *marked_by = PX_NEW(pool, size_t, n_proteins);
    for (size_t i = 0; i < members->count; i++) {
        const size_t set = tests->order[i], size = px_list_size(members, set);
        assembly[set] = tests->q[set] <= PX_SIGNIFICANT ? set : PX_NONE;
        for (size_t m = 0; m < size; m++)
            marked_by[px_list(members, set)[m]] = i + 1;
        for (size_t l = 0; l < n_leaders && assembly[set] == set; l++) {
            size_t n_shared = 0;
            for (size_t m = 0; m < px_list_size(members, leaders[l]); m++)
                n_shared += marked_by[px_list(members, leaders[l])[m]] == i + 1;
            if (2 * n_shared >= px_min(size, px_list_size(members, leaders[l])))
                assembly[set] = leaders[l];
        }
        if (assembly[set] == set)
            leaders[n_leaders++] = set;
    }
    return assembly;
}

px_status px_test_complexes(px_job *job, px_feeder *feeder, const px_protein_tests *proteins,
                            const px_complexes *complexes, px_complex_tests *out)
{
    px_pool *pool = job->pool;
    const px_lists *members = &complexes->members;
    const size_t count = members->count, n_proteins = px_study_proteins(feeder->study);
    *out =
        (px_complex_tests){.p = PX_NEW(pool, double, count),
                           .q = PX_NEW(pool, double, count),
                           .own_p = PX_NEW(pool, double, count),
                           .competitive_p = PX_NEW(pool, double, count),
                           .shape_p = PX_NEW(pool, double, count),
                           .amount_p = PX_NEW(pool, double, count),
                           .log2_ratio = PX_NEW(pool, double, count),
                           .descriptions = px_descriptions_new(pool, &feeder->lanes.model, count)};
    complexes_state state = {.pool = pool,
                             .feeder = feeder,
                             .in = {.lanes = feeder->lanes,
                                    .members = *members,
                                    .weights = weigh_members(pool, &proteins->shape, members)},
                             .fits = PX_NEW(pool, px_set_fit, count),
                             .descriptions = &out->descriptions};
    PX_TRY(fit_shapes(job, feeder, &state));
    const px_set_tests shape =
        px_test_sets(pool, &(px_fitted_sets){.proteins = &proteins->shape,
                                             .n_proteins = n_proteins,
                                             .n_positions = feeder->lanes.model.n_positions,
                                             .members = members,
                                             .weights = state.in.weights,
                                             .fits = state.fits});
    const px_set_tests amount = test_amounts(pool, &proteins->amounts, n_proteins, members);
    for (size_t set = 0; set < count; set++) {
        out->own_p[set] = px_join_p(shape.own_p[set], amount.own_p[set]);
        out->competitive_p[set] = px_fisher_p(shape.competitive_p[set], amount.competitive_p[set]);
        out->p[set] = px_join_p(out->own_p[set], out->competitive_p[set]);
        out->shape_p[set] = px_join_p(shape.own_p[set], shape.competitive_p[set]);
        out->amount_p[set] = px_join_p(amount.own_p[set], amount.competitive_p[set]);
        out->log2_ratio[set] = mean_effect(proteins->amounts.tests.fits, px_list(members, set),
                                           px_list_size(members, set));
    }
    px_adjust_bh(pool, out->p, count, out->q);
    out->order = order_complexes(pool, members, out->p);
    out->assembly = collapse(pool, members, n_proteins, out);
    px_job_mark(job, "moderating");
    return PX_OK;
}
