/* runtime.h - runs stages of numbered tasks on all threads of all ranks.
 *
 * Only rank 0 runs a command, as ordinary serial code. The other ranks wait in px_runtime_serve
 * for stages, and at last for the exit status; so no failure can leave a rank waiting. */
#ifndef PX_RUNTIME_RUNTIME_H
#define PX_RUNTIME_RUNTIME_H

#include "engine/runtime/task.h"

typedef struct px_runtime px_runtime;

typedef struct {
    const px_task_kind *kind;
    const void *input;
    size_t n_tasks;
    /* The callbacks run on rank 0 and get `state`. Each may be NULL. */
    void *state;
    /* Gives one task the data that only it needs. */
    void (*feed)(void *state, size_t task, px_outbox *feed);
    /* Gets every result, in task order, on the caller's thread. */
    void (*combine)(void *state, size_t task, px_payload result);
    /* Serial work, such as writing a file, that one thread does while the others run tasks. */
    px_status (*meanwhile)(void *state, px_error *error);
} px_stage;

typedef struct {
    size_t threads; /* for each rank; 0: its fair share of the cores */
    px_isa isa;     /* PX_ISA_COUNT: the best that all ranks have */
    bool quiet;
} px_runtime_settings;

/* Starts MPI only under a launcher. `kinds` lists every kind with a `share`, alike on all ranks. */
px_runtime *px_runtime_start(px_pool *pool, const px_task_kind *const *kinds, size_t n_kinds);
bool px_runtime_is_coordinator(const px_runtime *runtime);
/* For all ranks but 0. Returns the status that rank 0 gave to px_runtime_stop. */
px_status px_runtime_serve(px_runtime *runtime);
void px_runtime_stop(px_runtime *runtime, px_status status);

PX_MUST_CHECK px_status px_runtime_configure(px_runtime *runtime, px_runtime_settings settings,
                                             px_error *error);
/* If tasks fail, gives the error of the lowest-numbered one. */
PX_MUST_CHECK px_status px_runtime_run(px_runtime *runtime, const px_stage *stage, px_error *error);

/* An array that several stages share is sent only once between these two calls. It must not
 * change in between. */
void px_runtime_pin(px_runtime *runtime, const void *items, size_t count, size_t size);
void px_runtime_unpin(px_runtime *runtime, const void *items);

size_t px_runtime_ranks(const px_runtime *runtime);
/* On rank 0. */
size_t px_runtime_threads(const px_runtime *runtime);
const px_kernels *px_runtime_kernels(const px_runtime *runtime);

/* Seconds on a clock that never goes back. */
double px_now(void);

#endif
