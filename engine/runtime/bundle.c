#include "engine/runtime/bundle.h"

#include <math.h>
#include <string.h>

struct px_bundle {
    px_batch *whole, **parts;
    size_t n_running;
};

static void append(px_outbox *outbox, const px_outbox *from, size_t start, size_t end)
{
    if (end > start)
        memcpy(px_outbox_add(outbox, end - start, 1), from->bytes + start, end - start);
}

void px_bundle_submit(px_team *team, px_batch *batch)
{
    const px_batch_label *label = &batch->label;
    if (label->n_parts == 1) {
        px_team_submit(team, batch);
        return;
    }
    px_outbox *feeds = &batch->payloads;
    struct px_bundle *bundle = PX_NEW(feeds->pool, struct px_bundle, 1);
    *bundle =
        (struct px_bundle){batch, PX_NEW(feeds->pool, px_batch *, label->n_parts), label->n_parts};
    for (size_t i = 0, task = 0, offset = 0; i < label->n_parts; i++) {
        const size_t end = label->count * (i + 1) / label->n_parts, start = offset;
        px_batch *part = bundle->parts[i] = px_batch_new(label->first + task, end - task);
        for (; task < end; task++)
            if (feeds->size > 0)
                px_outbox_next(feeds, &offset);
        append(&part->payloads, feeds, start, offset);
        part->bundle = bundle;
        px_team_submit(team, part);
    }
    px_release(feeds->bytes);
    *feeds = (px_outbox){.pool = feeds->pool};
}

/* Parts come in task order, so the lowest-numbered failure is kept. */
static void add_label(px_batch_label *whole, const px_batch_label *part)
{
    whole->seconds += part->seconds;
    whole->longest_task_seconds = fmax(whole->longest_task_seconds, part->longest_task_seconds);
    whole->processor_seconds.all += part->processor_seconds.all;
    whole->processor_seconds.adding += part->processor_seconds.adding;
    whole->processor_seconds.longest_task =
        fmaxf(whole->processor_seconds.longest_task, part->processor_seconds.longest_task);
    whole->asks_to_stop |= part->asks_to_stop;
    if (whole->status == PX_OK && part->status != PX_OK) {
        whole->status = part->status;
        whole->error = part->error;
    }
}

px_batch *px_bundle_finish(px_batch *part)
{
    struct px_bundle *bundle = part->bundle;
    if (!bundle)
        return part;
    if (--bundle->n_running > 0)
        return NULL;
    px_batch *whole = bundle->whole;
    for (size_t i = 0; i < whole->label.n_parts; i++) {
        px_batch *next = bundle->parts[i];
        add_label(&whole->label, &next->label);
        append(&whole->payloads, &next->payloads, 0, next->payloads.size);
        px_batch_free(next);
    }
    return whole;
}
