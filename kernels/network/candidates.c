#include "kernels/network/candidates.h"

#include <string.h>

static px_lists empty_lists(px_pool *pool, size_t count, size_t most_items)
{
    return (px_lists){.count = count,
                      .starts = PX_NEW(pool, size_t, count + 1),
                      .items = PX_UNSET(pool, uint32_t, most_items)};
}

/* For each protein, those that keep it. */
static px_lists keepers_of(px_pool *pool, const px_best_partners *best, size_t n)
{
    px_lists kept = empty_lists(pool, n, n * PX_KEPT_PARTNERS);
    for (size_t p = 0; p < n; p++) {
        memcpy(kept.items + kept.starts[p], best[p].partners, best[p].count * sizeof(uint32_t));
        kept.starts[p + 1] = kept.starts[p] + best[p].count;
    }
    const px_lists keepers = px_lists_inverted(pool, &kept, n);
    px_release(kept.items);
    return keepers;
}

/* Fills the lists, and returns S for each item of `partners`: 0 where it is not known. */
static float *merge_partners(px_pool *pool, const px_best_partners *best, const px_lists *keepers,
                             px_lists *partners, px_lists *unranked)
{
    const size_t n = keepers->count, n_kept = keepers->starts[n];
    *partners = empty_lists(pool, n, 2 * n_kept);
    *unranked = empty_lists(pool, n, n_kept + 1);
    float *evidence = PX_UNSET(pool, float, 2 * n_kept);
    size_t n_items = 0, n_unranked = 0;
    for (size_t p = 0; p < n; p++) {
        const uint32_t *theirs = px_list(keepers, p);
        const size_t n_theirs = px_list_size(keepers, p), n_own = best[p].count;
        for (size_t i = 0, k = 0; i < n_own || k < n_theirs; n_items++) {
            const uint32_t own = i < n_own ? best[p].partners[i] : PX_ABSENT;
            const uint32_t other = k < n_theirs ? theirs[k] : PX_ABSENT;
            partners->items[n_items] = own < other ? own : other;
            evidence[n_items] =
                best[p].evidence[px_min(i, PX_KEPT_PARTNERS - 1)] * (float)(own <= other);
            unranked->items[n_unranked] = other;
            n_unranked += other < own;
            i += own <= other;
            k += other <= own;
        }
        partners->starts[p + 1] = n_items;
        unranked->starts[p + 1] = n_unranked;
    }
    return evidence;
}

/* How many of a protein's partners come before `bar`. */
static size_t count_before(const px_lists *partners, size_t protein, size_t bar)
{
    const uint32_t *items = px_list(partners, protein);
    size_t count = 0, left = px_list_size(partners, protein);
    for (; left > 1; left -= left / 2)
        count += items[count + left / 2 - 1] < bar ? left / 2 : 0;
    return count + (left > 0 && items[count] < bar);
}

px_candidates px_join_best_partners(px_pool *pool, px_pool *scratch, const px_best_partners *best,
                                    size_t n_proteins, px_lists *unranked)
{
    px_candidates c = {.first_pairs = PX_UNSET(scratch, size_t, n_proteins)};
    const px_lists keepers = keepers_of(scratch, best, n_proteins);
    c.evidence = merge_partners(scratch, best, &keepers, &c.partners, unranked);
    px_release(keepers.items);
    for (size_t a = 0; a < n_proteins; a++) {
        c.first_pairs[a] = c.n_pairs;
        c.n_pairs += px_list_size(&c.partners, a) - count_before(&c.partners, a, a);
    }
    c.pairs = PX_UNSET(pool, px_network_pair, c.n_pairs);
    c.pair_of = PX_UNSET(scratch, uint32_t, 2 * c.n_pairs);
    return c;
}

void px_make_pairs(px_pool *scratch, const px_candidates *c, size_t first, size_t count)
{
    const size_t *starts = c->partners.starts;
    /* For each protein, the item after the last that was met in its list; or 0. */
    size_t *next = PX_NEW(scratch, size_t, c->partners.count);
    for (size_t a = first; a < first + count; a++) {
        size_t pair = c->first_pairs[a];
        for (size_t at = starts[a] + count_before(&c->partners, a, a); at < starts[a + 1]; at++) {
            const uint32_t b = c->partners.items[at];
            const size_t back = next[b] ? next[b] : starts[b] + count_before(&c->partners, b, a);
            next[b] = back + 1;
            c->pair_of[at] = c->pair_of[back] = (uint32_t)pair;
            c->pairs[pair++] = (px_network_pair){.a = (uint32_t)a,
                                                 .b = b,
                                                 .features[PX_FEATURE_EVIDENCE] =
                                                     (c->evidence[at] + c->evidence[back]) / 2};
        }
    }
}

/* Looks for the partner from item `at` on, and returns where it is. */
static size_t set_evidence(const px_candidates *candidates, size_t at, uint32_t partner,
                           float evidence)
{
    while (candidates->partners.items[at] != partner)
        at++;
    candidates->evidence[at] = evidence;
    return at;
}

void px_use_runners_up(const px_candidates *candidates, px_lists *unranked,
                       const px_runner_up *runners_up, size_t n_runners_up)
{
    for (size_t p = 0, i = 0, n_left = 0; p < unranked->count; p++) {
        const px_runner_up *next = runners_up + p * n_runners_up, *last = next + n_runners_up - 1;
        for (size_t at = candidates->partners.starts[p]; i < unranked->starts[p + 1]; i++) {
            const uint32_t partner = unranked->items[i];
            while (next < last && next->partner < partner)
                next++;
            if (next->partner == partner)
                at = set_evidence(candidates, at, partner, next->evidence);
            else
                unranked->items[n_left++] = partner;
        }
        unranked->starts[p + 1] = n_left;
    }
}

void px_complete_evidence(const px_candidates *candidates, const px_lists *unranked,
                          const float *evidence)
{
    for (size_t p = 0; p < unranked->count; p++) {
        size_t at = candidates->partners.starts[p];
        for (size_t i = unranked->starts[p]; i < unranked->starts[p + 1]; i++)
            at = set_evidence(candidates, at, unranked->items[i], evidence[i]);
    }
}
