/* results.h - a finished job's tables and record, written to its folder. */
#ifndef PX_CLI_RESULTS_H
#define PX_CLI_RESULTS_H

#include "engine/cli/options.h"

PX_MUST_CHECK px_status px_write_results(px_job *job, const px_settings *settings);

#endif
