/* schema.h - the JSON Schema of job files, made from the commands' option tables. */
#ifndef PX_JOBS_SCHEMA_H
#define PX_JOBS_SCHEMA_H

#include "engine/jobs/plan.h"

PX_MUST_CHECK px_status px_job_schema(px_job *job, const char **text);

#endif
