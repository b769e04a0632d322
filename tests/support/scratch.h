/* scratch.h - temporary files that go with a test's pool. */
#ifndef PX_TESTS_SCRATCH_H
#define PX_TESTS_SCRATCH_H

#include "kernels/base/pool.h"

/* The path of a new file with these bytes. */
const char *scratch_file(px_pool *pool, const void *bytes, size_t size);

#endif
