#include "kernels/mpc/annotate.h"

#include <stdlib.h>

#include "kernels/base/order.h"

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* Ascends along the chain, and is the same for the options of one site. */
static uint64_t site_of(const px_change *change)
{
    return 3 * (uint64_t)change->position + (change->placement != PX_AT_N_TERMINUS) +
           (change->placement == PX_AT_C_TERMINUS);
}

static bool is_terminal(const px_change *change)
{
    return change->placement == PX_AT_N_TERMINUS || change->placement == PX_AT_C_TERMINUS;
}

static int compare_options(const void *left, const void *right)
{
    const px_change *a = left, *b = right;
    return site_of(a) != site_of(b)       ? COMPARE(site_of(a), site_of(b))
           : a->placement != b->placement ? COMPARE(a->placement, b->placement)
                                          : COMPARE(a->modification, b->modification);
}

static int compare_spans(const void *left, const void *right)
{
    const px_chain_span *a = left, *b = right;
    return a->start != b->start ? COMPARE(a->start, b->start)
           : a->end != b->end   ? COMPARE(a->end, b->end)
                                : COMPARE(b->is_mature, a->is_mature);
}

static int compare_halves(const void *left, const void *right)
{
    const px_half_bond *a = left, *b = right;
    return COMPARE(a->change.position, b->change.position);
}

/* The options of a terminus differ by formula, and those of a residue by name. */
static bool repeats(const px_change *kept, size_t count, const px_change *option)
{
    for (size_t i = count; i-- > 0 && site_of(&kept[i]) == site_of(option);)
        if (is_terminal(option) ? __builtin_fabs(kept[i].mass.mono - option->mass.mono) < 1e-7
                                : compare_options(&kept[i], option) == 0)
            return true;
    return false;
}

void px_sites_settle(px_sites *sites)
{
    if (sites->n_spans)
        qsort(sites->spans, sites->n_spans, sizeof *sites->spans, compare_spans);
    if (sites->n_options)
        qsort(sites->options, sites->n_options, sizeof *sites->options, compare_options);
    if (sites->n_halves)
        qsort(sites->halves, sites->n_halves, sizeof *sites->halves, compare_halves);
    size_t kept = 0;
    for (size_t i = 0; i < sites->n_spans; i++)
        if (kept == 0 || sites->spans[kept - 1].start != sites->spans[i].start ||
            sites->spans[kept - 1].end != sites->spans[i].end)
            sites->spans[kept++] = sites->spans[i];
    sites->n_spans = kept;
    kept = 0;
    for (size_t i = 0; i < sites->n_options; i++)
        if (!repeats(sites->options, kept, &sites->options[i]))
            sites->options[kept++] = sites->options[i];
    sites->n_options = kept;
}

static bool holds(px_chain_span span, uint32_t position)
{
    return position >= span.start && position < span.end;
}

static bool is_open(px_chain_span span, const px_change *option)
{
    return option->placement == PX_AT_N_TERMINUS   ? option->position == span.start
           : option->placement == PX_AT_C_TERMINUS ? option->position + 1 == span.end
                                                   : holds(span, option->position);
}

size_t px_site_sizes(const px_sites *sites, px_chain_span span, uint32_t *sizes)
{
    size_t count = 0;
    for (size_t i = 0; i < sites->n_options; i++) {
        if (!is_open(span, &sites->options[i]))
            continue;
        if (count == 0 || site_of(&sites->options[i]) != site_of(&sites->options[i - 1]))
            sizes[count++] = 0;
        sizes[count - 1]++;
    }
    return count;
}

typedef struct {
    const px_sites *sites;
    px_chain_span span;
    px_proteoform bare;
    const px_change **open, *taken[PX_MOST_TAKEN];
    size_t n_open, n_taken;
    px_proteoforms *out;
} listing;

static bool is_bonded(const listing *list, const px_half_bond *half)
{
    for (size_t i = 0; i < list->n_taken; i++)
        if (!is_terminal(list->taken[i]) && (list->taken[i]->position == half->partner ||
                                             list->taken[i]->position == half->change.position))
            return false;
    return holds(list->span, half->change.position) && holds(list->span, half->partner);
}

static void add_change(px_proteoforms *out, px_proteoform *form, const px_change *change)
{
    out->changes[out->n_changes++] = *change;
    form->mass = px_mass_add(form->mass, change->mass);
    form->n_changes++;
}

static void add_form(const listing *list)
{
    px_proteoforms *out = list->out;
    px_proteoform form = list->bare;
    form.first_change = (uint32_t)out->n_changes;
    size_t next = 0;
    for (size_t h = 0; h < list->sites->n_halves; h++) {
        const px_half_bond *half = &list->sites->halves[h];
        while (next < list->n_taken && site_of(list->taken[next]) < site_of(&half->change))
            add_change(out, &form, list->taken[next++]);
        if (is_bonded(list, half))
            add_change(out, &form, &half->change);
    }
    while (next < list->n_taken)
        add_change(out, &form, list->taken[next++]);
    out->forms[out->n_forms++] = form;
}

/* Depth first through the ascending choices of options at different sites. */
static void list_span(listing *list, size_t most)
{
    size_t chosen[PX_MOST_TAKEN] = {0}, next = 0;
    add_form(list);
    while (true) {
        if (list->n_taken < most && next < list->n_open) {
            const px_change *option = list->open[next];
            chosen[list->n_taken] = next;
            list->taken[list->n_taken++] = option;
            add_form(list);
            while (next < list->n_open && site_of(list->open[next]) == site_of(option))
                next++;
        } else if (list->n_taken > 0) {
            next = chosen[--list->n_taken] + 1;
        } else {
            return;
        }
    }
}

static px_mass span_mass(const px_residue_masses *masses, const char *residues,
                         const px_isoform *isoform, px_chain_span span)
{
    if (span.start > 1 || span.end < isoform->length)
        return px_chain_mass(masses, residues + span.start, span.end - span.start);
    const px_mass lost = span.start ? masses->of[(size_t)residues[0]] : (px_mass){0, 0};
    return (px_mass){isoform->mass.mono - lost.mono, isoform->mass.average - lost.average};
}

void px_annotate(px_pool *scratch, const px_residue_masses *masses, uint32_t isoform,
                 const px_sites *sites, size_t most, px_proteoforms *out)
{
    const px_isoform *whole = &out->isoforms[isoform];
    listing list = {
        .sites = sites, .open = PX_NEW(scratch, const px_change *, sites->n_options), .out = out};
    for (size_t s = 0; s < sites->n_spans; s++) {
        list.span = sites->spans[s];
        list.bare = (px_proteoform){
            .mass = span_mass(masses, out->residues + whole->first_residue, whole, list.span),
            .isoform = isoform,
            .start = list.span.start,
            .end = list.span.end,
            .is_mature = list.span.is_mature};
        list.n_open = 0;
        for (size_t i = 0; i < sites->n_options; i++)
            if (is_open(list.span, &sites->options[i]))
                list.open[list.n_open++] = &sites->options[i];
        list_span(&list, px_min(most, PX_MOST_TAKEN));
    }
    px_release((const void *)list.open);
}

void px_proteoforms_sort(px_pool *scratch, px_proteoforms *proteoforms)
{
    const size_t count = proteoforms->n_forms;
    double *masses = PX_NEW(scratch, double, count);
    for (size_t i = 0; i < count; i++)
        masses[i] = proteoforms->forms[i].mass.mono;
    const size_t *order = px_order(scratch, masses, count, PX_ASCENDING);
    px_release(masses);
    const px_proteoform *unsorted = PX_COPY(scratch, px_proteoform, proteoforms->forms, count);
    for (size_t i = 0; i < count; i++)
        proteoforms->forms[i] = unsorted[order[i]];
    px_release(unsorted);
    px_release(order);
}
