#include "engine/runtime/batch.h"

#include <math.h>
#include <string.h>

#include "engine/runtime/clock.h"
#include "engine/runtime/signals.h"
#include "engine/runtime/sum.h"

enum { ALIGNMENT = 16 };

/* Shorter tasks share a reading of the processor's clock, which is a system call. */
static const double TIMED_TOGETHER = 5e-4;

void *px_outbox_add(px_outbox *outbox, size_t count, size_t size)
{
    const size_t start = outbox->size;
    outbox->size += count * size;
    outbox->bytes = px_grow(outbox->pool, outbox->bytes, outbox->size, 1);
    return memset(outbox->bytes + start, 0, count * size);
}

void px_outbox_open(px_outbox *outbox)
{
    outbox->opened_at = outbox->size;
    px_outbox_add(outbox, ALIGNMENT, 1);
}

void px_outbox_close(px_outbox *outbox)
{
    const size_t size = outbox->size - outbox->opened_at - ALIGNMENT;
    memcpy(outbox->bytes + outbox->opened_at, &size, sizeof size);
    px_outbox_add(outbox, px_round_up(size, ALIGNMENT) - size, 1);
}

void px_outbox_put(px_outbox *outbox, px_payload payload)
{
    px_outbox_open(outbox);
    if (payload.size > 0)
        memcpy(px_outbox_add(outbox, payload.size, 1), payload.bytes, payload.size);
    px_outbox_close(outbox);
}

px_payload px_outbox_next(const px_outbox *outbox, size_t *offset)
{
    px_payload payload = {outbox->bytes + *offset + ALIGNMENT, 0};
    memcpy(&payload.size, outbox->bytes + *offset, sizeof payload.size);
    *offset += ALIGNMENT + px_round_up(payload.size, ALIGNMENT);
    return payload;
}

px_batch *px_batch_new(size_t first, size_t count)
{
    px_pool *pool = px_pool_new(NULL);
    px_batch *batch = PX_NEW(pool, px_batch, 1);
    *batch = (px_batch){.label = {.first = first, .count = count, .n_parts = 1},
                        .payloads = {.pool = pool}};
    return batch;
}

px_batch *px_message_new(px_message message)
{
    px_batch *batch = px_batch_new(0, 0);
    batch->label.message = message;
    return batch;
}

size_t px_label_size(const px_batch_label *label)
{
    return label->status == PX_OK ? offsetof(px_batch_label, error) : sizeof *label;
}

void px_batch_free(px_batch *batch)
{
    px_pool_free(batch->payloads.pool);
}

void px_batch_run(px_batch *batch, const px_stage_copy *stage)
{
    const double start = px_now();
    px_batch_label *label = &batch->label;
    const px_outbox feeds = batch->payloads;
    batch->payloads = (px_outbox){.pool = feeds.pool};
    px_task task = {.result = &batch->payloads,
                    .kernels = stage->kernels,
                    .scratch = px_pool_new(feeds.pool),
                    .error = &label->error,
                    .stage = stage};
    double last = start, adding = 0;
    const double used_before = px_thread_seconds();
    double used = used_before, read_at = start;
    for (size_t i = 0, offset = 0; i < label->count && label->status == PX_OK; i++) {
        if (stage->sum && px_stop_is_requested())
            break;
        task.number = label->first + i;
        if (feeds.size > 0)
            task.feed = px_outbox_next(&feeds, &offset);
        px_outbox_open(task.result);
        label->status = stage->kind->run(stage->input, &task);
        px_outbox_close(task.result);
        if (stage->sum) {
            const double computed = px_now();
            if (label->status == PX_OK)
                px_sum_add_task(stage->sum, task.number, px_outbox_next(task.result, &(size_t){0}));
            task.result->size = 0;
            adding += px_now() - computed;
        }
        px_pool_clear(task.scratch);
        const double now = px_now();
        label->longest_task_seconds = fmax(label->longest_task_seconds, now - last);
        last = now;
        if (now - read_at > TIMED_TOGETHER) {
            const double earlier = used;
            used = px_thread_seconds();
            read_at = now;
            label->processor_seconds.longest_task =
                fmaxf(label->processor_seconds.longest_task, (float)(used - earlier));
        }
    }
    px_release(feeds.bytes);
    if (stage->sum) { /* or each batch that waits for an earlier one would keep a result's room */
        px_release(batch->payloads.bytes);
        batch->payloads.bytes = NULL;
    }
    label->seconds = last - start;
    used = px_thread_seconds() - used_before;
    label->processor_seconds.all = (float)used;
    label->processor_seconds.adding = (float)(adding > 0 ? used * adding / label->seconds : 0);
    label->asks_to_stop = px_stop_is_requested();
}
