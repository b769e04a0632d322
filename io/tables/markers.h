/* markers.h - mass markers: the slices at which standards of known mass run. */
#ifndef PX_TABLES_MARKERS_H
#define PX_TABLES_MARKERS_H

#include "io/text/file.h"

typedef struct {
    const char *sample; /* "" stands for every sample that has no markers of its own */
    double slice;       /* from 1 */
    double mass_kda;
    size_t line;
} px_marker;

typedef struct {
    const char *source;
    px_marker *items;
    size_t count;
} px_markers;

/* A table with the columns fraction (or slice), mass_kda and, optionally, sample. */
PX_MUST_CHECK px_status px_markers_read(px_io *io, const char *path, px_markers *out);

#endif
