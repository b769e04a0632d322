/* kernel_tables.h - every kernel table that can run here, emulated AVX-512 included. */
#ifndef PX_TESTS_KERNEL_TABLES_H
#define PX_TESTS_KERNEL_TABLES_H

#include "kernels/base/pool.h"
#include "kernels/simd/kernels.h"

typedef struct {
    const char *name;
    const px_kernels *kernels;
} kernel_table;

/* Plain comes first, and an entry without kernels ends the list. */
const kernel_table *kernel_tables(px_pool *pool);

#define FOR_EACH_TABLE(table, pool) \
    for (const kernel_table *(table) = kernel_tables(pool); (table)->kernels; (table)++)

#endif
