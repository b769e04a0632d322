#include "kernels/detect/null_groups.h"

#include <string.h>

enum { DRAWS = PX_DRAWS_AT_ONCE };

/* The sum over the pairs (i, j), j < i, of two classes, from their starts up to a row and a column.
 * Within one class it is that of all pairs up to the row. */
typedef struct {
    uint32_t row, column;
} corner;

struct px_group_sampler {
    const px_group_design *design;
    size_t starts[PX_MOST_STRATA + 1]; /* of each class in a draw's sequence */
    size_t length;
    uint32_t *sequences, *shuffled, *swaps; /* a sequence for each draw */
    px_lists columns; /* of each row: the places in earlier classes that a group pairs it with */
    /* The corner, or 0: at each item of `columns`, and at each row within its own class. */
    uint32_t *corner_of, *own_corner;
    px_lists corners; /* of each make-up */
    px_draw_sums *running,
        *corner_sums; /* `running`: each column's sum over a class's rows so far */
};

static corner corner_at(const px_group_sampler *sampler, const uint16_t *from, size_t s, size_t t)
{
    return (corner){.row = (uint32_t)(sampler->starts[s] + from[s] - 1),
                    .column = (uint32_t)(sampler->starts[t] + from[t] - 1)};
}

/* Numbers the corners from 1, in a matrix of length x length. Returns how many there are. */
static size_t list_corners(px_pool *pool, px_group_sampler *sampler, uint32_t *numbers)
{
    const px_group_design *design = sampler->design;
    px_lists corners = {design->n_makeups, PX_NEW(pool, size_t, design->n_makeups + 1), NULL};
    uint32_t n_corners = 0;
    for (size_t m = 0, count = 0; m < design->n_makeups; corners.starts[++m] = count) {
        const uint16_t *from = design->makeups[m].from;
        for (size_t s = 0; s < design->classes.count; s++)
            for (size_t t = 0; t <= s && from[s] > 0; t++) {
                if (from[t] <= (t == s))
                    continue;
                const corner own = corner_at(sampler, from, s, t);
                uint32_t *number = &numbers[own.row * sampler->length + own.column];
                *number = *number ? *number : ++n_corners;
                PX_PUSH(pool, corners.items, count) = *number;
            }
    }
    sampler->corners = corners;
    return n_corners;
}

/* A pair is needed only if a corner of its two classes lies at or beyond it. */
static void list_columns(px_pool *pool, px_group_sampler *sampler, const uint32_t *numbers)
{
    const size_t length = sampler->length, *starts = sampler->starts,
                 n_classes = sampler->design->classes.count;
    size_t *ends = PX_MATRIX(pool, size_t, length, n_classes), count = 0;
    for (size_t s = 0; s < n_classes; s++)
        for (size_t t = 0; t < s; t++)
            for (size_t i = starts[s + 1], end = 0; i-- > starts[s];) {
                for (size_t j = px_max(starts[t], end); j < starts[t + 1]; j++)
                    end = numbers[i * length + j] ? j + 1 : end;
                ends[i * n_classes + t] = end;
            }
    px_lists *columns = &sampler->columns;
    *columns = (px_lists){length, PX_NEW(pool, size_t, length + 1),
                          PX_UNSET(pool, uint32_t, length * length / 2)};
    sampler->corner_of = PX_UNSET(pool, uint32_t, length * length / 2);
    for (size_t i = 0; i < length; columns->starts[++i] = count)
        for (size_t t = 0; t < n_classes; t++)
            for (size_t j = starts[t]; j < ends[i * n_classes + t]; j++) {
                sampler->corner_of[count] = numbers[i * length + j];
                columns->items[count++] = (uint32_t)j;
            }
}

px_group_sampler *px_group_sampler_new(px_pool *pool, const px_group_design *design)
{
    px_group_sampler *sampler = PX_NEW(pool, px_group_sampler, 1);
    sampler->design = design;
    for (size_t s = 0; s < design->classes.count; s++) {
        size_t most = 0;
        for (size_t m = 0; m < design->n_makeups; m++)
            most = px_max(most, design->makeups[m].from[s]);
        sampler->starts[s + 1] = sampler->length += most;
    }
    const size_t length = sampler->length;
    sampler->sequences = PX_MATRIX(pool, uint32_t, length, DRAWS);
    sampler->swaps = PX_NEW(pool, uint32_t, length);
    sampler->shuffled = PX_COPY(pool, uint32_t, design->classes.items,
                                design->classes.starts[design->classes.count]);
    uint32_t *numbers = PX_MATRIX(pool, uint32_t, length, length);
    sampler->corner_sums = PX_UNSET(pool, px_draw_sums, 1 + list_corners(pool, sampler, numbers));
    list_columns(pool, sampler, numbers);
    sampler->own_corner = PX_UNSET(pool, uint32_t, length);
    for (size_t i = 0; i < length; i++)
        sampler->own_corner[i] = numbers[i * length + i];
    sampler->running = PX_NEW(pool, px_draw_sums, length);
    return sampler;
}

/* Each class has its own stream, so its first members do not depend on how many others are drawn.
 * The shuffle is undone, so a draw does not depend on earlier ones. */
static void draw_class(px_group_sampler *sampler, px_random *random, size_t s, uint32_t *drawn)
{
    const px_lists *classes = &sampler->design->classes;
    const size_t wanted = sampler->starts[s + 1] - sampler->starts[s],
                 size = px_list_size(classes, s);
    const size_t count = px_min(wanted, size);
    uint32_t *restrict items = sampler->shuffled + classes->starts[s], *restrict swaps =
                                                                           sampler->swaps;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t chosen = swaps[i] = i + px_random_below(random, (uint32_t)size - i);
        drawn[i * DRAWS] = items[chosen];
        items[chosen] = items[i];
    }
    for (size_t i = count; i-- > 0;)
        items[swaps[i]] = drawn[i * DRAWS];
    for (size_t i = count; i < wanted; i++) /* only if a huge group outnumbers a sampled class */
        drawn[i * DRAWS] = drawn[(i - count) * DRAWS];
}

/* Adds row i to the columns of earlier classes, and its pairs from `start` on to `within`. A few
 * draws go at a time, so that their rows of levels stay in the nearest cache. */
static void add_row(const px_group_sampler *sampler, size_t start, size_t i, px_draw_sums *within)
{
    enum { AT_ONCE = 4 };
    const uint32_t *columns = px_list(&sampler->columns, i);
    const size_t count = px_list_size(&sampler->columns, i);
    for (size_t first = 0; first < DRAWS; first += AT_ONCE) {
        const uint32_t *sequences = sampler->sequences + first;
        const uint16_t *rows[AT_ONCE];
        int64_t *running = sampler->running->of_draw + first, own[AT_ONCE] = {0};
        for (size_t d = 0; d < AT_ONCE; d++)
            rows[d] = sampler->design->levels + sequences[i * DRAWS + d] * sampler->design->n;
        for (size_t k = 0; k < count; k++)
            for (size_t d = 0, place = (size_t)columns[k] * DRAWS; d < AT_ONCE; d++)
                running[place + d] += rows[d][sequences[place + d]];
        for (size_t j = start; j < i; j++)
            for (size_t d = 0; d < AT_ONCE; d++)
                own[d] += rows[d][sequences[j * DRAWS + d]];
        for (size_t d = 0; d < AT_ONCE; d++)
            sampler->corner_sums[sampler->own_corner[i]].of_draw[first + d] =
                within->of_draw[first + d] += own[d];
    }
}

/* Spelled out, since compilers keep an array of sums in memory. */
typedef int64_t four_sums __attribute__((vector_size(32), aligned(8), may_alias));

/* A corner adds up the columns of its class so far. */
PX_WIDENED static void sum_corners(const px_group_sampler *sampler, size_t i)
{
    const uint32_t *columns = sampler->columns.items, *corner_of = sampler->corner_of;
    for (size_t k = sampler->columns.starts[i], end = sampler->columns.starts[i + 1], t = 0;
         k < end; t++) {
        four_sums sums[DRAWS / 4] = {0};
        for (; k < end && columns[k] < sampler->starts[t + 1]; k++)
            for (size_t v = 0; v < DRAWS / 4; v++)
                ((four_sums *)&sampler->corner_sums[corner_of[k]])[v] = sums[v] +=
                    ((const four_sums *)&sampler->running[columns[k]])[v];
    }
}

void px_group_sampler_draw(px_group_sampler *sampler, uint64_t first)
{
    const px_group_design *design = sampler->design;
    for (size_t s = 0; s < design->classes.count; s++) {
        const size_t start = sampler->starts[s], end = sampler->starts[s + 1];
        if (start == end)
            continue;
        px_random streams[DRAWS];
        px_random_streams(design->seed, PX_RANDOM_NULL_GROUPS, first * PX_MOST_STRATA + s,
                          PX_MOST_STRATA, streams);
        for (size_t d = 0; d < DRAWS; d++)
            draw_class(sampler, &streams[d], s, sampler->sequences + start * DRAWS + d);
        memset(sampler->running, 0, start * sizeof *sampler->running);
        px_draw_sums within = {0};
        for (size_t i = start; i < end; i++) {
            add_row(sampler, start, i, &within);
            sum_corners(sampler, i);
        }
    }
}

PX_WIDENED void px_group_sampler_sums(const px_group_sampler *sampler, size_t makeup,
                                      px_draw_sums *sums)
{
    px_draw_sums sum = {0};
    for (size_t i = sampler->corners.starts[makeup]; i < sampler->corners.starts[makeup + 1]; i++)
        for (size_t d = 0; d < DRAWS; d++)
            sum.of_draw[d] += sampler->corner_sums[sampler->corners.items[i]].of_draw[d];
    *sums = sum;
}
