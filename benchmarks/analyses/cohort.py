"""align on simulated cohorts: time against the release, threads and pairs; each rank's memory."""

import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.analyses import scale_jobs as jobs
from benchmarks.harness.bench import Bench, Word, child_seconds, headline, launcher, wall_seconds
from benchmarks.harness.measure import DisagreementError, Figure, interleave, pinned, ratio

MEBIBYTE = 1 << 20
PAIR_STAGES = ("pair costs", "guide tree", "merging", "joining", "scoring")
# Each rank writes its own peak to a file of its own.
MEASURED = 'folder=$1; shift; exec "$@" > "$folder/$$"'


@dataclass(frozen=True)
class Run:
    seconds: float
    peaks: list[float]  # in MiB, highest first
    tables: dict[str, bytes]
    stages: str
    pair_seconds: float  # in those that grow with the pairs of lanes


def simulate(bench: Bench, n_lanes: int, n_proteins: int = 5000, n_slices: int = 60) -> Path:
    return jobs.simulate(bench, n_lanes, n_proteins, n_slices) / "profiles.h5"


def measure(bench: Bench, job: Sequence[Word], mebibytes: int, ranks: int, threads: int) -> Run:
    """`job` is the program, its command and a simulated store."""
    out, peaks = bench.scratch / "result", bench.scratch / "peaks"
    peaks.mkdir()
    command: list[Word] = [*(launcher(ranks) if ranks > 1 else []), "sh", "-c", MEASURED, "sh"]
    command += [peaks, bench.build / "benchmarks" / "peak_memory", *job]
    command += ["--contrast", "case,control", "--memory", f"{mebibytes}M", "--threads", threads]
    seconds = wall_seconds(*command, "--quiet", "--out", out)
    stages = json.loads((out / "run.json").read_text())["stages"]
    run = Run(
        seconds,
        sorted((int(path.read_text()) / MEBIBYTE for path in peaks.iterdir()), reverse=True),
        {table.name: table.read_bytes() for table in out.glob("*.tsv")},
        ", ".join(f"{s['name']} {s['seconds']:.1f} s" for s in stages if s["seconds"] >= 0.05),
        sum(stage["seconds"] for stage in stages if stage["name"] in PAIR_STAGES),
    )
    shutil.rmtree(out)
    shutil.rmtree(peaks)
    return run


def align(bench: Bench, store: Path, mebibytes: int, ranks: int) -> Run:
    """Uses two cores: as the threads of one process, or as two ranks."""
    return measure(bench, [bench.program, "align", store], mebibytes, ranks, 2 // ranks)


def memory_figure(label: str, run: Run, mebibytes: int) -> Figure:
    detail = f"[{' and '.join(f'{peak:.0f}' for peak in run.peaks)} of {mebibytes} MiB]"
    shares = [run.peaks[0] / mebibytes]
    return Figure(f"highest peak of a rank / --memory, {label}", shares, at_most=1, detail=detail)


def memory(bench: Bench) -> Iterator[Figure]:
    """The store has 275 MiB of values, so it is streamed, and the lanes go in tiles."""
    mebibytes = 200
    store = simulate(bench, 120)
    alone = align(bench, store, mebibytes, 1)
    yield memory_figure("120 simulated lanes x 5,000 x 60, one process", alone, mebibytes)
    spread = align(bench, store, mebibytes, 2)
    if spread.tables != alone.tables:
        raise DisagreementError("the tables of one process and of two ranks")
    yield memory_figure("the same on two ranks", spread, mebibytes)


def thousand_lanes(bench: Bench) -> Iterator[Figure]:
    """One round, on small lanes. The store has 69 MiB of values, so it is streamed."""
    mebibytes = 256
    small, large = (align(bench, simulate(bench, n, 300, 30), mebibytes, 2) for n in (100, 1000))
    yield memory_figure("1,000 small simulated lanes (300 x 30), two ranks", large, mebibytes)
    yield Figure(
        "time per pair to align and score: 1,000 such lanes / 100",
        [(large.pair_seconds / (1000 * 999)) / (small.pair_seconds / (100 * 99))],
        at_most=2,
        detail=f"[{large.seconds:.0f} s and {small.seconds:.1f} s; {large.stages}]",
    )


@headline
def against_release(bench: Bench) -> Iterator[Figure]:
    """Today's program does more: it fits the model of `compare`, and draws further splits."""
    job, released = jobs.Job(bench, jobs.align, 120), bench.released_program
    with pinned(1):
        before, now = interleave(
            bench.rounds,
            lambda: child_seconds(*job.command("before", program=released)),
            lambda: child_seconds(*job.command("now")),
        )
    label = "the last release / now, processor time of align, 120 simulated lanes"
    yield ratio(label, before, now, at_least=1.3)


def two_threads(bench: Bench) -> Iterator[Figure]:
    job = jobs.Job(bench, jobs.align, 120)

    def seconds(threads: int) -> float:
        with pinned(threads):
            return wall_seconds(*job.command(f"threads{threads}", threads=threads))

    one, two = interleave(bench.rounds, partial(seconds, 1), partial(seconds, 2))
    job.require_same("threads1", "threads2")
    yield ratio("one thread / two, 120 simulated lanes", one, two, at_least=1.8)


BENCHMARKS = [against_release, two_threads, memory, thousand_lanes]
