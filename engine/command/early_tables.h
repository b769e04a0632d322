/* early_tables.h - tables that are finished early, and written beside later stages: as text, and
 * into results.h5. */
#ifndef PX_COMMAND_EARLY_TABLES_H
#define PX_COMMAND_EARLY_TABLES_H

#include "engine/command/job.h"

typedef struct px_early_tables px_early_tables;

/* Freeing `pool` waits for the writing. */
px_early_tables *px_early_tables_new(px_job *job, px_pool *pool);
/* Begins on the tables that the job has gained since the last call, but for appendices. They must
 * not change any more. */
PX_MUST_CHECK px_status px_early_tables_write(px_early_tables *early);
/* Needed before the job ends. */
PX_MUST_CHECK px_status px_early_tables_wait(px_early_tables *early);

#endif
