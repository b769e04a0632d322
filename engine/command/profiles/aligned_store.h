/* aligned_store.h - warped lanes as a profile store, written beside the analysis. */
#ifndef PX_COMMAND_PROFILES_ALIGNED_STORE_H
#define PX_COMMAND_PROFILES_ALIGNED_STORE_H

#include "engine/command/profiles/proteins.h"
#include "engine/runtime/background.h"

typedef struct {
    const px_proteins *proteins;
    size_t length; /* of a warped profile */
    /* Each position's mean fraction number, and log10 of its mass in kDa (or NULL). */
    const double *fractions, *log_masses;
    /* Turns a lane's proteins x slices into proteins x length. It runs on another thread. */
    void (*warp)(const void *context, px_pool *scratch, size_t lane, const double *values,
                 double *warped);
    const void *context;
    px_draft draft;
} px_aligned_store;

/* All that `store` points to must last until it is finished. `pool` is its own. */
px_background *px_begin_aligned_store(px_job *job, px_pool *pool, px_aligned_store store);
/* Waits for the store, unless the work beside it failed with `status`. Then frees the pool. */
PX_MUST_CHECK px_status px_finish_aligned_store(px_job *job, px_pool *pool, px_background *writing,
                                                px_status status);

#endif
