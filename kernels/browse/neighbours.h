/* neighbours.h - for each of many vectors of length at most 1, those with the largest dot products.
 *
 * The products are of floats, and so only good to px_product_error. */
#ifndef PX_BROWSE_NEIGHBOURS_H
#define PX_BROWSE_NEIGHBOURS_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

enum {
    PX_BLOCK_VECTORS = 4 * PX_WIDEST,
    PX_BAND_VECTORS = 16 * PX_BLOCK_VECTORS,
    PX_SHORTLIST = 16
};

/* A block is length x PX_BLOCK_VECTORS: one vector to a column, and zeros after the last. */
typedef struct {
    size_t count, length;
    float *values;
} px_vector_blocks;

static inline size_t px_block_count(const px_vector_blocks *blocks)
{
    return px_ceil_div(blocks->count, PX_BLOCK_VECTORS);
}

/* A band is a run of blocks. The last may be short. */
static inline size_t px_band_size(const px_vector_blocks *blocks, size_t band)
{
    return px_min(PX_BAND_VECTORS, blocks->count - band * PX_BAND_VECTORS);
}

static inline double px_product_error(size_t length)
{
    return 6e-8 * (double)(length + 4);
}

px_vector_blocks px_vector_blocks_new(px_pool *pool, size_t count, size_t length);
void px_vector_blocks_set(const px_vector_blocks *blocks, size_t index, const double *vector);

/* The largest product first. Unused places have the bar with which the list began. */
typedef struct {
    float ceiling; /* infinity, so that the first product too has one before it */
    float products[PX_SHORTLIST];
    uint32_t others[PX_SHORTLIST];
} px_shortlist;

static inline float px_shortlist_bar(const px_shortlist *list)
{
    return list->products[PX_SHORTLIST - 1];
}

px_shortlist px_empty_shortlist(float bar);
/* Keeps it if it beats the bar. */
void px_shortlist_offer(px_shortlist *list, size_t other, float product);

typedef struct {
    size_t number;
    px_shortlist *lists; /* PX_BAND_VECTORS */
} px_listed_band;

/* Offers the product of each pair of vectors, one from either band, to the lists of both. The two
 * may be the same band. No vector lists itself. */
void px_shortlist_bands(const px_kernels *kernels, const px_vector_blocks *blocks, px_listed_band a,
                        px_listed_band b);
/* The products of one vector with all. `products` has room for whole blocks. */
void px_products_with_all(const px_vector_blocks *blocks, const double *vector, float *products);

#endif
