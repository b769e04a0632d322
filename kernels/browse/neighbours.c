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

px_shortlist px_empty_shortlist(void)
{
    px_shortlist list = {0};
    for (size_t i = 0; i < PX_SHORTLIST; i++)
        list.products[i] = -INFINITY;
    return list;
}

void px_shortlist_offer(px_shortlist *list, size_t other, float product)
{
    size_t place = PX_SHORTLIST - 1;
    if (product <= list->products[place])
        return;
    for (; place > 0 && product > list->products[place - 1]; place--) {
        list->products[place] = list->products[place - 1];
        list->others[place] = list->others[place - 1];
    }
    list->products[place] = product;
    list->others[place] = (uint32_t)other;
}

/* For each column, a bit for each row in which it exceeds its bar. */
PX_WIDENED static void mark_above(const float *products, size_t n_rows, const float *bars,
                                  uint32_t *marks)
{
    enum { WIDTH = 8 };
    typedef float floats __attribute__((vector_size(WIDTH * sizeof(float))));
    typedef uint32_t bits __attribute__((vector_size(WIDTH * sizeof(uint32_t))));
    for (size_t j = 0; j < PX_BLOCK_VECTORS; j += WIDTH) {
        floats bar, row;
        bits own = {0};
        memcpy(&bar, bars + j, sizeof bar);
        for (size_t i = n_rows; i-- > 0;) {
            memcpy(&row, products + i * PX_BLOCK_VECTORS + j, sizeof row);
            own = own + own - (bits)(row > bar); /* true is -1 */
        }
        memcpy(marks + j, &own, sizeof own);
    }
}

void px_shortlist_block(const px_kernels *kernels, const px_vector_blocks *blocks, size_t block,
                        px_shortlist *lists)
{
    enum { MARKED_ROWS = 32 };
    _Alignas(64) float products[PX_BLOCK_VECTORS * PX_BLOCK_VECTORS], bars[PX_BLOCK_VECTORS];
    uint32_t marks[PX_BLOCK_VECTORS];
    for (size_t j = 0; j < PX_BLOCK_VECTORS; j++) {
        lists[j] = px_empty_shortlist();
        bars[j] = -INFINITY;
    }
    for (size_t first = 0; first < blocks->count; first += PX_BLOCK_VECTORS) {
        const size_t n_rows = px_min(PX_BLOCK_VECTORS, blocks->count - first);
        kernels->multiply(&(px_matrix_product){.a = block_at(blocks, first / PX_BLOCK_VECTORS),
                                               .b = block_at(blocks, block),
                                               .c = products,
                                               .a_row = 1,
                                               .a_step = PX_BLOCK_VECTORS,
                                               .b_stride = PX_BLOCK_VECTORS,
                                               .c_stride = PX_BLOCK_VECTORS,
                                               .n_rows = n_rows,
                                               .depth = blocks->length,
                                               .n_columns = PX_BLOCK_VECTORS});
        for (size_t i = 0; i < n_rows && first == block * PX_BLOCK_VECTORS; i++)
            products[i * PX_BLOCK_VECTORS + i] = -INFINITY;
        for (size_t top = 0; top < n_rows; top += MARKED_ROWS) {
            mark_above(products + top * PX_BLOCK_VECTORS, px_min(MARKED_ROWS, n_rows - top), bars,
                       marks);
            for (size_t j = 0; j < PX_BLOCK_VECTORS; j++) {
                for (uint32_t left = marks[j]; left; left &= left - 1) {
                    const size_t i = top + (size_t)__builtin_ctz(left);
                    px_shortlist_offer(&lists[j], first + i, products[i * PX_BLOCK_VECTORS + j]);
                    bars[j] = lists[j].products[PX_SHORTLIST - 1];
                }
            }
        }
    }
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
