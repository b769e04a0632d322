#include "kernels/discover/partners.h"

#include <string.h>

enum { BLOCK_ROWS = 12, GROUPS = 3 * PX_PARTNERS, BISECTIONS = 16, FEW = 2 * PX_PARTNERS };

#define BELOW_ALL (-2.0F)

typedef struct {
    float *row, *r;
    uint32_t *proteins;
    size_t count;
} shortlist;

static size_t count_from(const float *values, size_t count, float bar)
{
    uint32_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i] >= bar;
    return total;
}

/* A value that more than PX_PARTNERS of `values` reach, and few more; or BELOW_ALL. */
static float find_bar(const float *values, size_t count, size_t n_steps)
{
    float low = BELOW_ALL, high = 2;
    for (size_t step = 0; step < n_steps; step++) {
        const float middle = (low + high) / 2;
        if (count_from(values, count, middle) > PX_PARTNERS)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The maxima of interleaved groups give a bar in one vector pass, with no sorting. */
static void fill_shortlist(shortlist *list, const double *correlations, size_t n, size_t self)
{
    float *row = list->row, maxima[GROUPS];
    for (size_t j = 0; j < n; j++)
        row[j] = (float)correlations[j];
    row[self] = 2 * BELOW_ALL;
    memcpy(maxima, row, sizeof maxima);
    for (size_t start = GROUPS; start < n; start += GROUPS)
        for (size_t g = 0; g < GROUPS; g++)
            maxima[g] = row[start + g] > maxima[g] ? row[start + g] : maxima[g];
    const float bar = find_bar(maxima, GROUPS, BISECTIONS);
    uint32_t *proteins = list->proteins;
    size_t count = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        if (maxima[g] < bar)
            continue;
        for (size_t j = g; j < n; j += GROUPS) {
            proteins[count] = (uint32_t)j;
            count += row[j] >= bar;
        }
    }
    for (size_t i = 0; i < count; i++)
        list->r[i] = row[proteins[i]];
    list->count = count;
}

/* Ranking by counting is quadratic, so a crowd of ties is thinned first. Any PX_PARTNERS + 1 of the
 * best give the same list. */
static void thin_shortlist(shortlist *list)
{
    for (size_t i = 0; i <= PX_PARTNERS; i++) {
        size_t best = i;
        for (size_t j = i + 1; j < list->count; j++)
            best = list->r[j] > list->r[best] ? j : best;
        const float r = list->r[best];
        const uint32_t protein = list->proteins[best];
        list->r[best] = list->r[i];
        list->proteins[best] = list->proteins[i];
        list->r[i] = r;
        list->proteins[i] = protein;
    }
    list->count = PX_PARTNERS + 1;
}

static void rank_shortlist(const shortlist *list, px_partners *out)
{
    uint8_t n_tied[PX_PARTNERS + 1] = {0};
    float best_left_out = -1;
    size_t n_kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const size_t rank = count_from(list->r, list->count, list->r[i]);
        if (rank > PX_PARTNERS) {
            best_left_out = list->r[i] > best_left_out ? list->r[i] : best_left_out;
            continue;
        }
        const size_t place = rank - ++n_tied[rank];
        out->proteins[place] = list->proteins[i];
        out->r[place] = list->r[i];
        n_kept++;
    }
    for (size_t place = n_kept; place < PX_PARTNERS; place++) {
        out->proteins[place] = PX_NO_PARTNER;
        out->r[place] = best_left_out;
    }
}

void px_find_partners(px_pool *scratch, const px_kernels *kernels, const px_correlator *profiles,
                      size_t first, size_t count, px_partners *lists)
{
    const size_t n = profiles->count, padded = px_round_up(n, GROUPS);
    double *block = PX_NEW(scratch, double, BLOCK_ROWS * profiles->stride);
    shortlist list = {PX_NEW(scratch, float, padded), PX_NEW(scratch, float, n),
                      PX_NEW(scratch, uint32_t, n + 1), 0};
    for (size_t j = n; j < padded; j++)
        list.row[j] = 2 * BELOW_ALL;
    for (size_t done = 0; done < count; done += BLOCK_ROWS) {
        const size_t n_rows = px_min(BLOCK_ROWS, count - done);
        px_correlation_block(kernels, profiles, first + done, n_rows, block);
        for (size_t i = 0; i < n_rows; i++) {
            fill_shortlist(&list, block + i * profiles->stride, n, first + done + i);
            if (list.count > FEW)
                thin_shortlist(&list);
            rank_shortlist(&list, &lists[done + i]);
        }
    }
}

size_t px_partner_rank(const px_partners *list, size_t place)
{
    size_t rank = place + 1;
    while (rank < PX_PARTNERS && list->proteins[rank] != PX_NO_PARTNER &&
           list->r[rank] == list->r[place])
        rank++;
    return rank;
}

size_t px_partner_place(const px_partners *list, size_t protein)
{
    for (size_t place = 0; place < PX_PARTNERS; place++)
        if (list->proteins[place] == protein)
            return place;
    return PX_NONE;
}
