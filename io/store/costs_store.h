/* costs_store.h - what an alignment leaves for later ones. docs/stores.md gives the layout. */
#ifndef PX_STORE_COSTS_STORE_H
#define PX_STORE_COSTS_STORE_H

#include "io/store/hdf.h"

/* Bits of a step of a merge's path: the side or sides that move on. */
enum { PX_STEP_ROW = 1, PX_STEP_COLUMN = 2 };

typedef struct {
    px_strings lane_keys;
    double *pair_costs, *pair_lengths; /* in the order (0,1), (0,2), ... */
    px_strings merge_keys;             /* one fewer than lanes */
    double *merge_costs, *merge_lengths;
    uint8_t *steps; /* of all merges, end to end */
} px_stored_costs;

PX_MUST_CHECK px_status px_costs_store_write(px_io *io, px_draft draft,
                                             const px_stored_costs *costs);
PX_MUST_CHECK px_status px_costs_store_read(px_io *io, const px_file *file, px_stored_costs *out);

#endif
