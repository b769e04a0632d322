#include "engine/analyses/browse/views.h"

#include <float.h>

#include "engine/command/profiles/mean_axis.h"

static void add_axis(px_table *table, size_t number, const px_browsed_lanes *lanes,
                     const px_panel *panel)
{
    px_warped_lane *warped = PX_NEW(table->pool, px_warped_lane, panel->n_lanes);
    for (size_t i = 0; i < panel->n_lanes; i++) {
        const size_t l = panel->lanes[i];
        warped[i] =
            (px_warped_lane){.sample = &lanes->proteins.profiles.samples[l],
                             .warp = px_panel_warp(table->pool, lanes, panel, l),
                             .mass_scale = lanes->mass_scales ? &lanes->mass_scales[l] : NULL};
    }
    const px_common_axis axis = px_mean_axis(table->pool, warped, panel->n_lanes, panel->length);
    for (size_t t = 0; t < panel->length; t++) {
        px_table_next_row(table);
        px_put_count(table, "panel", number);
        px_put_real(table, "fraction", axis.fractions[t]);
        px_put_real(table, "log_kda", axis.log_masses ? axis.log_masses[t] : NAN);
    }
}

/* The common axis goes by the number after the last panel's. */
static void view_axes(px_job *job, const px_browsed_lanes *lanes, const px_panels *panels)
{
    px_table *axes = px_job_view(job, "map_axes", "panel# fraction log_kda");
    px_panel all = {.kind = PX_PANEL_WARPED_MEAN, .length = lanes->n_positions};
    for (size_t l = 0; l < lanes->proteins.profiles.n_samples; l++)
        PX_PUSH(job->pool, all.lanes, all.n_lanes) = l;
    for (size_t i = 0; i < panels->count; i++) {
        const px_panel *panel =
            panels->items[i].kind == PX_PANEL_WARPED_MEAN ? &all : &panels->items[i];
        add_axis(axes, i, lanes, panel);
    }
    if (!lanes->displacements)
        return;
    add_axis(axes, panels->count, lanes, &all);
    px_table *warps = px_job_view(job, "map_warps", "panel# slice");
    for (size_t i = 0; i < panels->n_lanes; i++) {
        const px_lane_warp warp = px_panel_warp(job->pool, lanes, &all, panels->items[i].lanes[0]);
        for (size_t t = 0; t < all.length; t++) {
            px_table_next_row(warps);
            px_put_count(warps, "panel", i);
            px_put_real(warps, "slice", px_warped_slice(warp, t));
        }
    }
}

/* A power of ten that keeps intensities within the range of a float. */
static double unit_of(const px_panel *panel, size_t n_proteins)
{
    double highest = 0;
    for (size_t p = 0; p < n_proteins; p++)
        highest = fmax(highest, panel->heights[p]);
    return highest > 1e30 || (highest > DBL_MIN && highest < 1e-10) ? pow(10, floor(log10(highest)))
                                                                    : 1;
}

/* Only the proteins that the panel has take room: `present` marks them. */
static void view_profiles(px_job *job, const px_panel *panel, size_t number, const size_t *order,
                          size_t n_proteins, double unit)
{
    float *present =
        px_job_view_matrix(job, px_format(job->pool, "map_present_%zu", number), 1, n_proteins);
    size_t count = 0;
    for (size_t place = 0; place < n_proteins; place++) {
        present[place] = panel->heights[order[place]] > 0 ? 1 : 0;
        count += panel->heights[order[place]] > 0;
    }
    if (count == 0)
        return;
    float *values = px_job_view_matrix(job, px_format(job->pool, "map_profiles_%zu", number), count,
                                       panel->length);
    for (size_t place = 0; place < n_proteins; place++) {
        const size_t p = order[place];
        for (size_t k = 0; k < panel->length && panel->heights[p] > 0; k++)
            *values++ = (float)(panel->heights[p] / unit * panel->shapes[p * panel->length + k]);
    }
}

void px_view_heat_map(px_job *job, const px_browsed_lanes *lanes, const px_panels *panels,
                      const px_dendrogram *tree)
{
    static const char *const KINDS[] = {
        [PX_PANEL_LANE] = "lane", [PX_PANEL_MEAN] = "mean", [PX_PANEL_WARPED_MEAN] = "warped mean"};
    const px_profiles *profiles = &lanes->proteins.profiles;
    px_table *study = px_job_view(job, "map_study", "lanes# groups# prefers_warped#");
    px_table_next_row(study);
    px_put_count(study, "lanes", profiles->n_samples);
    px_put_count(study, "groups", panels->n_all_groups);
    px_put_count(study, "prefers_warped", lanes->prefers_warped);
    px_table *table = px_job_view(job, "map_panels", "kind$ name$ group$ lanes# clustered# unit");
    for (size_t i = 0; i < panels->count; i++) {
        const px_panel *panel = &panels->items[i];
        const double unit = unit_of(panel, profiles->n_proteins);
        px_table_next_row(table);
        px_put_text(table, "kind", KINDS[panel->kind]);
        px_put_text(table, "name", panel->name);
        px_put_text(table, "group", *panel->group ? panel->group : NULL);
        px_put_count(table, "lanes", panel->n_lanes);
        px_put_count(table, "clustered", panel->is_clustered);
        px_put_real(table, "unit", unit);
        view_profiles(job, panel, i, tree->order, profiles->n_proteins, unit);
        px_release(panel->shapes);
    }
    view_axes(job, lanes, panels);
}

void px_view_browsed_sets(px_job *job, const px_sets *sets, const px_set_rows *members,
                          const px_dendrogram *tree, size_t n_proteins)
{
    size_t *place_of = PX_NEW(job->pool, size_t, n_proteins);
    for (size_t place = 0; place < n_proteins; place++)
        place_of[tree->order[place]] = place;
    px_table *table = px_job_view(job, "map_sets", "set$ name$ absent# places$");
    for (size_t s = 0; s < sets->count; s++) {
        if (members[s].count == 0)
            continue;
        px_builder places = {.pool = job->pool};
        for (size_t i = 0; i < members[s].count; i++)
            px_append_text(&places, px_format(job->pool, "%s%zu", i > 0 ? " " : "",
                                              place_of[members[s].rows[i]]));
        px_table_next_row(table);
        px_put_text(table, "set", sets->items[s].id);
        px_put_text(table, "name", sets->items[s].name);
        px_put_count(table, "absent", members[s].n_absent);
        px_put_text(table, "places", places.text);
    }
}
