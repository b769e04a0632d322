/* match.h - the one way in which a set's members, or any listed name, find their rows. */
#ifndef PX_SETS_MATCH_H
#define PX_SETS_MATCH_H

#include "io/sets/sets.h"

typedef enum {
    PX_MATCH_LOOSE, /* looks inside protein groups; ignores isoform suffixes and letter case */
    PX_MATCH_EXACT,
} px_match_mode;

typedef struct {
    const char *source; /* the file that the rows came from, for messages */
    size_t count;
    const char *const *ids;
    const char *const *genes; /* may be NULL */
    const double *abundance;  /* decides between rows that fit equally well; NULL: the first */
} px_row_names;

typedef struct px_matcher px_matcher;

typedef struct {
    uint32_t *rows; /* distinct, in the order of the members */
    size_t count;
    size_t n_absent; /* members without a row */
} px_set_rows;

px_matcher *px_matcher_new(px_pool *pool, px_row_names names, px_match_mode mode);
/* The row of an identifier or else of a gene name, or PX_NONE. A row that the name leads is
 * preferred to one that merely lists it. */
size_t px_match_name(px_matcher *matcher, const char *name);
/* The rows of each set. Notes how many members matched, and by what; none at all is an error.
 * If the sets' gene names fit better than their accessions, they become the members. */
PX_MUST_CHECK px_status px_match_sets(px_io *io, px_matcher *matcher, const px_sets *sets,
                                      px_set_rows **out);
/* An error that gives `problem` and shows identifiers from both files. */
PX_MUST_CHECK px_status px_fail_matching(px_io *io, const px_matcher *matcher, const px_sets *sets,
                                         const char *problem);

#endif
