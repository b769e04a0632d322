/* result_store.h - result tables as results.h5: a group for each table, a dataset for each column.
 */
#ifndef PX_REPORT_RESULT_STORE_H
#define PX_REPORT_RESULT_STORE_H

#include "io/report/result_table.h"
#include "io/text/draft.h"

enum { PX_RESULT_STORE_VERSION = 1 };

/* `run_json` is kept as the dataset /run. */
PX_MUST_CHECK px_status px_result_store_write(px_io *io, px_draft draft, px_table *const *tables,
                                              size_t n_tables, const char *run_json);

typedef struct {
    px_table **tables; /* in the order written */
    size_t n_tables;
    const char *run_json;
} px_results;

/* The `wanted` tables that the store has, or with none wanted, all. The text "NA" comes back as a
 * missing value. */
PX_MUST_CHECK px_status px_result_store_read(px_io *io, const char *path, px_strings wanted,
                                             px_results *out);
/* The table of that name, or NULL. */
const px_table *px_results_table(const px_results *results, const char *name);

#endif
