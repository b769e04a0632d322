#include "io/identifiers/id_map.h"

#include "io/identifiers/identifier.h"
#include "kernels/base/index.h"

typedef enum { AS_ID, AS_GENE, AS_OTHER, N_ROLES } role;

/* The proteins that bear one name. */
typedef struct {
    uint32_t protein, next; /* next is 0 at the end */
} bearer;

struct px_id_map {
    px_pool *pool;
    px_named_protein *proteins;
    size_t n_proteins;
    px_index *first_bearer[N_ROLES];
    bearer *bearers;
    size_t n_bearers;
};

px_id_map *px_id_map_new(px_pool *pool)
{
    px_id_map *map = PX_NEW(pool, px_id_map, 1);
    map->pool = pool;
    for (role as = AS_ID; as < N_ROLES; as++)
        map->first_bearer[as] = px_index_new(pool);
    return map;
}

size_t px_id_map_count(const px_id_map *map)
{
    return map->n_proteins;
}

const px_named_protein *px_id_map_at(const px_id_map *map, size_t number)
{
    return &map->proteins[number];
}

static void add_bearer(px_id_map *map, role as, const char *key, size_t protein)
{
    const size_t place = map->n_bearers, first = px_index_add(map->first_bearer[as], key, place);
    PX_PUSH(map->pool, map->bearers, map->n_bearers) = (bearer){.protein = (uint32_t)protein};
    if (first != place) {
        map->bearers[place].next = map->bearers[first].next;
        map->bearers[first].next = (uint32_t)place;
    }
}

static bool is_new_name(px_strings names, const char *name)
{
    for (size_t i = 0; i < names.count; i++)
        if (px_text_equal_nocase(names.items[i], name))
            return false;
    return names.count < PX_MOST_NAMES;
}

static void add_genes(px_id_map *map, px_pool *scratch, size_t number, const char *cell)
{
    px_named_protein *protein = &map->proteins[number];
    px_strings known = px_split(scratch, protein->gene, ";");
    const px_strings given = px_split(scratch, cell, ";");
    const size_t n_known = known.count;
    for (size_t i = 0; i < given.count; i++) {
        if (!is_new_name(known, given.items[i]))
            continue;
        PX_PUSH(scratch, known.items, known.count) = given.items[i];
        add_bearer(map, AS_GENE, px_text_upper(map->pool, given.items[i]), number);
    }
    if (known.count > n_known)
        protein->gene = px_text_copy(map->pool, px_join(scratch, known.items, known.count, ";"));
}

void px_id_map_add(px_id_map *map, const char *id, const char *gene, px_strings others)
{
    px_pool *scratch = px_pool_new(map->pool);
    const size_t first = px_index_find(map->first_bearer[AS_ID], px_text_upper(scratch, id));
    const size_t number = first == PX_NONE ? map->n_proteins : map->bearers[first].protein;
    if (first == PX_NONE) {
        PX_PUSH(map->pool, map->proteins, map->n_proteins) =
            (px_named_protein){.id = px_text_copy(map->pool, id), .gene = ""};
        add_bearer(map, AS_ID, px_text_upper(map->pool, id), number);
    }
    px_named_protein *protein = &map->proteins[number];
    if (!px_text_equal_nocase(protein->gene, gene))
        add_genes(map, scratch, number, gene);
    for (size_t i = 0; i < others.count; i++) {
        if (!is_new_name(protein->others, others.items[i]))
            continue;
        PX_PUSH(map->pool, protein->others.items, protein->others.count) =
            px_text_copy(map->pool, others.items[i]);
        add_bearer(map, AS_OTHER, px_text_upper(map->pool, others.items[i]), number);
    }
    px_pool_free(scratch);
}

static px_named_proteins bearers_of(px_pool *scratch, const px_id_map *map, role as,
                                    const char *name)
{
    px_named_proteins found = {0};
    size_t at = map ? px_index_find(map->first_bearer[as], px_text_upper(scratch, name)) : PX_NONE;
    while (at != PX_NONE && found.count < PX_MOST_NAMES) {
        PX_PUSH(scratch, found.items, found.count) = &map->proteins[map->bearers[at].protein];
        at = map->bearers[at].next ? map->bearers[at].next : PX_NONE;
    }
    return found;
}

const px_named_protein *px_id_map_protein(px_pool *scratch, const px_id_map *map, const char *id)
{
    const px_named_proteins found = bearers_of(scratch, map, AS_ID, id);
    return found.count ? found.items[0] : NULL;
}

px_named_proteins px_id_map_find(px_pool *scratch, const px_id_map *map, const char *cell)
{
    px_named_proteins found = bearers_of(scratch, map, AS_ID, cell);
    const px_strings entries = map && !found.count ? px_entries_of(scratch, cell) : (px_strings){0};
    for (size_t e = 0; e < entries.count; e++) {
        const char *base = px_base_accession(scratch, entries.items[e]);
        for (role as = AS_ID; as < N_ROLES && !found.count; as++) {
            found = bearers_of(scratch, map, as, entries.items[e]);
            if (!found.count && base != entries.items[e])
                found = bearers_of(scratch, map, as, base);
        }
    }
    return found;
}

const char *px_id_map_gene(px_pool *scratch, const px_id_map *map, const char *cell)
{
    const px_named_proteins found = px_id_map_find(scratch, map, cell);
    for (size_t i = 1; i < found.count; i++)
        if (!px_text_equal_nocase(found.items[i]->gene, found.items[0]->gene))
            return "";
    return found.count ? found.items[0]->gene : "";
}

const char *px_id_map_gene_of_id(px_pool *scratch, const px_id_map *map, const char *cell)
{
    const px_named_protein *protein = px_id_map_protein(scratch, map, cell);
    const px_strings entries = map && !protein ? px_entries_of(scratch, cell) : (px_strings){0};
    for (size_t e = 0; e < entries.count && !protein; e++) {
        protein = px_id_map_protein(scratch, map, entries.items[e]);
        if (!protein)
            protein = px_id_map_protein(scratch, map, px_base_accession(scratch, entries.items[e]));
    }
    return protein ? protein->gene : "";
}

bool px_id_map_is_shared(px_pool *scratch, const px_id_map *map, const char *name,
                         const px_named_protein *own)
{
    for (role as = AS_ID; as < N_ROLES; as++) {
        const px_named_proteins found = bearers_of(scratch, map, as, name);
        for (size_t i = 0; i < found.count; i++) {
            const px_named_protein *other = found.items[i];
            const bool is_same = px_text_equal_nocase(other->id, own->id) ||
                                 (*own->gene && px_text_equal_nocase(other->gene, own->gene));
            /* The mouse's Atp5b does not contest the human ATP5B. */
            const bool is_orthologue = as == AS_GENE && px_text_equal_nocase(other->gene, name) &&
                                       !px_text_equal(other->gene, name);
            if (!is_same && !is_orthologue)
                return true;
        }
    }
    return false;
}
