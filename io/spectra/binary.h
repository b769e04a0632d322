/* binary.h - mzML's arrays: little-endian numbers, perhaps deflated, in base64. */
#ifndef PX_SPECTRA_BINARY_H
#define PX_SPECTRA_BINARY_H

#include "kernels/base/pool.h"

enum { PX_LONGEST_ARRAY = 1 << 22 };

typedef struct {
    size_t count; /* at most PX_LONGEST_ARRAY */
    size_t width; /* 4 or 8 bytes */
    bool is_integer, is_deflated;
} px_binary_layout;

/* Overwrites `text`. Returns NULL, or what is wrong with the array. */
const char *px_binary_decode(px_pool *pool, char *text, const px_binary_layout *layout,
                             double **values);

#endif
