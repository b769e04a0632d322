#include "kernels/mpc/space.h"

#include <math.h>
#include <stdlib.h>

#include "kernels/stats/long_stream.h"

typedef struct {
    const px_change *changes;
    uint32_t isoform, n_changes, form;
} form_key;

static int compare_counts(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int compare_templates(const form_key *a, const form_key *b)
{
    int order = compare_counts(a->isoform, b->isoform);
    if (!order)
        order = compare_counts(a->n_changes, b->n_changes);
    for (size_t i = 0; !order && i < a->n_changes; i++) {
        order = compare_counts(a->changes[i].position, b->changes[i].position);
        if (!order)
            order = compare_counts(a->changes[i].placement, b->changes[i].placement);
        if (!order)
            order = compare_counts(a->changes[i].modification, b->changes[i].modification);
    }
    return order;
}

static int compare_keys(const void *left, const void *right)
{
    const form_key *a = left, *b = right;
    const int order = compare_templates(a, b);
    return order ? order : compare_counts(a->form, b->form);
}

static px_template template_of(const px_proteoforms *all, const form_key *key, uint32_t place)
{
    const px_proteoform *form = &all->forms[key->form];
    const uint32_t length = all->isoforms[form->isoform].length;
    px_template template = {place, 0, 0, length - 1, 1, length};
    if (key->n_changes > 0) {
        template.most_start = key->changes[0].position;
        template.least_end = key->changes[key->n_changes - 1].position + 1;
    }
    for (size_t i = 0; i < key->n_changes; i++) {
        if (key->changes[i].placement == PX_AT_N_TERMINUS)
            template.least_start = template.most_start = form->start;
        if (key->changes[i].placement == PX_AT_C_TERMINUS)
            template.least_end = template.most_end = form->end;
    }
    return template;
}

static void group_forms(px_pool *pool, px_search_space *space)
{
    const px_proteoforms *all = &space->all;
    form_key *keys = PX_NEW(pool, form_key, all->n_forms);
    for (uint32_t i = 0; i < all->n_forms; i++) {
        const px_proteoform *form = &all->forms[i];
        keys[i] = (form_key){.changes = form->n_changes ? all->changes + form->first_change : NULL,
                             .isoform = form->isoform,
                             .n_changes = form->n_changes,
                             .form = i};
    }
    qsort(keys, all->n_forms, sizeof *keys, compare_keys);
    space->grouped_forms = PX_NEW(pool, uint32_t, all->n_forms);
    for (uint32_t i = 0; i < all->n_forms; i++) {
        space->grouped_forms[i] = keys[i].form;
        if (i == 0 || compare_templates(&keys[i - 1], &keys[i]))
            PX_PUSH(pool, space->templates, space->n_templates) = template_of(all, &keys[i], i);
        space->templates[space->n_templates - 1].n_forms++;
    }
    px_release(keys);
}

static const uint8_t *marks_of(const px_search_space *space, const px_template *template)
{
    const px_proteoform *form = &space->all.forms[space->grouped_forms[template->first_form]];
    return space->marks + space->all.isoforms[form->isoform].first_residue;
}

unsigned px_count_cuts(const px_search_space *space, const px_template *template, uint32_t start,
                       uint32_t end)
{
    const uint8_t *marks = marks_of(space, template);
    const unsigned cuts =
        (marks[start] & PX_STARTS_FORM ? 0U : 1U) + (marks[end - 1] & PX_ENDS_FORM ? 0U : 1U);
    for (size_t i = 0; cuts == 0 && i < template->n_forms; i++) {
        const px_proteoform *form =
            &space->all.forms[space->grouped_forms[template->first_form + i]];
        if (form->start == start && form->end == end)
            return 0;
    }
    return cuts ? cuts : 1;
}

/* Walks the starts backwards, so that the ends open to them only grow in number. */
static void count_truncations(const px_search_space *space, const px_template *template,
                              double counts[PX_CUT_CLASSES])
{
    const uint8_t *marks = marks_of(space, template);
    size_t n_ends = 0, n_new_ends = 0, n_spans = 0, n_twice_cut = 0;
    uint32_t end = template->most_end;
    for (uint32_t start = template->most_start + 1; start-- > template->least_start;) {
        for (; end >= template->least_end && end >= start + PX_SHORTEST_TRUNCATION; end--) {
            n_ends++;
            n_new_ends += !(marks[end - 1] & PX_ENDS_FORM);
        }
        n_spans += n_ends;
        n_twice_cut += marks[start] & PX_STARTS_FORM ? 0 : n_new_ends;
    }
    for (size_t i = 0; i < template->n_forms; i++) {
        const px_proteoform *form =
            &space->all.forms[space->grouped_forms[template->first_form + i]];
        n_spans -= form->end - form->start >= PX_SHORTEST_TRUNCATION;
    }
    counts[1] += (double)(n_spans - n_twice_cut);
    counts[2] += (double)n_twice_cut;
}

px_search_space px_search_space_new(px_pool *pool, const px_proteoforms *all, uint32_t *name_ranks,
                                    bool with_truncations)
{
    px_search_space space = {.all = *all,
                             .masses = px_residue_masses_new(),
                             .marks = PX_NEW(pool, uint8_t, all->n_residues),
                             .least_ratio = 1,
                             .most_ratio = 1};
    space.name_ranks = name_ranks;
    for (const px_proteoform *form = all->forms; form < all->forms + all->n_forms; form++) {
        const px_isoform *isoform = &all->isoforms[form->isoform];
        space.marks[isoform->first_residue + form->start] |= PX_STARTS_FORM;
        space.marks[isoform->first_residue + form->end - 1] |= PX_ENDS_FORM;
        space.longest = px_max(space.longest, isoform->length);
        space.least_ratio = fmin(space.least_ratio, form->mass.average / form->mass.mono);
        space.most_ratio = fmax(space.most_ratio, form->mass.average / form->mass.mono);
    }
    if (with_truncations)
        group_forms(pool, &space);
    double counts[PX_CUT_CLASSES] = {(double)all->n_forms};
    for (size_t i = 0; i < space.n_templates; i++)
        count_truncations(&space, &space.templates[i], counts);
    /* Each class gets an equal share of the false hits that an E-value allows. */
    for (size_t cuts = 0; cuts < PX_CUT_CLASSES; cuts++)
        space.log10_trials[cuts] =
            log10(fmax(1, counts[cuts]) * (with_truncations ? PX_CUT_CLASSES : 1));
    return space;
}

static void shuffle_isoform(const px_kernels *kernels, char *residues, const uint8_t *marks,
                            uint32_t length, uint64_t seed)
{
    uint64_t key = 0;
    for (size_t i = 0; i < length; i++)
        key = key * 0x9E3779B97F4A7C15U + (unsigned char)residues[i];
    px_long_stream random = px_long_stream_new(kernels, seed, PX_RANDOM_DECOY_PROTEINS, key);
    for (uint32_t at = 1, first = 0; at < length; at++) {
        if (marks[at] & PX_STARTS_FORM || marks[at - 1] & PX_ENDS_FORM)
            first = at;
        const uint32_t other = first + px_long_stream_below(&random, at - first + 1);
        const char letter = residues[at];
        residues[at] = residues[other];
        residues[other] = letter;
    }
}

char *px_decoy_residues(px_pool *pool, const px_kernels *kernels, const px_search_space *space,
                        uint64_t seed)
{
    const px_proteoforms *all = &space->all;
    char *decoys = PX_COPY(pool, char, all->residues, all->n_residues);
    for (const px_isoform *one = all->isoforms; one < all->isoforms + all->n_isoforms; one++)
        shuffle_isoform(kernels, decoys + one->first_residue, space->marks + one->first_residue,
                        one->length, seed);
    return decoys;
}
