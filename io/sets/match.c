#include "io/sets/match.h"

#include "io/tables/identifier.h"
#include "kernels/base/index.h"
#include "kernels/base/order.h"

enum { BY_ID, BY_GENE, N_WAYS };

struct px_matcher {
    px_pool *pool;
    px_row_names names;
    px_match_mode mode;
    px_index *exact[N_WAYS], *loose[N_WAYS];
};

/* The first row to claim a key keeps it, so the closest fits go in first. */
static void index_loosely(px_pool *pool, px_index *index, const char *const *names,
                          const size_t *order, size_t count)
{
    px_strings *entries = PX_NEW(pool, px_strings, count);
    for (size_t i = 0; i < count; i++) {
        entries[i] = px_split(pool, px_text_upper(pool, names[order[i]]), ";");
        for (size_t e = 0; e < entries[i].count; e++)
            entries[i].items[e] = px_unwrap_entry(pool, entries[i].items[e]);
    }
    for (size_t pass = 0; pass < 4; pass++) {
        const bool leading_only = pass < 2, without_suffix = pass % 2;
        for (size_t i = 0; i < count; i++) {
            for (size_t e = !leading_only;
                 e < px_min(entries[i].count, leading_only ? 1 : SIZE_MAX); e++) {
                const char *entry = entries[i].items[e];
                px_index_add(index, without_suffix ? px_base_accession(pool, entry) : entry,
                             order[i]);
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        const px_strings genes = px_names_behind_date(pool, names[order[i]]);
        for (size_t g = 0; g < genes.count; g++)
            px_index_add(index, genes.items[g], order[i]);
    }
}

px_matcher *px_matcher_new(px_pool *pool, px_row_names names, px_match_mode mode)
{
    px_matcher *matcher = PX_NEW(pool, px_matcher, 1);
    *matcher = (px_matcher){.pool = pool, .names = names, .mode = mode};
    const double *priority = names.abundance ? names.abundance : PX_NEW(pool, double, names.count);
    const size_t *order = px_order(pool, priority, names.count, PX_DESCENDING);
    for (size_t way = 0; way < N_WAYS; way++) {
        const char *const *keys = way == BY_ID ? names.ids : names.genes;
        matcher->exact[way] = px_index_new(pool);
        matcher->loose[way] = px_index_new(pool);
        for (size_t i = 0; keys && i < names.count; i++)
            px_index_add(matcher->exact[way], keys[order[i]], order[i]);
        if (keys && mode == PX_MATCH_LOOSE)
            index_loosely(pool, matcher->loose[way], keys, order, names.count);
    }
    return matcher;
}

static size_t match_one_way(px_matcher *matcher, size_t way, const char *name)
{
    size_t row = px_index_find(matcher->exact[way], name);
    if (row != PX_NONE || matcher->mode == PX_MATCH_EXACT)
        return row;
    const char *key = px_unwrap_entry(matcher->pool, px_text_upper(matcher->pool, name));
    row = px_index_find(matcher->loose[way], key);
    if (row == PX_NONE)
        row = px_index_find(matcher->loose[way], px_base_accession(matcher->pool, key));
    const px_strings genes = px_names_behind_date(matcher->pool, name);
    for (size_t g = 0; g < genes.count && row == PX_NONE; g++)
        row = px_index_find(matcher->loose[way], genes.items[g]);
    return row;
}

size_t px_match_name(px_matcher *matcher, const char *name)
{
    const size_t row = match_one_way(matcher, BY_ID, name);
    return row != PX_NONE ? row : match_one_way(matcher, BY_GENE, name);
}

px_status px_fail_matching(px_io *io, const px_matcher *matcher, const px_sets *sets,
                           const char *problem)
{
    const char *members[4];
    size_t n_members = 0;
    for (size_t i = 0; i < sets->count; i++)
        for (size_t m = 0; m < sets->items[i].members.count && n_members < PX_COUNT(members); m++)
            members[n_members++] = sets->items[i].members.items[m];
    const px_row_names *names = &matcher->names;
    const size_t n_shown = px_min(names->count, 4);
    const char *genes = names->genes ? px_format(io->pool, " and gene names like %s",
                                                 px_examples(io->pool, names->genes, n_shown))
                                     : "";
    return PX_FAIL(io->error, PX_EINPUT, "%s: %s; it has identifiers like %s, while %s has %s%s",
                   sets->source, problem, px_examples(io->pool, members, n_members), names->source,
                   px_examples(io->pool, names->ids, n_shown), genes);
}

static size_t count_matches(px_matcher *matcher, px_strings names)
{
    size_t count = 0;
    for (size_t i = 0; i < names.count; i++)
        count += px_match_name(matcher, names.items[i]) != PX_NONE;
    return count;
}

/* CORUM lists accessions and gene names; whichever finds more rows is used throughout. */
static bool fit_better_by_gene(px_matcher *matcher, const px_sets *sets)
{
    size_t by_member = 0, by_gene = 0;
    for (const px_set *set = sets->items; set < sets->items + sets->count; set++) {
        by_member += set->genes.count ? count_matches(matcher, set->members) : 0;
        by_gene += count_matches(matcher, set->genes);
    }
    return by_gene > by_member;
}

px_status px_match_sets(px_io *io, px_matcher *matcher, const px_sets *sets, px_set_rows **out)
{
    px_set_rows *matched = *out = PX_NEW(io->pool, px_set_rows, sets->count);
    px_pool *scratch = px_pool_new(io->pool);
    px_index *seen = px_index_new(scratch);
    size_t *last_set_of = PX_NEW(scratch, size_t, matcher->names.count); /* from 1 */
    size_t n_distinct = 0, n_found[N_WAYS] = {0};
    const bool uses_genes = fit_better_by_gene(matcher, sets);
    for (size_t i = 0; i < sets->count; i++) {
        if (uses_genes)
            sets->items[i].members = sets->items[i].genes;
        const px_strings members = sets->items[i].members;
        matched[i].rows = PX_NEW(io->pool, uint32_t, members.count);
        for (size_t m = 0; m < members.count; m++) {
            const size_t row = px_match_name(matcher, members.items[m]);
            const bool is_new = px_index_add(seen, members.items[m], n_distinct) == n_distinct;
            n_distinct += is_new;
            matched[i].n_absent += row == PX_NONE;
            if (row != PX_NONE && is_new)
                n_found[match_one_way(matcher, BY_ID, members.items[m]) == row ? BY_ID : BY_GENE]++;
            if (row != PX_NONE && last_set_of[row] != i + 1) {
                last_set_of[row] = i + 1;
                matched[i].rows[matched[i].count++] = (uint32_t)row;
            }
        }
    }
    px_pool_free(scratch);
    const size_t n_matched = n_found[BY_ID] + n_found[BY_GENE];
    if (n_matched == 0)
        return px_fail_matching(io, matcher, sets, "no set has a member that matches");
    const char *ways = !n_found[BY_GENE] ? "by identifier"
                       : !n_found[BY_ID]
                           ? "by gene name"
                           : px_format(io->pool, "%zu by identifier and %zu by gene name",
                                       n_found[BY_ID], n_found[BY_GENE]);
    px_notes_add(io->notes, PX_NOTE,
                 "%s: %zu of the %zu different members of its %zu sets matched, %s", sets->source,
                 n_matched, n_distinct, sets->count, ways);
    return PX_OK;
}
