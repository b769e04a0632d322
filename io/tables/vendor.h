/* vendor.h - the protein tables of search engines: which columns are what, and which rows to drop.
 */
#ifndef PX_TABLES_VENDOR_H
#define PX_TABLES_VENDOR_H

#include "io/text/rows.h"

/* A row is dropped if its cell is one of the '|'-separated words; or, if `keeps`, unless it is. */
typedef struct {
    size_t column;
    const char *words;
    bool keeps;
} px_row_filter;

typedef struct {
    const char *format; /* NULL for a plain table, of which nothing else is set */
    const char *quantity;
    px_strings other_quantities;
    size_t id_column;
    size_t members_column; /* further proteins of the group, or PX_NONE */
    size_t *columns;       /* those with the quantity, in file order */
    px_strings names;      /* their samples */
    size_t *annotation_columns, n_annotations;
    px_row_filter *filters;
    size_t n_filters;
} px_vendor_table;

/* Names by which their header line is known. */
#define PX_VENDOR_COLUMNS "majority protein IDs|PG.ProteinGroups|indistinguishable proteins"

/* `quantity` may be NULL for the format's first choice. */
PX_MUST_CHECK px_status px_vendor_table_of(px_io *io, const px_rows *rows, const char *quantity,
                                           px_vendor_table *out);
bool px_is_vendor_table(const px_rows *rows);
/* The filter that drops the current row, or NULL. */
const px_row_filter *px_filter_dropping(const px_vendor_table *table, const px_rows *rows);

#endif
