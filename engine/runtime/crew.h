/* crew.h - one rank's computing threads, for the length of a stage. */
#ifndef PX_RUNTIME_CREW_H
#define PX_RUNTIME_CREW_H

#include "engine/runtime/batch.h"

typedef struct px_crew px_crew;

typedef struct {
    void (*run)(void *context, px_batch *batch);
    void *context;
} px_crew_work;

/* With no threads, asked for or to be had, the caller does the work inside px_crew_collect. */
px_crew *px_crew_start(px_pool *pool, size_t n_threads, px_crew_work work);
void px_crew_submit(px_crew *crew, px_batch *batch);
/* A finished batch, or NULL if there is none within `seconds`. */
px_batch *px_crew_collect(px_crew *crew, double seconds);
/* Every batch must have been collected. */
void px_crew_stop(px_crew *crew);

#endif
