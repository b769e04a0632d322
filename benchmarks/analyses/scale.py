"""Two ranks beside one, on jobs of half a minute; and from their costs, a model of many ranks."""

import json
import math
import os
import re
import statistics
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.analyses.null import simulated_matrix
from benchmarks.harness.bench import Bench, Word, launcher, wall_seconds
from benchmarks.harness.measure import DisagreementError, Figure, interleave, pinned, ratio
from benchmarks.harness.scale_model import (
    FIXED,
    WORK_PER_RANK,
    Growth,
    Stage,
    efficiency,
    request_seconds,
)

MOST_LANES = 10_000
RANK_COUNTS = [2**power for power in range(1, 11)]
# Twelve times as often as by default, so that a short job has some.
CHECKPOINTS: list[Word] = ["--checkpoint-every", 5]


# More work means more lanes, whose pairs grow as their square. Merging moves a matrix for each
# task, which has up to 64 pairs; scoring moves each lane once.
ALIGN_GROWTH = {
    "pair costs": Growth(shared=0.5),
    "merging": Growth(tasks=0.8, rounds=0.5, shared=1),
    "scoring": Growth(tasks=0.5, shared=0.5),
    "guide tree": Growth(),
    "other": Growth(0.5, 0.5, shared=0.5),
}


class Job:
    def __init__(self, bench: Bench, *words: Word) -> None:
        self.bench, self.words = bench, words
        self.is_file = words[0] == "null"

    def out(self, name: str) -> Path:
        return self.bench.scratch / name

    def record(self, name: str) -> Path:
        return self.out(f"{name}.run.json") if self.is_file else self.out(name) / "run.json"

    def seconds(self, name: str, launch: list[Word], *options: Word) -> float:
        """--resume makes a command that writes a file leave its record too."""
        subprocess.run(["rm", "-rf", self.out(name), self.record(name)], check=True)
        words: list[Word] = [*self.words, "--threads", 1, "--no-report", "--resume", *options]
        return wall_seconds(*launch, self.bench.program, *words, "--out", self.out(name))

    def stages(self, name: str) -> dict[str, Stage]:
        return {s["name"]: s for s in json.loads(self.record(name).read_text())["stages"]}

    def require_same(self, first: str, second: str) -> None:
        for path in [self.out(first)] if self.is_file else self.out(first).glob("*.tsv"):
            other = self.out(second) if self.is_file else self.out(second) / path.name
            if path.read_bytes() != other.read_bytes():
                raise DisagreementError(f"{path.name} of the runs '{first}' and '{second}'")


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


def measure(
    job: Job, growth: Mapping[str, Growth], slowed: int | None = None, most_work: float = math.inf
) -> Iterator[Figure]:
    """`most_work` is the largest job that the command accepts, in times of this one."""
    with pinned(2):
        cores = sorted(os.sched_getaffinity(0))

        def with_slow_rank(rank: int) -> float:
            with busy(cores[rank]):
                return job.seconds("slowed", on_own_cores(cores))

        sides = [
            partial(job.seconds, "one", []),
            partial(job.seconds, "two", launcher(2), *CHECKPOINTS),
        ]
        sides += [] if slowed is None else [partial(with_slow_rank, slowed)]
        one, two, *slow = interleave(job.bench.rounds, *sides)
    job.require_same("one", "two")
    yield Figure("one rank", one, " s", at_least=30)
    yield ratio("one rank / two ranks, launch included", one, two, at_least=1.8)
    for times in slow:
        job.require_same("one", "slowed")
        used = [100 * a / (1.5 * b) for a, b in zip(one, times, strict=True)]
        yield Figure(f"capacity used with rank {slowed} at half speed", used, "%", at_least=90)

    stages = job.stages("two")
    spread = [stage for stage in stages.values() if "tasks" in stage]
    saving = sum(stage["checkpoint_seconds"] for stage in spread)
    serial = sum(stage["seconds"] for stage in stages.values() if "tasks" not in stage)
    yield Figure(
        "rank 0's time in checkpoints, of the run", [100 * saving / two[-1]], "%", at_most=2
    )
    in_tasks = [
        sum(stage.get("task_seconds", 0) for stage in job.stages(name).values())
        for name in ("two", "one")
    ]
    yield Figure("time in tasks, two ranks / one", [in_tasks[0] / in_tasks[1]])
    yield Figure("rank 0's time for a request", [1e6 * request_seconds(spread)], " us")
    yield Figure("serial share of one rank's time", [100 * serial / statistics.median(one)], "%")
    curve = {ranks: 100 * efficiency(stages, growth, ranks) for ranks in RANK_COUNTS}
    most = int(min(RANK_COUNTS[-1], most_work * statistics.median(one) / WORK_PER_RANK))
    yield Figure(
        f"MODEL: efficiency on {most:,} ranks with ten minutes of work each",
        [100 * efficiency(stages, growth, most)],
        "%",
        at_least=80,
        detail="[" + ", ".join(f"{ranks}: {value:.0f}%" for ranks, value in curve.items()) + "]",
    )


def align(bench: Bench) -> Iterator[Figure]:
    study = bench.scratch / "study"
    n_lanes = 190
    wall_seconds(
        bench.program, "simulate", "--samples", n_lanes, "--proteins", 5000, "--out", study
    )
    yield from measure(
        Job(bench, "align", study / "profiles.h5", "--contrast", "case,control"),
        ALIGN_GROWTH,
        slowed=1,
        most_work=(MOST_LANES / n_lanes) ** 2,
    )


def enrich(bench: Bench) -> Iterator[Figure]:
    ranks = bench.reference("data/enrich/th1_vs_naive.rnk")
    sets = bench.reference("data/enrich/mouse_reactome.gmt")
    job = Job(
        bench, "enrich", ranks, "--sets", sets, "--method", "simple", "--permutations", 3_000_000
    )
    # Tasks grow only to 65,535 draws, four times those of this job.
    growth = {"random sets": Growth(tasks=0.87), "other": FIXED}
    yield from measure(job, growth, slowed=0)


def detect(bench: Bench) -> Iterator[Figure]:
    gel = bench.reference("data/detect/hek293_bn35.tsv.gz")
    sets = bench.reference("data/detect/corum_human.tsv")
    job = Job(bench, "detect", gel, "--sets", sets, "--simulations", 620_000)
    yield from measure(job, {"null groups": Growth(tasks=0.5), "other": FIXED})


def null(bench: Bench) -> Iterator[Figure]:
    job = Job(bench, "null", "build", simulated_matrix(bench), "--max-size", 22)
    growth = {"null scores": Growth(rounds=0.7, shared=0.7), "other": FIXED}
    yield from measure(job, growth)


def mpc(bench: Bench) -> Iterator[Figure]:
    """Real spectra with made-up intact masses, against human truncations with a shift."""
    spectra = bench.reference("data/mpc/jurkat_hcd.msalign")
    found = re.findall(r"\nID=(\d+)\n.*?PRECURSOR_MASS=(\S+)", spectra.read_text(), re.DOTALL)
    usable = [(name, float(mass)) for name, mass in found if float(mass) > 3000][:480]
    table = bench.scratch / "observations.tsv"
    rows = [f"{name}\t{6 * mass}\t{mass}\t{spectra}\t{name}\n" for name, mass in usable]
    table.write_text("id\tcomplex_mass\tsubunit_mass\tfile\tspectrum\n" + "".join(rows))
    words: list[Word] = ["--db", bench.reference("data/mpc/human_swissprot_2014_01.fasta.gz")]
    words += ["--sets", bench.reference("data/mpc/corum_human.tsv"), "--homomers"]
    words += ["--precursor", "mono", "--mode", "delta", "--truncations"]
    # Reading and preparing are the database's; all else grows with the observations.
    growth = {"reading": FIXED, "preparing the search": FIXED, "writing": FIXED, "other": Growth()}
    yield from measure(Job(bench, "mpc", "search", table, *words), growth)


BENCHMARKS = [align, enrich, detect, null, mpc]
