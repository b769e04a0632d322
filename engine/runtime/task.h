/* task.h - a kind of work that the runtime can spread over threads and ranks.
 *
 * A task is a pure function of the stage's input, its own feed and its number, and its result is
 * plain bytes. So it may run anywhere, in any order, and a stage's progress is no more than the
 * results of its first so-many tasks, or their sum and which tasks are in it. */
#ifndef PX_RUNTIME_TASK_H
#define PX_RUNTIME_TASK_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef struct {
    const void *bytes; /* aligned for any ordinary type */
    size_t size;
} px_payload;

/* A payload under construction. */
typedef struct px_outbox px_outbox;

/* Appends `count` zeroed items. The pointer is good until the next call. */
void *px_outbox_add(px_outbox *outbox, size_t count, size_t size);
#define PX_OUTPUT(outbox, type, count) ((type *)px_outbox_add(outbox, count, sizeof(type)))

typedef struct {
    size_t number;
    px_payload feed;
    px_outbox *result;
    const px_kernels *kernels;
    px_pool *scratch; /* cleared after each task */
    px_error *error;
    const struct px_stage_copy *stage; /* the runtime's own */
} px_task;

/* Has rank 0 answer a request with the kind's `fetch`, and waits. For what this rank cannot read
 * itself. The answer lives in `pool`. */
PX_MUST_CHECK px_status px_task_fetch(px_task *task, px_pool *pool, px_payload request,
                                      px_payload *answer);

/* Carries a stage's input from rank 0 to the others. */
typedef struct px_wire px_wire;

/* On rank 0, sends the array and returns it. Elsewhere, returns this rank's copy. */
void *px_wire_array(px_wire *wire, const void *items, size_t count, size_t size);
#define PX_SHARE(wire, pointer, count) \
    ((pointer) = px_wire_array(wire, pointer, count, sizeof(__typeof__(*(pointer)))))
/* The `share` of a kind whose tasks need only their feeds. */
void px_share_nothing(px_wire *wire, void *input);
/* NULL on rank 0. Elsewhere it lasts as long as the stage, and can own the files that `share`
 * opens. */
px_pool *px_wire_pool(px_wire *wire);
/* The same, but it lasts until this array, by its address on rank 0, is unpinned. */
px_pool *px_wire_pinned_pool(px_wire *wire, const void *pinned);

/* For results that are only added up. Each rank adds its own, one at a time and in any order, so
 * adding must be exact: counts, numbers on a grid, the best so-many. A sum starts as zeros, and
 * long runs of zeros are not sent. */
typedef struct {
    size_t (*size)(const void *input);
    /* NULL if the sum is an array of 64-bit counts, which rank 0 adds fastest. */
    void (*add_sum)(const void *input, void *sum, const void *other);
    /* NULL if a result has the form of a sum. */
    void (*add_result)(const void *input, void *sum, size_t task, px_payload result);
} px_reduction;

/* Adds an array of 32-bit counts. */
void px_add_counts(uint64_t *sums, px_payload counts);
/* An `add_result` for results that have a 32-bit count for each count of the sum. */
void px_add_result_counts(const void *input, void *sum, size_t task, px_payload result);

typedef struct {
    const char *name; /* shown with the progress */
    size_t input_size;
    /* Gets a flat copy of the input, and must PX_SHARE every array that the tasks read. If NULL,
     * tasks stay on rank 0's threads, and may write to separate parts of its memory. */
    void (*share)(px_wire *wire, void *input);
    px_status (*run)(const void *input, px_task *task);
    px_reduction reduction; /* optional */
    /* Answers px_task_fetch. It runs on any of rank 0's threads, on several at once. */
    px_status (*fetch)(const void *input, px_payload request, px_outbox *answer, px_error *error);
} px_task_kind;

#endif
