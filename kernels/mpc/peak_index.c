#include "kernels/mpc/peak_index.h"

#include <math.h>
#include <string.h>

/* A bin is as wide as the tolerance at this mass. */
static const double BIN_MASS = 2000, ROUNDING = 1e-6;
/* Selenium makes a monoisotopic mass greater than the average one, but never by this much. */
static const double HEAVIEST_RATIO = 1.01;

enum { MOST_BINS = 1 << 20, WORD_BITS = 32, COLUMNS_AT_ONCE = 16 };
/* Runs of one length weigh about the same, so a tile of them stays in a small part of the index. */
enum { TILE_STARTS = 64, TILE_LENGTHS = 32, TILE_SIZE = TILE_STARTS * TILE_LENGTHS };

/* From the top: its bin's word (16 bits), its place in the tile (11), and its bin's bit (5). */
typedef uint32_t packed_run;

/* Most bins are empty and take one bit, which keeps the index in the cache. */
struct px_peak_index {
    double bins_per_dalton, n_bins; /* the bin after the last exists, and is empty */
    uint32_t *occupied;
    uint32_t *n_before; /* occupied bins before each word of `occupied` */
    uint32_t *offsets;  /* in `columns`, for each occupied bin and one more */
    uint16_t *columns;  /* of `counts` */
    size_t fullest;
    /* For each place of a ladder, `width` counts of each side. */
    uint8_t *counts;
    uint32_t width;
    double *ladder;
    packed_run *kept; /* a tile's runs whose bins are occupied */
    uint32_t *cells;  /* of `counts`, that are yet to be raised */
};

typedef struct {
    uint32_t bin;
    uint16_t column;
} entry;

typedef struct {
    px_pool *pool;
    double bins_per_dalton, heaviest;
    uint16_t column;
    entry *entries;
    size_t n_entries, n_bins;
} listing;

static void list_range(listing *list, double low, double high)
{
    high = fmin(high, list->heaviest) + ROUNDING;
    if (high < 0 || high < low)
        return;
    const uint32_t first = (uint32_t)(fmax(0, low - ROUNDING) * list->bins_per_dalton);
    const uint32_t last = (uint32_t)(high * list->bins_per_dalton);
    list->entries =
        px_grow(list->pool, list->entries, list->n_entries + last + 1 - first, sizeof(entry));
    for (uint32_t bin = first; bin <= last; bin++)
        list->entries[list->n_entries++] = (entry){bin, list->column};
    list->n_bins = px_max(list->n_bins, (size_t)last + 1);
}

static void list_peaks(listing *list, const px_form_search *search, px_side own)
{
    const px_fragment_peaks *peaks = &search->peaks;
    const px_ion_kinds *ions = &PX_ION_SETS[peaks->ions];
    const px_side opposite = own == PX_N_SIDE ? PX_C_SIDE : PX_N_SIDE;
    const int errors = search->rules->isotope_errors;
    list->heaviest = (peaks->precursor + px_precursor_reach(search->rules)) * HEAVIEST_RATIO;
    for (size_t i = 0; i < peaks->count; i++) {
        const double low = peaks->masses[i] / (1 + peaks->tolerance);
        const double high = peaks->masses[i] / (1 - peaks->tolerance);
        for (size_t k = 0; k < ions->counts[own]; k++)
            list_range(list, low - ions->kinds[own][k].offset, high - ions->kinds[own][k].offset);
        for (int e = -errors; e <= errors && px_shifted_ions_admit(search->rules); e++)
            for (size_t k = 0; k < ions->counts[opposite]; k++) {
                const double sum = peaks->precursor + e * PX_ISOTOPE_STEP - PX_WATER_MASS +
                                   ions->kinds[opposite][k].offset;
                list_range(list, sum - high, sum - low);
            }
    }
}

/* The place of an occupied bin in `offsets`. */
static inline size_t place_of(const px_peak_index *index, uint32_t word, uint32_t bit)
{
    return index->n_before[word] +
           (size_t)__builtin_popcount(index->occupied[word] & ((1U << bit) - 1));
}

static void fill_bins(px_pool *pool, const listing *list, px_peak_index *index)
{
    const entry *entries = list->entries;
    const size_t n_words = list->n_bins / WORD_BITS + 1;
    index->n_bins = (double)list->n_bins;
    index->occupied = PX_NEW(pool, uint32_t, n_words);
    index->n_before = PX_UNSET(pool, uint32_t, n_words);
    index->columns = PX_NEW(pool, uint16_t, list->n_entries + COLUMNS_AT_ONCE);
    for (size_t i = 0; i < list->n_entries; i++)
        index->occupied[entries[i].bin / WORD_BITS] |= 1U << entries[i].bin % WORD_BITS;
    uint32_t n_occupied = 0, total = 0;
    for (size_t word = 0; word < n_words; word++) {
        index->n_before[word] = n_occupied;
        n_occupied += (uint32_t)__builtin_popcount(index->occupied[word]);
    }
    uint32_t *offsets = index->offsets = PX_NEW(pool, uint32_t, (size_t)n_occupied + 1);
    for (size_t i = 0; i < list->n_entries; i++)
        offsets[place_of(index, entries[i].bin / WORD_BITS, entries[i].bin % WORD_BITS)]++;
    for (size_t place = 0; place <= n_occupied; place++) {
        index->fullest = px_max(index->fullest, offsets[place]);
        offsets[place] = total += offsets[place];
    }
    for (size_t i = 0; i < list->n_entries; i++) {
        const size_t place =
            place_of(index, entries[i].bin / WORD_BITS, entries[i].bin % WORD_BITS);
        index->columns[--offsets[place]] = entries[i].column;
    }
}

px_peak_index *px_index_peaks(px_pool *pool, const px_form_search *searches, size_t n_searches,
                              double heaviest, size_t longest)
{
    px_peak_index *index = PX_NEW(pool, px_peak_index, 1);
    index->bins_per_dalton = fmin(1 / (BIN_MASS * searches->peaks.tolerance), MOST_BINS / heaviest);
    index->width = (uint32_t)n_searches;
    listing list = {.pool = px_pool_new(pool), .bins_per_dalton = index->bins_per_dalton};
    for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
        for (size_t i = 0; i < n_searches; i++) {
            list.column = (uint16_t)((size_t)side * index->width + i);
            list_peaks(&list, &searches[i], side);
        }
    fill_bins(pool, &list, index);
    px_pool_free(list.pool);
    index->counts = PX_UNSET(pool, uint8_t, (longest + 1) * PX_SIDES * index->width);
    index->ladder = PX_UNSET(pool, double, longest + 1 + TILE_STARTS);
    index->kept = PX_UNSET(pool, packed_run, TILE_SIZE);
    index->cells = PX_UNSET(pool, uint32_t, TILE_SIZE * index->fullest + COLUMNS_AT_ONCE);
    return index;
}

static uint8_t *counts_at(const px_peak_index *index, px_side side, size_t at)
{
    return index->counts + (at * PX_SIDES + side) * index->width;
}

const uint8_t *px_run_counts(const px_peak_index *index, px_side side, size_t at)
{
    return counts_at(index, side, at);
}

/* A mass that is below 0 or NaN gets the empty bin too. */
static inline uint32_t bin_of(double mass, double bins_per_dalton, double n_bins)
{
    const double bin = mass * bins_per_dalton;
    return (uint32_t)(int32_t)(__builtin_isgreaterequal(bin, 0) & __builtin_isless(bin, n_bins)
                                   ? bin
                                   : n_bins);
}

/* Of the runs from a tile's starts, the most residues in one that has a bin. */
static size_t longest_run(const px_peak_index *index, const double *ladder)
{
    size_t length = 0;
    for (size_t i = 0; i < TILE_STARTS; i++)
        while ((ladder[i + length + 1] - ladder[i]) * index->bins_per_dalton < index->n_bins)
            length++;
    return length;
}

static inline void pack_runs(const px_peak_index *index, const double *restrict starts,
                             const double *restrict ends, uint32_t n_lengths,
                             packed_run *restrict runs)
{
    const double bins_per_dalton = index->bins_per_dalton, n_bins = index->n_bins;
    for (uint32_t k = 0; k < n_lengths; k++, ends++, runs += TILE_STARTS)
        for (uint32_t i = 0; i < TILE_STARTS; i++) {
            const uint32_t bin = bin_of(ends[i] - starts[i], bins_per_dalton, n_bins);
            runs[i] = bin / WORD_BITS << 16 | (k * TILE_STARTS + i) * WORD_BITS | bin % WORD_BITS;
        }
}

/* Here and below, writing first and advancing afterwards saves a branch that could not be
 * predicted. */
static inline size_t keep_occupied(const uint32_t *restrict occupied,
                                   const packed_run *restrict runs, size_t count,
                                   packed_run *restrict kept)
{
    size_t n_kept = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < count; i++) {
        kept[n_kept] = runs[i];
        n_kept += occupied[runs[i] >> 16] >> runs[i] % WORD_BITS & 1;
    }
    return n_kept;
}

/* Cells count from the row of the tile's first start. */
static inline size_t list_cells(const px_peak_index *index, const packed_run *runs, size_t count,
                                uint32_t shortest)
{
    const px_peak_index own = *index;
    uint32_t bounds[TILE_SIZE][2];
    for (size_t i = 0; i < count; i++) {
        memcpy(bounds[i], own.offsets + place_of(&own, runs[i] >> 16, runs[i] % WORD_BITS),
               sizeof bounds[i]);
        __builtin_prefetch(own.columns + bounds[i][0]);
    }
    const uint32_t stride = PX_SIDES * own.width;
    uint32_t *cells = own.cells;
    for (size_t i = 0; i < count; i++) {
        const uint32_t in_tile = runs[i] / WORD_BITS % TILE_SIZE;
        const uint32_t at_start = in_tile % TILE_STARTS * stride;
        const uint32_t to_end = (in_tile / TILE_STARTS + shortest) * stride;
        const size_t n = bounds[i][1] - bounds[i][0];
        size_t done = 0;
        do {
            const uint16_t *columns = own.columns + bounds[i][0] + done;
#pragma GCC unroll 1
            for (size_t k = 0; k < COLUMNS_AT_ONCE; k++) {
                const uint32_t column = columns[k];
                cells[done + k] = at_start + column + (column >= own.width ? to_end : 0);
            }
            done += COLUMNS_AT_ONCE;
        } while (done < n);
        cells += n;
    }
    return (size_t)(cells - own.cells);
}

static inline void raise_count(uint8_t *count)
{
    *count = (uint8_t)(*count + (*count < UINT8_MAX));
}

PX_WIDENED static void count_tile(const px_peak_index *index, size_t first, uint32_t shortest,
                                  uint32_t n_lengths)
{
    packed_run runs[TILE_SIZE], *kept = index->kept;
    pack_runs(index, index->ladder + first, index->ladder + first + shortest, n_lengths, runs);
    const size_t n_kept =
        keep_occupied(index->occupied, runs, (size_t)n_lengths * TILE_STARTS, kept);
    const size_t n_cells = list_cells(index, kept, n_kept, shortest);
    const uint32_t *cells = index->cells;
    uint8_t *counts = counts_at(index, PX_N_SIDE, first);
#pragma GCC unroll 4
    for (size_t i = 0; i < n_cells; i++)
        raise_count(counts + cells[i]);
}

void px_count_runs(px_peak_index *index, const double *ladder, size_t first, size_t last)
{
    memcpy(index->ladder + first, ladder + first, (last + 1 - first) * sizeof *ladder);
    for (size_t i = 1; i <= TILE_STARTS; i++)
        index->ladder[last + i] = NAN;
    memset(counts_at(index, PX_N_SIDE, first), 0, (last + 1 - first) * PX_SIDES * index->width);
    for (size_t start = first; start < last; start += TILE_STARTS) {
        const size_t longest = longest_run(index, index->ladder + start);
        for (size_t length = 1; length <= longest; length += TILE_LENGTHS)
            count_tile(index, start, (uint32_t)length,
                       (uint32_t)px_min(TILE_LENGTHS, longest + 1 - length));
    }
}

void px_count_runs_from(px_peak_index *index, const double *ladder, size_t first, size_t last)
{
    uint8_t *counts = memset(counts_at(index, PX_N_SIDE, first), 0, index->width);
    for (size_t end = first + 1; end <= last; end++) {
        const double mass = ladder[end] - ladder[first];
        if (mass * index->bins_per_dalton >= index->n_bins)
            break;
        const uint32_t bin = bin_of(mass, index->bins_per_dalton, index->n_bins);
        if (!(index->occupied[bin / WORD_BITS] >> bin % WORD_BITS & 1))
            continue;
        const uint32_t *offsets =
            index->offsets + place_of(index, bin / WORD_BITS, bin % WORD_BITS);
        for (size_t i = offsets[0]; i < offsets[1]; i++)
            if (index->columns[i] < index->width)
                raise_count(counts + index->columns[i]);
    }
}
