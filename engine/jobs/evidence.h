/* evidence.h - one row for each complex, with what every step of a job found for it. */
#ifndef PX_JOBS_EVIDENCE_H
#define PX_JOBS_EVIDENCE_H

#include "engine/jobs/plan.h"

/* Reads the results of the finished steps, and hands back the table "evidence" with findings. */
PX_MUST_CHECK px_status px_join_evidence(px_job *job, const px_plan *plan);

#endif
