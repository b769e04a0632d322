"""The network method of discover: its kernel, its time beside the release, and how it scales."""

import json
import shutil
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness.bench import Bench, Word, headline, launcher, on_request, wall_seconds
from benchmarks.harness.measure import DisagreementError, Figure, Limit, interleave, pinned, ratio

HUMAN_4, HUMAN_27 = "data/network/samples_4.tsv", "data/network/samples.tsv"
MEBIBYTE = 1 << 20


def command(program: Path, profiles: Path, out: Path, *options: Word) -> list[Word]:
    quiet = ["--no-report", "--quiet", "--force"]
    return [program, "discover", profiles, *quiet, "--out", out, *options]


def stages(out: Path) -> str:
    listed = json.loads((out / "run.json").read_text())["stages"]
    return ", ".join(f"{stage['name']} {stage['seconds']:.2f} s" for stage in listed)


@headline
def kernel(bench: Bench) -> Iterator[Figure]:
    """The sizes are those of a short and a long real lane, which has half of a block's proteins."""
    n_proteins, block = 5000, 64
    for n_fractions in (40, 110):
        with pinned(1):
            seconds = [
                float(bench.drive("similarity_bins", n_proteins, n_fractions, block))
                for _ in bench.rounds
            ]
        share = bench.share(Limit.SINGLE, n_proteins * n_fractions * block, seconds)
        label = f"similarity kernel, {n_fractions} fractions: share of the core's multiply-adds"
        yield Figure(label, share.percents, "%", at_least=60)


def beside_release(bench: Bench, name: str, lanes: str, at_least: float | None) -> Figure:
    """The release has another method, and tests by shuffles."""
    sheet, out = bench.reference(name), bench.scratch / "result"
    released = command(bench.released_program, sheet, bench.scratch / "released")
    with pinned(1):
        theirs, ours = interleave(
            bench.rounds,
            partial(wall_seconds, *released),
            partial(wall_seconds, *command(bench.program, sheet, out)),
        )
    label = f"released discover / the network method with its decoys, {lanes}"
    return ratio(label, theirs, ours, at_least)


def four_lanes_against_release(bench: Bench) -> Iterator[Figure]:
    yield beside_release(bench, HUMAN_4, "4 human lanes", None)


@on_request("two minutes")
def against_release(bench: Bench) -> Iterator[Figure]:
    yield beside_release(bench, HUMAN_27, "27 human lanes", 15)


def simulate(bench: Bench, n_lanes: int, n_proteins: int) -> Path:
    study = bench.scratch / "study"
    shutil.rmtree(study, ignore_errors=True)
    size: list[Word] = ["--samples", n_lanes, "--proteins", n_proteins, "--slices", 60]
    wall_seconds(bench.program, "simulate", *size, "--out", study)
    return study / "profiles.h5"


def two_cores(bench: Bench) -> Iterator[Figure]:
    inputs = {"27 human lanes": bench.reference(HUMAN_27)}
    inputs["30 simulated lanes x 10,000 proteins"] = simulate(bench, 30, 10000)
    for name, profiles in inputs.items():
        outs = [bench.scratch / kind for kind in ("one", "threads", "ranks")]
        runs = [
            command(bench.program, profiles, outs[0], "--threads", 1),
            command(bench.program, profiles, outs[1], "--threads", 2),
            [*launcher(2), *command(bench.program, profiles, outs[2], "--threads", 1)],
        ]
        with pinned(2):
            one, threads, ranks = interleave(
                bench.rounds, *(partial(wall_seconds, *run) for run in runs)
            )
        if len({(out / "pairs.tsv").read_bytes() for out in outs}) > 1:
            raise DisagreementError(f"{name}: pairs.tsv depends on the threads or ranks")
        yield ratio(f"one thread / two, {name}", one, threads, at_least=1.8)
        yield ratio(f"one rank / two, {name}", one, ranks)


def growth(bench: Bench, fewest: int, n_proteins: int, mebibytes: int) -> Iterator[Figure]:
    """One round, with so many lanes and with ten times as many."""
    out, seconds = bench.scratch / "result", []
    for n_lanes in (fewest, 10 * fewest):
        profiles = simulate(bench, n_lanes, n_proteins)
        job = command(bench.program, profiles, out, "--memory", f"{mebibytes}M")
        with pinned(2):
            start = time.perf_counter()
            peak = bench.peak_megabytes(*job) * 1e6 / MEBIBYTE
            seconds.append(time.perf_counter() - start)
        label = f"peak memory, {n_lanes} simulated lanes x {n_proteins:,} proteins"
        yield Figure(label, [peak], " MiB", at_most=mebibytes, detail=f"[{stages(out)}]")
    yield ratio(f"{10 * fewest} simulated lanes / {fewest}", seconds[1:], seconds[:1], at_most=12)


def many_lanes(bench: Bench) -> Iterator[Figure]:
    return growth(bench, 30, 3000, 256)


@on_request("five minutes, 4 GB of disk")
def five_hundred_lanes(bench: Bench) -> Iterator[Figure]:
    return growth(bench, 50, 15000, 2048)


BENCHMARKS = [
    kernel,
    four_lanes_against_release,
    against_release,
    two_cores,
    many_lanes,
    five_hundred_lanes,
]
