"""Gel alignment: kernels beside SciPy and NumPy, and a whole run beside gzip."""

import csv
import gzip
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import (
    Array,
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
) -> tuple[list[float], list[float], list[float]]:
    """Processor times of the peer and of our kernel, once their results are seen to agree, and any
    counts that the driver gives."""
    source, result = bench.scratch / "lanes.f64", bench.scratch / "result.f64"
    lanes.tofile(source)

    def drive() -> list[float]:
        words = bench.drive("align_kernels", kernel, *lanes.shape, source, result).split()
        return [float(word) for word in words]

    with pinned(1):
        counts = drive()[1:]
        require_close(np.fromfile(result), peer().ravel(), **tolerance)
        theirs, ours = interleave(bench.rounds, lambda: processor_seconds(peer), lambda: drive()[0])
    return theirs, ours, counts


def slices_of(lanes: Array) -> Array:
    return np.ascontiguousarray(lanes.transpose(0, 2, 1))


def scipy_local_costs(slices: Array) -> Array:
    return np.array([cdist(a, b, "cityblock") for a, b in combinations(slices, 2)])


def local_cost_operations(lanes: Array) -> float:
    """A minimum and a sum for each value of the first lane but its zeros, and each other slice."""
    n_lanes, _, n_slices = lanes.shape
    n_values = np.count_nonzero(lanes, axis=(1, 2)) @ np.arange(n_lanes)[::-1]
    return float(2 * n_values * n_slices)


def local_cost_share(bench: Bench, lanes: Array, seconds: list[float]) -> Share:
    return bench.share(Limit.SIMPLE, local_cost_operations(lanes), seconds)


def shares_of_peak(bench: Bench, lanes: Array) -> dict[str, list[float]]:
    """In percent, for each instruction set. The peak is timed in turns with the kernel, so that
    whatever else slows the core slows both."""
    source, result = bench.scratch / "lanes.f64", bench.scratch / "result.f64"
    lanes.tofile(source)
    shares: dict[str, list[float]] = {}
    with pinned(1):
        for _ in bench.rounds:
            lines = bench.drive("align_kernels", "peak", *lanes.shape, source, result).splitlines()
            for isa, peak in map(str.split, lines):
                shares.setdefault(isa, []).append(100 * local_cost_operations(lanes) / float(peak))
    return shares


def local_cost_ratio(
    bench: Bench, name: str, lanes: Array, at_least: float | None = None
) -> Figure:
    peer = partial(scipy_local_costs, slices_of(lanes))
    theirs, ours, _ = kernel_times(bench, "local-costs", lanes, peer, relative=1e-5)
    label = f"SciPy cdist / plexome, {name}, {np.mean(lanes == 0):.0%} zeros"
    return ratio(label, theirs, ours, at_least, share=local_cost_share(bench, lanes, ours))


def local_costs(bench: Bench) -> Iterator[Figure]:
    """Our kernel skips zeros, so its worst case, lanes without any, is shown too."""
    lanes = simulated_lanes(bench, 9, 4342, 60)
    yield local_cost_ratio(bench, "9 simulated lanes of 60 x 4342", lanes, at_least=12)
    yield local_cost_ratio(bench, "the same plus 1", lanes + 1)
    for isa, percents in shares_of_peak(bench, lanes + 1).items():
        label = f"local costs without zeros / the vector units' peak at that moment, {isa}"
        yield Figure(label, percents, "%", at_least=80)


@headline
def local_costs_tmem70(bench: Bench) -> Iterator[Figure]:
    yield local_cost_ratio(bench, "TMEM70", tmem70_lanes(bench))


def numpy_warping(slices: Array) -> Array:
    """A row at a time, for all pairs at once. Along a row the recurrence is a running minimum."""
    costs = scipy_local_costs(slices)
    sums = costs.cumsum(axis=2)
    totals: Array = sums[:, 0].copy()
    for row in range(1, costs.shape[1]):
        totals[:, 1:] = np.minimum(totals[:, 1:], totals[:, :-1])
        entered = totals + costs[:, row] - sums[:, row]
        totals = sums[:, row] + np.minimum.accumulate(entered, axis=1)
    return totals[:, -1]


def pairwise_warping(bench: Bench) -> Iterator[Figure]:
    lanes = tmem70_lanes(bench)
    peer = partial(numpy_warping, slices_of(lanes))
    theirs, ours, _ = kernel_times(bench, "warping", lanes, peer, relative=1e-5)
    label = "SciPy cdist and NumPy / plexome, DTW of all pairs, TMEM70"
    yield ratio(label, theirs, ours, share=local_cost_share(bench, lanes, ours))


def hausdorff_by_cdist(heights: Array) -> Array:
    """`heights` is lanes x proteins x positions. One call takes a curve against all later ones."""
    n_lanes, n_proteins, length = heights.shape
    points = np.stack(np.broadcast_arrays(np.arange(length), heights.transpose(1, 0, 2)), -1)
    squares = []
    for curves in np.ascontiguousarray(points):
        for s in range(n_lanes - 1):
            others = curves[s + 1 :].reshape(-1, 2)
            cells = cdist(others, curves[s], "sqeuclidean").reshape(-1, length, length)
            squares.append(np.maximum(cells.min(1).max(1), cells.min(2).max(1)))
    distances: Array = np.sqrt(np.concatenate(squares)).reshape(n_proteins, -1)
    return distances


def squared_hausdorff(a: Array, b: Array) -> Array:
    """Positions x pairs. Looks outwards, and drops the pairs whose answer can no longer change."""
    squares, pending = np.empty(a.shape[1]), np.arange(a.shape[1])
    from_a = np.square(a - b)
    from_b = from_a.copy()
    for away in range(1, len(a)):
        if away % 4 == 1:
            squares[pending] = worst = np.maximum(from_a.max(0), from_b.max(0))
            is_open = worst > away * away
            if not is_open.any():
                return squares
            pending = pending[is_open]
            a, b, from_a, from_b = (x.compress(is_open, axis=1) for x in (a, b, from_a, from_b))
        for x, y, from_x, from_y in (a, b, from_a, from_b), (b, a, from_b, from_a):
            cells = x[away:] - y[:-away]
            cells *= cells
            cells += away * away
            np.minimum(from_x[away:], cells, out=from_x[away:])
            np.minimum(from_y[:-away], cells, out=from_y[:-away])
    squares[pending] = np.maximum(from_a.max(0), from_b.max(0))
    return squares


def hausdorff_by_numpy(heights: Array) -> Array:
    """In batches of about 400 pairs, which stay in the cache."""
    first, second = np.triu_indices(len(heights), 1)
    curves, step = heights.transpose(2, 1, 0), max(1, 400 // len(first))
    squares = []
    for start in range(0, curves.shape[1], step):
        batch = curves[:, start : start + step]
        a, b = (batch.take(side, axis=2).reshape(len(batch), -1) for side in (first, second))
        squares.append(squared_hausdorff(a, b))
    distances: Array = np.sqrt(np.concatenate(squares)).reshape(-1, len(first))
    return distances


def hausdorff_ratio(bench: Bench, name: str, lanes: Array) -> Figure:
    """Against the faster of two peers, which are handed scaled curves; our time has the scaling.
    SciPy's directed_hausdorff is slower than either, since it takes one pair at a time."""
    highest = lanes.max(axis=(0, 2), keepdims=True)
    heights = lanes * (lanes.shape[2] / np.where(highest > 0, highest, 1))
    peers = {"SciPy cdist": hausdorff_by_cdist, "batched NumPy": hausdorff_by_numpy}
    sample = heights[:, ::5]
    best = min(peers, key=lambda peer: processor_seconds(partial(peers[peer], sample)))
    theirs, ours, (n_looks,) = kernel_times(
        bench, "hausdorff", lanes, partial(peers[best], heights), absolute=1e-9
    )
    # Each distance between two points is one multiply-add, beside a difference and a minimum.
    share = bench.share(Limit.DOUBLE, n_looks, ours)
    label = f"{best} / plexome, Hausdorff distances, {name}"
    return ratio(label, theirs, ours, share=share)


def hausdorff(bench: Bench) -> Iterator[Figure]:
    yield hausdorff_ratio(bench, "TMEM70", aligned_tmem70(bench))


def hausdorff_cohort(bench: Bench) -> Iterator[Figure]:
    yield hausdorff_ratio(
        bench, "120 simulated lanes", simulated_lanes(bench, 120, 100, 60)[:, :15]
    )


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


BENCHMARKS = [
    local_costs,
    local_costs_tmem70,
    pairwise_warping,
    hausdorff,
    hausdorff_cohort,
    whole_run,
]
