/* locations.h - where proteins are: a GAF, a UniProt export, MitoCarta, or a plain table.
 *
 * The file is streamed, and nothing of it is kept. */
#ifndef PX_ONTOLOGY_LOCATIONS_H
#define PX_ONTOLOGY_LOCATIONS_H

#include "io/ontology/ontology.h"

/* `label` is "" for a protein that is listed, but in no group. The texts do not last. */
typedef struct {
    void (*add)(void *context, const char *id, const char *symbol, const char *label);
    void *context;
} px_location_sink;

/* `ontology` may be NULL, unless the file has GO terms. */
PX_MUST_CHECK px_status px_locations_read(px_io *io, const char *path, const px_ontology *ontology,
                                          px_location_sink sink);

#endif
