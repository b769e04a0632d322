/* mpc identify: step 2 alone. */
#include "engine/analyses/mpc/identify/identify.h"
#include "engine/command/readers.h"

typedef struct {
    px_identify_settings identify;
    px_annotation_settings annotation;
} command_settings;

#define FIELD(name) offsetof(command_settings, name)

static const px_option OPTIONS[] = {
    {"precursor", PX_OPTION_CHOICE, FIELD(identify.precursor), "mono|average", "mono",
     .help = "what kind of mass the precursors' is"},
    {"precursor-mass", PX_OPTION_REAL, FIELD(identify.reading.precursor), "DA", .least = 1,
     .most = 1e7, .help = "the neutral mass of every spectrum's precursor, in place of the file's"},
    {0},
};

static px_status run(px_job *job, const void *values)
{
    const command_settings *settings = values;
    px_spectra spectra;
    px_proteoform_db db;
    px_identifications *hits = NULL;
    job->io.threads = px_reading_threads(job, SIZE_MAX);
    const px_status status =
        px_spectra_read(&job->io, job->input, settings->identify.reading, &spectra);
    job->io.threads = NULL;
    PX_TRY(status);
    px_job_mark(job, "reading spectra");
    PX_TRY(px_add_fragments(job, &spectra));
    size_t n_unknown = 0, n_fragments = 0;
    for (size_t i = 0; i < spectra.count; i++) {
        n_unknown += spectra.items[i].precursor == 0;
        n_fragments += spectra.items[i].n_fragments;
    }
    /* Lists of masses give a few envelopes by chance. */
    if (n_fragments < spectra.count && spectra.items->points)
        return PX_REFUSE(
            job,
            "%s: spectrum '%.80s' is not deconvolved, and the file has too few "
            "resolved isotope peaks for a raw one. If the values are masses already, say so with "
            "--values neutral or --values protonated",
            job->input, spectra.items->id);
    if (n_unknown)
        PX_SAY(job, PX_WARNING,
               "%s: the precursor is unknown in %zu of %zu spectra, which are matched by their "
               "proteins' ends alone; if all are of one protein, --precursor-mass gives it",
               job->input, n_unknown, spectra.count);
    PX_TRY(px_proteoform_db_load(job, settings->identify.database, &settings->annotation, &db));
    px_job_mark(job, "reading");
    return px_identify(job, &settings->identify, &db, &spectra, &hits);
}

static px_estimate estimate(const void *values, px_workload *load)
{
    const command_settings *settings = values;
    return px_estimate_identification(&settings->identify, load);
}

const px_command px_mpc_identify_command = {
    .name = "mpc identify",
    .input = {.name = "SPECTRA", .path = PX_PATH_SPECTRA},
    .summary = "identify proteoforms from top-down fragment spectra",
    .description = "Finds the proteoforms that best explain each spectrum, with a P-score, an "
                   "E-value, a q-value from shuffled decoys and a stand-in for the C-score, which "
                   "is not the published one. SPECTRA is msalign, mzML, a mass list, or "
                   "raw m/z values and intensities.",
    .example = "spectra.msalign --db proteome.fasta --out proteoforms",
    .output = PX_WRITES_FOLDER,
    .settings_size = sizeof(command_settings),
    .groups = {{px_identify_options, FIELD(identify)},
               {OPTIONS, 0},
               {px_annotation_options, FIELD(annotation)}},
    .kinds = {PX_IDENTIFY_KINDS},
    .run = run,
    .files = "proteoforms.tsv fragments.tsv unmatched.tsv",
    .pages = "mpc",
    .estimate = estimate,
};
