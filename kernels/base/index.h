/* index.h - a string table: from text to a number. */
#ifndef PX_BASE_INDEX_H
#define PX_BASE_INDEX_H

#include "kernels/base/pool.h"

typedef struct px_index px_index;

px_index *px_index_new(px_pool *pool);
/* The value of `key`, or PX_NONE. */
size_t px_index_find(const px_index *index, const char *key);
/* Stores `value` unless `key` has one; returns the value now stored. The key is borrowed. */
size_t px_index_add(px_index *index, const char *key, size_t value);

#endif
