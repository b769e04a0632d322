/* From normalised lanes to one alignment: all pairs, the guide tree, and the merges along it. */
#include <math.h>

#include "engine/analyses/align/align.h"
#include "engine/analyses/align/pair_costs.h"
#include "io/report/newick.h"

typedef struct {
    const px_align *align;
    px_pool *pool;
    px_lanes lanes;
    size_t n_lanes, *n_slices;
    const char **names;
    double *costs, *path_lengths; /* of all pairs */
    double **local;               /* of all pairs; NULL if --memory has no room for them */
    px_merge *merges;
    double *merge_costs, *merged_lengths;
    px_progressive *progressive;
    px_pair *merge_pairs; /* every pair once, merge by merge, as (row lane, column lane) */
    size_t step, step_end;
} aligning;

static px_status pack_lane(const void *input, px_task *task)
{
    const aligning *in = input;
    px_lanes_set(&in->lanes, task->number,
                 in->align->proteins.profiles.samples[task->number].values,
                 in->align->factors[task->number]);
    return PX_OK;
}

static void keep_pair(void *state, size_t pair, px_payload result)
{
    aligning *work = state;
    const px_pair_cost *found = result.bytes;
    work->costs[pair] = found->cost;
    work->path_lengths[pair] = (double)found->path_length;
    if (work->local)
        work->local[pair] = px_copy(work->pool, found->local, result.size - sizeof *found, 1);
}

static px_status cost_all_pairs(px_job *job, aligning *work)
{
    const size_t n_pairs = px_pair_count(work->n_lanes);
    const px_pair *pairs = px_all_pairs(work->pool, work->n_lanes);
    px_table *table = px_job_table(job, "pair_costs", n_pairs);
    const char **a = px_table_texts(table, "a"), **b = px_table_texts(table, "b");
    work->costs = px_table_reals(table, "cost");
    work->path_lengths = px_table_integers(table, "path_length");
    size_t local_bytes = 0;
    for (size_t i = 0; i < n_pairs; i++) {
        a[i] = work->names[pairs[i].s];
        b[i] = work->names[pairs[i].t];
        local_bytes += work->n_slices[pairs[i].s] * work->n_slices[pairs[i].t] * sizeof(double);
    }
    if (local_bytes <= job->common.memory / 2)
        work->local = PX_NEW(work->pool, double *, n_pairs);
    return px_run_pair_costs(
        job, &(px_pair_request){work->lanes, pairs, n_pairs, true, work->local != NULL}, work,
        keep_pair);
}

/* Local costs do not depend on the alignment so far, so all merges are one stream of pairs. */
static void merge_pair(aligning *work, size_t pair, const double *local)
{
    const px_merge *merge = &work->merges[work->step];
    if (pair == work->step_end) {
        px_progressive_begin(work->progressive, merge);
        work->step_end += merge->rows.count * merge->columns.count;
    }
    px_progressive_add(work->progressive, work->merge_pairs[pair].s, work->merge_pairs[pair].t,
                       local);
    if (pair + 1 == work->step_end) {
        size_t length;
        work->merge_costs[work->step] = px_progressive_finish(work->progressive, &length);
        work->merged_lengths[work->step++] = (double)length;
    }
}

static void merge_recomputed_pair(void *state, size_t pair, px_payload result)
{
    merge_pair(state, pair, ((const px_pair_cost *)result.bytes)->local);
}

static px_status merge_all(px_job *job, aligning *work)
{
    size_t n_pairs = 0;
    work->merge_pairs = PX_NEW(work->pool, px_pair, px_pair_count(work->n_lanes));
    for (const px_merge *merge = work->merges; merge < work->merges + work->n_lanes - 1; merge++)
        for (size_t u = 0; u < merge->rows.count; u++)
            for (size_t v = 0; v < merge->columns.count; v++)
                work->merge_pairs[n_pairs++] =
                    (px_pair){merge->rows.lanes[u], merge->columns.lanes[v]};
    work->progressive = px_progressive_new(work->pool, work->n_slices, work->n_lanes);
    if (!work->local)
        return px_run_pair_costs(
            job, &(px_pair_request){work->lanes, work->merge_pairs, n_pairs, false, true}, work,
            merge_recomputed_pair);
    for (size_t i = 0; i < n_pairs; i++) {
        const px_pair pair = work->merge_pairs[i];
        merge_pair(work, i,
                   work->local[px_pair_index(px_min(pair.s, pair.t), px_max(pair.s, pair.t),
                                             work->n_lanes)]);
    }
    return PX_OK;
}

static const char *cluster_names(px_pool *pool, const aligning *work, px_cluster cluster)
{
    const char **names = PX_NEW(work->pool, const char *, cluster.count);
    for (size_t i = 0; i < cluster.count; i++)
        names[i] = work->names[cluster.lanes[i]];
    return px_join(pool, names, cluster.count, ",");
}

static px_status plan_merges(px_job *job, aligning *work)
{
    work->merges = px_guide_tree(work->pool, work->costs, work->n_lanes);
    px_table *table = px_job_table(job, "merges", work->n_lanes - 1);
    double *step = px_table_integers(table, "step");
    const char **a = px_table_texts(table, "link_a"), **b = px_table_texts(table, "link_b");
    double *link_cost = px_table_reals(table, "link_cost");
    const char **rows = px_table_texts(table, "row_side"),
               **columns = px_table_texts(table, "column_side");
    work->merge_costs = px_table_reals(table, "merge_cost");
    work->merged_lengths = px_table_integers(table, "length");
    px_join_node *joins = PX_NEW(work->pool, px_join_node, table->n_rows);
    for (size_t i = 0; i < table->n_rows; i++) {
        const px_merge *merge = &work->merges[i];
        step[i] = (double)(i + 1);
        a[i] = work->names[merge->link.s];
        b[i] = work->names[merge->link.t];
        link_cost[i] = merge->link_cost;
        rows[i] = cluster_names(job->pool, work, merge->rows);
        columns[i] = cluster_names(job->pool, work, merge->columns);
        joins[i] = (px_join_node){merge->rows.node, merge->columns.node, merge->link_cost};
    }
    return px_job_write_text(job, "tree.nwk",
                             px_newick(work->pool, work->names, work->n_lanes, joins));
}

static void tabulate_alignment(px_job *job, px_align *align, const aligning *work)
{
    const size_t length = align->alignment.length;
    const px_warp_step *plan = px_warp_plan(work->pool, &align->alignment, PX_FILL_INTERPOLATE);
    px_table *table = px_job_table(job, "alignment", length),
             *axis = px_job_table(job, "positions", length);
    double *position = px_table_integers(table, "position"),
           *axis_position = px_table_integers(axis, "position");
    for (size_t s = 0; s < work->n_lanes; s++) {
        double *source = px_table_integers(table, work->names[s]);
        for (size_t k = 0; k < length; k++)
            source[k] = align->alignment.sources[s * length + k] + 1;
    }
    align->mean_slice = px_table_reals(axis, "mean_slice");
    align->mean_log_mass = PX_NEW(job->pool, double, length);
    double *mass = align->mass_scales ? px_table_reals(axis, "mass_kda") : NULL;
    for (size_t k = 0; k < length; k++) {
        double slices = 0, log_masses = 0, n_calibrated = 0;
        for (size_t s = 0; s < work->n_lanes; s++) {
            const double slice = px_warp_slice(plan[s * length + k]);
            const bool is_calibrated = mass && !isnan(align->mass_scales[s].slope);
            slices += slice;
            log_masses += is_calibrated ? px_line_at(align->mass_scales[s], slice) : 0;
            n_calibrated += is_calibrated;
        }
        position[k] = axis_position[k] = (double)(k + 1);
        align->mean_slice[k] = slices / (double)work->n_lanes;
        if (mass) {
            align->mean_log_mass[k] = log_masses / n_calibrated;
            mass[k] = pow(10, align->mean_log_mass[k]);
        }
    }
}

px_status px_align_lanes(px_job *job, px_align *align)
{
    static const px_task_kind packing = {.name = "normalising", .run = pack_lane};
    const px_profiles *profiles = &align->proteins.profiles;
    const size_t n_lanes = profiles->n_samples;
    px_pool *pool = px_pool_new(job->pool);
    aligning work = {.align = align,
                     .pool = pool,
                     .n_lanes = n_lanes,
                     .n_slices = PX_NEW(pool, size_t, n_lanes),
                     .names = PX_NEW(pool, const char *, n_lanes)};
    for (size_t s = 0; s < n_lanes; s++) {
        work.n_slices[s] = profiles->samples[s].n_slices;
        work.names[s] = profiles->samples[s].name;
    }
    work.lanes = px_lanes_new(pool, work.n_slices, n_lanes, profiles->n_proteins, align->largest);
    PX_TRY(px_job_run(job, &(px_stage){.kind = &packing, .input = &work, .n_tasks = n_lanes}));
    px_runtime_pin(job->runtime, work.lanes.values,
                   work.lanes.first_slice[n_lanes] * work.lanes.stride, sizeof(float));
    PX_TRY(cost_all_pairs(job, &work));
    PX_TRY(plan_merges(job, &work));
    PX_TRY(merge_all(job, &work));
    px_runtime_unpin(job->runtime, work.lanes.values);
    align->alignment = px_progressive_result(work.progressive, job->pool);
    tabulate_alignment(job, align, &work);
    px_pool_free(pool);
    px_job_mark(job, "merging");
    PX_SAY(job, PX_FINDING, "Aligned %zu lanes of %zu proteins on %zu positions.", n_lanes,
           profiles->n_proteins, align->alignment.length);
    return PX_OK;
}
