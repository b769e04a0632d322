#include "engine/analyses/files/info_id_map.h"

#include "io/identifiers/id_map.h"
#include "io/identifiers/identifier.h"
#include "kernels/base/index.h"

bool px_describe_id_map(px_job *job, cJSON *facts)
{
    px_error ignored;
    px_notes notes = {.pool = job->pool};
    px_io io = job->io;
    io.error = &ignored;
    io.notes = &notes;
    const px_id_map *map;
    if (px_id_map_read(&io, job->input, &map) != PX_OK)
        return false;
    const size_t count = px_id_map_count(map);
    px_index *names = px_index_new(job->pool);
    size_t n_accessions = 0, n_genes = 0, n_others = 0, n_named = 0, n_distinct = 0;
    for (size_t i = 0; i < count; i++) {
        const px_named_protein *protein = px_id_map_at(map, i);
        n_accessions += px_is_database_id(protein->id);
        n_genes += *protein->gene != '\0';
        n_others += protein->others.count;
        if (!*protein->gene && protein->others.count == 0)
            continue;
        n_named++;
        const char *name = *protein->gene ? protein->gene : protein->others.items[0];
        n_distinct += px_index_add(names, name, i) == i;
    }
    /* --id-map would take any two columns, even proteins with their compartments. */
    if (2 * n_accessions <= count || 10 * n_distinct <= n_named)
        return false;
    for (size_t i = 0; i < notes.count; i++)
        px_notes_add(job->io.notes, PX_NOTE, "%s", notes.items[i].text);
    cJSON_AddStringToObject(facts, "format", "id map");
    cJSON_AddNumberToObject(facts, "proteins", (double)count);
    cJSON_AddNumberToObject(facts, "with_gene_name", (double)n_genes);
    cJSON_AddNumberToObject(facts, "other_names", (double)n_others);
    cJSON_AddStringToObject(facts, "first_protein", px_id_map_at(map, 0)->id);
    cJSON_AddStringToObject(facts, "first_gene", px_id_map_at(map, 0)->gene);
    return true;
}
