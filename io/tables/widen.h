/* widen.h - mzTab files and long reports, turned into the wide table that the others are. */
#ifndef PX_TABLES_WIDEN_H
#define PX_TABLES_WIDEN_H

#include "io/text/rows.h"

/* Opens any table of quantities. `format` is set only if the file had to be turned. */
PX_MUST_CHECK px_status px_wide_rows_open(px_io *io, px_pool *pool, const px_file *file,
                                          const char *header_names, px_rows **out,
                                          const char **format);
/* Whether the file is a search engine's table, of any of these kinds. */
PX_MUST_CHECK px_status px_is_search_output(px_io *io, const px_file *file, bool *out);

#endif
