#include "engine/command/command.h"
#include "engine/analyses/simulate/truth.h"
#include "io/store/profile_store.h"
#include "kernels/simulate/tissues.h"

enum { MOST_CELLS_IN_LANE = 100000000 };

typedef struct {
    size_t samples, tissues;
    double warp;
    px_study_design design;
} simulate_settings;

#define FIELD(name) offsetof(simulate_settings, name)

static const px_option OPTIONS[] = {
    {"samples", PX_OPTION_COUNT, FIELD(samples), "N", "10", .least = 1, .most = 10000,
     .help = "lanes; half are control, and half case"},
    {"tissues", PX_OPTION_COUNT, FIELD(tissues), "N", "30", .least = 3, .most = PX_MOST_SLICES,
     .help = "columns of tissues.tsv, the input for coreg"},
    {"proteins", PX_OPTION_COUNT, FIELD(design.n_proteins), "N", "3000", .least = 10, .most = 1e6,
     .help = "proteins, about 40% of them in complexes"},
    {"slices", PX_OPTION_COUNT, FIELD(design.n_slices), "N", "60", .least = 8,
     .most = PX_MOST_SLICES, .help = "slices in each lane"},
    {"shifted", PX_OPTION_COUNT, FIELD(design.n_shifted), "N", "10", .least = 0, .most = 1e6,
     .help = "complexes that move in the case lanes; 0 plants nothing"},
    {"shift", PX_OPTION_REAL, FIELD(design.shift), "X", "3", .least = 0, .most = PX_MOST_SLICES,
     .help = "how many slices they move"},
    {"lost", PX_OPTION_REAL, FIELD(design.lost), "X", "0.6", .least = 0, .most = 1,
     .help = "the share of each shifted complex that falls apart, as in an assembly defect; 0 "
             "gives pure shifts"},
    {"noise", PX_OPTION_REAL, FIELD(design.noise), "X", "0.15", .least = 0, .most = 5,
     .help = "standard deviation of the logarithm of a measurement"},
    {"warp", PX_OPTION_REAL, FIELD(warp), "X", "1", .least = 0, .most = 4,
     .help = "how much each lane is warped: 1 is up to 5% of its length, and 0 not at all"},
    {0},
};

typedef struct {
    px_study study;
    size_t n_control;
} lane_input;

static void share(px_wire *wire, void *input)
{
    px_study *study = &((lane_input *)input)->study;
    PX_SHARE(wire, study->proteins, study->design.n_proteins);
}

static px_status simulate_lane(const void *input, px_task *task)
{
    const lane_input *in = input;
    const px_study_design *design = &in->study.design;
    px_study_lane(task->scratch, &in->study, task->number, task->number >= in->n_control,
                  PX_OUTPUT(task->result, double, design->n_proteins * design->n_slices));
    return PX_OK;
}

static const px_task_kind LANE_KIND = {.name = "simulating lanes",
                                       .input_size = sizeof(lane_input),
                                       .share = share,
                                       .run = simulate_lane};

typedef struct {
    px_profiles profiles;
    px_hdf *hdf;
} store_state;

static void store_lane(void *state, size_t lane, px_payload result)
{
    const store_state *store = state;
    px_profile_store_add(store->hdf, &store->profiles, lane, result.bytes);
}

static px_profiles name_everything(px_pool *pool, const px_study_design *design, size_t n_samples,
                                   size_t n_control)
{
    px_profiles profiles = {.n_proteins = design->n_proteins,
                            .n_samples = n_samples,
                            .ids = PX_NEW(pool, const char *, design->n_proteins),
                            .samples = PX_NEW(pool, px_sample, n_samples)};
    const char **genes = PX_NEW(pool, const char *, design->n_proteins);
    for (size_t p = 0; p < design->n_proteins; p++) {
        profiles.ids[p] = px_format(pool, "SIMP%05zu", p + 1);
        genes[p] = px_format(pool, "SIMG%zu", p + 1);
    }
    px_annotation_add(pool, &profiles.protein_annotation, "gene", genes);
    for (size_t s = 0; s < n_samples; s++) {
        const char *group = s < n_control ? "control" : "case";
        const char *name = px_format(pool, "%s%zu", group, s + 1 - (s < n_control ? 0 : n_control));
        profiles.samples[s] =
            (px_sample){.name = name,
                        .group = group,
                        .n_slices = design->n_slices,
                        .slice_names = PX_NEW(pool, const char *, design->n_slices)};
        for (size_t j = 0; j < design->n_slices; j++)
            profiles.samples[s].slice_names[j] = px_format(pool, "%s_%02zu", name, j + 1);
    }
    return profiles;
}

static void tabulate_tissues(px_job *job, const px_study *study, const px_profiles *names,
                             size_t n_tissues)
{
    double *values = px_study_tissues(job->pool, study, n_tissues);
    px_table *table = px_job_table(job, "tissues", names->n_proteins);
    px_table_add_texts(table, "id", names->ids);
    px_table_add_texts(table, "gene", names->protein_annotation.values[0]);
    for (size_t j = 0; j < n_tissues; j++)
        px_table_add_reals(table, px_format(job->pool, "tissue_%zu", j + 1), values + j, n_tissues);
}

static px_status run(px_job *job, const void *values)
{
    const simulate_settings *settings = values;
    px_study_design design = settings->design;
    design.seed = job->common.seed;
    design.flatness = 1 - settings->warp;
    const size_t n_cells = design.n_proteins * px_max(design.n_slices, settings->tissues);
    if (n_cells > MOST_CELLS_IN_LANE)
        return PX_REFUSE(job, "--proteins times --slices or --tissues is %zu; the limit is %d",
                         n_cells, MOST_CELLS_IN_LANE);
    const lane_input in = {px_study_new(job->pool, design), px_ceil_div(settings->samples, 2)};
    store_state store = {.profiles =
                             name_everything(job->pool, &design, settings->samples, in.n_control)};
    px_draft draft;
    PX_TRY(px_folder_draft(job->folder, "profiles.h5", &draft));
    PX_TRY(px_profile_store_begin(&job->io, draft, &store.profiles, &store.hdf));
    PX_TRY(px_job_run(job, &(px_stage){.kind = &LANE_KIND,
                                       .input = &in,
                                       .n_tasks = settings->samples,
                                       .state = &store,
                                       .combine = store_lane}));
    PX_TRY(px_hdf_close(store.hdf));
    tabulate_tissues(job, &in.study, &store.profiles, settings->tissues);
    px_tabulate_organelles(job, &in.study, store.profiles.ids);
    return px_tell_truth(job, &in.study, store.profiles.ids,
                         store.profiles.protein_annotation.values[0]);
}

static px_estimate estimate(const void *values, px_workload *load)
{
    const simulate_settings *settings = values;
    load->proteins = (double)settings->design.n_proteins;
    load->samples = (double)settings->samples;
    load->slices = load->samples * (double)settings->design.n_slices;
    return (px_estimate){.parallel_seconds = 8e-8 * px_workload_values(load),
                         .bytes = 1000 * load->proteins};
}

const px_command px_simulate_command = {
    .name = "simulate",
    .summary = "make a simulated study with known truth",
    .description = "Simulates gel lanes of a control and a case group, with complexes, "
                   "sub-assemblies, warped gels, noise and dropouts. Writes profiles.h5, "
                   "complexes.gmt, candidates.gmt, markers.tsv, inputs for the other commands, and "
                   "the planted truth.",
    .example = "--samples 10 --out study",
    .output = PX_WRITES_FOLDER,
    .settings_size = sizeof(simulate_settings),
    .groups = {{OPTIONS, 0}},
    .kinds = {&LANE_KIND},
    .run = run,
    .product = "profiles.h5",
    .files = "complexes.gmt candidates.gmt markers.tsv tissues.tsv abundances.tsv compartments.tsv "
             "truth_proteins.tsv truth_complexes.tsv truth_peaks.tsv",
    .pages = "simulate",
    .estimate = estimate,
};
