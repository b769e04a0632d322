/* job.h - one run of a command on rank 0: what it is given, and what it hands back. */
#ifndef PX_COMMAND_JOB_H
#define PX_COMMAND_JOB_H

#include "engine/runtime/runtime.h"
#include "io/results/folder.h"
#include "io/results/results.h"
#include "io/sets/match.h"
#include "io/tables/table.h"

typedef struct {
    const char *out, *organism, *sets_format;
    size_t threads, seed, memory;
    px_isa isa;
    px_match_mode match;
    px_read_rules reading;
    double checkpoint_seconds;
    bool resume, force, no_report, no_mpi, quiet;
} px_common_settings;

typedef struct {
    const char *name;
    double seconds;
    px_costs costs;
    double seconds_beside_background;
} px_timing;

typedef struct px_checkpoint px_checkpoint;

typedef struct px_job {
    px_pool *pool;
    px_error *error;
    px_io io; /* with the same pool and error */
    px_notes notes;
    px_runtime *runtime;
    px_common_settings common;
    px_isa usual_isa;  /* for --isa auto; PX_ISA_COUNT: the best */
    const char *input; /* the first of `inputs` */
    px_strings inputs;
    px_folder *folder; /* for a command that writes one */
    px_table **tables;
    size_t n_tables;
    size_t n_appendices;         /* the last of the tables, which stay last */
    size_t n_early_tables;       /* the first of them, which are written: see early_tables.h */
    struct px_hdf *result_store; /* see px_job_result_store */
    const px_id_map *id_map;     /* see px_job_id_map */
    px_views views;
    px_timing *timings;
    size_t n_timings;
    double last_mark, thread_seconds, process_seconds; /* the clocks at the last mark */
    px_checkpoint *checkpoint;
    px_status (*before_stage)(struct px_job *job);
} px_job;

px_job *px_job_new(px_pool *pool, px_runtime *runtime, px_error *error);

/* Sets the runtime to the job's common options. */
PX_MUST_CHECK px_status px_job_configure(px_job *job);

/* Hands back a result table. */
void px_job_add_table(px_job *job, px_table *table);
/* A new, empty result table that is already handed back. */
px_table *px_job_table(px_job *job, const char *name, size_t n_rows);
/* The same, to be filled row by row: see px_table_with_columns. */
px_table *px_job_rows(px_job *job, const char *name, const char *columns);
/* Data for the report's figures (see px_views): a table as px_job_rows gives, and a matrix of
 * zeros. Both must be the same for any ranks, threads and --memory. */
px_table *px_job_view(px_job *job, const char *name, const char *columns);
float *px_job_view_matrix(px_job *job, const char *name, size_t n_rows, size_t n_columns);
PX_MUST_CHECK px_status px_job_draft_table(px_job *job, const px_table *table, px_draft *out);
/* results.h5, which the first call creates. It stays open until all results are written. */
PX_MUST_CHECK px_status px_job_result_store(px_job *job, struct px_hdf **out);
/* A file of the result folder that is not a table. */
PX_MUST_CHECK px_status px_job_write_text(px_job *job, const char *name, const char *text);

/* Books the time since the last mark to the step of that name. */
void px_job_mark(px_job *job, const char *name);
/* Runs a stage, and marks it. */
PX_MUST_CHECK px_status px_job_run(px_job *job, const px_stage *stage);

#define PX_SAY(job, level, ...) px_notes_add(&(job)->notes, level, __VA_ARGS__)
/* Fails for a reason that the user can mend. */
#define PX_REFUSE(job, ...) PX_FAIL((job)->error, PX_EINPUT, __VA_ARGS__)

#endif
