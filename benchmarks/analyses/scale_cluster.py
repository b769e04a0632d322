"""A model of large jobs on 1,024 cores, grown from the costs of small runs."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from benchmarks.analyses import scale_jobs as jobs
from benchmarks.harness.bench import Bench, Benchmark, Word, launcher, wall_seconds
from benchmarks.harness.growth import Costs, Growth
from benchmarks.harness.measure import Figure
from benchmarks.harness.scale_model import (
    UNRECORDED,
    Cluster,
    costs_of,
    efficiency,
    losses,
    work_seconds,
)

NODES, THREADS = (1, 4, 8, 16, 32), 32
# With fewer, some analyses take shortcuts that no large job has, and what each rank repeats or
# leaves out of its sum does not show.
RECORDED = Cluster(ranks=4, threads=3)
# Each rank leaves its processor time in a file of its number.
TIMED = 'folder=$1; shift; "$@" && times > "$folder/times$PMIX_RANK"'

REPEATS = 3
SERIAL = ("serial_seconds", "background_seconds")
PAIR_STAGES = ("pair costs", "merging", "scoring", "more splits")
PAIR_FILES = ("naming pairs", "early tables", "costs.h5")


@dataclass(frozen=True)
class LargeJob:
    recipe: jobs.Recipe
    size: int
    unit: str
    small_sizes: tuple[int, ...]
    by_pairs: Callable[[str, str], bool] = lambda _stage, _cost: False
    # The program's own limits, in the job's unit, which no small run reaches.
    largest_task: Mapping[str, int] = field(default_factory=dict)
    proportional: tuple[tuple[str, str], ...] = ()
    # Another series of runs, whose serial costs are added.
    supplement: "LargeJob | None" = None

    def measure(self, bench: Bench, size: int) -> Costs:
        job = jobs.Job(bench, self.recipe, size)
        timed: list[Word] = ["bash", "-c", TIMED, "rank", bench.scratch]
        wall_seconds(
            *launcher(RECORDED.ranks), *timed, *job.command("small", threads=RECORDED.threads)
        )
        times = re.findall(r"(\d+)m([\d.]+)s", (bench.scratch / "times0").read_text())
        return costs_of(job.record("small"), sum(60 * int(m) + float(s) for m, s in times))

    def measure_all(self, bench: Bench) -> dict[int, Costs]:
        """Grown a thousandfold, a millisecond of noise becomes a second. Noise only adds time, so
        while a serial cost then seems to grow, the largest run is repeated, and the least kept."""
        runs = {small: self.measure(bench, small) for small in self.small_sizes}
        largest = self.small_sizes[-1]
        for _ in range(REPEATS if self.size > 1000 * largest else 0):
            laws = Growth(runs, self.by_pairs, self.proportional).laws
            if not any(stage[cost].factor for stage in laws.values() for cost in SERIAL):
                break
            again = self.measure(bench, largest)
            runs[largest] = {
                name: {**stage, **{cost: min(stage[cost], again[name][cost]) for cost in SERIAL}}
                for name, stage in runs[largest].items()
            }
        return runs

    def costs(self, bench: Bench, size: int) -> Costs:
        """The small runs are kept until the program is built again."""
        kept = bench.build / "benchmarks" / f"costs-{self.recipe.__name__}.json"
        if not kept.exists() or kept.stat().st_mtime < bench.program.stat().st_mtime:
            kept.write_text(json.dumps(self.measure_all(bench), indent=1))
        runs = {int(small): run for small, run in json.loads(kept.read_text()).items()}
        fewest_tasks = {stage: size / most for stage, most in self.largest_task.items()}
        costs = dict(Growth(runs, self.by_pairs, self.proportional).at(size, fewest_tasks))
        if self.supplement:
            for name, stage in self.supplement.costs(bench, size).items():
                costs[name] = {**costs[name], **{c: costs[name][c] + stage[c] for c in SERIAL}}
        return costs


# What grows with the pairs of lanes alone is too small to see beside thousands of proteins.
FOR_EACH_PAIR = LargeJob(
    jobs.align_few_proteins,
    10_000,
    "lanes",
    (300, 600, 1200),
    lambda stage, _: stage in (*PAIR_STAGES, *PAIR_FILES, "guide tree", UNRECORDED),
)
LARGE_JOBS = [
    LargeJob(
        jobs.align,
        10_000,
        "lanes",
        (48, 96, 192),
        lambda stage, cost: stage in PAIR_STAGES and cost not in (*SERIAL, "rounds"),
        proportional=(
            ("storing", "background_seconds"),
            ("merging", "rounds"),
            ("merging", "sum_bytes"),
            ("merging", "whole_sum_bytes"),
        ),
        supplement=FOR_EACH_PAIR,
    ),
    LargeJob(jobs.discover, 2000, "lanes", (50, 75, 112)),
    LargeJob(
        jobs.null_tail_one_size,
        10**11,
        "draws",
        (20_000_000, 28_000_000, 40_000_000),  # with fewer, tasks hand back scores, not counts
        largest_task={"null counts": 3_000_000},
    ),
    LargeJob(
        jobs.enrich,
        10**10,
        "permutations",
        (60_000, 240_000, 960_000),
        largest_task={"random sets": 65_535},
    ),
    # One sweep of the database serves some hundreds of spectra.
    LargeJob(jobs.mpc_identify, 10**6, "spectra", (400, 800, 1600)),
]


def modelled(large: LargeJob) -> Benchmark:
    def benchmark(bench: Bench) -> Iterator[Figure]:
        costs = large.costs(bench, large.size)
        cluster = Cluster(NODES[-1], THREADS)
        curve = {n * THREADS: efficiency(costs, Cluster(n, THREADS)) for n in NODES}
        lines = [", ".join(f"{cores:,} cores: {share:.0%}" for cores, share in curve.items())]
        lines += [f"{work_seconds(costs) / cluster.cores:.3g} s of work for each core; lost:"]
        lines += [f"{p.seconds:8.3g} s  {p.stage}: {p.cause}" for p in losses(costs, cluster, 8)]
        yield Figure(
            f"MODEL: efficiency on {cluster.cores:,} cores, {large.size:,} {large.unit}",
            [100 * curve[cluster.cores]],
            "%",
            at_least=80,
            detail="".join(f"\n    {line}" for line in lines),
        )

    benchmark.__name__ = large.recipe.__name__
    return benchmark


BENCHMARKS = [modelled(large) for large in LARGE_JOBS]
