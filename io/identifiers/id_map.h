/* id_map.h - the several names of proteins, as --id-map or a set file gives them. */
#ifndef PX_IDENTIFIERS_ID_MAP_H
#define PX_IDENTIFIERS_ID_MAP_H

#include "io/text/file.h"
#include "kernels/base/text.h"

typedef struct {
    const char *id;
    const char *gene;  /* "" if unknown; several between semicolons */
    px_strings others; /* synonyms, and the identifiers of other databases */
} px_named_protein;

typedef struct px_id_map px_id_map;

/* A protein keeps no more genes than this, and no more other names. */
enum { PX_MOST_NAMES = 256 };

px_id_map *px_id_map_new(px_pool *pool);
/* Adds to what is known of `id`. Copies the texts. */
void px_id_map_add(px_id_map *map, const char *id, const char *gene, px_strings others);
/* A UniProt export, a FASTA file, or two columns. */
PX_MUST_CHECK px_status px_id_map_read(px_io *io, const char *path, const px_id_map **out);

size_t px_id_map_count(const px_id_map *map);
const px_named_protein *px_id_map_at(const px_id_map *map, size_t number);

/* In all that follows, `map` may be NULL, and letter case is ignored. */

/* The protein with just this identifier, or NULL. */
const px_named_protein *px_id_map_protein(px_pool *scratch, const px_id_map *map, const char *id);

typedef struct {
    const px_named_protein **items;
    size_t count;
} px_named_proteins;

/* The proteins whose identifier is in the cell; failing that, whose gene; failing that, whose other
 * name. Of a protein group, the first entry that is known counts. At most PX_MOST_NAMES. */
px_named_proteins px_id_map_find(px_pool *scratch, const px_id_map *map, const char *cell);
/* The gene that all of those have, or "". */
const char *px_id_map_gene(px_pool *scratch, const px_id_map *map, const char *cell);
/* The gene of the first identifier in the cell that the map has, or "". */
const char *px_id_map_gene_of_id(px_pool *scratch, const px_id_map *map, const char *cell);
/* Whether the map also gives `name` to a protein of another gene than `own`'s. */
bool px_id_map_is_shared(px_pool *scratch, const px_id_map *map, const char *name,
                         const px_named_protein *own);

#endif
