/* cores.h - how many threads a rank should run. */
#ifndef PX_RUNTIME_CORES_H
#define PX_RUNTIME_CORES_H

#include <sched.h>

#include "kernels/base/status.h"

cpu_set_t px_allowed_cores(void);
/* The share of rank `own` among the ranks of one node: a core that n ranks may use counts 1/n.
 * A container's CPU quota and SLURM's allocation cap it. At least 1. */
size_t px_fair_cores(const cpu_set_t *allowed, size_t n_ranks, size_t own);

#endif
