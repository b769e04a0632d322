#include "engine/analyses/align/lanes.h"

#include <math.h>

#include "engine/analyses/align/merging.h"
#include "engine/analyses/align/reuse.h"

/* Rank 0 takes about as long to keep and add up a local cost as a thread takes to find it again for
 * 500 proteins. A few are always kept, so that a small job's checkpoint suits any threads. */
static size_t bytes_worth_keeping(const px_job *job, size_t n_proteins, size_t room)
{
    enum { PROTEINS_PER_THREAD = 500, FEW = 8 << 20 };
    const size_t n_threads = px_runtime_all_threads(job->runtime);
    return n_threads == 1 || n_proteins >= PROTEINS_PER_THREAD * n_threads ? room
                                                                           : px_min(room, FEW);
}

/* Room for every pair's local costs, which saves computing them again to merge; or NULL.
 * Small blocks come from the heap, where scoring can use their pages again. */
static double **room_for_local_costs(px_pool *pool, const px_profiles *profiles, size_t bytes)
{
    enum { BESIDE_BLOCK = 160 };
    const px_sample *lanes = profiles->samples;
    const size_t n_lanes = profiles->n_samples;
    size_t n_cells = 0;
    for (size_t s = 0, before = 0; s < n_lanes; before += lanes[s++].n_slices)
        n_cells += before * lanes[s].n_slices;
    if (n_cells * sizeof(double) + px_pair_count(n_lanes) * BESIDE_BLOCK > bytes)
        return NULL;
    double **local = PX_NEW(pool, double *, px_pair_count(n_lanes));
    for (size_t s = 0, pair = 0; s < n_lanes; s++)
        for (size_t t = s + 1; t < n_lanes; t++)
            local[pair++] = PX_UNSET(pool, double, lanes[s].n_slices *lanes[t].n_slices);
    return local;
}

typedef struct {
    const px_profiles *profiles;
    const char **a, **b;
} pair_names;

enum { LANES_PER_TASK = 64 };

static px_status name_pairs(const void *input, px_task *task)
{
    const pair_names *in = input;
    const size_t n_lanes = in->profiles->n_samples, first = task->number * LANES_PER_TASK;
    for (size_t s = first, pair = px_pair_index(s, s + 1, n_lanes);
         s < px_min(first + LANES_PER_TASK, n_lanes); s++) {
        for (size_t t = s + 1; t < n_lanes; t++, pair++) {
            in->a[pair] = in->profiles->samples[s].name;
            in->b[pair] = in->profiles->samples[t].name;
        }
    }
    return PX_OK;
}

/* The costs are columns of the table, and not yet set. */
static px_status tabulate_pairs(px_job *job, const px_profiles *profiles, px_pair_costs *out)
{
    static const px_task_kind kind = {.name = "naming pairs", .run = name_pairs};
    const size_t n_lanes = profiles->n_samples, n_pairs = px_pair_count(n_lanes);
    px_table *table = px_job_table(job, "pair_costs", n_pairs);
    pair_names names = {.profiles = profiles, .a = px_table_texts(table, "a")};
    names.b = px_table_texts(table, "b");
    *out = (px_pair_costs){.n_lanes = n_lanes,
                           .costs = PX_UNSET(job->pool, double, n_pairs),
                           .path_lengths = PX_UNSET(job->pool, double, n_pairs)};
    px_table_add_reals(table, "cost", out->costs, 1);
    px_table_add_reals(table, "path_length", out->path_lengths, 1);
    table->columns[table->n_columns - 1].type = PX_COLUMN_INTEGER;
    return px_job_run(job, &(px_stage){.kind = &kind,
                                       .input = &names,
                                       .n_tasks = px_ceil_div(n_lanes, LANES_PER_TASK)});
}

typedef struct {
    px_merge *merges;
    px_path *paths;
    px_progressive *progressive;
} merged_lanes;

static px_status merge_all(px_job *job, px_pool *pool, const px_align_study *study,
                           px_align_room room, px_reuse *reuse, px_early_tables *tables,
                           merged_lanes *out)
{
    const px_profiles *profiles = &study->proteins.profiles;
    px_pair_costs pairs;
    PX_TRY(tabulate_pairs(job, profiles, &pairs));
    if (px_reuse_pairs(reuse, pairs.costs, pairs.path_lengths) == 0)
        pairs.local = room_for_local_costs(
            pool, profiles, bytes_worth_keeping(job, profiles->n_proteins, room.local));
    px_pool *packing = px_pool_new(pool);
    const px_packed_lanes lanes = px_packed_lanes_new(job, packing, study, room.lanes);
    px_status status = px_find_pair_costs(job, pool, &lanes, px_reuse_places(reuse), &pairs);
    if (status == PX_OK)
        status = px_early_tables_write(tables);
    if (status == PX_OK) {
        *out = (merged_lanes){.merges = px_guide_tree(pool, pairs.costs, pairs.n_lanes),
                              .paths = PX_NEW(pool, px_path, pairs.n_lanes - 1)};
        px_reuse_merges(reuse, out->merges, out->paths);
        px_job_mark(job, "guide tree");
        status = px_merge_lanes(job, pool, &lanes, study, room.sums, &pairs, out->merges,
                                out->paths, &out->progressive);
    }
    px_pool_free(packing);
    return status;
}

/* Gives the guide tree. */
static px_join_node *tabulate_merges(px_job *job, const char *const *names, size_t n_lanes,
                                     const merged_lanes *merged)
{
    px_table *table = px_job_table(job, "merges", n_lanes - 1);
    double *step = px_table_integers(table, "step");
    const char **a = px_table_texts(table, "link_a"), **b = px_table_texts(table, "link_b");
    double *link_cost = px_table_reals(table, "link_cost");
    const char **rows = px_table_texts(table, "row_side"),
               **columns = px_table_texts(table, "column_side");
    double *cost = px_table_reals(table, "merge_cost"),
           *length = px_table_integers(table, "length");
    px_join_node *joins = PX_NEW(job->pool, px_join_node, table->n_rows);
    for (size_t i = 0; i < table->n_rows; i++) {
        const px_merge *merge = &merged->merges[i];
        step[i] = (double)(i + 1);
        a[i] = names[merge->link.s];
        b[i] = names[merge->link.t];
        link_cost[i] = merge->link_cost;
        cost[i] = merged->paths[i].cost;
        length[i] = (double)merged->paths[i].length;
        rows[i] = px_join_picked(job->pool, names, merge->rows.lanes, merge->rows.count, ",");
        columns[i] =
            px_join_picked(job->pool, names, merge->columns.lanes, merge->columns.count, ",");
        joins[i] = (px_join_node){
            .left = merge->rows.node, .right = merge->columns.node, .height = merge->link_cost};
    }
    return joins;
}

/* From 1, among the lane's columns; NaN for a lost slice. */
static double position_as_read(const px_sample *lane, size_t slice)
{
    const size_t source = lane->axis.sources ? lane->axis.sources[slice] : slice;
    return source == PX_NONE ? NAN : (double)(source + 1);
}

static void tabulate_alignment(px_job *job, const px_sample *lanes, const px_alignment *alignment)
{
    const size_t length = alignment->length;
    px_table *table = px_job_table(job, "alignment", length);
    double *position = px_table_integers(table, "position");
    for (size_t k = 0; k < length; k++)
        position[k] = (double)(k + 1);
    for (size_t s = 0; s < alignment->n_lanes; s++) {
        double *source = px_table_integers(table, lanes[s].name);
        for (size_t k = 0; k < length; k++)
            source[k] = position_as_read(&lanes[s], alignment->sources[s * length + k]);
    }
}

static void find_mean_axis(px_job *job, px_pool *scratch, const px_mass_scale *mass_scales,
                           px_aligned_study *aligned)
{
    const size_t n_lanes = aligned->alignment.n_lanes, length = aligned->alignment.length;
    const px_sample *lanes = aligned->study->proteins.profiles.samples;
    const px_warp_step *plan = px_warp_plan(scratch, &aligned->alignment, PX_FILL_INTERPOLATE);
    px_table *axis = px_job_table(job, "positions", length);
    double *position = px_table_integers(axis, "position");
    aligned->mean_slice = px_table_reals(axis, "mean_slice");
    aligned->mean_log_mass = mass_scales ? PX_NEW(job->pool, double, length) : NULL;
    double *mass = mass_scales ? px_table_reals(axis, "mass_kda") : NULL;
    aligned->mean_fraction = px_table_reals(axis, "mean_fraction");
    for (size_t k = 0; k < length; k++) {
        double slices = 0, fractions = 0, n_unturned = 0, log_masses = 0, n_calibrated = 0;
        for (size_t s = 0; s < n_lanes; s++) {
            const double slice = px_warp_slice(plan[s * length + k]);
            const bool is_calibrated = mass && px_has_masses(&mass_scales[s]);
            const double fraction = px_fraction_at(&lanes[s], slice);
            fractions += lanes[s].axis.is_turned ? 0 : fraction;
            n_unturned += !lanes[s].axis.is_turned;
            slices += slice;
            log_masses += is_calibrated ? px_log_mass_at(&mass_scales[s], fraction) : 0;
            n_calibrated += is_calibrated;
        }
        position[k] = (double)(k + 1);
        aligned->mean_slice[k] = slices / (double)n_lanes;
        aligned->mean_fraction[k] = fractions / n_unturned;
        if (mass) {
            aligned->mean_log_mass[k] = log_masses / n_calibrated;
            mass[k] = pow(10, aligned->mean_log_mass[k]);
        }
    }
}

px_status px_align_lanes(px_job *job, const px_align_settings *settings,
                         const px_align_study *study, const px_mass_scale *mass_scales,
                         px_align_room room, px_early_files *files, px_aligned_study *out)
{
    const px_profiles *profiles = &study->proteins.profiles;
    const size_t n_lanes = profiles->n_samples;
    px_pool *pool = px_pool_new(job->pool);
    const char **names = PX_NEW(pool, const char *, n_lanes);
    for (size_t s = 0; s < n_lanes; s++)
        names[s] = profiles->samples[s].name;
    px_reuse *reuse;
    PX_TRY(px_reuse_open(job, files->pool, study, settings->reuse, &reuse));
    merged_lanes merged;
    PX_TRY(merge_all(job, pool, study, room, reuse, files->tables, &merged));
    px_join_node *joins = tabulate_merges(job, names, n_lanes, &merged);
    PX_TRY(px_job_write_text(job, "tree.nwk", px_newick(pool, names, n_lanes, joins)));
    PX_TRY(px_reuse_save(reuse, merged.paths, &files->costs));
    *out = (px_aligned_study){.study = study,
                              .joins = joins,
                              .alignment = px_progressive_result(merged.progressive, job->pool),
                              .fill = settings->fill};
    tabulate_alignment(job, profiles->samples, &out->alignment);
    find_mean_axis(job, pool, mass_scales, out);
    px_pool_free(pool);
    px_job_mark(job, "merging");
    return px_early_tables_write(files->tables);
}

px_status px_wait_for_early_files(px_job *job, const px_early_files *files)
{
    PX_TRY(px_early_tables_wait(files->tables));
    PX_TRY(px_background_wait(files->costs, job->error));
    px_job_mark(job, "costs.h5");
    return PX_OK;
}
