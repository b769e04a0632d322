#include "engine/command/profiles/proteins.h"

#include <math.h>
#include <string.h>

#include "engine/command/readers.h"
#include "io/identifiers/id_list.h"
#include "io/identifiers/identifier.h"
#include "io/study/read.h"

/* What rank 0 loads, it must send to the others. A larger store they read themselves. */
enum { LARGEST_SENT_STORE = 32 << 20 };

static px_status find_annotation(px_job *job, const px_profiles *profiles, const char *option,
                                 const char *name, const char ***values)
{
    const px_annotation *annotation = &profiles->protein_annotation;
    const size_t column = px_find_name(annotation->names, annotation->count, name);
    if (column == PX_NONE)
        return PX_REFUSE(job, "--%s: %s has no annotation column '%s'; it has %s", option,
                         profiles->source, name,
                         px_examples(job->pool, annotation->names, annotation->count));
    *values = annotation->values[column];
    return PX_OK;
}

static px_status read_inputs(px_job *job, const char *name_column, px_spill *spill,
                             px_proteins *out)
{
    *out = (px_proteins){0};
    job->io.threads = px_reading_threads(job, PX_MOST_READERS);
    const px_status status =
        px_profiles_read_all(&job->io, job->inputs, job->common.reading, spill, &out->profiles);
    job->io.threads = NULL;
    PX_TRY(status);
    const px_profiles *profiles = &out->profiles;
    PX_SAY(job, PX_NOTE, "%s: %zu proteins in %zu %s", profiles->source, profiles->n_proteins,
           profiles->n_samples, profiles->n_samples == 1 ? "sample" : "samples");
    return px_proteins_find_genes(job, name_column, out);
}

px_status px_proteins_read(px_job *job, const char *name_column, px_proteins *out)
{
    return read_inputs(job, name_column, NULL, out);
}

px_status px_proteins_open(px_job *job, const char *name_column, size_t room, px_proteins *out)
{
    const char *near = px_format(job->pool, "%s/" PX_RUN_RECORD, job->common.out);
    px_spill *spill = px_spill_new(&job->io, near, room);
    if (px_runtime_ranks(job->runtime) > 1)
        px_spill_limit_stores(spill, LARGEST_SENT_STORE);
    return read_inputs(job, name_column, spill, out);
}

px_status px_proteins_find_genes(px_job *job, const char *name_column, px_proteins *proteins)
{
    proteins->has_chosen_names = name_column != NULL;
    const px_annotation *annotation = &proteins->profiles.protein_annotation;
    const size_t column = px_find_any_name(annotation->names, annotation->count, PX_GENE_COLUMNS);
    proteins->genes = column == PX_NONE ? NULL : annotation->values[column];
    if (name_column)
        PX_TRY(find_annotation(job, &proteins->profiles, "name-column", name_column,
                               &proteins->genes));
    proteins->genes_as_read = proteins->genes ? PX_COPY(job->pool, const char *, proteins->genes,
                                                        proteins->profiles.n_proteins)
                                              : NULL;
    return name_column ? PX_OK : px_proteins_complete_genes(job, proteins);
}

px_row_names px_proteins_names(const px_proteins *proteins, const double *abundance)
{
    const px_profiles *profiles = &proteins->profiles;
    return (px_row_names){.source = profiles->source,
                          .count = profiles->n_proteins,
                          .ids = profiles->ids,
                          .genes = proteins->genes,
                          .abundance = abundance};
}

/* Every row that a listed name fits is chosen, so it is the rows that are looked up in the list. */
static px_status select_listed(px_job *job, const px_proteins *proteins, const char *path,
                               bool *chosen)
{
    px_strings list;
    PX_TRY(px_id_list_read(&job->io, path, &list));
    px_matcher *matcher = px_matcher_new(job->pool,
                                         (px_row_names){.source = path,
                                                        .count = list.count,
                                                        .ids = list.items,
                                                        .genes = NULL,
                                                        .abundance = NULL},
                                         job->common.match);
    for (size_t p = 0; p < proteins->profiles.n_proteins; p++) {
        const char *names[] = {proteins->profiles.ids[p],
                               proteins->genes ? proteins->genes[p] : ""};
        for (size_t n = 0; n < PX_COUNT(names); n++)
            chosen[p] |= px_match_name(matcher, names[n]) != PX_NONE;
    }
    return PX_OK;
}

static px_status select_flagged(px_job *job, const px_profiles *profiles, const char *option,
                                const char *name, bool *chosen)
{
    const char **flags;
    PX_TRY(find_annotation(job, profiles, option, name, &flags));
    for (size_t p = 0; p < profiles->n_proteins; p++) {
        if (px_flag_of(flags[p]) == PX_FLAG_OTHER)
            return PX_REFUSE(job,
                             "--%s: %s, column '%s', protein '%s': '%.40s' is not a flag (1 or 0, "
                             "true or false)",
                             option, profiles->source, name, profiles->ids[p], flags[p]);
        chosen[p] = px_flag_of(flags[p]) == PX_FLAG_YES;
    }
    return PX_OK;
}

static px_status report_choice(px_job *job, const px_profiles *profiles, const char *option,
                               const char *choice, const bool *chosen)
{
    size_t n_chosen = 0;
    for (size_t p = 0; p < profiles->n_proteins; p++)
        n_chosen += chosen[p];
    if (n_chosen == 0)
        return PX_REFUSE(job, "--%s %s chooses none of the proteins of %s, which has %s", option,
                         choice, profiles->source,
                         px_examples(job->pool, profiles->ids, profiles->n_proteins));
    PX_SAY(job, PX_NOTE, "--%s %s chooses %zu of %zu proteins", option, choice, n_chosen,
           profiles->n_proteins);
    return PX_OK;
}

px_status px_proteins_listed(px_job *job, const px_proteins *proteins, const char *option,
                             const char *path, bool **chosen)
{
    *chosen = PX_NEW(job->pool, bool, proteins->profiles.n_proteins);
    PX_TRY(select_listed(job, proteins, path, *chosen));
    return report_choice(job, &proteins->profiles, option, path, *chosen);
}

px_status px_proteins_select(px_job *job, const px_proteins *proteins, const char *option,
                             const char *choice, bool **chosen)
{
    if (px_starts_with_nocase(choice, "list:"))
        return px_proteins_listed(job, proteins, option, choice + strlen("list:"), chosen);
    if (!px_starts_with_nocase(choice, "column:"))
        return PX_REFUSE(
            job, "--%s: '%s' is not understood; proteins are chosen by list:FILE or column:NAME",
            option, choice);
    *chosen = PX_NEW(job->pool, bool, proteins->profiles.n_proteins);
    PX_TRY(select_flagged(job, &proteins->profiles, option, choice + strlen("column:"), *chosen));
    return report_choice(job, &proteins->profiles, option, choice, *chosen);
}

PX_WIDENED static size_t zero_empty_cells(double *values, size_t count)
{
    size_t n_empty = 0;
    for (size_t i = 0; i < count; i++)
        n_empty += isnan(values[i]) != 0;
    for (size_t i = 0; n_empty > 0 && i < count; i++)
        values[i] = isnan(values[i]) ? 0 : values[i];
    return n_empty;
}

size_t px_zero_empty_cells(double *values, size_t count)
{
    return zero_empty_cells(values, count);
}

px_status px_proteins_rows(px_pool *scratch, const px_proteins *proteins, size_t sample,
                           px_span rows, const double **values, px_error *error)
{
    const px_sample *lane = &proteins->profiles.samples[sample];
    if (lane->values) {
        *values = lane->values + rows.first * lane->n_slices;
        return PX_OK;
    }
    double *copy = PX_UNSET(scratch, double, rows.count * lane->n_slices);
    PX_TRY(px_profiles_rows(&proteins->profiles, sample, rows, copy, error));
    zero_empty_cells(copy, rows.count * lane->n_slices);
    *values = copy;
    return PX_OK;
}

px_status px_proteins_anchors(px_job *job, const px_proteins *proteins, const char *mode,
                              bool *is_wanted, bool **is_anchor)
{
    *is_wanted = !px_text_equal_nocase(mode, "none");
    *is_anchor = NULL;
    if (!*is_wanted || px_text_equal_nocase(mode, "all"))
        return PX_OK;
    return px_proteins_select(job, proteins, "normalize", mode, is_anchor);
}

px_status px_check_lane(px_job *job, const px_profiles *profiles, size_t lane, double signal,
                        const char *detail)
{
    const px_sample *sample = &profiles->samples[lane];
    if (signal < 1e-100)
        return PX_REFUSE(job, "%s: lane '%s' (columns '%s' to '%s') is all zero%s",
                         profiles->source, sample->name, sample->slice_names[0],
                         sample->slice_names[sample->n_slices - 1], detail);
    return PX_OK;
}

px_table *px_proteins_table(px_job *job, const px_proteins *proteins, const char *name)
{
    px_table *table = px_job_table(job, name, proteins->profiles.n_proteins);
    px_table_add_texts(table, "id", proteins->profiles.ids);
    if (proteins->genes_as_read)
        px_table_add_texts(table, "gene", proteins->genes);
    return table;
}

void px_proteins_end_table(const px_proteins *proteins, px_table *table)
{
    if (proteins->genes && !proteins->genes_as_read)
        px_table_add_texts(table, "gene", proteins->genes);
}

void px_proteins_keep(px_proteins *proteins, const bool *keep)
{
    px_keep_columns(proteins->genes_as_read, sizeof(const char *), 1, keep,
                    proteins->profiles.n_proteins);
    px_profiles_keep(&proteins->profiles, keep);
}
