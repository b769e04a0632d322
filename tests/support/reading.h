/* reading.h - what the tests of readers share. */
#ifndef PX_TESTS_READING_H
#define PX_TESTS_READING_H

#include <string.h>

#include "io/text/file.h"
#include "kernels/base/text.h"
#include "tests/support/harness.h"
#include "tests/support/scratch.h"

static inline px_io *new_io(px_pool *pool)
{
    px_notes *notes = PX_COPY(pool, px_notes, &(px_notes){.pool = pool}, 1);
    const px_io io = {.pool = pool, .error = PX_NEW(pool, px_error, 1), .notes = notes};
    return PX_COPY(pool, px_io, &io, 1);
}

static inline const char *file_with(px_pool *pool, const char *text)
{
    return scratch_file(pool, text, strlen(text));
}

/* The input must be blamed, in a message that is `path` and then fits `pattern` with its stars. */
static inline void check_refusal(const px_io *io, px_status status, const char *path,
                                 const char *pattern)
{
    CHECK(status == PX_EINPUT &&
              px_matches_pattern(io->error->message, px_format(io->pool, "%s%s*", path, pattern)),
          "expected '%s', but got status %d and '%s'", pattern, status, io->error->message);
}

#endif
