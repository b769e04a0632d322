#include <math.h>

#include "engine/analyses/align/memory.h"
#include "engine/analyses/align/merging.h"
#include "engine/analyses/align/more_splits.h"
#include "engine/analyses/align/score_table.h"
#include "engine/analyses/align/set_enrichment.h"
#include "engine/analyses/align/sheets.h"
#include "engine/analyses/align/views.h"
#include "engine/analyses/compare/protein_tests.h"
#include "engine/command/profiles/aligned_store.h"
#include "engine/command/profiles/arrangement.h"

enum { MOST_LANES = 10000, MOST_PAIR_DISTANCES = 100000000 };

#define FIELD(name) offsetof(px_align_settings, name)

static const px_option OPTIONS[] = {
    {"contrast", PX_OPTION_TEXT, FIELD(contrast), "A,B",
     .help = "the two groups to compare; ratios and shifts are of A relative to B. Samples can be "
             "named instead, as in 'WT*,KO1+KO2' (default: the groups, if there are two)"},
    {"normalize", PX_OPTION_TEXT, FIELD(normalize), "all|none|list:FILE|column:NAME", "all",
     .path = PX_PATH_FILE,
     .path_prefix = "list:", .help = "the proteins whose total is made equal in all lanes"},
    {"only", PX_OPTION_TEXT, FIELD(only), "list:FILE|column:NAME", .path = PX_PATH_FILE,
     .path_prefix = "list:", .help = "align and score only these proteins"},
    {"one-per-gene", PX_OPTION_FLAG, FIELD(one_per_gene),
     .help = "keep only the most abundant protein of each gene"},
    {"name-column", PX_OPTION_TEXT, FIELD(name_column), "NAME",
     .help = "the column of gene names (default: one with a usual header)"},
    {"fill", PX_OPTION_CHOICE, FIELD(fill), "interpolate|repeat", "interpolate",
     .help = "how gaps get their values"},
    {"gap-scoring", PX_OPTION_CHOICE, FIELD(gap_scoring), "filled|zeroed", "filled",
     .help = "zeroed blanks gaps before scoring, as COPAL does"},
    {"hausdorff-factor", PX_OPTION_REAL, FIELD(hausdorff_factor), "X", "1", .least = 1e-6,
     .most = 1e6, .help = "weight of intensity against position; less favours shifts"},
    {"label-permutations", PX_OPTION_COUNT, FIELD(label_permutations), "N", "10000", .least = 1,
     .most = 1e6,
     .help = "most splits of the lanes to try for a protein's effect_p; with 10000 or more, "
             "those whose effect_q is not settled then draw on"},
    {"markers", PX_OPTION_TEXT, FIELD(markers), "FILE", .path = PX_PATH_FILE,
     .help = "a table of fraction and mass_kda; gives shifts in kDa"},
    {"pair-distances", PX_OPTION_FLAG, FIELD(pair_distances),
     .help = "also write hausdorff.tsv: each protein's distance for each pair of compared lanes"},
    {"sets", PX_OPTION_TEXT, FIELD(sets), "SETS", .path = PX_PATH_SETS,
     .help = "complexes to test for enrichment among the changed proteins"},
    {"rank-by", PX_OPTION_CHOICE, FIELD(rank_by), "effect|shape", "effect",
     .help = "the score that the sets are tested on: the Hausdorff effect, as in the paper, or the "
             "shape effect, which ignores amounts and sees small shifts"},
    {"reuse", PX_OPTION_TEXT, FIELD(reuse), "DIR|none", .path = PX_PATH_FOLDER,
     .keeps_result = true,
     .help = "an earlier result, whose pair costs and merges are taken where they still hold "
             "(default: the one that --force replaces)"},
    {0},
};

typedef struct {
    px_align_study study;
    px_mass_scale *mass_scales; /* for each lane, or NULL */
    px_sets sets;
} inputs;

static px_status choose_contrast(px_job *job, const px_align_settings *settings,
                                 const px_profiles *profiles, px_contrast *out)
{
    if (profiles->n_samples < 2)
        return PX_REFUSE(job, "%s: there is only one lane ('%s'), and alignment needs at least two",
                         profiles->source, profiles->samples[0].name);
    if (profiles->n_samples > MOST_LANES)
        return PX_REFUSE(job, "%s: there are %zu lanes; the limit is %d", profiles->source,
                         profiles->n_samples, MOST_LANES);
    PX_TRY(px_choose_contrast(job, profiles, settings->contrast, out));
    if (out->sizes[0] == 0 && (settings->sets || settings->pair_distances))
        return PX_REFUSE(job,
                         "--%s needs --contrast A,B, since %s does not have exactly two groups",
                         settings->sets ? "sets" : "pair-distances", profiles->source);
    if (out->sizes[0] == 0)
        PX_SAY(job, PX_NOTE,
               "the lanes are aligned but not scored; --contrast A,B names two groups to compare");
    return PX_OK;
}

static px_status load(px_job *job, const px_align_settings *settings, inputs *out)
{
    px_proteins proteins = {0};
    px_contrast contrast = {0};
    PX_TRY(px_proteins_open(job, settings->name_column,
                            job->common.memory / PX_ALIGN_RESIDENT_SHARE, &proteins));
    PX_TRY(choose_contrast(job, settings, &proteins.profiles, &contrast));
    PX_TRY(px_calibrate(job, &proteins.profiles, settings->markers, &out->mass_scales));
    px_arrange_lanes(job, &proteins.profiles);
    if (settings->sets)
        PX_TRY(px_proteins_read_sets(job, &proteins, settings->sets, &out->sets));
    PX_TRY(px_align_study_new(job, settings, proteins, contrast, &out->study));
    const size_t n_distances = out->study.proteins.profiles.n_proteins *
                               px_pair_count(contrast.sizes[0] + contrast.sizes[1]);
    if (settings->pair_distances && n_distances > MOST_PAIR_DISTANCES)
        return PX_REFUSE(job, "--pair-distances would list %zu distances; the limit is %d",
                         n_distances, MOST_PAIR_DISTANCES);
    return PX_OK;
}

/* The model needs no alignment. It runs first, so that whatever it refuses is refused early. */
static px_status test_with_model(px_job *job, const px_align_study *study, size_t bytes, double **p)
{
    const px_normalisation normalisation = {.is_wanted = study->are_factors_open,
                                            .is_anchor = study->is_anchor,
                                            .factors = study->factors};
    PX_TRY(px_model_p_values(job, &study->proteins, &study->contrast, normalisation, bytes, p));
    PX_SAY(job, PX_NOTE, "p and q come from the model of `plexome compare`");
    return PX_OK;
}

static void warp_lane(const void *context, px_pool *scratch, size_t lane, const double *values,
                      double *warped)
{
    const px_aligned_study *aligned = context;
    const px_profiles *profiles = &aligned->study->proteins.profiles;
    const size_t length = aligned->alignment.length;
    const px_alignment one_lane = {
        .n_lanes = 1, .length = length, .sources = aligned->alignment.sources + lane * length};
    const px_warp_step *plan = px_warp_plan(scratch, &one_lane, aligned->fill);
    for (size_t p = 0; p < profiles->n_proteins; p++)
        px_warp(plan, length, values + p * profiles->samples[lane].n_slices,
                aligned->study->factors[lane], warped + p * length);
}

/* Without a contrast there are no scores. */
static px_status score_and_store(px_job *job, const px_align_settings *settings,
                                 const px_aligned_study *aligned, size_t band_bytes, px_draft store,
                                 px_protein_score **scores)
{
    px_pool *pool = px_pool_new(job->pool);
    px_background *writing =
        px_begin_aligned_store(job, pool,
                               (px_aligned_store){.proteins = &aligned->study->proteins,
                                                  .length = aligned->alignment.length,
                                                  .fractions = aligned->mean_fraction,
                                                  .log_masses = aligned->mean_log_mass,
                                                  .warp = warp_lane,
                                                  .context = aligned,
                                                  .draft = store});
    const px_status status = aligned->study->contrast.sizes[0] > 0
                                 ? px_align_score(job, settings, aligned, band_bytes, scores)
                                 : PX_OK;
    return px_finish_aligned_store(job, pool, writing, status);
}

/* Every input is read and checked before the long work starts. */
static px_status run(px_job *job, const void *values)
{
    const px_align_settings *settings = values;
    inputs in = {0};
    const px_align_study *study = &in.study;
    px_align_room room;
    px_draft store;
    PX_TRY(load(job, settings, &in));
    PX_TRY(px_align_plan_memory(job, settings, study, &room));
    if (settings->sets)
        PX_TRY(px_align_check_sets(job, study, &in.sets));
    PX_TRY(px_folder_draft(job->folder, "aligned.h5", &store));

    const size_t n_proteins = study->proteins.profiles.n_proteins;
    double *p_values = NULL;
    if (px_align_has_replicates(study))
        PX_TRY(test_with_model(job, study, room.model, &p_values));
    px_aligned_study aligned;
    px_protein_score *scores = NULL;
    px_early_files files = {.pool = px_pool_new(job->pool)};
    files.tables = px_early_tables_new(job, files.pool);
    px_status status = px_align_lanes(job, settings, study, in.mass_scales, room, &files, &aligned);
    if (status == PX_OK) {
        room = px_align_replan_memory(job, settings, study, aligned.alignment.length, room);
        status = score_and_store(job, settings, &aligned, room.band, store, &scores);
    }
    if (status == PX_OK)
        status = px_wait_for_early_files(job, &files);
    px_pool_free(files.pool);
    PX_TRY(status);

    px_align_outcome outcome = {.scores = scores};
    if (scores) {
        for (size_t p = 0; p_values && p < n_proteins; p++)
            scores[p].p = p_values[p];
        outcome.effects = px_align_tabulate_scores(job, &aligned, scores, settings->rank_by);
        if (settings->sets)
            PX_TRY(px_align_enrich(job, settings->enrichment, study, outcome.effects, &in.sets,
                                   &outcome.sets));
    }
    PX_SAY(job, PX_FINDING, "Aligned %zu lanes of %zu proteins on %zu positions.",
           aligned.alignment.n_lanes, n_proteins, aligned.alignment.length);
    PX_TRY(px_align_views(job, &aligned, &outcome));
    return px_align_keep_sheets(job, &aligned);
}

static px_estimate estimate(const void *values, px_workload *load)
{
    const px_align_settings *settings = values;
    const double n = px_workload_values(load), paired = n * (load->samples - 1) / 2;
    px_estimate cost = px_estimate_enrichment(&settings->enrichment, load);
    cost.serial_seconds += 2e-8 * n;
    cost.parallel_seconds += paired * (2e-11 * px_slices_per_sample(load) + 6e-9) + 4e-8 * n;
    cost.bytes = fmin(cost.bytes + 13 * n, load->memory);
    return cost;
}

static const px_answer ANSWER = {.question = &px_migration_question,
                                 .table = "enrichment",
                                 .set_column = "set",
                                 .q_column = "padj",
                                 .effect_column = "nes",
                                 .only_ranks = true};

const px_command px_align_command = {
    .name = "align",
    .input = {.name = "PROFILES", .path = PX_PATH_PROFILES, .takes_several = true},
    .summary = "align gel lanes, and find the proteins and complexes that changed",
    .description = "Aligns complexome profiles by dynamic time warping, scores how each protein's "
                   "profile differs between two groups, and ranks complexes by enrichment among "
                   "the changed proteins. PROFILES is a sample sheet, a table or a profile store.",
    .example = "samples.tsv --contrast KO,WT --sets corum.gmt --out aligned",
    .output = PX_WRITES_FOLDER,
    .settings_size = sizeof(px_align_settings),
    .groups = {{OPTIONS, 0}, {px_enrichment_options, FIELD(enrichment)}},
    .kinds = {&px_survey_kind, &px_pair_costs_kind, &px_merge_costs_kind, &px_scores_kind,
              &px_lane_warps_kind, &px_shapes_kind, &px_more_splits_kind, &px_random_sets_kind,
              &px_splitting_kind},
    .run = run,
    .product = "aligned.h5",
    .files = "scores.tsv enrichment.tsv norm_factors.tsv pair_costs.tsv merges.tsv alignment.tsv "
             "positions.tsv hausdorff.tsv" PX_SET_TABLES,
    .pages = "align enrich profiles",
    .estimate = estimate,
    .answer = &ANSWER,
};
