/* The simulated input of `compartments`. */
#include "kernels/simulate/organelles.h"

#include "engine/analyses/simulate/truth.h"
#include "io/ontology/ontology.h"

void px_tabulate_organelles(px_job *job, const px_study *study, const char **ids)
{
    const size_t n_proteins = study->design.n_proteins,
                 n_samples = 2 * (size_t)PX_ORGANELLE_REPLICATES;
    const px_organelle_study made = px_study_organelles(job->pool, study);
    px_table *abundances = px_job_table(job, "abundances", n_proteins);
    px_table_add_texts(abundances, "id", ids);
    for (size_t j = 0; j < n_samples; j++)
        px_table_add_reals(abundances,
                           px_format(job->pool, "%s_%zu",
                                     j < PX_ORGANELLE_REPLICATES ? "control" : "case",
                                     j % PX_ORGANELLE_REPLICATES + 1),
                           made.values + j, n_samples);
    px_table *annotation = px_job_table(job, "compartments", n_proteins);
    px_table_add_texts(annotation, "id", ids);
    const char **names = px_table_texts(annotation, "compartments");
    for (size_t p = 0; p < n_proteins; p++)
        names[p] = px_compartment_names[made.organelle[p]];
    px_table_add_reals(annotation, "change", made.change, 1);
}
