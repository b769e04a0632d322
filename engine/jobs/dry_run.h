/* dry_run.h - what a run would do, and what it would need. */
#ifndef PX_JOBS_DRY_RUN_H
#define PX_JOBS_DRY_RUN_H

#include "engine/jobs/plan.h"

/* Prints a line for each step, and writes nothing. */
PX_MUST_CHECK px_status px_dry_run(px_job *job, const px_plan *plan);

#endif
