/* grids.h - the knots of a database with a tail, from a pilot sample of each stream. */
#ifndef PX_ANALYSES_COREG_NULL_GRIDS_H
#define PX_ANALYSES_COREG_NULL_GRIDS_H

#include "engine/analyses/coreg/null/database.h"
#include "engine/analyses/coreg/null/streams.h"

typedef struct {
    px_draw_streams streams;
    size_t n_runs;
    float *knots; /* for each stream and run */
} px_null_grids;

static inline float *px_knots_of(const px_null_grids *grids, size_t stream)
{
    return grids->knots + stream * grids->n_runs * PX_GRID_KNOTS;
}

/* Those of the first `n_keys` of `left`. */
px_draw_streams px_streams_of(px_pool *pool, const px_null_source *source, px_null_portion left,
                              size_t n_keys);
/* For the first few streams of `left`. */
PX_MUST_CHECK px_status px_choose_grids(px_job *job, px_pool *pool, const px_null_source *source,
                                        px_null_portion left, px_null_grids *grids);

#endif
