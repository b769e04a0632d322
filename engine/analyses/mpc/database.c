#include "engine/analyses/mpc/database.h"

#include <math.h>
#include <string.h>

#include "io/proteins/entries.h"
#include "kernels/mpc/annotate.h"

#define FIELD(name) offsetof(px_annotation_settings, name)

const px_option px_annotation_options[] = {
    {"ptmlist", PX_OPTION_TEXT, FIELD(ptmlist), "FILE",
     .help = "UniProt's list of modifications (default: the common ones, which are built in)"},
    {"modifications", PX_OPTION_TEXT, FIELD(modifications), "FILE",
     .help = "a table of your own modifications"},
    {"max-modifications", PX_OPTION_COUNT, FIELD(max_modifications), "N", "2", .least = 0,
     .most = PX_MOST_TAKEN, .help = "most modifications and variants on one proteoform"},
    {"disulfides", PX_OPTION_FLAG, FIELD(disulfides), .help = "close the annotated disulfides"},
    {0},
};

px_status px_proteoform_db_load(px_job *job, const char *path,
                                const px_annotation_settings *settings, px_proteoform_db *out)
{
    static const char *labels[] = {"Acetyl"};
    const px_residue_masses masses = px_residue_masses_new();
    px_pool *scratch = px_pool_new(job->pool);
    const px_file *file;
    px_entries entries;
    PX_TRY(px_open(&job->io, path, &file));
    PX_TRY(px_entries_read(&job->io, scratch, file, &entries));
    size_t most = 0;
    for (size_t e = 0; e < entries.count; e++)
        most += entries.items[e].n_isoforms;
    *out = (px_proteoform_db){.source = path,
                              .n_modifications = 1,
                              .modification_labels = labels,
                              .accessions = PX_NEW(job->pool, const char *, most),
                              .genes = PX_NEW(job->pool, const char *, most),
                              .isoform_ids = PX_NEW(job->pool, const char *, most)};
    px_proteoforms *all = &out->proteoforms;
    all->isoforms = PX_NEW(job->pool, px_isoform, most);
    all->forms = PX_NEW(job->pool, px_proteoform, 4 * most);
    all->changes = PX_NEW(job->pool, px_change, 2 * most);
    px_builder residues = {.pool = job->pool};
    for (size_t e = 0; e < entries.count; e++) {
        const px_entry *entry = &entries.items[e];
        const size_t before = all->n_isoforms;
        for (size_t i = 0; i < 2 * entry->n_isoforms; i++) {
            const px_entry_isoform *isoform = &entry->isoforms[i % entry->n_isoforms];
            if (px_is_displayed(isoform) != (i < entry->n_isoforms))
                continue;
            const char *text = isoform->sequence ? isoform->sequence : entry->sequence;
            const uint32_t length = (uint32_t)strlen(text);
            const px_mass mass = px_chain_mass(&masses, text, length);
            if (isnan(mass.mono) || length < 3) {
                PX_SAY(job, PX_WARNING, "%s is left out: ambiguous or too short", isoform->id);
                continue;
            }
            out->isoform_ids[all->n_isoforms] = px_text_copy(job->pool, isoform->id);
            all->isoforms[all->n_isoforms] =
                (px_isoform){residues.length, length, (uint32_t)out->n_entries, mass};
            px_append(&residues, text, length);
            all->residues = residues.text;
            px_chain_span spans[] = {{0, length, false}, {1, length, false}};
            px_change options[] = {{masses.acetyl, 0, 0, PX_AT_N_TERMINUS, 0},
                                   {masses.acetyl, 1, 0, PX_AT_N_TERMINUS, 0}};
            const px_sites sites = {spans, options, NULL, text[0] == 'M' ? 2 : 1, 2, 0};
            px_annotate(scratch, &masses, (uint32_t)all->n_isoforms++, &sites,
                        settings->max_modifications, all);
        }
        out->accessions[out->n_entries] = px_text_copy(job->pool, entry->accession);
        out->genes[out->n_entries] = px_text_copy(job->pool, entry->gene);
        out->n_entries += all->n_isoforms > before;
    }
    all->n_residues = residues.length;
    px_proteoforms_sort(scratch, all);
    px_pool_free(scratch);
    return all->n_forms ? PX_OK : PX_REFUSE(job, "%s holds no sequence with a mass", path);
}
