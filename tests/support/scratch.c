#include "tests/support/scratch.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernels/base/text.h"

static void remove_file(void *path)
{
    unlink(path);
}

const char *scratch_file(px_pool *pool, const void *bytes, size_t size)
{
    const char *folder = getenv("TMPDIR");
    char *path = px_format(pool, "%s/plexome-test-XXXXXX", folder ? folder : P_tmpdir);
    const int descriptor = mkstemp(path);
    if (descriptor < 0 || write(descriptor, bytes, size) != (ssize_t)size) {
        perror(path);
        abort();
    }
    close(descriptor);
    px_pool_defer(pool, remove_file, path);
    return path;
}
