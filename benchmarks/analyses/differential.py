"""The permutations of `coreg --contrast`, against the same test as matrix products in NumPy."""

from collections.abc import Iterator

import numpy as np

from benchmarks.calibration.differential import FILES, Cohort, column
from benchmarks.harness.bench import Bench, child_seconds
from benchmarks.harness.measure import (
    Array,
    Figure,
    Limit,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

OUR_DRAWS, THEIR_DRAWS, MIN_VALUES = 1_000_000, 20_000, 5
BATCH = 200  # so that a byte can count it


def terms(members: Array, n_first: int) -> tuple[Array, Array, float]:
    """Each sample's a and c, and the difference that a permutation must reach."""
    counts = np.array([np.isfinite(side).sum(axis=1) for side in np.hsplit(members, [n_first])])
    is_kept = counts.min(axis=0) >= MIN_VALUES
    z = np.hstack(
        [
            (side - np.nanmean(side, axis=1)[:, None]) / np.nanstd(side, axis=1, ddof=1)[:, None]
            for side in np.hsplit(members[is_kept], [n_first])
        ]
    )
    squares, n = np.nansum(z**2, axis=0), counts[:, is_kept].mean(axis=1)
    a = np.nansum(z, axis=0) ** 2 - squares
    k = np.isfinite(z).sum(axis=0)
    c = 1.001 * (k - 1) * squares
    first, second = np.add.reduceat(a, [0, n_first]) / np.add.reduceat(c, [0, n_first])
    weights = k * (k - 1)
    variances = weights * (1 + (k - 1) * max(0, 1.001 * a.sum() / c.sum())) ** 2
    real = np.add.reduceat(variances, [0, n_first]) / np.add.reduceat(weights, [0, n_first]) ** 2
    permuted = variances.sum() / (n_first * (len(k) - n_first) * weights.mean() ** 2)
    shrinkage = np.sqrt(permuted / (real * n / (n - 2)).sum())
    return a, c, shrinkage * abs(np.arctanh(first) - np.arctanh(second))


def numpy_p(a: Array, c: Array, bars: Array, n_first: int) -> Array:
    """In single precision, and without logarithms: 2 atanh(a / c) = ln((c + a) / (c - a))."""
    random, reaching = np.random.default_rng(1), np.zeros(len(bars))
    labels = np.tile(np.arange(len(a)) < n_first, (BATCH, 1)).astype(np.float32)
    u, v, factors = (x.astype(np.float32) for x in (c + a, c - a, np.exp(2 * bars)))
    all_u, all_v = u.sum(axis=0), v.sum(axis=0)
    for _ in range(THEIR_DRAWS // BATCH):
        random.permuted(labels, axis=1, out=labels)
        x, y = labels @ u, labels @ v
        one, other = x * (all_v - y), y * (all_u - x)
        reaches = (one >= factors * other) | (other >= factors * one)
        reaching += reaches.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return (reaching + 1) / (THEIR_DRAWS + 1)


def compare(bench: Bench, name: str) -> Figure:
    cohort = Cohort.read(bench, name)
    half = cohort.values.shape[1] // 2
    command = cohort.command(cohort.values, cohort.complexes, half)
    command += ["--contrast", "a*,b*", "--permutations"]
    child_seconds(*command, OUR_DRAWS)
    table = cohort.table("differential")
    p, sets = column(table, "p"), column(table, "set").astype(int)
    tested = [terms(cohort.values[cohort.complexes[g]], half) for g in sets[p > 0]]
    a, c, bars = (np.array(part).T.copy() for part in zip(*tested, strict=True))
    require_close(p[p > 0], numpy_p(a, c, bars, half), absolute=0.02)
    theirs, ours = interleave(
        bench.rounds,
        lambda: processor_seconds(lambda: numpy_p(a, c, bars, half)) * OUR_DRAWS / THEIR_DRAWS,
        lambda: child_seconds(*command, OUR_DRAWS + 1) - child_seconds(*command, 1),
    )
    # Two sums for every four samples, from a table of their subsets; then eight steps to compare.
    share = bench.share(Limit.SIMPLE, OUR_DRAWS * len(bars) * (len(a) / 2 + 8), ours)
    label = (
        f"{name}, a million permutations of {len(bars)} complexes: NumPy (extrapolated) / plexome"
    )
    return ratio(label, theirs, ours, at_least=10, share=share)


def permutations(bench: Bench) -> Iterator[Figure]:
    for name in FILES:
        with pinned(1):
            yield compare(bench, name)


BENCHMARKS = [permutations]
