"""Two ranks beside one, on a job of ten to twenty seconds for each analysis."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from benchmarks.analyses import scale_jobs as jobs
from benchmarks.harness.bench import Bench, Benchmark, Word, launcher
from benchmarks.harness.measure import Figure, interleave, pinned, ratio
from benchmarks.harness.scale_model import WORK

# Twenty times as often as by default, so that a short job has one.
CHECKPOINTS: list[Word] = ["--checkpoint-every", 3]


@contextmanager
def busy(core: int) -> Iterator[None]:
    """Takes half of that core from whatever else runs on it."""
    with subprocess.Popen(["taskset", "-c", str(core), "sh", "-c", "while :; do :; done"]) as rival:
        try:
            yield
        finally:
            rival.kill()


def on_own_cores(cores: list[int]) -> list[Word]:
    choose = f'exec taskset -c "$((PMIX_RANK ? {cores[1]} : {cores[0]}))" "$@"'
    return [*launcher(2), "sh", "-c", choose, "rank"]


def measure(job: jobs.Job, slowed: int) -> Iterator[Figure]:
    with pinned(2):
        cores = sorted(os.sched_getaffinity(0))

        def with_slow_rank() -> float:
            with busy(cores[slowed]):
                return job.seconds("slowed", on_own_cores(cores))

        one, two, slow = interleave(
            job.bench.rounds,
            partial(job.seconds, "one", []),
            partial(job.seconds, "two", launcher(2), *CHECKPOINTS),
            with_slow_rank,
        )
    job.require_same("one", "two")
    job.require_same("one", "slowed")
    yield ratio("one rank / two ranks, launch included", one, two, at_least=1.85)
    used = [100 * a / (1.5 * b) for a, b in zip(one, slow, strict=True)]
    yield Figure(f"capacity used with rank {slowed} at half speed", used, "%", at_least=90)
    # From one run each, so these do not depend on how the machine's speed drifts.
    for name, seconds, capacity in (("two", two[-1], 2), ("slowed", slow[-1], 1.5)):
        work = sum(job.processor_seconds(name, part) for part in WORK)
        label = f"share of {capacity:g} cores' time that goes into work"
        yield Figure(label, [100 * work / capacity / seconds], "%")
    saving = 100 * job.total("two", "checkpoint_seconds") / two[-1]
    yield Figure("rank 0's time in checkpoints, of the run", [saving], "%", at_most=2)
    alone = job.processor_seconds("one", "rank_zero")
    serial = sum(job.processor_seconds("two", part) for part in ("serial", "local"))
    detail = f"[of {alone:.3g} s]"
    yield Figure("work that stays on rank 0", [100 * serial / alone], "%", detail=detail)
    in_tasks = [job.processor_seconds(name, "tasks") for name in ("two", "one")]
    yield Figure("processor time in tasks, two ranks / one", [in_tasks[0] / in_tasks[1]])


def two_ranks(recipe: jobs.Recipe, size: int, slowed: int) -> Benchmark:
    def benchmark(bench: Bench) -> Iterator[Figure]:
        return measure(jobs.Job(bench, recipe, size), slowed)

    benchmark.__name__ = recipe.__name__
    return benchmark


BENCHMARKS = [
    two_ranks(jobs.align, 240, slowed=1),
    two_ranks(jobs.compare, 1000, slowed=1),
    two_ranks(jobs.enrich, 1_800_000, slowed=0),
    two_ranks(jobs.detect, 400_000, slowed=0),
    two_ranks(jobs.discover, 80, slowed=1),
    two_ranks(jobs.coreg, 100_000, slowed=0),
    two_ranks(jobs.null, 15, slowed=1),
    two_ranks(jobs.null_tail, 21_600_000, slowed=0),
    two_ranks(jobs.compartments, 100_000, slowed=1),  # a second: no real job is longer
    two_ranks(jobs.mpc_identify, 450, slowed=1),
    two_ranks(jobs.mpc_search, 400, slowed=1),
    two_ranks(jobs.mpc_assemble, 250, slowed=0),
]
