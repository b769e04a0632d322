#!/usr/bin/env bash
# One plexome command on several nodes: a rank on each, with a thread for each allocated CPU.
# Usage: sbatch [SBATCH_OPTION...] slurm/job.sbatch COMMAND INPUT [OPTION...] --out DIR
#SBATCH --job-name=plexome
#SBATCH --output=plexome-%j.log
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=04:00:00
#SBATCH --no-requeue
set -euo pipefail

# srun does not inherit --cpus-per-task. If a rank dies, --wait ends the others; unlike
# --kill-on-bad-exit, it lets ranks that stop together keep their exit status.
exec srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    --kill-on-bad-exit=0 --wait=60 "${PLEXOME:-plexome}" "$@"
