#include "kernels/enrich/mix.h"

#include <string.h>

#include "kernels/enrich/marks.h"

enum { ROUNDS = 4, FEWEST_SWAPS = 4, MEMBERS_PER_SWAP = 4 };

/* A running total that falls to this share of its past has lost too many digits. */
static const double CANCELLED = 1e-4;

typedef struct {
    uint32_t *members;  /* ascending */
    uint32_t *reach;    /* for each member, the pivots that come before the next member */
    double *hit_weight; /* for each member, the weight up to and with it */
} surveyed_set;

struct px_mixer {
    const double *weights;
    uint32_t n_ranked, size;
    px_words *random;
    px_marks marks;  /* of `loose`; all clear between calls */
    uint32_t *loose; /* the set under change, in no order */
    surveyed_set current, proposed;
};

static surveyed_set surveyed_set_new(px_pool *pool, size_t size)
{
    return (surveyed_set){.members = PX_NEW(pool, uint32_t, size + 1),
                          .reach = PX_NEW(pool, uint32_t, size),
                          .hit_weight = PX_NEW(pool, double, size)};
}

px_mixer *px_mixer_new(px_pool *pool, const double *weights, size_t n_ranked, size_t size,
                       px_words *random)
{
    px_mixer *mixer = PX_NEW(pool, px_mixer, 1);
    *mixer = (px_mixer){.weights = weights,
                        .n_ranked = (uint32_t)n_ranked,
                        .size = (uint32_t)size,
                        .random = random,
                        .marks = px_marks_new(pool, n_ranked),
                        .loose = PX_NEW(pool, uint32_t, size),
                        .current = surveyed_set_new(pool, size),
                        .proposed = surveyed_set_new(pool, size)};
    mixer->current.members[size] = mixer->proposed.members[size] = mixer->n_ranked;
    return mixer;
}

static void sort_loose(const px_mixer *mixer, uint32_t *members)
{
    const px_marks marks = mixer->marks;
    const uint32_t *loose = mixer->loose;
    const size_t size = mixer->size;
    px_marks_count(marks);
#pragma GCC unroll 4
    for (size_t j = 0; j < size; j++)
        members[px_marks_below(marks, loose[j])] = loose[j];
}

/* Floyd's sampling, which needs no retries. */
void px_mixer_draw(px_mixer *mixer, uint32_t *members)
{
    for (uint32_t j = 0; j < mixer->size; j++) {
        const uint32_t last = mixer->n_ranked - mixer->size + j;
        const uint32_t position = px_words_below(mixer->random, last + 1);
        mixer->loose[j] = px_is_marked(mixer->marks, position) ? last : position;
        px_marks_flip(mixer->marks, mixer->loose[j], true);
    }
    sort_loose(mixer, members);
    px_marks_clear(mixer->marks, members, mixer->size);
}

/* Fills in a set from its members, and returns the number of its pivots. */
PX_WIDENED static uint32_t survey(const px_mixer *mixer, double bar, surveyed_set set)
{
    const int32_t size = (int32_t)mixer->size;
    double total = 0;
#pragma GCC unroll 4
    for (int32_t j = 0; j < size; j++)
        set.hit_weight[j] = total += mixer->weights[set.members[j]];
    /* Heights are in misses here, so the height above the bar is how long the walk stays there. */
    const double n_misses = mixer->n_ranked - mixer->size, scale = n_misses / total;
    const double lowered = bar * n_misses - 1;
    uint32_t count = 0;
    for (int32_t j = 0; j < size; j++) {
        const int32_t position = (int32_t)set.members[j],
                      gap = (int32_t)set.members[j + 1] - position;
        const int32_t spare = (int32_t)(set.hit_weight[j] * scale - lowered) - (position - j);
        const int32_t stay = spare > 0 ? spare : 0;
        count += set.reach[j] = (uint32_t)(stay < gap ? stay : gap);
    }
    return count;
}

/* The part of a set's walk that decides its height at the pivot. */
typedef struct {
    double hit_weight, total, n_hits;
} height_parts;

static height_parts add_up(const px_mixer *mixer, uint32_t pivot, uint32_t out, uint32_t in)
{
    height_parts parts = {0};
    for (size_t j = 0; j < mixer->size; j++) {
        const uint32_t position = mixer->loose[j] == out ? in : mixer->loose[j];
        parts.total += mixer->weights[position];
        parts.hit_weight += position <= pivot ? mixer->weights[position] : 0;
        parts.n_hits += position <= pivot;
    }
    return parts;
}

/* Half of the swaps stay on their side of the pivot: far out in the tail, few others succeed.
 * Both kinds are symmetric. */
static size_t swap_members(px_mixer *mixer, double bar, uint32_t pivot, height_parts parts)
{
    const px_marks marks = mixer->marks;
    const uint32_t n_ranked = mixer->n_ranked, size = mixer->size;
    const double miss_step = 1.0 / (n_ranked - size), needed = bar + (pivot + 1) * miss_step;
    const uint32_t starts[] = {0, 0, pivot + 1, 0};
    const uint32_t widths[] = {n_ranked, n_ranked, n_ranked - pivot - 1, pivot + 1};
    const double *weights = mixer->weights;
    uint32_t *loose = mixer->loose;
    px_words *random = mixer->random;
    double largest = parts.total;
    size_t n_swaps = 0;
    for (uint32_t n_left = FEWEST_SWAPS + size / MEMBERS_PER_SWAP; n_left > 0; n_left--) {
        const uint32_t choice = px_words_below(random, 2 * size), out = loose[choice / 2];
        const int32_t leaves = out <= pivot;
        const uint32_t range = 2 * (choice % 2) + (uint32_t)leaves;
        const uint32_t in = starts[range] + px_words_below(random, widths[range]);
        const int32_t enters = in <= pivot;
        const double lost = weights[out], gained = weights[in];
        static const double counts[] = {0, 1}; /* looked up, since a branch would be a coin toss */
        height_parts next = {.hit_weight = parts.hit_weight +
                                           (counts[enters] * gained - counts[leaves] * lost),
                             .total = parts.total + (gained - lost),
                             .n_hits = parts.n_hits + (counts[enters] - counts[leaves])};
        if (next.total < CANCELLED * largest)
            next = add_up(mixer, pivot, out, in);
        if (next.hit_weight <= (needed - next.n_hits * miss_step) * next.total ||
            px_is_marked(marks, in))
            continue;
        parts = next;
        largest = next.total > largest ? next.total : largest;
        loose[choice / 2] = in;
        px_marks_flip(marks, out, true);
        px_marks_flip(marks, in, true);
        n_swaps++;
    }
    return n_swaps;
}

/* Neighbours in a sorted set often share a word of marks, so the two halves take turns. */
static void mark_current(const px_mixer *mixer)
{
    const px_marks marks = mixer->marks;
    const uint32_t *members = mixer->current.members;
    const size_t size = mixer->size, half = size / 2;
    for (size_t i = 0; i < half; i++) {
        px_marks_flip(marks, members[i], true);
        px_marks_flip(marks, members[half + i], true);
    }
    px_marks_flip(marks, members[size - 1], size % 2);
}

static size_t propose(px_mixer *mixer, double bar, uint32_t n_pivots)
{
    const surveyed_set set = mixer->current;
    const size_t size = mixer->size;
    uint32_t chosen = px_words_below(mixer->random, n_pivots);
    int32_t j = 0;
    while (chosen >= set.reach[j])
        chosen -= set.reach[j++];
    memcpy(mixer->loose, set.members, size * sizeof *set.members);
    const size_t n_swaps = swap_members(mixer, bar, set.members[j] + chosen,
                                        (height_parts){.hit_weight = set.hit_weight[j],
                                                       .total = set.hit_weight[size - 1],
                                                       .n_hits = j + 1});
    sort_loose(mixer, mixer->proposed.members);
    return n_swaps;
}

size_t px_mixer_mix(px_mixer *mixer, double bar, uint32_t *members)
{
    memcpy(mixer->current.members, members, mixer->size * sizeof *members);
    uint32_t n_pivots = survey(mixer, bar, mixer->current);
    size_t n_kept = 0;
    bool is_marked = false; /* the current set */
    for (size_t round = 0; round < ROUNDS && n_pivots > 0; round++) {
        if (!is_marked)
            mark_current(mixer);
        const size_t n_swaps = propose(mixer, bar, n_pivots);
        const uint32_t n_proposed = survey(mixer, bar, mixer->proposed);
        is_marked = n_proposed > 0 && px_words_below(mixer->random, n_proposed) < n_pivots;
        if (!is_marked) {
            px_marks_clear(mixer->marks, mixer->loose, mixer->size);
            continue;
        }
        const surveyed_set old = mixer->current;
        mixer->current = mixer->proposed;
        mixer->proposed = old;
        n_pivots = n_proposed;
        n_kept += n_swaps;
    }
    if (is_marked)
        px_marks_clear(mixer->marks, mixer->loose, mixer->size);
    memcpy(members, mixer->current.members, mixer->size * sizeof *members);
    return n_kept;
}
