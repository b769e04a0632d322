/* ontology.h - which of the ten compartments each Gene Ontology term lies in, from an OBO file. */
#ifndef PX_ONTOLOGY_ONTOLOGY_H
#define PX_ONTOLOGY_ONTOLOGY_H

#include "io/text/file.h"

enum { PX_N_COMPARTMENTS = 10, PX_N_MAIN_COMPARTMENTS = 4 };

/* The main ones first. */
extern const char *const px_compartment_names[PX_N_COMPARTMENTS];

typedef struct px_ontology px_ontology;

/* A term lies in a compartment if is_a and part_of edges lead from it to one of its roots. */
PX_MUST_CHECK px_status px_ontology_read(px_io *io, const char *path, const px_ontology **out);
/* A bit for each compartment, after following alt_id and replaced_by. False for a term that is
 * unknown or stays obsolete. */
bool px_term_compartments(const px_ontology *ontology, const char *term, unsigned *compartments);

#endif
