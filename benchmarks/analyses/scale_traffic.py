"""The bytes that pass through rank 0, on two ranks and without checkpoints."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.analyses import scale_jobs as jobs
from benchmarks.harness.bench import Bench, Word, launcher, wall_seconds
from benchmarks.harness.measure import Figure


def traffic(job: jobs.Job, program: Path | None = None) -> float:
    wall_seconds(*launcher(2), *job.command("two", "--checkpoint-every", 0, program=program))
    return job.total("two", "shared_bytes") + job.total("two", "moved_bytes")


def more_draws(bench: Bench, recipe: jobs.Recipe, draws: int) -> Iterator[Figure]:
    few, many = (traffic(jobs.Job(bench, recipe, size)) for size in (draws, 100 * draws))
    label = f"bytes through rank 0, {100 * draws:,} draws / {draws:,}"
    yield Figure(label, [many / few], at_most=2, detail=f"[{many:,.0f} / {few:,.0f}]")


def enrich(bench: Bench) -> Iterator[Figure]:
    return more_draws(bench, jobs.enrich, 10_000)


def null_tail(bench: Bench) -> Iterator[Figure]:
    return more_draws(bench, jobs.null_tail, 1000 * jobs.NULL_KEYS)


def for_each_second(job: jobs.Job, lanes: str) -> Iterator[Figure]:
    """Both are divided by today's processor time in tasks, which the release does not record."""
    now = traffic(job)
    work = job.processor_seconds("two", "tasks")
    before = traffic(job, job.bench.released_program)
    for name, moved in ("the last release", before), ("now", now):
        label = f"bytes through rank 0 for each second of work, {lanes}, {name}"
        detail = f"[{moved / 1e6:.0f} MB in {work:.3g} s]"
        yield Figure(label, [moved / work / 1e6], " MB", detail=detail)


def align(bench: Bench) -> Iterator[Figure]:
    job = jobs.Job(bench, jobs.align, 100)
    return for_each_second(job, "100 simulated lanes (5,000 x 60)")


def small_lanes(bench: Bench, n_lanes: int) -> list[Word]:
    """With few splits of the lanes, for which the release would need minutes."""
    store = jobs.simulate(bench, n_lanes, 100, 20) / "profiles.h5"
    return ["align", store, "--contrast", "case,control", "--label-permutations", 100]


def align_thousand_lanes(bench: Bench) -> Iterator[Figure]:
    """A pair of small lanes is little work for its bytes, so these figures are higher than those of
    real lanes would be. The hundred are there to compare with."""
    for n_lanes in 100, 1000:
        job = jobs.Job(bench, small_lanes, n_lanes)
        yield from for_each_second(job, f"{n_lanes:,} small simulated lanes (100 x 20)")


BENCHMARKS = [enrich, null_tail, align, align_thousand_lanes]
