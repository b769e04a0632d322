/* readers.h - lends rank 0's threads to the readers of files (io/text/parts.h). */
#ifndef PX_COMMAND_READERS_H
#define PX_COMMAND_READERS_H

#include "engine/command/job.h"

/* For `job->io.threads`, while it reads: up to `most` parts at once. NULL with a single thread. */
const struct px_io_threads *px_reading_threads(px_job *job, size_t most);

#endif
