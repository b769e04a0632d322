/* table_rows.h - a table's rows as profiles, once it is known which column is what. */
#ifndef PX_TABLES_TABLE_ROWS_H
#define PX_TABLES_TABLE_ROWS_H

#include "io/tables/table.h"

/* Reads all rows that are left, and notes which were dropped. */
PX_MUST_CHECK px_status px_table_read_rows(px_io *io, px_rows *rows, const px_layout *layout,
                                           px_read_rules rules, px_profiles *out);

#endif
