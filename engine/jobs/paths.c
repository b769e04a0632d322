#include "engine/jobs/paths.h"

#include <limits.h>
#include <string.h>

#include "io/text/draft.h"
#include "kernels/base/text.h"

const char *px_absolute_folder(px_pool *pool, const char *path)
{
    if (strlen(path) >= PATH_MAX)
        return path; /* which nothing can open */
    const char *done = px_full_path(pool, path[0] == '/' ? "/" : ".");
    for (const char *rest = path + strspn(path, "/"); *rest; rest += strspn(rest, "/")) {
        const char *part = px_text_slice(pool, rest, strcspn(rest, "/"));
        const char *slash = strrchr(done, '/');
        rest += strlen(part);
        if (px_text_equal(part, "..") && slash)
            done = px_text_slice(pool, done, px_max((size_t)(slash - done), 1));
        else if (!px_text_equal(part, "."))
            done = px_full_path(pool, px_format(pool, "%s/%s", done[1] ? done : "", part));
    }
    return done;
}

/* The file keeps its own name: samples are named after it, and a sheet's tables lie beside it. */
const char *px_absolute_path(px_pool *pool, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *folder = px_absolute_folder(pool, px_text_slice(pool, path, (size_t)(name - path)));
    return px_format(pool, "%s/%s", folder[1] ? folder : "", name);
}
