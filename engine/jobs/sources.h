/* sources.h - what a path in a job file stands for: a file, or an earlier step's result. */
#ifndef PX_JOBS_SOURCES_H
#define PX_JOBS_SOURCES_H

#include "engine/jobs/plan.h"

/* Without links, "." or ".." in its folders, which need not exist yet. */
const char *px_absolute_path(px_pool *pool, const char *path);
/* The same for the path of a folder, which may itself be a link. */
const char *px_absolute_folder(px_pool *pool, const char *path);
/* Checks `text`, and adds it to the step's sources. Needs the names of all steps, and the files
 * of the earlier ones. */
PX_MUST_CHECK px_status px_add_source(px_job *job, const px_plan *plan, px_step *step,
                                      const char *key, const char *text, bool may_be_folder,
                                      const char **path);
/* "; did you mean 'x'?", or else "; `otherwise` a, b, c". */
const char *px_suggestion(px_pool *pool, px_strings names, const char *word, const char *otherwise);

#endif
