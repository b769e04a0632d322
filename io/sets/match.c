#include "io/sets/match.h"

#include "io/identifiers/identifier.h"
#include "io/sets/matcher.h"
#include "kernels/base/order.h"

/* The first row to claim a key keeps it, so the closest fits go in first. */
static void index_loosely(px_pool *pool, px_index *index, const char *const *names,
                          const size_t *order, size_t count)
{
    px_strings *entries = PX_NEW(pool, px_strings, count);
    for (size_t i = 0; i < count; i++)
        entries[i] = px_entries_of(pool, px_text_upper(pool, names[order[i]]));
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
    *matcher = (px_matcher){.pool = pool,
                            .scratch = px_pool_new(pool),
                            .names = names,
                            .mode = mode,
                            .members = px_index_new(pool)};
    const double *priority = names.abundance ? names.abundance : PX_NEW(pool, double, names.count);
    const size_t *order = px_order(pool, priority, names.count, PX_DESCENDING);
    for (size_t way = 0; way < PX_MATCH_WAYS; way++) {
        const char *const *keys = way == PX_MATCH_BY_ID ? names.ids : names.genes;
        matcher->exact[way] = px_index_new(pool);
        matcher->loose[way] = px_index_new(pool);
        for (size_t i = 0; keys && i < names.count; i++)
            px_index_add(matcher->exact[way], keys[order[i]], order[i]);
        if (keys && mode == PX_MATCH_LOOSE)
            index_loosely(pool, matcher->loose[way], keys, order, names.count);
    }
    return matcher;
}

size_t px_match_one_way(const px_matcher *matcher, px_pool *scratch, size_t way, const char *name)
{
    if (!*name)
        return PX_NONE;
    size_t row = px_index_find(matcher->exact[way], name);
    if (row != PX_NONE || matcher->mode == PX_MATCH_EXACT)
        return row;
    const px_strings keys = px_entries_of(scratch, px_text_upper(scratch, name));
    for (size_t k = 0; k < keys.count && row == PX_NONE; k++) {
        row = px_index_find(matcher->loose[way], keys.items[k]);
        if (row == PX_NONE)
            row = px_index_find(matcher->loose[way], px_base_accession(scratch, keys.items[k]));
    }
    const px_strings genes = px_names_behind_date(scratch, name);
    for (size_t g = 0; g < genes.count && row == PX_NONE; g++)
        row = px_index_find(matcher->loose[way], genes.items[g]);
    return row;
}

size_t px_match_as_written(const px_matcher *matcher, px_pool *scratch, const char *name)
{
    const size_t row = px_match_one_way(matcher, scratch, PX_MATCH_BY_ID, name);
    return row != PX_NONE ? row : px_match_one_way(matcher, scratch, PX_MATCH_BY_GENE, name);
}

size_t px_match_name(px_matcher *matcher, const char *name)
{
    const size_t row = px_match_as_written(matcher, matcher->scratch, name);
    px_pool_clear(matcher->scratch);
    return row != PX_NONE ? row : px_index_find(matcher->members, name);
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
