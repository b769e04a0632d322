/* batch.h - a range of tasks on its way: out with their feeds, and back with their results. */
#ifndef PX_RUNTIME_BATCH_H
#define PX_RUNTIME_BATCH_H

#include "engine/runtime/task.h"

/* One payload for each task, one after the other, each behind its size. */
struct px_outbox {
    px_pool *pool;
    char *bytes;
    size_t size;
    size_t opened_at;
};

/* The part of a batch that travels as it is. A count of 0 ends a stage. */
typedef struct {
    size_t first, count;
    size_t n_bytes;
    double seconds, longest_task_seconds;
    bool asks_to_stop; /* its rank got a signal */
    px_status status;
    px_error error;
} px_batch_label;

/* Owned by one thread at a time. */
typedef struct px_batch {
    struct px_batch *next;
    px_batch_label label;
    px_outbox payloads;
    size_t rank;
} px_batch;

px_batch *px_batch_new(size_t first, size_t count);
void px_batch_free(px_batch *batch);
/* Runs the tasks until one fails, and replaces their feeds by their results. */
void px_batch_run(px_batch *batch, const px_task_kind *kind, const void *input,
                  const px_kernels *kernels);

/* What px_outbox_add adds between these two calls is one payload. */
void px_outbox_open(px_outbox *outbox);
void px_outbox_close(px_outbox *outbox);
/* The payload at *offset, which then moves on to the next. */
px_payload px_outbox_next(const px_outbox *outbox, size_t *offset);

#endif
