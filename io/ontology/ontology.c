#include "io/ontology/ontology.h"

#include <string.h>

#include "io/text/lines.h"
#include "kernels/base/index.h"
#include "kernels/base/text.h"

const char *const px_compartment_names[PX_N_COMPARTMENTS] = {
    "nucleus",       "cytoplasm",       "extracellular",         "mitochondrion",
    "peroxisome",    "lysosome",        "endoplasmic_reticulum", "golgi",
    "cell_membrane", "nuclear_membrane"};

static const char *const ROOTS[PX_N_COMPARTMENTS] = {
    "GO:0005634", "GO:0005737", "GO:0005576 GO:0031012 GO:0044421 GO:0044420",
    "GO:0005739", "GO:0005777", "GO:0005764",
    "GO:0005783", "GO:0005794", "GO:0005886",
    "GO:0031965"};

/* Every identifier that the file mentions has one. */
typedef struct {
    bool is_defined, is_obsolete;
    size_t successor; /* the term that this is an alt_id of, or is replaced by */
    size_t *children, n_children;
    unsigned compartments;
} term;

struct px_ontology {
    px_pool *pool;
    px_index *index;
    term *terms;
    size_t count;
};

static size_t term_named(px_ontology *ontology, const char *value)
{
    const char *id = px_text_slice(ontology->pool, value, strcspn(value, " \t!{"));
    const size_t place = px_index_add(ontology->index, id, ontology->count);
    if (place == ontology->count) {
        ontology->terms = px_grow(ontology->pool, ontology->terms, ++ontology->count, sizeof(term));
        ontology->terms[place] = (term){.successor = PX_NONE};
    }
    return place;
}

/* What follows the tag, or NULL if the text starts with another. */
static const char *after(const char *text, const char *tag)
{
    return px_starts_with_nocase(text, tag) ? text + strlen(tag) + strspn(text + strlen(tag), " \t")
                                            : NULL;
}

static void read_tag(px_ontology *ontology, size_t own, const char *line)
{
    const char *relation = after(line, "relationship:"),
               *parent = relation ? after(relation, "part_of ") : after(line, "is_a:");
    const char *alternative = after(line, "alt_id:"), *replacement = after(line, "replaced_by:"),
               *obsolete = after(line, "is_obsolete:");
    const char *named = parent ? parent : alternative ? alternative : replacement;
    const size_t other = named ? term_named(ontology, named) : own;
    term *terms = ontology->terms;
    if (parent)
        PX_PUSH(ontology->pool, terms[other].children, terms[other].n_children) = own;
    else if (alternative)
        terms[other].successor = own;
    else if (replacement && terms[own].successor == PX_NONE)
        terms[own].successor = other;
    else if (obsolete)
        terms[own].is_obsolete = px_starts_with_nocase(obsolete, "true");
}

static bool is_live(const term *found)
{
    return found->is_defined && !found->is_obsolete;
}

/* Each term is entered once, so a cycle does no harm. */
static void mark_descendants(px_ontology *ontology, size_t root, unsigned bit, size_t *stack)
{
    size_t depth = 0;
    stack[depth++] = root;
    ontology->terms[root].compartments |= bit;
    while (depth > 0) {
        const term *parent = &ontology->terms[stack[--depth]];
        for (size_t i = 0; i < parent->n_children; i++) {
            term *child = &ontology->terms[parent->children[i]];
            if (is_live(child) && !(child->compartments & bit)) {
                child->compartments |= bit;
                stack[depth++] = parent->children[i];
            }
        }
    }
}

static size_t mark_compartments(px_ontology *ontology)
{
    size_t *stack = PX_NEW(ontology->pool, size_t, ontology->count + 1), n_roots = 0;
    for (size_t c = 0; c < PX_N_COMPARTMENTS; c++) {
        const px_strings roots = px_split(ontology->pool, ROOTS[c], " ");
        for (size_t r = 0; r < roots.count; r++) {
            const size_t root = px_index_find(ontology->index, roots.items[r]);
            if (root < ontology->count && is_live(&ontology->terms[root])) {
                mark_descendants(ontology, root, 1U << c, stack);
                n_roots++;
            }
        }
    }
    return n_roots;
}

px_status px_ontology_read(px_io *io, const char *path, const px_ontology **out)
{
    px_ontology *ontology = PX_NEW(io->pool, px_ontology, 1);
    *ontology = (px_ontology){
        .pool = io->pool, .index = px_index_new(io->pool), .terms = PX_NEW(io->pool, term, 1)};
    *out = ontology;
    const px_file *file;
    px_lines *lines;
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_lines_open(io, io->pool, file, &lines));
    bool is_in_term = false;
    for (size_t own = PX_NONE; px_lines_next(lines);) {
        const char *line = px_trim(lines->text);
        if (*line == '[') {
            is_in_term = px_starts_with_nocase(line, "[Term]");
            own = PX_NONE;
        } else if (is_in_term && after(line, "id:")) {
            own = term_named(ontology, after(line, "id:"));
            ontology->terms[own].is_defined = true;
        } else if (own != PX_NONE) {
            read_tag(ontology, own, line);
        }
    }
    PX_TRY(lines->status);
    if (mark_compartments(ontology) == 0)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: it defines none of the compartments' terms, such as GO:0005634 "
                       "(nucleus); the Gene Ontology as an OBO file is needed",
                       path);
    return PX_OK;
}

bool px_term_compartments(const px_ontology *ontology, const char *id, unsigned *compartments)
{
    enum { LONGEST_CHAIN = 20 }; /* replacements may run in a circle */
    size_t place = px_index_find(ontology->index, id);
    for (size_t n_steps = 0; place != PX_NONE && n_steps < LONGEST_CHAIN; n_steps++) {
        const term *found = &ontology->terms[place];
        *compartments = found->compartments;
        if (is_live(found))
            return true;
        place = found->successor;
    }
    return false;
}
