#include "kernels/network/ranks.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

enum {
    N_BINS = PX_SIMILARITY_BINS,
    ROWS_AHEAD = 4,
    LISTED_AT_ONCE = 256,
    STEPS_PER_UNIT = 2048, /* ln(n / R) is kept in 16 bits */
};

/* ln(n / R) for the bins from `first`, in steps. The row has no partner in any other. */
typedef struct {
    uint16_t first, count;
    uint16_t steps[];
} rank_table;

struct px_rank_cache {
    const rank_table **tables; /* of each row of the cohort, or NULL */
    uint16_t *room;
    size_t size;
    atomic_size_t n_used;
};

struct px_ranker {
    const px_kernels *kernels;
    const px_white_cohort *cohort;
    px_rank_cache *cache;
    float *log_counts; /* ln 1, ln 1, ln 2, ... in steps */
    /* The block's proteins that are in the lane at hand. */
    size_t lane, count, width;
    uint32_t *places, *rows; /* in the block, and in the lane */
    float *columns, *half_squares;
    float *others;    /* some of the lane's rows */
    uint16_t *bins;   /* lane's rows x width */
    uint32_t *counts; /* count x N_BINS, zero between uses */
    float *evidence;  /* count x N_BINS */
    rank_table *table;
};

px_rank_cache *px_rank_cache_new(px_pool *pool, size_t n_rows, size_t most_bytes)
{
    px_rank_cache *cache = PX_NEW(pool, px_rank_cache, 1);
    cache->tables = PX_NEW(pool, const rank_table *, n_rows);
    cache->size = px_min(most_bytes / sizeof(uint16_t), n_rows * (N_BINS + 2));
    cache->room = PX_UNSET(pool, uint16_t, cache->size);
    atomic_init(&cache->n_used, 0);
    return cache;
}

px_ranker *px_ranker_new(px_pool *pool, const px_kernels *kernels, const px_white_cohort *cohort,
                         px_rank_cache *cache, size_t most_rows)
{
    size_t n = 0, stride = 0;
    for (size_t e = 0; e < cohort->n_lanes; e++) {
        n = px_max(n, cohort->lanes[e].n_rows);
        stride = px_max(stride, cohort->lanes[e].stride);
    }
    const size_t width = px_round_up(most_rows, PX_WIDEST);
    px_ranker *ranker = PX_NEW(pool, px_ranker, 1);
    *ranker = (px_ranker){.kernels = kernels,
                          .cohort = cohort,
                          .cache = cache,
                          .log_counts = PX_NEW(pool, float, n + 1),
                          .places = PX_NEW(pool, uint32_t, width),
                          .rows = PX_NEW(pool, uint32_t, width),
                          .columns = PX_MATRIX(pool, float, stride, width),
                          .half_squares = PX_NEW(pool, float, width),
                          .others = PX_MATRIX(pool, float, PX_RANKED_AT_ONCE, stride),
                          .bins = PX_UNSET(pool, uint16_t, n * width),
                          .counts = PX_MATRIX(pool, uint32_t, most_rows, N_BINS),
                          .evidence = PX_MATRIX(pool, float, most_rows, N_BINS),
                          .table = px_alloc(pool, N_BINS + 2, sizeof(uint16_t))};
    for (size_t r = 1; r <= n; r++)
        ranker->log_counts[r] = STEPS_PER_UNIT * logf((float)r);
    return ranker;
}

size_t px_ranker_bytes(size_t most_rows, size_t n_proteins, size_t n_slices)
{
    const size_t width = px_round_up(most_rows, PX_WIDEST);
    return n_proteins * (2 * width + 4) + 8 * most_rows * N_BINS +
           4 * (n_slices + PX_WIDEST) * (width + PX_RANKED_AT_ONCE);
}

/* With `starts`, only the proteins that have partners listed. */
static void choose_rows(px_ranker *r, size_t lane, size_t first, size_t count, const size_t *starts)
{
    const uint32_t *rows = px_lane_rows(r->cohort, lane) + first;
    r->lane = lane;
    r->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (rows[i] != PX_ABSENT && (!starts || starts[first + i] < starts[first + i + 1])) {
            r->places[r->count] = (uint32_t)i;
            r->rows[r->count++] = rows[i];
        }
    }
    r->width = px_round_up(r->count, PX_WIDEST);
}

/* The columns beyond the last repeat it. */
static void fill_columns(px_ranker *r)
{
    const px_white_lane *lane = &r->cohort->lanes[r->lane];
    for (size_t i = 0; i < r->width; i++) {
        const size_t row = r->rows[px_min(i, r->count - 1)];
        r->half_squares[i] = lane->half_squares[row];
        for (size_t k = 0; k < lane->n_slices; k++)
            r->columns[k * r->width + i] = lane->values[row * lane->stride + k];
    }
}

/* Of the lane's rows from `first`. Returns how many. */
static size_t find_bins(px_ranker *r, size_t first, uint16_t *bins)
{
    const px_white_lane *lane = &r->cohort->lanes[r->lane];
    const size_t count = px_min(PX_RANKED_AT_ONCE, lane->n_rows - first);
    px_white_floats(lane->values + first * lane->stride, count * lane->stride, r->others);
    r->kernels->similarity_bins(&(px_similarities){.rows = r->others,
                                                   .row_half_squares = lane->half_squares + first,
                                                   .n_rows = count,
                                                   .stride = lane->stride,
                                                   .columns = r->columns,
                                                   .column_half_squares = r->half_squares,
                                                   .n_columns = r->width,
                                                   .depth = lane->n_slices},
                                bins);
    return count;
}

static inline __attribute__((always_inline)) void prefetch_row(const px_white_lane *lane,
                                                               size_t row)
{
    enum { IN_LINE = 64 / sizeof *lane->values };
    for (size_t k = 0; k < lane->stride; k += IN_LINE)
        __builtin_prefetch(lane->values + row * lane->stride + k);
    __builtin_prefetch(lane->values + (row + 1) * lane->stride - 1);
}

/* While one lot of rows is counted or added, the next comes from memory. */
static inline __attribute__((always_inline)) void prefetch_next_lot(const px_white_lane *lane,
                                                                    size_t row)
{
    prefetch_row(lane, px_min(row + PX_RANKED_AT_ONCE, lane->n_rows - 1));
}

static void count_bins(const px_ranker *r, const uint16_t *bins, size_t first, size_t n_rows)
{
    const px_white_lane lane = r->cohort->lanes[r->lane];
    const size_t count = r->count, width = r->width;
    for (size_t j = first; j < first + n_rows; j++, bins += width) {
        uint32_t *own = r->counts;
        prefetch_next_lot(&lane, j);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++, own += N_BINS)
            own[bins[i]]++;
    }
}

/* Clears the counts. */
static void tabulate(uint32_t *counts, const float *log_counts, size_t n, rank_table *table)
{
    size_t first = 0, count = 0;
    while (first < N_BINS && counts[first] == 0)
        first++;
    for (size_t rank = 0; rank < n - 1; count++) {
        rank += counts[first + count];
        table->steps[count] = (uint16_t)(log_counts[n] - log_counts[rank] + 0.5F);
    }
    memset(counts + first, 0, count * sizeof *counts);
    table->first = (uint16_t)first;
    table->count = (uint16_t)count;
}

static inline float weighted(uint16_t steps, float weight)
{
    return weight * ((float)steps * (1.0F / STEPS_PER_UNIT) - 1);
}

PX_WIDENED static void weigh(const rank_table *table, float weight, float *evidence)
{
    const size_t count = table->count;
    evidence += table->first;
    for (size_t b = 0; b < count; b++)
        evidence[b] = weighted(table->steps[b], weight);
}

static const rank_table **cached_table(const px_ranker *r, size_t i)
{
    return &r->cache->tables[r->cohort->first_rows[r->lane] + r->rows[i]];
}

static void cache_table(px_ranker *r, size_t i)
{
    px_rank_cache *cache = r->cache;
    if (!cache || *cached_table(r, i))
        return;
    const size_t size = 2 + (size_t)r->table->count;
    const size_t at = atomic_fetch_add_explicit(&cache->n_used, size, memory_order_relaxed);
    if (at + size <= cache->size)
        *cached_table(r, i) = memcpy(cache->room + at, r->table, size * sizeof *cache->room);
}

static bool are_all_cached(const px_ranker *r)
{
    for (size_t i = 0; i < r->count; i++)
        if (!r->cache || !*cached_table(r, i))
            return false;
    return true;
}

/* Fills `bins` and `evidence`. */
static void rank_rows(px_ranker *r)
{
    const size_t n = r->cohort->lanes[r->lane].n_rows;
    fill_columns(r);
    for (size_t j = 0; j < n; j += PX_RANKED_AT_ONCE) {
        uint16_t *bins = r->bins + j * r->width;
        count_bins(r, bins, j, find_bins(r, j, bins));
    }
    for (size_t i = 0; i < r->count; i++) {
        uint32_t *counts = r->counts + i * N_BINS;
        counts[r->bins[r->rows[i] * r->width + i]]--; /* itself */
        tabulate(counts, r->log_counts, n, r->table);
        weigh(r->table, (float)r->cohort->weights[r->lane], r->evidence + i * N_BINS);
        cache_table(r, i);
    }
}

/* Of `n_rows` of the lane's rows, from `first`. */
static void add_bins(const px_ranker *r, size_t first, size_t n_rows, float *sums, size_t stride)
{
    const px_white_lane lane = r->cohort->lanes[r->lane];
    const uint32_t *places = r->places, *proteins = px_lane_proteins(r->cohort, r->lane);
    const uint16_t *bins = r->bins;
    const size_t count = r->count, width = r->width;
    for (size_t j = first; j < first + n_rows; j++, bins += width) {
        float *own = sums + proteins[j] * stride;
        const float *evidence = r->evidence;
        const float *later = sums + proteins[px_min(j + ROWS_AHEAD, lane.n_rows - 1)] * stride;
        for (size_t i = 0; i < stride; i += PX_WIDEST)
            __builtin_prefetch(later + i, 1);
        if (n_rows <= PX_RANKED_AT_ONCE)
            prefetch_next_lot(&lane, j);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++, evidence += N_BINS)
            own[places[i]] += evidence[bins[i]];
    }
}

void px_add_all_evidence(px_ranker *r, size_t lane, size_t first, size_t count, float *sums,
                         size_t stride)
{
    const size_t n = r->cohort->lanes[lane].n_rows;
    choose_rows(r, lane, first, count, NULL);
    if (r->count == 0)
        return;
    if (!are_all_cached(r)) {
        rank_rows(r);
        add_bins(r, 0, n, sums, stride);
        return;
    }
    fill_columns(r);
    for (size_t i = 0; i < r->count; i++)
        weigh(*cached_table(r, i), (float)r->cohort->weights[lane], r->evidence + i * N_BINS);
    for (size_t j = 0; j < n; j += PX_RANKED_AT_ONCE)
        add_bins(r, j, find_bins(r, j, r->bins), sums, stride);
}

static inline uint16_t bin_of_rows(const px_white_lane *lane, size_t column, size_t row)
{
    const int16_t *a = lane->values + column * lane->stride, *b = lane->values + row * lane->stride;
    int32_t dot = 0;
    for (size_t k = 0; k < lane->stride / PX_WIDEST * PX_WIDEST; k++)
        dot += a[k] * b[k];
    return px_similarity_bin((float)dot, lane->half_squares[row], lane->half_squares[column]);
}

/* Partners that the lane has, which are looked up together so that their reads overlap. */
typedef struct {
    size_t count;
    struct {
        size_t item;
        uint32_t column, row;
    } pairs[LISTED_AT_ONCE];
} listed_pairs;

PX_WIDENED static void add_listed(const px_ranker *r, bool is_cached, listed_pairs *listed,
                                  float *sums, float *weights)
{
    const px_white_lane *lane = &r->cohort->lanes[r->lane];
    const float weight = (float)r->cohort->weights[r->lane];
    const uint16_t *steps[LISTED_AT_ONCE];
    for (size_t k = 0; is_cached && k < listed->count; k++) {
        const size_t i = listed->pairs[k].column;
        const rank_table *table = *cached_table(r, i);
        prefetch_row(lane,
                     listed->pairs[px_min(k + 4 * (size_t)ROWS_AHEAD, listed->count - 1)].row);
        steps[k] =
            table->steps + (bin_of_rows(lane, r->rows[i], listed->pairs[k].row) - table->first);
        __builtin_prefetch(steps[k]);
    }
    for (size_t k = 0; k < listed->count; k++) {
        const size_t i = listed->pairs[k].column, row = listed->pairs[k].row;
        weights[listed->pairs[k].item] += weight;
        sums[listed->pairs[k].item] += is_cached
                                           ? weighted(*steps[k], weight)
                                           : r->evidence[i * N_BINS + r->bins[row * r->width + i]];
    }
    listed->count = 0;
}

void px_add_listed_evidence(px_ranker *r, size_t lane, size_t first, size_t count,
                            const size_t *starts, const uint32_t *partners, float *sums,
                            float *weights)
{
    const uint32_t *rows = px_lane_rows(r->cohort, lane);
    choose_rows(r, lane, first, count, starts);
    const bool is_cached = are_all_cached(r);
    if (!is_cached)
        rank_rows(r);
    listed_pairs listed;
    listed.count = 0;
    for (uint32_t i = 0; i < r->count; i++) {
        const size_t protein = first + r->places[i];
        for (size_t at = starts[protein]; at < starts[protein + 1]; at++) {
            const uint32_t row = rows[partners[at]];
            listed.pairs[listed.count].item = at - starts[first];
            listed.pairs[listed.count].column = i;
            listed.pairs[listed.count].row = row;
            listed.count += row != PX_ABSENT;
            if (listed.count == LISTED_AT_ONCE)
                add_listed(r, is_cached, &listed, sums, weights);
        }
    }
    add_listed(r, is_cached, &listed, sums, weights);
}
