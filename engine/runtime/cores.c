#include "engine/runtime/cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

cpu_set_t px_allowed_cores(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
        CPU_ZERO(&allowed);
        for (long core = 0; core < sysconf(_SC_NPROCESSORS_ONLN) && core < CPU_SETSIZE; core++)
            CPU_SET((size_t)core, &allowed);
    }
    return allowed;
}

/* cpu.max holds "QUOTA PERIOD", or "max PERIOD" for none. */
static double container_quota(void)
{
    char text[64] = "", *rest;
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    if (file) {
        if (!fgets(text, sizeof text, file))
            text[0] = '\0';
        fclose(file);
    }
    const double quota = strtod(text, &rest), period = strtod(rest, NULL);
    return quota > 0 && period > 0 ? ceil(quota / period) : INFINITY;
}

static double allocated(const char *variable)
{
    const char *text = getenv(variable);
    const double cpus = text ? strtod(text, NULL) : 0;
    return cpus >= 1 ? cpus : INFINITY;
}

size_t px_fair_cores(const cpu_set_t *allowed, size_t n_ranks, size_t own)
{
    double share = 0;
    for (size_t core = 0; core < CPU_SETSIZE; core++) {
        if (!CPU_ISSET(core, &allowed[own]))
            continue;
        double n_users = 0;
        for (size_t rank = 0; rank < n_ranks; rank++)
            n_users += CPU_ISSET(core, &allowed[rank]) != 0;
        share += 1 / n_users;
    }
    share = fmin(share, container_quota() / (double)n_ranks);
    /* Not every cluster confines a job to the CPUs that it was given. */
    share = fmin(share, allocated("SLURM_CPUS_ON_NODE") / (double)n_ranks);
    share = fmin(share, allocated("SLURM_CPUS_PER_TASK"));
    return px_max(1, (size_t)(share + 1e-6));
}
