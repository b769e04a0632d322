#include "engine/runtime/sum.h"

#include <pthread.h>
#include <string.h>

enum { BLOCK_BYTES = 512 };

struct px_sum {
    const px_reduction *reduction;
    const void *input;
    size_t size;
    pthread_mutex_t lock; /* guards all that follows */
    px_pool *pool;
    void *bytes;
    px_task_range *ranges;
    size_t n_ranges;
};

px_sum *px_sum_new(px_pool *pool, const px_reduction *reduction, const void *input, void *bytes)
{
    px_sum *sum = PX_NEW(pool, px_sum, 1);
    const size_t size = reduction->size(input);
    *sum = (px_sum){.reduction = reduction,
                    .input = input,
                    .size = size,
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .pool = px_pool_new(pool),
                    .bytes = bytes ? bytes : px_alloc(pool, size, 1)};
    return sum;
}

size_t px_sum_size(const px_sum *sum)
{
    return sum->size;
}

void px_add_counts(uint64_t *sums, px_payload counts)
{
    for (size_t i = 0; i < counts.size / sizeof(uint32_t); i++)
        sums[i] += ((const uint32_t *)counts.bytes)[i];
}

void px_add_result_counts(const void *input, void *sum, size_t task, px_payload result)
{
    (void)input;
    (void)task;
    px_add_counts(sum, result);
}

static void add_wide_counts(uint64_t *sums, const uint64_t *counts, size_t size)
{
    for (size_t i = 0; i < size / sizeof *counts; i++)
        sums[i] += counts[i];
}

static void add_sum(px_sum *sum, const void *other)
{
    if (sum->reduction->add_sum)
        sum->reduction->add_sum(sum->input, sum->bytes, other);
    else
        add_wide_counts(sum->bytes, other, sum->size);
}

/* A sum travels as blocks, each behind its offset, and blocks of zeros stay at home: a rank's tasks
 * often touch little of it. */
static void put_blocks(px_outbox *outbox, px_sum *sum, bool starts_again)
{
    static const char ZEROS[BLOCK_BYTES];
    px_outbox_open(outbox);
    for (size_t offset = 0; offset < sum->size && sum->n_ranges > 0; offset += BLOCK_BYTES) {
        char *block = (char *)sum->bytes + offset;
        const size_t size = px_min(BLOCK_BYTES, sum->size - offset);
        if (memcmp(block, ZEROS, size) == 0)
            continue;
        uint64_t *sent = px_outbox_add(outbox, 1, sizeof *sent + size);
        *sent = offset;
        memcpy(sent + 1, block, size);
        if (starts_again)
            memset(block, 0, size);
    }
    px_outbox_close(outbox);
}

static void add_blocks(px_sum *sum, px_payload blocks)
{
    char *whole = sum->reduction->add_sum ? px_alloc(sum->pool, sum->size, 1) : NULL;
    for (const char *next = blocks.bytes, *end = next + blocks.size; next < end;) {
        const size_t offset = *(const uint64_t *)next,
                     size = px_min(BLOCK_BYTES, sum->size - offset);
        next += sizeof(uint64_t);
        if (whole)
            memcpy(whole + offset, next, size);
        else
            add_wide_counts((uint64_t *)((char *)sum->bytes + offset), (const uint64_t *)next,
                            size);
        next += size;
    }
    if (whole)
        add_sum(sum, whole);
    px_release(whole);
}

/* In one pass, since each rank's ranges lie between those of all others. */
static void merge_ranges(px_sum *sum, const px_task_range *other, size_t n_other)
{
    px_task_range *merged = NULL;
    size_t count = 0;
    for (size_t i = 0, j = 0; i < sum->n_ranges || j < n_other;) {
        const bool is_own =
            j == n_other || (i < sum->n_ranges && sum->ranges[i].first < other[j].first);
        const px_task_range next = is_own ? sum->ranges[i++] : other[j++];
        if (count > 0 && merged[count - 1].end == next.first)
            merged[count - 1].end = next.end;
        else
            PX_PUSH(sum->pool, merged, count) = next;
    }
    px_release(sum->ranges);
    sum->ranges = merged;
    sum->n_ranges = count;
}

/* From the back, since tasks come roughly in order. */
static void add_range(px_sum *sum, px_task_range range)
{
    size_t after = sum->n_ranges;
    while (after > 0 && sum->ranges[after - 1].first > range.first)
        after--;
    size_t place = after;
    if (place > 0 && sum->ranges[place - 1].end == range.first)
        range.first = sum->ranges[--place].first;
    if (after < sum->n_ranges && sum->ranges[after].first == range.end)
        range.end = sum->ranges[after++].end;
    const size_t n_later = sum->n_ranges - after;
    sum->n_ranges = place + 1 + n_later;
    sum->ranges = px_grow(sum->pool, sum->ranges, sum->n_ranges, sizeof range);
    memmove(sum->ranges + place + 1, sum->ranges + after, n_later * sizeof range);
    sum->ranges[place] = range;
}

void px_sum_add_task(px_sum *sum, size_t task, px_payload result)
{
    pthread_mutex_lock(&sum->lock);
    if (sum->reduction->add_result)
        sum->reduction->add_result(sum->input, sum->bytes, task, result);
    else
        add_sum(sum, result.bytes);
    add_range(sum, (px_task_range){task, task + 1});
    pthread_mutex_unlock(&sum->lock);
}

static px_batch *message_of(px_sum *sum, bool starts_again)
{
    px_batch *message = px_message_new(PX_MESSAGE_SUM);
    pthread_mutex_lock(&sum->lock);
    px_outbox_put(&message->payloads,
                  (px_payload){sum->ranges, sum->n_ranges * sizeof *sum->ranges});
    put_blocks(&message->payloads, sum, starts_again);
    if (starts_again)
        sum->n_ranges = 0;
    pthread_mutex_unlock(&sum->lock);
    return message;
}

px_batch *px_sum_copy(px_sum *sum)
{
    return message_of(sum, false);
}

px_batch *px_sum_take(px_sum *sum)
{
    return message_of(sum, true);
}

void px_sum_add(px_sum *sum, const px_batch *other)
{
    size_t offset = 0;
    const px_payload ranges = px_outbox_next(&other->payloads, &offset);
    const px_payload part = px_outbox_next(&other->payloads, &offset);
    pthread_mutex_lock(&sum->lock);
    if (part.size > 0)
        add_blocks(sum, part);
    merge_ranges(sum, ranges.bytes, ranges.size / sizeof(px_task_range));
    pthread_mutex_unlock(&sum->lock);
}

const px_task_range *px_sum_ranges(const px_batch *message, size_t *count)
{
    const px_payload ranges = px_outbox_next(&message->payloads, &(size_t){0});
    *count = ranges.size / sizeof(px_task_range);
    return ranges.bytes;
}
