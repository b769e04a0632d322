#include "engine/analyses/command.h"
#include "io/store/profile_store.h"
#include "io/tables/read.h"

static px_status run(px_job *job, const void *settings)
{
    (void)settings;
    px_profiles profiles;
    px_draft draft;
    job->common.reading.may_lack_lanes = true;
    PX_TRY(px_profiles_read_all(&job->io, job->inputs, job->common.reading, &profiles));
    PX_TRY(px_draft_begin(&job->io, job->common.out, job->common.force, &draft));
    PX_TRY(px_profile_store_write(&job->io, draft, &profiles));
    PX_TRY(px_draft_sync(&job->io, draft));
    PX_TRY(px_draft_publish(&job->io, draft));
    PX_SAY(job, PX_FINDING, "Stored %zu proteins in %zu samples as %s", profiles.n_proteins,
           profiles.n_samples, draft.target);
    return PX_OK;
}

const px_command px_import_command = {
    .name = "import",
    .input = "PROFILES",
    .takes_several_inputs = true,
    .summary = "store tables as one HDF5 profile store",
    .description = "Reads a table, or a sample sheet and its tables, and writes a profile store. "
                   "Every command reads a store faster than text, and so do h5py and rhdf5.",
    .example = "samples.tsv --out study.h5",
    .output = PX_WRITES_FILE,
    .run = run,
};
