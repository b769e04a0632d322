/* result_store.h - result tables as results.h5: a group for each table, a dataset for each column.
 */
#ifndef PX_RESULTS_RESULT_STORE_H
#define PX_RESULTS_RESULT_STORE_H

#include "io/results/results.h"
#include "io/store/hdf.h"

enum { PX_RESULT_STORE_VERSION = 1 };

PX_MUST_CHECK px_status px_result_store_create(px_io *io, px_draft draft, px_hdf **out);
/* Writes the tables, and the views under /figure_data. A failure shows at the end. */
void px_result_store_add(px_pool *pool, px_hdf *hdf, const px_results *results);
/* Adds the record as the dataset /run, and closes the store. */
PX_MUST_CHECK px_status px_result_store_end(px_hdf *hdf, const px_results *results);

/* The `wanted` tables that the store has, or with none wanted, all and the views. The text "NA"
 * comes back as a missing value. */
PX_MUST_CHECK px_status px_result_store_read(px_io *io, const char *path, px_strings wanted,
                                             px_results *out);

#endif
