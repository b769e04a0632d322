#include "io/store/null_store.h"

#include <stdlib.h>

#include "io/text/stream.h"

/* The columns of /keys. The words of the samples follow. */
enum { KEY_N, KEY_T, KEY_DRAWS, KEY_START, KEY_COLUMNS };
/* The entries of /plan. Version 1 ends before the tail. */
enum { PLAN_MODELS, PLAN_DRAWS, PLAN_SHARD, PLAN_SHARDS, PLAN_TAIL, PLAN_ENTRIES };
enum { MOST_MODELS = 64, MOST_MODELS_WITH_TAIL = 8, MOST_SHARDS = 1 << 20 };
enum { CHUNKS_PER_WRITEBACK = (8 << 20) / sizeof(px_hdf_chunk) };

static int compare_keys(const void *left, const void *right, void *n_words)
{
    const px_null_key *a = left, *b = right;
    if (a->n != b->n)
        return a->n < b->n ? -1 : 1;
    if (a->t != b->t)
        return a->t < b->t ? -1 : 1;
    for (size_t w = 0; w < *(size_t *)n_words; w++)
        if (a->samples[w] != b->samples[w])
            return a->samples[w] < b->samples[w] ? -1 : 1;
    return 0;
}

void px_null_keys_sort(px_null_keys *keys, size_t n_words)
{
    if (keys->count == 0)
        return;
    qsort_r(keys->items, keys->count, sizeof(px_null_key), compare_keys, &n_words);
    size_t n_kept = 1;
    for (size_t k = 1; k < keys->count; k++)
        if (compare_keys(&keys->items[n_kept - 1], &keys->items[k], &n_words) != 0)
            keys->items[n_kept++] = keys->items[k];
    keys->count = n_kept;
}

const px_null_key *px_null_keys_find(px_null_keys keys, const px_null_key *key, size_t n_words)
{
    for (size_t low = 0, high = keys.count; low < high;) {
        const size_t middle = (low + high) / 2;
        const int order = compare_keys(&keys.items[middle], key, &n_words);
        if (order == 0)
            return &keys.items[middle];
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

struct px_null_writer {
    px_pool *pool; /* its own, so that another thread may append */
    px_hdf *hdf;
    px_null_header header;
    float *chunk_firsts;
    size_t n_chunks, n_waiting;
    uint32_t *untraced; /* the checksums of the latest chunks */
    size_t n_untraced;
    bool has_failed;
    px_hdf_chunk chunk;
    px_strings summary_checksums;
};

px_status px_null_store_create(px_io *io, px_draft draft, const px_null_header *header,
                               px_null_writer **out)
{
    px_null_writer *writer = *out = PX_NEW(io->pool, px_null_writer, 1);
    writer->pool = px_pool_new(io->pool);
    writer->header = *header;
    PX_TRY(px_hdf_create(io, draft, "null",
                         header->tail ? PX_NULL_TAIL_VERSION : PX_NULL_STORE_VERSION,
                         &writer->hdf));
    if (!header->tail)
        px_hdf_begin_series(writer->hdf, "scores");
    return PX_OK;
}

static bool write_chunk(px_null_writer *writer)
{
    const size_t count = writer->n_waiting;
    writer->n_waiting = 0;
    PX_PUSH(writer->pool, writer->chunk_firsts, writer->n_chunks) = writer->chunk.values[0];
    writer->has_failed = !px_hdf_append(writer->hdf, &writer->chunk, count);
    PX_PUSH(writer->pool, writer->untraced, writer->n_untraced) = writer->chunk.checksum;
    if (writer->n_chunks % CHUNKS_PER_WRITEBACK == 0)
        px_hdf_start_writeback(writer->hdf);
    return !writer->has_failed;
}

bool px_null_store_has_failed(const px_null_writer *writer)
{
    return writer->has_failed;
}

bool px_null_store_append(px_null_writer *writer, const float *scores, size_t count)
{
    for (size_t done = 0, taken; done < count; done += taken) {
        taken = px_min(count - done, PX_HDF_CHUNK - writer->n_waiting);
        memcpy(writer->chunk.values + writer->n_waiting, scores + done, taken * sizeof(float));
        writer->n_waiting += taken;
        if (writer->n_waiting == PX_HDF_CHUNK && !write_chunk(writer))
            return false;
    }
    return true;
}

typedef struct {
    size_t n_chunks, n_waiting;
    float waiting[PX_HDF_CHUNK]; /* which are in no chunk yet */
    uint32_t checksums[];
} score_trace;

const void *px_null_store_trace(px_null_writer *writer, px_pool *pool, size_t *size)
{
    *size = sizeof(score_trace) + writer->n_untraced * sizeof(uint32_t);
    score_trace *trace = px_alloc(pool, *size, 1);
    trace->n_chunks = writer->n_untraced;
    trace->n_waiting = writer->n_waiting;
    memcpy(trace->waiting, writer->chunk.values, writer->n_waiting * sizeof(float));
    for (size_t i = 0; i < trace->n_chunks; i++)
        trace->checksums[i] = writer->untraced[i];
    writer->n_untraced = 0;
    return trace;
}

bool px_null_store_retrace(px_null_writer *writer, px_salvage *salvage, const void *trace)
{
    const score_trace *own = trace;
    px_hdf_chunk *chunks = PX_UNSET(writer->pool, px_hdf_chunk, own->n_chunks);
    bool is_whole = true;
    for (size_t i = 0; is_whole && i < own->n_chunks; i++)
        is_whole = px_salvage_next(salvage, own->checksums[i], &chunks[i]);
    if (is_whole) {
        writer->n_waiting = 0; /* they begin the first chunk, or else the new waiting ones */
        for (size_t i = 0; i < own->n_chunks; i++) {
            writer->chunk = chunks[i];
            writer->n_waiting = PX_HDF_CHUNK;
            write_chunk(writer);
        }
        writer->n_untraced = 0;
        px_null_store_append(writer, own->waiting, own->n_waiting);
    }
    px_release(chunks);
    return is_whole;
}

void px_null_store_add_summary(px_null_writer *writer, const px_key_summary *summary)
{
    px_strings *checksums = &writer->summary_checksums;
    px_key_summary_write(writer->hdf, checksums->count, summary);
    px_hdf_start_writeback(writer->hdf);
    const char *checksum = px_checksum(writer->pool, summary->best,
                                       summary->n_runs * summary->n_best * sizeof(uint32_t));
    PX_PUSH(writer->pool, checksums->items, checksums->count) = checksum;
}

static uint64_t *key_table(px_pool *pool, const px_null_header *header, px_null_keys keys)
{
    const size_t width = KEY_COLUMNS + header->n_words;
    uint64_t *table = PX_NEW(pool, uint64_t, keys.count * width);
    for (size_t k = 0, start = 0; k < keys.count; k++) {
        px_null_key *key = &keys.items[k];
        key->start = start;
        start = px_null_run_of(key, 2 * header->n_models).start;
        uint64_t *words =
            mempcpy(table + k * width, (uint64_t[]){key->n, key->t, key->n_draws, key->start},
                    KEY_COLUMNS * sizeof(uint64_t));
        for (size_t w = 0; w < header->n_words; w++)
            words[w] = key->samples[w];
    }
    return table;
}

px_status px_null_store_finish(px_null_writer *writer, px_null_keys keys)
{
    px_pool *pool = writer->pool;
    px_hdf *hdf = writer->hdf;
    const px_null_header *header = &writer->header;
    if (writer->n_waiting > 0)
        write_chunk(writer);
    const px_hdf_shape shape = {keys.count, KEY_COLUMNS + header->n_words};
    const uint64_t *table = key_table(pool, header, keys);
    const uint64_t plan[PLAN_ENTRIES] = {header->n_models, header->draws, header->shard,
                                         header->n_shards, header->tail};
    const size_t n_entries = header->tail ? PLAN_ENTRIES : PLAN_TAIL;
    const px_strings of_summaries = writer->summary_checksums;
    const char *facts[] = {
        px_join(pool, header->values.items, header->values.count, "\n"),
        px_checksum(pool, plan, n_entries * sizeof *plan),
        px_checksum(pool, table, shape.n_rows * shape.n_columns * sizeof *table),
        header->tail ? px_join(pool, of_summaries.items, of_summaries.count, " ")
                     : px_checksum(pool, writer->chunk_firsts, writer->n_chunks * sizeof(float))};
    const char *summary = px_join(pool, facts, PX_COUNT(facts), "\n");
    const char *identity = px_format(pool, "null:%s", px_checksum(pool, summary, strlen(summary)));
    if (!header->tail)
        px_hdf_write(hdf, "chunk_firsts", PX_HDF_FLOAT, (px_hdf_shape){writer->n_chunks, 0},
                     writer->chunk_firsts);
    px_hdf_write(hdf, "keys", PX_HDF_INTEGER, shape, table);
    px_hdf_write(hdf, "plan", PX_HDF_INTEGER, (px_hdf_shape){n_entries, 0}, plan);
    px_hdf_write_texts(hdf, "settings/name", header->names.items, header->names.count);
    px_hdf_write_texts(hdf, "settings/value", header->values.items, header->values.count);
    px_hdf_write_texts(hdf, "identity", &identity, 1);
    px_pool_free(pool);
    return px_hdf_close(hdf);
}

static px_status read_header(px_hdf *hdf, px_null_header *header)
{
    const uint64_t *plan;
    const bool has_tail = px_hdf_version(hdf) == PX_NULL_TAIL_VERSION;
    PX_TRY(px_hdf_read_texts(hdf, "settings/name", PX_NONE, &header->names));
    PX_TRY(px_hdf_read_texts(hdf, "settings/value", header->names.count, &header->values));
    PX_TRY(px_hdf_read(hdf, "plan", PX_HDF_INTEGER,
                       (px_hdf_shape){has_tail ? PLAN_ENTRIES : PLAN_TAIL, 0}, (void **)&plan));
    header->n_models = plan[PLAN_MODELS];
    header->draws = plan[PLAN_DRAWS];
    header->shard = plan[PLAN_SHARD];
    header->n_shards = plan[PLAN_SHARDS];
    header->tail = has_tail ? plan[PLAN_TAIL] : 0;
    if (header->tail < has_tail || header->tail > PX_LONGEST_TAIL || header->n_models < 1 ||
        header->n_models > (has_tail ? MOST_MODELS_WITH_TAIL : MOST_MODELS) || header->shard < 1 ||
        header->shard > header->n_shards || header->n_shards > px_min(header->draws, MOST_SHARDS))
        return PX_HDF_FAIL(hdf, "plan", "a number is out of range");
    return PX_OK;
}

static px_status read_keys(px_pool *pool, px_null_store *store)
{
    px_null_header *header = &store->header;
    px_hdf_shape shape;
    const uint64_t *row;
    PX_TRY(px_hdf_shape_of(store->hdf, "keys", &shape));
    if (shape.n_rows == 0 || shape.n_columns < KEY_COLUMNS)
        return PX_HDF_FAIL(store->hdf, "keys", "the dataset has the wrong shape");
    PX_TRY(px_hdf_read(store->hdf, "keys", PX_HDF_INTEGER, shape, (void **)&row));
    header->n_words = shape.n_columns - KEY_COLUMNS;
    store->keys = (px_null_keys){PX_NEW(pool, px_null_key, shape.n_rows), shape.n_rows};
    for (size_t k = 0; k < shape.n_rows; k++, row += shape.n_columns) {
        px_null_key *key = &store->keys.items[k];
        *key = (px_null_key){row[KEY_N], row[KEY_T], row + KEY_COLUMNS, row[KEY_DRAWS],
                             row[KEY_START]};
        if (key->n < 2 || key->start != store->n_scores ||
            (double)key->start + 128 * (double)key->n_draws * ((double)key->n + 1) > 0x1p63 ||
            (k > 0 && compare_keys(key - 1, key, &header->n_words) >= 0))
            return PX_HDF_FAIL(store->hdf, "keys", "a key is out of range or out of order");
        store->n_scores = px_null_run_of(key, 2 * header->n_models).start;
    }
    return PX_OK;
}

px_status px_null_store_open(px_io *io, const char *path, px_null_store **out)
{
    px_null_store *store = *out = PX_NEW(io->pool, px_null_store, 1);
    px_content content;
    px_strings identity;
    store->chunk_at_hand = PX_NONE;
    PX_TRY(px_open(io, path, &store->file));
    PX_TRY(px_content_of(io, store->file, &content));
    if (content != PX_CONTENT_HDF5)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: this is not a null database; 'plexome null build' makes one", path);
    PX_TRY(px_hdf_open(io, store->file, &store->hdf));
    PX_TRY(px_hdf_expect(store->hdf, "null", PX_NULL_TAIL_VERSION));
    PX_TRY(read_header(store->hdf, &store->header));
    PX_TRY(read_keys(io->pool, store));
    store->summary = (px_key_summary){.n_runs = 2 * store->header.n_models,
                                      .n_best = px_null_n_best(&store->header)};
    if (!store->header.tail) {
        PX_TRY(px_hdf_open_series(store->hdf, "scores", store->n_scores));
        PX_TRY(px_hdf_read(store->hdf, "chunk_firsts", PX_HDF_FLOAT,
                           (px_hdf_shape){px_ceil_div(store->n_scores, PX_HDF_CHUNK), 0},
                           (void **)&store->chunk_firsts));
    }
    PX_TRY(px_hdf_read_texts(store->hdf, "identity", 1, &identity));
    px_set_identity(store->file, identity.items[0]);
    return PX_OK;
}

px_status px_null_store_read(px_null_store *store, px_null_run run, const float **scores,
                             size_t *count)
{
    const size_t chunk = run.start / PX_HDF_CHUNK, offset = run.start % PX_HDF_CHUNK;
    if (chunk != store->chunk_at_hand)
        PX_TRY(px_hdf_read_chunk(store->hdf, chunk, &store->chunk));
    store->chunk_at_hand = chunk;
    *scores = store->chunk.values + offset;
    *count = px_min(run.count, PX_HDF_CHUNK - offset);
    return PX_OK;
}

static size_t count_below(const float *sorted, size_t count, float bar)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (sorted[middle] >= bar)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

px_status px_null_store_count(px_null_store *store, px_null_run run, float bar, uint64_t *count)
{
    *count = 0;
    if (run.count == 0)
        return PX_OK;
    const size_t end = run.start + run.count, first_chunk = run.start / PX_HDF_CHUNK;
    const size_t chunk = first_chunk + count_below(store->chunk_firsts + first_chunk + 1,
                                                   (end - 1) / PX_HDF_CHUNK - first_chunk, bar);
    const size_t start = px_max(run.start, chunk * PX_HDF_CHUNK);
    const float *scores;
    size_t n_read;
    PX_TRY(px_null_store_read(store, (px_null_run){start, end - start}, &scores, &n_read));
    *count = end - start - count_below(scores, n_read, bar);
    return PX_OK;
}

void px_null_store_unload(px_null_store *store)
{
    px_key_summary *summary = &store->summary;
    px_release(summary->best);
    px_release(summary->knots);
    px_release(summary->reaching);
    *summary = (px_key_summary){.n_runs = summary->n_runs, .n_best = summary->n_best};
    store->key_at_hand = NULL;
}

px_status px_null_store_load(px_null_store *store, const px_null_key *key)
{
    if (store->key_at_hand == key)
        return PX_OK;
    px_null_store_unload(store);
    PX_TRY(px_key_summary_read(store->hdf, (size_t)(key - store->keys.items), key->n, key->n_draws,
                               &store->summary));
    store->key_at_hand = key;
    return PX_OK;
}
