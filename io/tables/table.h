/* table.h - the profiles of one table file. */
#ifndef PX_TABLES_TABLE_H
#define PX_TABLES_TABLE_H

#include "io/tables/layout.h"
#include "io/tables/profiles.h"

/* What to do with rows that have the same whole identifier. */
typedef enum {
    PX_DUPLICATES_ERROR,
    PX_DUPLICATES_FIRST,
    PX_DUPLICATES_MOST_ABUNDANT
} px_duplicates;

typedef struct {
    px_duplicates duplicates;
    bool keep_flagged;    /* decoy and contaminant rows */
    const char *quantity; /* of a search engine's table; NULL for its usual one */
    /* For commands that only carry or show values: without lanes, each column is a sample. */
    bool may_lack_lanes;
    bool may_be_negative;
} px_read_rules;

/* One sample for each request, or for each lane found if there are none. */
PX_MUST_CHECK px_status px_table_read(px_io *io, const px_file *file,
                                      const px_lane_request *requests, size_t n_requests,
                                      px_read_rules rules, px_profiles *out);
/* One sample, whose slices are the columns of px_layout_matrix. Values may be negative. */
PX_MUST_CHECK px_status px_table_read_matrix(px_io *io, const px_file *file, px_strings columns,
                                             px_read_rules rules, px_profiles *out);

#endif
