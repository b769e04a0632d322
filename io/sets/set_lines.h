/* set_lines.h - set files without a header: a set on each line, or in each column. */
#ifndef PX_SETS_SET_LINES_H
#define PX_SETS_SET_LINES_H

#include "io/sets/sets.h"
#include "io/text/cells.h"

/* In the order of their names. The last is no layout. */
typedef enum {
    PX_SETS_GMT,
    PX_SETS_GMX,
    PX_SETS_MEMBERS,  /* and no names */
    PX_SETS_CELL,     /* a name, and all members in the last cell */
    PX_SETS_TABLE,    /* with a header */
    PX_SETS_PATHWAYS, /* MitoCarta's inventory, with a set for each pathway */
    PX_SETS_UNKNOWN,
} px_set_layout;

#define PX_SET_LAYOUT_NAMES "gmt|gmx|members|cell|table|pathways"

typedef struct {
    px_set_layout layout;
    char separator;   /* 0: a comma or a semicolon, line by line */
    bool is_doubtful; /* GMT, but its names and descriptions could be members */
} px_line_layout;

/* Judges from the first lines. The layout is none that has a header. */
PX_MUST_CHECK px_status px_line_layout_of(px_io *io, const px_file *file, px_line_layout *out);
PX_MUST_CHECK px_status px_set_lines_read(px_io *io, const px_file *file, px_line_layout layout,
                                          px_sets *out);

/* The separator of one line under px_line_layout's `separator`. */
char px_separator_of_line(char separator, const char *line);
/* Such as #FF8000, which some files have in place of a set's description. */
bool px_is_colour_code(const char *cell);
/* A line that starts with '#', unless it is the second line of a GMX file, with a colour. */
bool px_is_set_comment(const px_cells *cells, size_t n_lines_before);
/* The members that share a cell, between blanks, commas, semicolons or bars. */
px_strings px_members_in_cell(px_pool *pool, const char *cell);

#endif
