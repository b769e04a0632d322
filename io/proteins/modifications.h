/* modifications.h - lists of modifications: UniProt's ptmlist, the built-in ones, and a user's. */
#ifndef PX_PROTEINS_MODIFICATIONS_H
#define PX_PROTEINS_MODIFICATIONS_H

#include "io/text/file.h"
#include "kernels/base/text.h"

enum { PX_MOST_MODIFICATIONS = 10000 };

typedef enum { PX_NO_TERMINUS, PX_N_TERMINUS, PX_C_TERMINUS } px_terminus;

typedef struct {
    const char *name;
    const char *label;    /* for ProForma; NULL if the list has no name that ProForma knows */
    const char *formula;  /* may be "" */
    double mono, average; /* NaN if not stated */
    px_terminus terminus;
    size_t line;
    /* Where a user's modification may sit; "" and 0 stand for anywhere. */
    const char *accession, *residues;
    size_t position;
} px_modification;

typedef struct {
    px_modification *items;
    size_t count;
} px_modifications;

px_modifications px_common_modifications(px_pool *pool);
/* The MOD_RES and LIPID rows that have a mass, from ptmlist.txt or the same as a table. */
PX_MUST_CHECK px_status px_ptmlist_read(px_io *io, const char *path, px_modifications *out);
PX_MUST_CHECK px_status px_own_modifications_read(px_io *io, const char *path,
                                                  px_modifications *out);

#endif
