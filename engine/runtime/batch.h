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

/* The other messages of a stage travel as batches too. Most are sent back, answered. */
typedef enum {
    PX_MESSAGE_TASKS,
    PX_MESSAGE_MEANWHILE, /* stays on rank 0 */
    PX_MESSAGE_SUM,
    PX_MESSAGE_BRANCH_SUM, /* see gathering.h */
    PX_MESSAGE_FETCH,
    PX_MESSAGE_END
} px_message;

/* The part of a batch that travels as it is; the error only with a failure. */
typedef struct {
    px_message message;
    size_t first, count;
    size_t n_parts; /* see bundle.h */
    size_t n_bytes;
    void *asker; /* of a fetch: an address on its own rank */
    double seconds, longest_task_seconds;
    struct {
        float all, longest_task, adding;
    } processor_seconds;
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
    struct px_bundle *bundle; /* that it is a part of, or NULL */
} px_batch;

px_batch *px_batch_new(size_t first, size_t count);
px_batch *px_message_new(px_message message);
void px_batch_free(px_batch *batch);
size_t px_label_size(const px_batch_label *label);

typedef struct px_sum px_sum;

/* A stage, as one rank has it. */
typedef struct px_stage_copy {
    const px_task_kind *kind;
    const void *input;
    const px_kernels *kernels;
    px_sum *sum;           /* if the kind has a reduction */
    struct px_team *relay; /* whose owner passes fetches on to rank 0; NULL there */
} px_stage_copy;

/* Runs the tasks until one fails, and replaces their feeds by their results. With a sum, results go
 * there instead, and a signal ends the batch too. */
void px_batch_run(px_batch *batch, const px_stage_copy *stage);

/* What px_outbox_add adds between these two calls is one payload. */
void px_outbox_open(px_outbox *outbox);
void px_outbox_close(px_outbox *outbox);
void px_outbox_put(px_outbox *outbox, px_payload payload);
/* The payload at *offset, which then moves on to the next. */
px_payload px_outbox_next(const px_outbox *outbox, size_t *offset);

#endif
