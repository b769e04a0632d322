#include <math.h>

#include "engine/analyses/compare/comparison.h"
#include "engine/analyses/compare/memory.h"
#include "engine/analyses/compare/monomers.h"
#include "engine/analyses/compare/views.h"
#include "engine/command/profiles/aligned_store.h"
#include "engine/command/profiles/arrangement.h"

typedef struct {
    const char *contrast, *sets, *markers, *normalize, *only, *name_column, *monomer_mass;
    px_adjustments adjustments;
    px_warp_choice warp;
    px_size_range sizes;
    double assembled_above;
} compare_settings;

#define FIELD(name) offsetof(compare_settings, name)

static const px_option OPTIONS[] = {
    {"contrast", PX_OPTION_TEXT, FIELD(contrast), "A,B",
     .help = "the two groups to compare; ratios and shifts are of A relative to B. Samples can be "
             "named instead, as in 'WT*,KO1+KO2' (default: the groups, if there are two)"},
    {"sets", PX_OPTION_TEXT, FIELD(sets), "SETS", .path = PX_PATH_SETS,
     .help = "complexes to test"},
    {"markers", PX_OPTION_TEXT, FIELD(markers), "FILE", .path = PX_PATH_FILE,
     .help = "a table of fraction and mass_kda; gives peaks and shifts in kDa"},
    {"normalize", PX_OPTION_TEXT, FIELD(normalize), "all|none|list:FILE|column:NAME", "all",
     .path = PX_PATH_FILE,
     .path_prefix = "list:", .help = "the proteins of which most are taken to be unchanged"},
    {"only", PX_OPTION_TEXT, FIELD(only), "list:FILE|column:NAME", .path = PX_PATH_FILE,
     .path_prefix = "list:", .help = "align and test only these proteins"},
    {"warp", PX_OPTION_CHOICE, FIELD(warp), "auto|smooth|none", "auto",
     .help = "auto warps the lanes only if that clearly lowers the scatter among them"},
    {"min-size", PX_OPTION_COUNT, FIELD(sizes.least), "N", "3", .least = 2, .most = 1e6,
     .help = "fewest members that a complex must have in the data"},
    {"max-size", PX_OPTION_COUNT, FIELD(sizes.most), "N", "500", .least = 2, .most = 1e6,
     .help = "most members that it may have"},
    {"monomer-mass", PX_OPTION_TEXT, FIELD(monomer_mass), "table:FILE|column:NAME",
     .path = PX_PATH_FILE, .path_prefix = "table:",
     .help = "each protein's own mass in kDa; with --markers, its assembled share is tested "
             "(default: a column with a usual header)"},
    {"assembled-above", PX_OPTION_REAL, FIELD(assembled_above), "X", "2", .least = 1, .most = 1000,
     .help = "a protein counts as assembled from this multiple of its own mass"},
    {"name-column", PX_OPTION_TEXT, FIELD(name_column), "NAME",
     .help = "the column of gene names (default: one with a usual header)"},
    {0},
};

static px_status choose_contrast(px_job *job, const px_profiles *profiles, const char *given,
                                 px_contrast *out)
{
    PX_TRY(px_choose_contrast(job, profiles, given, out));
    if (out->sizes[0] > 0)
        return PX_OK;
    const px_strings groups = px_group_names(job->pool, profiles);
    if (groups.count > 2)
        return PX_REFUSE(job, "%s has %zu groups (%s); choose two with --contrast A,B",
                         profiles->source, groups.count,
                         px_examples(job->pool, groups.items, groups.count));
    return PX_REFUSE(job,
                     "%s has %s; give a sample sheet with two groups, or name the lanes, as in "
                     "--contrast 'KO*,WT*'",
                     profiles->source, groups.count ? "only one group" : "no groups");
}

static px_status prepare_study(px_job *job, const compare_settings *settings,
                               const px_proteins *proteins, px_compared_study *study)
{
    px_contrast contrast;
    PX_TRY(choose_contrast(job, &proteins->profiles, settings->contrast, &contrast));
    PX_TRY(px_study_of_contrast(job, proteins, &contrast, settings->adjustments, study));
    bool is_normalised, *is_anchor, *keep = NULL;
    PX_TRY(px_proteins_anchors(job, proteins, settings->normalize, &is_normalised, &is_anchor));
    if (settings->only)
        PX_TRY(px_proteins_select(job, proteins, "only", settings->only, &keep));
    PX_TRY(px_normalise_study(job,
                              (px_normalisation){.is_wanted = is_normalised,
                                                 .is_anchor = is_anchor,
                                                 .checks_lanes = true},
                              study));
    if (keep)
        px_study_keep(study, keep);
    return PX_OK;
}

static px_comparison_size size_of(const px_job *job, const px_group_comparison *comparison)
{
    const px_lists *members = &comparison->complexes.members;
    px_comparison_size size = {.profiles = &comparison->study.proteins.profiles,
                               .n_groups = comparison->study.model.n_groups,
                               .n_sets = members->count,
                               .n_threads = px_runtime_threads(job->runtime),
                               .n_ranks = px_runtime_ranks(job->runtime)};
    for (size_t set = 0; set < members->count; set++)
        size.largest_set = px_max(size.largest_set, px_list_size(members, set));
    return size;
}

/* Every input is read and checked before the long work starts. */
static px_status load(px_job *job, const compare_settings *settings,
                      px_group_comparison *comparison, px_mass_scale **mass_scales)
{
    if (settings->sizes.least > settings->sizes.most)
        return PX_REFUSE(job, "--min-size is above --max-size");
    px_proteins proteins;
    px_sets *sets = PX_NEW(job->pool, px_sets, 1);
    PX_TRY(px_proteins_open(job, settings->name_column,
                            job->common.memory / PX_COMPARE_RESIDENT_SHARE, &proteins));
    PX_TRY(px_calibrate(job, &proteins.profiles, settings->markers, mass_scales));
    if (settings->monomer_mass && !*mass_scales)
        return PX_REFUSE(job, "--monomer-mass needs --markers, which give each slice its mass");
    px_arrange_lanes(job, &proteins.profiles);
    if (settings->sets)
        PX_TRY(px_proteins_read_sets(job, &proteins, settings->sets, sets));
    PX_TRY(prepare_study(job, settings, &proteins, &comparison->study));
    double *monomer_kda = NULL;
    if (*mass_scales)
        PX_TRY(px_monomer_masses(job, &comparison->study.proteins, settings->monomer_mass,
                                 &monomer_kda));
    comparison->monomer_kda = monomer_kda;
    comparison->has_sets = settings->sets != NULL;
    return settings->sets ? px_choose_complexes(job, &comparison->study, sets, settings->sizes,
                                                &comparison->complexes)
                          : PX_OK;
}

static const px_stretch *assembled_stretches(px_pool *pool, const px_group_comparison *comparison,
                                             double multiple)
{
    if (!comparison->monomer_kda || !comparison->axis.log_masses)
        return NULL;
    px_stretch *stretches = PX_NEW(pool, px_stretch, px_study_proteins(&comparison->study));
    for (size_t p = 0; p < px_study_proteins(&comparison->study); p++)
        stretches[p] = px_axis_above(&comparison->axis, multiple * comparison->monomer_kda[p]);
    return stretches;
}

static px_status test(px_job *job, const compare_settings *settings, px_feeder *feeder,
                      px_group_comparison *comparison)
{
    px_feeder_align(job->pool, feeder, &comparison->warps);
    const px_protein_questions questions = {
        .wants_descriptions = true,
        .assembled = assembled_stretches(job->pool, comparison, settings->assembled_above)};
    PX_TRY(px_test_proteins(job, feeder, questions, &comparison->proteins));
    if (comparison->has_sets)
        PX_TRY(px_test_complexes(job, feeder, &comparison->proteins, &comparison->complexes,
                                 &comparison->complex_tests));
    px_feeder_close(feeder);
    const px_comparison_tables tables = px_tabulate_comparison(job, comparison);
    px_tell_findings(job, comparison, tables);
    return px_view_comparison(job, comparison, tables);
}

static void warp_lane(const void *context, px_pool *scratch, size_t lane, const double *values,
                      double *warped)
{
    const px_group_comparison *comparison = context;
    const px_compared_study *study = &comparison->study;
    px_resample_exactly(scratch, px_warp_of_lane(study, &comparison->warps, lane), values,
                        px_study_proteins(study), study->factors[lane], warped);
}

static px_status warp_and_test(px_job *job, const compare_settings *settings,
                               const px_mass_scale *mass_scales, px_feeder *feeder,
                               px_group_comparison *comparison)
{
    const px_compared_study *study = &comparison->study;
    px_draft store;
    PX_TRY(px_folder_draft(job->folder, "aligned.h5", &store));
    PX_TRY(px_find_warps(job, study, settings->warp, &comparison->warps));
    comparison->axis = px_common_axis_of(job, study, &comparison->warps, mass_scales);
    px_pool *pool = px_pool_new(job->pool);
    px_background *writing =
        px_begin_aligned_store(job, pool,
                               (px_aligned_store){.proteins = &study->proteins,
                                                  .length = study->model.n_positions,
                                                  .fractions = comparison->axis.fractions,
                                                  .log_masses = comparison->axis.log_masses,
                                                  .warp = warp_lane,
                                                  .context = comparison,
                                                  .draft = store});
    return px_finish_aligned_store(job, pool, writing, test(job, settings, feeder, comparison));
}

static px_status run(px_job *job, const void *values)
{
    const compare_settings *settings = values;
    px_group_comparison comparison = {0};
    px_mass_scale *mass_scales = NULL;
    size_t feeder_bytes;
    PX_TRY(load(job, settings, &comparison, &mass_scales));
    const px_comparison_size size = size_of(job, &comparison);
    PX_TRY(px_feeder_bytes(job, &size, &feeder_bytes));
    px_feeder feeder = px_feeder_new(job->pool, &comparison.study, feeder_bytes);
    /* Only rank 0 can read the members, so it does that while the others have lanes to warp. */
    if (comparison.has_sets && size.n_ranks > 1 && px_tests_read_bands(&comparison.study) &&
        px_plan_comparison(&size).warping <= feeder_bytes / 2)
        px_read_members_ahead(job, &feeder, &comparison.complexes);
    const px_status status = warp_and_test(job, settings, mass_scales, &feeder, &comparison);
    px_feeder_close(&feeder);
    return status;
}

static px_estimate estimate(const void *values, px_workload *load)
{
    (void)values;
    const double n = px_workload_values(load);
    return (px_estimate){.serial_seconds = 1e-8 * n + 1e-4 * load->proteins,
                         .parallel_seconds = 2.4e-8 * n + 6e-9 * load->members * load->slices,
                         .bytes = fmin(10 * n + 5000 * load->proteins, load->memory)};
}

const px_question px_migration_question = {.name = "migration_changed",
                                           .label = "Migration changed",
                                           .words = "changed in migration",
                                           .effect = {.name = "nes", .label = "NES"},
                                           .place = 2,
                                           .has_q = true,
                                           .is_always_listed = true};
static const px_answer ANSWER = {
    .question = &px_migration_question,
    .table = "complexes",
    .set_column = "set",
    .q_column = "q",
    .effect_column = "moved_share",
    .same_column = "same_members",
    .overruling_effect = {.name = "moved_share", .label = "moved share"}};

const px_command px_compare_command = {
    .name = "compare",
    .input = {.name = "PROFILES", .path = PX_PATH_PROFILES, .takes_several = true},
    .summary = "find the proteins and complexes that changed between groups of lanes",
    .description = "Aligns complexome profiles smoothly, and tests each protein and complex for a "
                   "change of its amount or of its migration, against the scatter of replicates. "
                   "PROFILES is a sample sheet, a table or a profile store.",
    .example = "samples.tsv --contrast KO,WT --sets corum.gmt --out changed",
    .output = PX_WRITES_FOLDER,
    .settings_size = sizeof(compare_settings),
    .groups = {{OPTIONS, 0}, {px_adjustment_options, FIELD(adjustments)}},
    .kinds = {&px_survey_kind, &px_lane_warps_kind, &px_shapes_kind, &px_complexes_kind},
    .run = run,
    .product = "aligned.h5",
    .files = "proteins.tsv complexes.tsv peaks.tsv complex_peaks.tsv warps.tsv positions.tsv "
             "norm_factors.tsv" PX_SET_TABLES,
    .pages = "compare profiles",
    .estimate = estimate,
    .answer = &ANSWER,
};
