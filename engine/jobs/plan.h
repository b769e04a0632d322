/* plan.h - a job file, checked whole and turned into the command line of each step. */
#ifndef PX_JOBS_PLAN_H
#define PX_JOBS_PLAN_H

#include "engine/jobs/step.h"

enum { PX_MOST_STEPS = 1000, PX_LONGEST_STEP_NAME = 64 };

/* All paths are absolute. */
typedef struct {
    const px_file *file;
    const char *out;
    bool has_out;        /* if not, `out` is a stand-in, good only for checking the job */
    const char *own_out; /* the file's own "out", or NULL */
    px_step *steps;
    size_t count;
} px_plan;

/* `out` overrides the file's folder, and the words of `overrides` its options. */
PX_MUST_CHECK px_status px_plan_read(px_job *job, const char *path, const char *out,
                                     px_strings overrides, px_plan *plan);

#endif
