"""Gel alignment: kernels beside SciPy and dtaidistance, a whole run beside gzip, and scaling."""

import csv
import gzip
import shutil
from collections.abc import Callable, Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
from dtaidistance import dtw_ndim
from scipy.spatial.distance import cdist, directed_hausdorff

from benchmarks.harness.bench import Bench, Word, launcher, wall_seconds
from benchmarks.harness.measure import (
    Array,
    DisagreementError,
    Figure,
    Limit,
    Share,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)


def read_columns(path: Path) -> dict[str, tuple[str, ...]]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as file:
        columns = zip(*csv.reader(file, delimiter="\t"), strict=True)
        return {column[0]: column[1:] for column in columns}


def simulated_lanes(bench: Bench, n_lanes: int, n_proteins: int, n_slices: int) -> Array:
    path = bench.scratch / "simulated.f64"
    bench.drive("simulated_lanes", n_lanes, n_proteins, n_slices, path)
    return np.fromfile(path).reshape(n_lanes, n_proteins, n_slices)


def tmem70_lanes(bench: Bench) -> Array:
    """Lanes x proteins x slices, times the reference's own factors."""
    table = read_columns(bench.reference("data/align/tmem70.tsv.gz"))
    norm = read_columns(bench.reference("expected/align/tmem70/norm_factors.tsv"))
    lanes = [
        [table[name] for name in table if name.startswith(f"{lane}_")] for lane in norm["sample"]
    ]
    factors = np.array(norm["factor"], dtype=float)
    normalised: Array = np.array(lanes, dtype=float).transpose(0, 2, 1) * factors[:, None, None]
    return normalised


def aligned_tmem70(bench: Bench) -> Array:
    """Those lanes, warped by the reference's own alignment."""
    alignment = read_columns(bench.reference("expected/align/tmem70/alignment.tsv"))
    positions, *sources = np.array(list(alignment.values()), dtype=int)
    warped = []
    for lane, slices in zip(tmem70_lanes(bench), sources, strict=True):
        real = positions[np.diff(slices, prepend=0) > 0]
        warped.append([np.interp(positions, real, profile) for profile in lane])
    return np.array(warped)


def kernel_times(
    bench: Bench, kernel: str, lanes: Array, peer: Callable[[], Array], **tolerance: float
) -> list[list[float]]:
    """Processor times of the peer and of our kernel, once their results are seen to agree."""
    source, result = bench.scratch / "lanes.f64", bench.scratch / "result.f64"
    lanes.tofile(source)

    def ours() -> float:
        return float(bench.drive("align_kernels", kernel, *lanes.shape, source, result))

    with pinned(1):
        ours()
        require_close(np.fromfile(result), peer().ravel(), **tolerance)
        return interleave(bench.rounds, lambda: processor_seconds(peer), ours)


def local_cost_share(bench: Bench, lanes: Array, seconds: list[float]) -> Share:
    """A minimum and a sum for each value of the first lane but its zeros, and each other slice."""
    n_lanes, _, n_slices = lanes.shape
    n_values = np.count_nonzero(lanes, axis=(1, 2)) @ np.arange(n_lanes)[::-1]
    return bench.share(Limit.SIMPLE, 2.0 * n_values * n_slices, seconds)


def local_cost_ratio(
    bench: Bench, name: str, lanes: Array, at_least: float | None = None
) -> Figure:
    slices = np.ascontiguousarray(lanes.transpose(0, 2, 1))

    def peer() -> Array:
        return np.array([cdist(a, b, "cityblock") for a, b in combinations(slices, 2)])

    theirs, ours = kernel_times(bench, "local-costs", lanes, peer, relative=1e-5)
    label = f"SciPy cdist / plexome, {name}, {np.mean(lanes == 0):.0%} zeros"
    return ratio(label, theirs, ours, at_least, share=local_cost_share(bench, lanes, ours))


def local_costs(bench: Bench) -> Iterator[Figure]:
    """Our kernel skips zeros, so its worst case, lanes without any, is shown too."""
    lanes = simulated_lanes(bench, 9, 4342, 60)
    yield local_cost_ratio(bench, "9 simulated lanes of 60 x 4342", lanes, at_least=12)
    dense = local_cost_ratio(bench, "the same plus 1", lanes + 1)
    yield dense
    if dense.share:
        yield Figure("that share of the vector units' peak", dense.share.percents, "%", at_least=80)


def local_costs_tmem70(bench: Bench) -> Iterator[Figure]:
    yield local_cost_ratio(bench, "TMEM70", tmem70_lanes(bench))


def pairwise_warping(bench: Bench) -> Iterator[Figure]:
    """dtaidistance has no L1 cost, but on values of 0 and 1 its squared differences are the same.
    So both align where TMEM70's proteins are present, which keeps the gel's size and zeros."""
    lanes = (tmem70_lanes(bench) > 0).astype(float)
    slices = np.ascontiguousarray(lanes.transpose(0, 2, 1))

    def peer() -> Array:
        squares: Array = np.square(dtw_ndim.distance_matrix(slices, use_c=True, compact=True))
        return squares

    theirs, ours = kernel_times(bench, "warping", lanes, peer, relative=1e-9)
    label = "dtaidistance in C / plexome, DTW of all pairs, TMEM70 as present or absent"
    yield ratio(label, theirs, ours, share=local_cost_share(bench, lanes, ours))


def hausdorff_times(bench: Bench, lanes: Array) -> list[list[float]]:
    """The peer is handed scaled point sets; our time includes the scaling."""
    length = lanes.shape[2]
    highest = lanes.max(axis=(0, 2), keepdims=True)
    heights = (lanes * (length / np.where(highest > 0, highest, 1))).transpose(1, 0, 2)
    points = np.ascontiguousarray(np.stack(np.broadcast_arrays(np.arange(length), heights), -1))

    def peer() -> Array:
        return np.array(
            [
                max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0])
                for protein in points
                for a, b in combinations(protein, 2)
            ]
        )

    return kernel_times(bench, "hausdorff", lanes, peer, absolute=1e-9)


def hausdorff(bench: Bench) -> Iterator[Figure]:
    theirs, ours = hausdorff_times(bench, aligned_tmem70(bench))
    yield ratio("SciPy directed_hausdorff both ways / plexome, TMEM70", theirs, ours, at_least=500)


def hausdorff_replicates(bench: Bench) -> Iterator[Figure]:
    theirs, ours = hausdorff_times(bench, simulated_lanes(bench, 10, 500, 60))
    yield ratio("SciPy directed_hausdorff both ways / plexome, simulated lanes", theirs, ours)


def whole_run(bench: Bench) -> Iterator[Figure]:
    table = bench.reference("data/align/tmem70.tsv.gz")
    expected = read_columns(bench.reference("expected/align/tmem70/scores_filled.tsv"))
    out = bench.scratch / "result"
    command: list[Word] = [bench.program, "align", table.with_name("tmem70_groups.tsv")]
    command += ["--normalize", "column:mito", "--contrast", "WT,KO", "--name-column", "gene"]
    command += ["--no-report", "--quiet", "--out", out]

    def ours() -> float:
        shutil.rmtree(out)
        return wall_seconds(*command)

    def effects(scores: dict[str, tuple[str, ...]]) -> Array:
        return np.array([np.nan if cell == "NA" else float(cell) for cell in scores["effect"]])

    with pinned(1):
        megabytes = bench.peak_megabytes(*command)
        require_close(effects(read_columns(out / "scores.tsv")), effects(expected), relative=1e-9)
        whole, unzip = interleave(bench.rounds, ours, lambda: wall_seconds("gzip", "-dc", table))
    yield ratio("plexome align on TMEM70 / gzip -dc of its input", whole, unzip, at_most=5)
    yield Figure("peak memory of that run", [megabytes], " MB", at_most=100)


def scaling(bench: Bench) -> Iterator[Figure]:
    study = bench.scratch / "study"
    wall_seconds(bench.program, "simulate", "--samples", 200, "--proteins", 5000, "--out", study)
    first_tables: dict[str, bytes] = {}

    def align(ranks: int, threads: int) -> float:
        out = bench.scratch / "result"
        command = [*(launcher(ranks) if ranks > 1 else []), bench.program, "align"]
        command += [study / "profiles.h5", "--contrast", "case,control", "--threads", threads]
        with pinned(ranks * threads):
            seconds = wall_seconds(*command, "--no-report", "--quiet", "--out", out)
        for table in out.glob("*.tsv"):
            if first_tables.setdefault(table.name, table.read_bytes()) != table.read_bytes():
                raise DisagreementError(f"{table.name} with {ranks} ranks of {threads} threads")
        shutil.rmtree(out)
        return seconds

    one, threads, ranks = interleave(
        bench.rounds, lambda: align(1, 1), lambda: align(1, 2), lambda: align(2, 1)
    )
    yield ratio("one core / two threads, 200 simulated lanes", one, threads, at_least=1.8)
    yield ratio("one core / two ranks (launch included), the same", one, ranks, at_least=1.8)


BENCHMARKS = [
    local_costs,
    local_costs_tmem70,
    pairwise_warping,
    hausdorff,
    hausdorff_replicates,
    whole_run,
    scaling,
]
