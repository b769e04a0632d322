/* steps.h - running a job's steps one after another, and writing the run's own result. */
#ifndef PX_JOBS_STEPS_H
#define PX_JOBS_STEPS_H

#include "engine/jobs/plan.h"

/* `settings` are those of `run`, for its record. */
PX_MUST_CHECK px_status px_run_steps(px_job *job, const px_settings *settings, const px_plan *plan);

#endif
