#include "engine/analyses/simulate/truth.h"

#include <math.h>

#include "kernels/simulate/tissues.h"
#include "kernels/stats/random.h"

static px_set *list_complexes(px_job *job, const px_study *study, const char **ids)
{
    px_set *sets = PX_NEW(job->pool, px_set, study->n_complexes);
    px_table *table = px_job_table(job, "truth_complexes", study->n_complexes);
    const char **set = px_table_texts(table, "set");
    double *size = px_table_integers(table, "size"), *apex = px_table_reals(table, "apex");
    double *shift = px_table_reals(table, "shift_slices");
    double *coregulated = px_table_integers(table, "coregulated");
    size_t n_shifted = 0;
    for (size_t c = 0; c < study->n_complexes; c++) {
        const px_simulated_complex *complex = &study->complexes[c];
        set[c] = px_format(job->pool, "SIM_%zu", c + 1);
        size[c] = (double)complex->size;
        apex[c] = complex->apex;
        shift[c] = complex->shift;
        coregulated[c] = px_is_coregulated(c);
        n_shifted += complex->shift != 0;
        sets[c] = (px_set){set[c], px_format(job->pool, "simulated complex %zu", c + 1),
                           .members = {ids + complex->first, complex->size}};
    }
    PX_SAY(job, PX_FINDING,
           "Simulated %zu proteins with %zu complexes, of which %zu are shifted in the case lanes.",
           study->design.n_proteins, study->n_complexes, n_shifted);
    return sets;
}

static void list_proteins(px_job *job, const px_study *study, const char **ids, const char **genes,
                          const px_set *sets)
{
    px_table *table = px_job_table(job, "truth_proteins", study->design.n_proteins);
    px_table_add_texts(table, "id", ids);
    px_table_add_texts(table, "gene", genes);
    const char **set = px_table_texts(table, "set");
    double *mass = px_table_reals(table, "mass_kda"),
           *shift = px_table_reals(table, "shift_slices");
    for (size_t p = 0; p < table->n_rows; p++) {
        const px_simulated_protein *protein = &study->proteins[p];
        set[p] = protein->complex == PX_NONE ? NULL : sets[protein->complex].id;
        mass[p] = protein->mass_kda;
        shift[p] = protein->shift;
    }
}

static void list_peaks(px_job *job, const px_study *study, const px_set *sets)
{
    size_t n_peaks = study->n_complexes;
    for (size_t c = 0; c < study->n_complexes; c++)
        n_peaks += study->complexes[c].part_size > 0;
    px_table *table = px_job_table(job, "truth_peaks", n_peaks);
    const char **set = px_table_texts(table, "set"), **kind = px_table_texts(table, "kind");
    double *apex = px_table_reals(table, "apex"), *mass = px_table_reals(table, "mass_kda");
    const char **members = px_table_texts(table, "members");
    for (size_t c = 0, row = 0; c < study->n_complexes; c++) {
        const px_simulated_complex *complex = &study->complexes[c];
        for (size_t is_part = 0; is_part <= (complex->part_size > 0); is_part++, row++) {
            set[row] = sets[c].id;
            kind[row] = is_part ? "sub-assembly" : "complex";
            apex[row] = is_part ? complex->part_apex : complex->apex;
            mass[row] = px_study_mass(study, apex[row]);
            members[row] = px_join(job->pool, sets[c].members.items,
                                   is_part ? complex->part_size : complex->size, ";");
        }
    }
}

static void list_markers(px_job *job, const px_study *study)
{
    px_table *table = px_job_table(job, "markers", 5);
    double *slice = px_table_integers(table, "fraction"), *mass = px_table_reals(table, "mass_kda");
    for (size_t i = 0; i < table->n_rows; i++) {
        slice[i] = round((double)((i + 1) * study->design.n_slices) / (double)(table->n_rows + 1));
        mass[i] = px_study_mass(study, slice[i]);
    }
}

/* The planted complexes, and then for each a false one: as many proteins, drawn at random. */
static px_set *list_candidates(px_pool *pool, const px_study *study, const char **ids,
                               const px_set *planted)
{
    const size_t n_proteins = study->design.n_proteins, n_planted = study->n_complexes;
    px_random random = px_random_stream(study->design.seed, PX_RANDOM_STUDY, 1);
    uint32_t *proteins = PX_NEW(pool, uint32_t, n_proteins);
    for (uint32_t p = 0; p < n_proteins; p++)
        proteins[p] = p;
    px_set *sets = PX_NEW(pool, px_set, 2 * n_planted);
    for (size_t c = 0; c < n_planted; c++) {
        const size_t size = study->complexes[c].size;
        px_random_shuffle(&random, proteins, n_proteins, size);
        const char **members = PX_NEW(pool, const char *, size);
        for (size_t i = 0; i < size; i++)
            members[i] = ids[proteins[i]];
        sets[c] = planted[c];
        sets[n_planted + c] =
            (px_set){px_format(pool, "FALSE_%zu", c + 1),
                     px_format(pool, "random proteins %zu", c + 1), .members = {members, size}};
    }
    return sets;
}

px_status px_tell_truth(px_job *job, const px_study *study, const char **ids, const char **genes)
{
    const px_set *sets = list_complexes(job, study, ids);
    list_proteins(job, study, ids, genes, sets);
    list_peaks(job, study, sets);
    list_markers(job, study);
    const px_set *candidates = list_candidates(job->pool, study, ids, sets);
    PX_TRY(px_job_write_text(job, "candidates.gmt",
                             px_sets_as_gmt(job->pool, candidates, 2 * study->n_complexes)));
    return px_job_write_text(job, "complexes.gmt",
                             px_sets_as_gmt(job->pool, sets, study->n_complexes));
}
