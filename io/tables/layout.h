/* layout.h - which columns of a table are the identifier, the lanes and the annotation. */
#ifndef PX_TABLES_LAYOUT_H
#define PX_TABLES_LAYOUT_H

#include "io/text/rows.h"

/* What a sample sheet says of one lane. An empty text is left to inference. */
typedef struct {
    const char *sample, *id_column, *first_column, *last_column;
} px_lane_request;

typedef struct {
    const char *name;
    size_t *columns; /* in slice order */
    size_t n_slices;
} px_lane_columns;

typedef struct {
    size_t id_column;
    px_lane_columns *lanes;
    size_t n_lanes;
    size_t *annotation_columns;
    size_t n_annotations;
} px_layout;

/* Without requests, takes every lane that the header shows: columns that share a prefix and end
 * in a number, in the order of that number. */
PX_MUST_CHECK px_status px_layout_of(px_io *io, const px_rows *rows,
                                     const px_lane_request *requests, size_t n_requests,
                                     px_layout *out);
/* For an abundance matrix: one lane, of the columns that `wanted` names (with * for any text), or
 * of all that hold numbers if it is empty. They keep the file's order. */
PX_MUST_CHECK px_status px_matrix_layout_of(px_io *io, const px_rows *rows, px_strings wanted,
                                            px_layout *out);

#endif
