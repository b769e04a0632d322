/* sizes.h - how large a step's inputs are: measured, or for a result yet to be made, foreseen. */
#ifndef PX_JOBS_SIZES_H
#define PX_JOBS_SIZES_H

#include "engine/jobs/plan.h"

enum { PX_LARGEST_COUNTED_SET = 500 };

/* Reals, since they only go into estimates. What an input lacks is 0. */
typedef struct {
    double proteins, samples, slices; /* slices of all samples together */
    double text_cells;                /* numbers that are read from text */
    double sets, members, distinct_members;
    double sets_of_size[PX_LARGEST_COUNTED_SET + 1];
    double residues, features; /* of protein entries */
    double spectra, cases;
    double bytes; /* of all files */
} px_size;

/* A step, with its options and the size of all that it reads. */
typedef struct {
    const px_step *step;
    px_job *job;
    px_settings settings;
    px_size size;
    double written_bytes; /* of a null database, once it is estimated */
} px_sized_step;

/* Opens and measures steps[index], after the earlier ones. */
PX_MUST_CHECK px_status px_size_step(px_job *job, const px_plan *plan, px_sized_step *steps,
                                     size_t index);

/* An option's value; a flag's is 1. Gives `otherwise` if it has none. */
double px_step_number(const px_sized_step *step, const char *name, double otherwise);
bool px_step_chose(const px_sized_step *step, const char *name, const char *choice);

#endif
