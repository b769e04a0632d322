"""Null draws of the co-regulation tests, on one core, beside batched NumPy."""

import csv
import gzip
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness.bench import Bench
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

Rows = NDArray[np.int64]
WEIGHT = MU = 0.1
PROTEINS_PER_BATCH = 5000  # a batch that stays in the cache


def read_matrix(bench: Bench, name: str) -> Array:
    with gzip.open(bench.reference(f"data/coreg/{name}.tsv.gz"), "rt") as file:
        _, *rows = csv.reader(file, delimiter="\t")
    return np.array([[np.nan if cell == "NA" else float(cell) for cell in row[1:]] for row in rows])


def workloads(bench: Bench) -> Iterator[tuple[str, int, Array]]:
    tissues = np.log10(read_matrix(bench, "wang2019_tissues"))
    tumours = read_matrix(bench, "cptac_ovarian")
    for name, n, t, matrix in ("tissues", 5, 30, tissues), ("tumours", 20, 100, tumours):
        yield f"{n} x {t} ({name})", n, matrix[~np.isnan(matrix).any(axis=1), :t]


def draw_rows(random: np.random.Generator, n_rows: int, n: int) -> Rows:
    rows = random.integers(n_rows, size=(PROTEINS_PER_BATCH // n, n))
    distinct: Rows = rows[np.diff(np.sort(rows), axis=1).all(axis=1)]
    return distinct


def sum_scores(units: Array, lengths: Array) -> list[Array]:
    sums = np.stack([lengths, np.ones_like(lengths)], axis=1) @ units
    products = units @ sums.transpose(0, 2, 1)
    return [products[..., 0] / np.linalg.norm(sums[:, 0], axis=1)[:, None], products[..., 1] - 1]


def farms_scores(units: Array) -> list[Array]:
    """Draws leave the batch as they converge."""
    count, n, _ = units.shape
    clipped = np.maximum(units @ units.transpose(0, 2, 1), 0)
    lam, psi = np.full((count, n), np.sqrt(0.75)), np.full((count, n), 0.25)
    loadings, active = np.empty((count, n)), np.arange(count)
    for iteration in range(1, 1001):
        phi = lam / psi
        eta = phi / (1 + np.einsum("di,di->d", lam, phi))[:, None]
        zeta = np.einsum("dij,dj->di", clipped, eta)
        moment = 1 + np.einsum("di,di->d", eta, zeta - lam)[:, None]
        prior, old = psi * (WEIGHT * n), psi
        lam = (zeta + prior * MU) / (moment + prior)
        psi = np.maximum(1 - zeta * lam + prior * lam * (MU - lam), 1e-30)
        done = (np.abs(psi - old).max(axis=1) < 1e-5 * old.max(axis=1)) | (iteration == 1000)
        if done.any():
            loadings[active[done]] = np.sqrt(moment[done]) * lam[done]
            active, clipped, lam, psi = active[~done], clipped[~done], lam[~done], psi[~done]
            if not active.size:
                break
    return [loadings / loadings.max(axis=1, keepdims=True), loadings]


def our_seconds(bench: Bench, null: str, models: int | str, n: int, matrix: Array) -> float:
    """For each draw made. The last draws are left in draws.f64."""
    source, result = bench.scratch / "matrix.f64", bench.scratch / "draws.f64"
    matrix.tofile(source)
    printed = bench.drive("coreg_kernels", null, models, n, *matrix.shape, source, result)
    return float(printed.split()[0])


def draw_times(bench: Bench, n: int, matrix: Array, n_models: int) -> list[list[float]]:
    """Seconds for each draw. Both sides draw, and compute only the two models named. Only ours
    pays for standardising the pool."""
    centred = matrix - matrix.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1)
    units = centred / lengths[:, None]
    random = np.random.default_rng(1)

    def score(rows: Rows) -> Array:
        with_farms = n_models > 2
        models = farms_scores(units[rows]) if with_farms else sum_scores(units[rows], lengths[rows])
        proteins = np.stack(models, axis=1)
        return np.concatenate([proteins.mean(axis=2, keepdims=True), proteins], axis=2)

    def peer() -> float:
        counts: list[int] = []
        # FARMS needs long batches, to spread the cost of the slowest draws' iterations.
        n_batches, n_joined = (2, 10) if n_models > 2 else (100, 1)

        def work() -> None:
            for _ in range(n_batches):
                rows = np.concatenate([draw_rows(random, len(units), n) for _ in range(n_joined)])
                counts.append(len(score(rows)))

        return processor_seconds(work) / sum(counts)

    def ours() -> float:
        return our_seconds(bench, "ptcs", "farms" if n_models > 2 else n_models, n, matrix)

    with pinned(1):
        ours()
        table = np.fromfile(bench.scratch / "draws.f64").reshape(-1, n + n_models * (n + 1))
        scores = table[:, n:].reshape(-1, n_models, n + 1)[:, -2:]
        expected = score(table[:, :n].astype(np.int64))
        require_close(scores, expected, absolute=1e-3 if n_models > 2 else 1e-5)
        return interleave(bench.rounds, peer, ours)


def sums(bench: Bench) -> Iterator[Figure]:
    for name, n, matrix in workloads(bench):
        theirs, ours = draw_times(bench, n, matrix, 2)
        # Each value goes into two sums, and into its row's products with both.
        share = bench.share(Limit.SINGLE, 4 * n * matrix.shape[1], ours)
        yield ratio(
            f"NumPy / plexome, MCOM and PCOM, {name}", theirs, ours, at_least=8, share=share
        )


def farms(bench: Bench) -> Iterator[Figure]:
    for name, n, matrix in workloads(bench):
        theirs, ours = draw_times(bench, n, matrix, 4)
        yield ratio(f"NumPy / plexome, FARMS, {name}", theirs, ours, at_least=40)


def protein_centred(bench: Bench) -> Iterator[Figure]:
    tissues = np.log10(read_matrix(bench, "wang2019_tissues"))
    for n in 2, 5, 20, 128:
        with pinned(1):
            times = [our_seconds(bench, "pcs", 4, n, tissues) for _ in range(bench.rounds)]
        yield Figure(f"a PCS draw of {n}, four models, tissues", [1e6 * s for s in times], " us")


BENCHMARKS = [sums, farms, protein_centred]
