#include "kernels/detect/hits.h"

#include <stdlib.h>
#include <string.h>

enum { PAIRS_AT_ONCE = 2048, DOUBLES_IN_LINE = 8 };

px_hits px_hits_new(px_pool *pool, const px_pairs *pairs)
{
    const px_lists *lists = &pairs->of_group;
    double *r = PX_NEW(pool, double, 1); /* growing zeroes nothing, and little of it is used */
    return (px_hits){pairs, PX_NEW(pool, uint32_t, lists->count),
                     px_grow(pool, r, lists->starts[lists->count], sizeof(double))};
}

/* Lists the places of the pairs that may be hits, and returns how many. */
static size_t screen_pairs(const px_kernels *kernels, const px_row_pairs *some, uint32_t *passed)
{
    uint64_t bits[PAIRS_AT_ONCE / PX_PAIRS_IN_WORD];
    kernels->close_pairs(some, bits);
    size_t count = 0;
    for (size_t word = 0; word < some->count / PX_PAIRS_IN_WORD; word++)
        for (uint64_t left = bits[word]; left; left &= left - 1)
            passed[count++] = (uint32_t)(word * PX_PAIRS_IN_WORD + (size_t)__builtin_ctzll(left));
    return count;
}

static void fetch_profile(const px_correlator *profiles, size_t i)
{
    for (size_t k = 0; profiles->units && k < profiles->length; k += DOUBLES_IN_LINE)
        __builtin_prefetch(profiles->units + i * profiles->length + k);
}

/* Each step is a loop of its own, so that its reads from memory overlap. */
static void add_hits(const px_hits *hits, const px_screen *screen, const px_row_pairs *some,
                     px_lists groups, uint32_t *passed, size_t n_passed)
{
    double r[PAIRS_AT_ONCE];
    for (size_t i = 0; i < n_passed; i++) {
        fetch_profile(&screen->exact, some->row_of[some->hubs[passed[i] / PX_SPOKES]]);
        fetch_profile(&screen->exact, some->row_of[some->spokes[passed[i]]]);
        __builtin_prefetch(px_list(&groups, passed[i]));
    }
    size_t n_hits = 0;
    for (size_t i = 0; i < n_passed; i++) {
        r[n_hits] = px_correlation(&screen->exact, some->row_of[some->hubs[passed[i] / PX_SPOKES]],
                                   some->row_of[some->spokes[passed[i]]]);
        passed[n_hits] = passed[i];
        n_hits += (size_t)((r[n_hits] > screen->filter) & (r[n_hits] > some->bars[passed[i]]));
    }
    for (size_t i = 0; i < n_hits; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): n_hits is at most n_passed */
        for (const uint32_t *g = px_list(&groups, passed[i]); g < px_list(&groups, passed[i] + 1);
             g++)
            px_hits_of(hits, *g)[hits->counts[*g]++] = r[i];
}

void px_find_hits(const px_kernels *kernels, const px_hits *hits, const px_screen *screen,
                  const px_watch_list *watched, const uint32_t *profile_of)
{
    memset(hits->counts, 0, hits->pairs->of_group.count * sizeof *hits->counts);
    for (size_t i = 0; i < watched->n_proteins; i++)
        __builtin_prefetch(screen->sketches + profile_of[i] * screen->width);
    for (size_t first = 0; first < watched->groups.count; first += PAIRS_AT_ONCE) {
        const px_lists groups = {px_min(PAIRS_AT_ONCE, watched->groups.count - first),
                                 watched->groups.starts + first, watched->groups.items};
        const px_row_pairs some = {screen->sketches,
                                   screen->width,
                                   profile_of,
                                   watched->hubs + first / PX_SPOKES,
                                   watched->spokes + first,
                                   watched->bars + first,
                                   groups.count};
        uint32_t passed[PAIRS_AT_ONCE];
        add_hits(hits, screen, &some, groups, passed, screen_pairs(kernels, &some, passed));
    }
}

static int compare_descending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

void px_sort_hits(double *r, size_t count)
{
    qsort(r, count, sizeof *r, compare_descending);
}

double px_dynamic_threshold(const double *r, size_t count)
{
    double sum = 0, n_distinct = 0, previous = 1;
    for (size_t i = 0; i < count; i++) {
        if (previous - r[i] > PX_SAME_CORRELATION) {
            sum += previous = r[i];
            n_distinct++;
        }
    }
    return n_distinct > 0 ? sum / n_distinct : 1 - PX_SAME_CORRELATION;
}

bool px_is_stronger(const double *random, size_t n_random, const double *real, size_t n_real)
{
    double lead = 0;
    for (size_t i = 0; i < px_min(n_random, n_real); i++)
        lead += random[i] - real[i];
    return lead > PX_SAME_CORRELATION;
}
