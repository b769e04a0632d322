/* paths.h - one spelling for each path, so that paths can be compared as text. */
#ifndef PX_JOBS_PATHS_H
#define PX_JOBS_PATHS_H

#include "kernels/base/pool.h"

/* Without links, "." or ".." in its folders, which need not exist yet. */
const char *px_absolute_path(px_pool *pool, const char *path);
/* The same for the path of a folder, which may itself be a link. */
const char *px_absolute_folder(px_pool *pool, const char *path);

#endif
