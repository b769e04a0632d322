/* Merges the sorted runs of several stores, with one chunk of each in memory. */
#include "engine/analyses/null/null.h"

typedef struct {
    uint32_t rank; /* of *next */
    const float *next, *end;
    px_null_run unread;
    px_null_store *store;
} cursor;

static px_status refill(cursor *own)
{
    size_t count;
    PX_TRY(px_null_store_read(own->store, own->unread, &own->next, &count));
    own->end = own->next + count;
    own->unread = (px_null_run){own->unread.start + count, own->unread.count - count};
    return PX_OK;
}

static inline void sift_down(cursor **heap, size_t count, size_t place)
{
    cursor *moved = heap[place];
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
        child += child + 1 < count && heap[child + 1]->rank < heap[child]->rank;
        if (moved->rank <= heap[child]->rank)
            break;
        heap[place] = heap[child];
    }
    heap[place] = moved;
}

/* The cursors' runs are not empty. */
static px_status merge_runs(cursor **heap, size_t count, px_null_writer *writer, bool *is_written)
{
    for (size_t i = count; i-- > 0;) {
        PX_TRY(refill(heap[i]));
        heap[i]->rank = px_score_rank(*heap[i]->next);
        sift_down(heap, count, i);
    }
    while (count > 0 && *is_written) {
        float merged[PX_HDF_CHUNK];
        size_t n_merged = 0;
        while (count > 0 && n_merged < PX_COUNT(merged)) {
            cursor *least = heap[0];
            merged[n_merged++] = *least->next++;
            if (least->next == least->end && least->unread.count > 0)
                PX_TRY(refill(least));
            if (least->next == least->end)
                heap[0] = heap[--count];
            else
                least->rank = px_score_rank(*least->next);
            sift_down(heap, count, 0);
        }
        *is_written = px_null_store_append(writer, merged, n_merged);
    }
    return PX_OK;
}

static px_null_keys all_keys(px_pool *pool, px_null_store *const *stores, size_t n_stores)
{
    const size_t n_words = stores[0]->header.n_words;
    px_null_keys keys = {0};
    for (size_t s = 0; s < n_stores; s++) {
        for (size_t k = 0; k < stores[s]->keys.count; k++)
            PX_PUSH(pool, keys.items, keys.count) = stores[s]->keys.items[k];
        px_null_keys_sort(&keys, n_words);
    }
    return keys;
}

px_status px_null_join(px_pool *pool, px_null_store *const *stores, size_t n_stores,
                       px_null_writer *writer)
{
    const px_null_header *header = &stores[0]->header;
    const px_null_keys keys = all_keys(pool, stores, n_stores);
    cursor *cursors = PX_NEW(pool, cursor, n_stores), **heap = PX_NEW(pool, cursor *, n_stores);
    bool is_written = true;
    for (size_t k = 0; k < keys.count && is_written; k++)
        for (size_t run = 0; run < 2 * header->n_models; run++) {
            size_t count = 0;
            keys.items[k].n_draws = 0;
            for (size_t s = 0; s < n_stores; s++) {
                const px_null_key *own =
                    px_null_keys_find(stores[s]->keys, &keys.items[k], header->n_words);
                if (!own || own->n_draws == 0)
                    continue;
                keys.items[k].n_draws += own->n_draws;
                cursors[s] = (cursor){.unread = px_null_run_of(own, run), .store = stores[s]};
                heap[count++] = &cursors[s];
            }
            PX_TRY(merge_runs(heap, count, writer, &is_written));
        }
    return px_null_store_finish(writer, keys);
}
