/* Finds the rows of the members of sets, under any of their names. */
#include <strings.h>

#include "io/identifiers/identifier.h"
#include "io/sets/matcher.h"

typedef enum { BY_OWN_ID, BY_SYMBOL, BY_SYNONYM, BY_MAP, AMBIGUOUS, ABSENT, N_OUTCOMES } outcome;

typedef struct {
    outcome how;
    size_t row;
    const char *name; /* that found it */
} finding;

/* Two names that find two rows settle nothing. A contested name gives way to any other. */
static finding combined(finding a, finding b)
{
    if (a.how == ABSENT || (a.how == AMBIGUOUS && !a.name))
        return b.how == ABSENT ? a : b;
    if (b.how == ABSENT || (b.how == AMBIGUOUS && !b.name) || a.row == b.row)
        return a;
    return (finding){.how = AMBIGUOUS, .row = PX_NONE, .name = a.name};
}

static const finding NOT_FOUND = {.how = ABSENT, .row = PX_NONE},
                     CONTESTED = {.how = AMBIGUOUS, .row = PX_NONE};

/* A renamed gene mostly keeps its stem: ATP5B and ATP5F1B, ND1 and MT-ND1. */
static bool share_stem(const char *gene, const char *synonym)
{
    gene += px_starts_with_nocase(gene, "MT-") ? 3 : 0;
    return strncasecmp(gene, synonym, 3) == 0;
}

/* TPP1 is a synonym of ACD, but a row TPP1 with an accession of its own is another protein. */
static bool is_namesake(const px_matcher *matcher, size_t row, const px_named_protein *protein,
                        const char *synonym)
{
    const px_strings ids = px_entries_of(matcher->scratch, matcher->names.ids[row]);
    return ids.count > 0 && px_accession_length(ids.items[0]) > 0 &&
           !share_stem(protein->gene, synonym);
}

/* A synonym is passed over if another gene has it too, or if its row is known to be another's. */
static finding find_by_others(const px_matcher *matcher, const px_sets *sets,
                              const px_named_protein *protein, outcome how)
{
    px_pool *scratch = matcher->scratch;
    const px_id_map *own = how == BY_MAP ? sets->id_map : sets->names;
    finding found = NOT_FOUND;
    for (size_t i = 0; i < protein->others.count; i++) {
        const char *name = protein->others.items[i];
        const size_t row = px_match_as_written(matcher, scratch, name);
        if (row == PX_NONE)
            continue;
        const char *gene = px_id_map_gene_of_id(scratch, own, matcher->names.ids[row]);
        const px_named_protein *mapped = px_id_map_protein(scratch, sets->id_map, protein->id);
        /* A map that only gives the row this gene name says no more than a column of genes. */
        const bool names_row_only =
            how == BY_SYNONYM && !mapped &&
            px_text_equal_nocase(
                name, px_id_map_gene_of_id(scratch, sets->id_map, matcher->names.ids[row])) &&
            px_accession_length(matcher->names.ids[row]) > 0;
        const bool is_contested =
            (how == BY_SYNONYM && is_namesake(matcher, row, protein, name)) ||
            px_id_map_is_shared(scratch, own, name, protein) ||
            (!names_row_only &&
             px_id_map_is_shared(scratch, sets->id_map, name, mapped ? mapped : protein)) ||
            (*gene && !px_text_equal_nocase(gene, protein->gene));
        found = combined(found, is_contested ? CONTESTED : (finding){how, row, name});
    }
    return found;
}

static finding find_through_map(const px_matcher *matcher, const px_sets *sets, const char *member)
{
    const px_named_proteins proteins = px_id_map_find(matcher->scratch, sets->id_map, member);
    finding found = NOT_FOUND;
    for (size_t i = 0; i < proteins.count; i++) {
        const px_named_protein *protein = proteins.items[i];
        if (*protein->gene && *proteins.items[0]->gene &&
            !px_text_equal_nocase(protein->gene, proteins.items[0]->gene))
            return CONTESTED;
        finding own = NOT_FOUND;
        const size_t by_id = px_match_as_written(matcher, matcher->scratch, protein->id);
        const px_strings genes = px_split(matcher->scratch, protein->gene, ";");
        if (by_id != PX_NONE)
            own = (finding){BY_MAP, by_id, protein->id};
        for (size_t g = 0; g < genes.count && by_id == PX_NONE; g++) {
            const size_t row = px_match_as_written(matcher, matcher->scratch, genes.items[g]);
            if (row != PX_NONE)
                own = combined(own, (finding){BY_MAP, row, protein->gene});
        }
        found = combined(found,
                         own.how == ABSENT ? find_by_others(matcher, sets, protein, BY_MAP) : own);
    }
    return found;
}

static finding find_member(const px_matcher *matcher, const px_sets *sets, const char *member)
{
    px_pool *scratch = matcher->scratch;
    size_t row = px_match_one_way(matcher, scratch, PX_MATCH_BY_ID, member);
    if (row != PX_NONE)
        return (finding){.how = BY_OWN_ID, .row = row};
    const px_named_protein *listed = px_id_map_protein(scratch, sets->names, member);
    /* A list by symbol may have the accession as the first of the other names. */
    if (listed && listed->others.count > 0 && px_text_equal(listed->id, listed->gene) &&
        px_accession_length(listed->others.items[0]) > 0)
        row = px_match_one_way(matcher, scratch, PX_MATCH_BY_ID, listed->others.items[0]);
    if (row != PX_NONE)
        return (finding){.how = BY_OWN_ID, .row = row};
    row = px_match_one_way(matcher, scratch, PX_MATCH_BY_GENE, member);
    if (row == PX_NONE && listed)
        row = px_match_as_written(matcher, scratch, listed->gene);
    if (row != PX_NONE)
        return (finding){.how = BY_SYMBOL, .row = row};
    const finding mapped = find_through_map(matcher, sets, member);
    return mapped.how == ABSENT && listed ? find_by_others(matcher, sets, listed, BY_SYNONYM)
                                          : mapped;
}

/* The different members of a set file, each looked up once. */
typedef struct {
    px_pool *pool;
    px_index *number_of;
    finding *findings;
    size_t count;
    px_strings examples[N_OUTCOMES];
    size_t *last_set_of; /* each row's, from 1 */
} search;

static size_t row_of_member(px_io *io, px_matcher *matcher, const px_sets *sets, search *work,
                            const char *member, px_set_rows *set)
{
    const size_t number = px_index_add(work->number_of, member, work->count);
    if (number < work->count)
        return work->findings[number].row;
    const finding found = find_member(matcher, sets, member);
    PX_PUSH(work->pool, work->findings, work->count) = found;
    const char *gene = found.how >= BY_SYNONYM && found.how <= AMBIGUOUS
                           ? px_gene_of_member(matcher->scratch, sets, member)
                           : "",
               *shown = *gene ? gene : member;
    if (found.how == BY_SYNONYM || found.how == BY_MAP) {
        PX_PUSH(io->pool, set->renamed, set->n_renamed) =
            (px_renamed_member){.member = member,
                                .gene = gene,
                                .name = found.name,
                                .row_id = matcher->names.ids[found.row],
                                .row = found.row};
        shown = px_format(work->pool, "%s as %s", shown, found.name);
    }
    px_strings *examples = &work->examples[found.how];
    PX_PUSH(work->pool, examples->items, examples->count) = shown;
    if (found.row != PX_NONE)
        px_index_add(matcher->members, member, found.row);
    px_pool_clear(matcher->scratch);
    return found.row;
}

static bool add_row(search *work, size_t number, size_t row, px_set_rows *set)
{
    if (row == PX_NONE || work->last_set_of[row] == number + 1)
        return false;
    work->last_set_of[row] = number + 1;
    set->rows[set->count++] = (uint32_t)row;
    return true;
}

/* Where a set's genes are not parallel to its members, they stand in for those that have none. */
static void add_unpaired_genes(px_matcher *matcher, const px_sets *sets, search *work,
                               size_t number, px_set_rows *set)
{
    px_pool *scratch = matcher->scratch;
    const px_strings genes = sets->items[number].genes;
    size_t n_open = 0, n_named = 0;
    for (size_t m = 0; m < set->unmatched.count; m++)
        n_open += !*px_id_map_gene_of_id(scratch, sets->names, set->unmatched.items[m]);
    for (size_t g = 0; g < genes.count && n_open > 0; g++) {
        if (add_row(work, number, px_match_as_written(matcher, scratch, genes.items[g]), set)) {
            n_open--;
            set->n_absent--;
            PX_PUSH(work->pool, work->examples[BY_SYMBOL].items, work->examples[BY_SYMBOL].count) =
                genes.items[g];
        }
    }
    for (size_t m = 0; m < set->unmatched.count; m++)
        if (n_open > 0 || *px_id_map_gene_of_id(scratch, sets->names, set->unmatched.items[m]))
            set->unmatched.items[n_named++] = set->unmatched.items[m];
    set->unmatched.count = n_named;
    px_pool_clear(scratch);
}

static void say_how(px_io *io, const px_sets *sets, const search *work)
{
    static const char *const WAYS[] = {"by identifier", "by gene name", "by synonym",
                                       "through --id-map"};
    const char *parts[PX_COUNT(WAYS)], *last = "";
    size_t n_parts = 0, n_matched = 0;
    for (size_t how = 0; how < PX_COUNT(WAYS); how++) {
        if (work->examples[how].count == 0)
            continue;
        last = WAYS[how];
        n_matched += work->examples[how].count;
        parts[n_parts++] = px_format(work->pool, "%zu %s", work->examples[how].count, last);
    }
    if (n_parts > 0)
        px_notes_add(io->notes, PX_NOTE,
                     "%s: %zu of the %zu different members of its %zu sets matched, %s",
                     sets->source, px_min(n_matched, work->count), work->count, sets->count,
                     n_parts == 1 ? last
                                  : px_format(work->pool, "%s and %s",
                                              px_join(work->pool, parts, n_parts - 1, ", "),
                                              parts[n_parts - 1]));
    const px_strings synonyms = work->examples[BY_SYNONYM], ambiguous = work->examples[AMBIGUOUS];
    if (synonyms.count > 0)
        px_notes_add(
            io->notes, PX_WARNING,
            "%s: %zu members matched only by a synonym (%s), which may also be the name of "
            "a gene that the file lacks; renamed_members.tsv lists them",
            sets->source, synonyms.count, px_examples(work->pool, synonyms.items, synonyms.count));
    if (ambiguous.count > 0)
        px_notes_add(io->notes, PX_WARNING,
                     "%s: %zu members stay unmatched, because their other names are ambiguous (%s)",
                     sets->source, ambiguous.count,
                     px_examples(work->pool, ambiguous.items, ambiguous.count));
}

px_set_rows *px_find_members(px_io *io, px_matcher *matcher, const px_sets *sets)
{
    px_set_rows *matched = PX_NEW(io->pool, px_set_rows, sets->count);
    px_pool *pool = px_pool_new(io->pool);
    search work = {.pool = pool,
                   .number_of = px_index_new(pool),
                   .findings = PX_NEW(pool, finding, 1),
                   .last_set_of = PX_NEW(pool, size_t, matcher->names.count)};
    for (size_t i = 0; i < sets->count; i++) {
        const px_strings members = sets->items[i].members;
        px_set_rows *set = &matched[i];
        set->rows = PX_NEW(io->pool, uint32_t, members.count);
        for (size_t m = 0; m < members.count; m++) {
            const size_t row = row_of_member(io, matcher, sets, &work, members.items[m], set);
            if (row == PX_NONE)
                PX_PUSH(io->pool, set->unmatched.items, set->unmatched.count) = members.items[m];
            add_row(&work, i, row, set);
        }
        set->n_absent = set->unmatched.count;
        if (sets->items[i].genes.count > 0)
            add_unpaired_genes(matcher, sets, &work, i, set);
    }
    say_how(io, sets, &work);
    px_pool_free(pool);
    return matched;
}

px_status px_match_sets(px_io *io, px_matcher *matcher, const px_sets *sets, px_set_rows **out)
{
    *out = px_find_members(io, matcher, sets);
    for (size_t i = 0; i < sets->count; i++)
        if ((*out)[i].count > 0)
            return PX_OK;
    return px_fail_matching(io, matcher, sets, "no set has a member that matches");
}
