#include "kernels/browse/neighbours.h"

#include <math.h>
#include <string.h>

static float *block_at(const px_vector_blocks *blocks, size_t block)
{
    return blocks->values + block * blocks->length * PX_BLOCK_VECTORS;
}

px_vector_blocks px_vector_blocks_new(px_pool *pool, size_t count, size_t length)
{
    return (px_vector_blocks){
        .count = count,
        .length = length,
        .values = PX_MATRIX(pool, float, px_round_up(count, PX_BLOCK_VECTORS), length)};
}

void px_vector_blocks_set(const px_vector_blocks *blocks, size_t index, const double *vector)
{
    float *column = block_at(blocks, index / PX_BLOCK_VECTORS) + index % PX_BLOCK_VECTORS;
    for (size_t k = 0; k < blocks->length; k++)
        column[k * PX_BLOCK_VECTORS] = (float)vector[k];
}

px_shortlist px_empty_shortlist(float bar)
{
    px_shortlist list = {.ceiling = INFINITY};
    for (size_t i = 0; i < PX_SHORTLIST; i++)
        list.products[i] = bar;
    return list;
}

/* Rewrites every place, since a search for the right one would end in a mispredicted branch. */
PX_WIDENED static void insert(px_shortlist *list, uint32_t other, float product)
{
    px_shortlist shifted; /* each place has what the list has in the place before */
    memcpy(shifted.products, (char *)list + offsetof(px_shortlist, ceiling), sizeof list->products);
    memcpy(shifted.others, (char *)list + offsetof(px_shortlist, others) - sizeof other,
           sizeof list->others);
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
    for (size_t i = 0; i < PX_SHORTLIST; i++) {
        const float before = shifted.products[i], own = list->products[i];
        const uint32_t other_before = shifted.others[i], own_other = list->others[i];
        const float next = product > before ? before : product;
        const uint32_t next_other = product > before ? other_before : other;
        list->products[i] = product > own ? next : own;
        list->others[i] = product > own ? next_other : own_other;
    }
}

void px_shortlist_offer(px_shortlist *list, size_t other, float product)
{
    if (product > px_shortlist_bar(list))
        insert(list, (uint32_t)other, product);
}

/* For each column, a bit for each row in which it exceeds its own bar or the row's. */
PX_WIDENED static void mark_above(const float *products, size_t n_rows, const float *row_bars,
                                  const float *column_bars, uint32_t *marks)
{
    uint32_t own[PX_BLOCK_VECTORS] = {0};
    for (size_t i = n_rows; i-- > 0;) {
        const float row_bar = row_bars[i], *row = products + i * PX_BLOCK_VECTORS;
        for (size_t j = 0; j < PX_BLOCK_VECTORS; j++)
            own[j] = 2 * own[j] + (uint32_t)((row[j] > column_bars[j]) | (row[j] > row_bar));
    }
    memcpy(marks, own, sizeof own);
}

typedef struct {
    size_t first, count;
    px_shortlist *lists;
} listed_block;

static listed_block block_of_band(const px_vector_blocks *blocks, px_listed_band band, size_t block)
{
    const size_t first = band.number * PX_BAND_VECTORS + block * PX_BLOCK_VECTORS;
    return (listed_block){.first = first,
                          .count = px_min(PX_BLOCK_VECTORS, blocks->count - first),
                          .lists = band.lists + block * PX_BLOCK_VECTORS};
}

static void offer_products(const float *products, listed_block rows, listed_block columns)
{
    enum { MARKED_ROWS = 32 };
    float row_bars[MARKED_ROWS], column_bars[PX_BLOCK_VECTORS];
    uint32_t marks[PX_BLOCK_VECTORS];
    for (size_t top = 0; top < rows.count; top += MARKED_ROWS) {
        const size_t n_rows = px_min(MARKED_ROWS, rows.count - top);
        for (size_t i = 0; i < n_rows; i++)
            row_bars[i] = px_shortlist_bar(&rows.lists[top + i]);
        for (size_t j = 0; j < PX_BLOCK_VECTORS; j++)
            column_bars[j] = px_shortlist_bar(&columns.lists[j]);
        mark_above(products + top * PX_BLOCK_VECTORS, n_rows, row_bars, column_bars, marks);
        for (size_t j = 0; j < columns.count; j++) {
            for (uint32_t left = marks[j]; left; left &= left - 1) {
                const size_t i = top + (size_t)__builtin_ctz(left);
                const float product = products[i * PX_BLOCK_VECTORS + j];
                px_shortlist_offer(&columns.lists[j], rows.first + i, product);
                px_shortlist_offer(&rows.lists[i], columns.first + j, product);
            }
        }
    }
}

static void shortlist_blocks(const px_kernels *kernels, const px_vector_blocks *blocks,
                             listed_block rows, listed_block columns)
{
    _Alignas(64) float products[PX_BLOCK_VECTORS * PX_BLOCK_VECTORS];
    kernels->multiply(&(px_matrix_product){.a = block_at(blocks, rows.first / PX_BLOCK_VECTORS),
                                           .b = block_at(blocks, columns.first / PX_BLOCK_VECTORS),
                                           .c = products,
                                           .a_row = 1,
                                           .a_step = PX_BLOCK_VECTORS,
                                           .b_stride = PX_BLOCK_VECTORS,
                                           .c_stride = PX_BLOCK_VECTORS,
                                           .n_rows = rows.count,
                                           .depth = blocks->length,
                                           .n_columns = PX_BLOCK_VECTORS});
    for (size_t i = 0; i < rows.count && rows.first == columns.first; i++)
        for (size_t j = 0; j <= i; j++)
            products[i * PX_BLOCK_VECTORS + j] = -INFINITY;
    offer_products(products, rows, columns);
}

void px_shortlist_bands(const px_kernels *kernels, const px_vector_blocks *blocks, px_listed_band a,
                        px_listed_band b)
{
    const size_t n_a = px_ceil_div(px_band_size(blocks, a.number), PX_BLOCK_VECTORS),
                 n_b = px_ceil_div(px_band_size(blocks, b.number), PX_BLOCK_VECTORS);
    for (size_t j = 0; j < n_b; j++)
        for (size_t i = 0; i < (a.number == b.number ? j + 1 : n_a); i++)
            shortlist_blocks(kernels, blocks, block_of_band(blocks, a, i),
                             block_of_band(blocks, b, j));
}

PX_WIDENED static void multiply_block(const float *restrict block, const double *restrict vector,
                                      size_t length, float *restrict products)
{
    float sums[PX_BLOCK_VECTORS] = {0};
    for (size_t k = 0; k < length; k++)
        for (size_t j = 0; j < PX_BLOCK_VECTORS; j++)
            sums[j] += (float)vector[k] * block[k * PX_BLOCK_VECTORS + j];
    memcpy(products, sums, sizeof sums);
}

void px_products_with_all(const px_vector_blocks *blocks, const double *vector, float *products)
{
    for (size_t block = 0; block < px_block_count(blocks); block++)
        multiply_block(block_at(blocks, block), vector, blocks->length,
                       products + block * PX_BLOCK_VECTORS);
}
