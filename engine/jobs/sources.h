/* sources.h - what a path in a job file stands for: a file, or an earlier step's result. */
#ifndef PX_JOBS_SOURCES_H
#define PX_JOBS_SOURCES_H

#include "engine/jobs/plan.h"

/* Checks `text`, and adds it to the step's sources. Needs the names of all steps, and the files
 * of the earlier ones. */
PX_MUST_CHECK px_status px_add_source(px_job *job, const px_plan *plan, px_step *step,
                                      const char *key, const char *text, bool may_be_folder,
                                      const char **path);
#endif
