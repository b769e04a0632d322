"""Null draws of the co-regulation tests, on one core, beside batched NumPy in single precision."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.analyses.coreg_recipes import read_matrix
from benchmarks.harness.bench import Bench, headline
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


def workloads(bench: Bench) -> Iterator[tuple[str, int, Array]]:
    tissues = read_matrix(bench.reference("data/coreg"), "tissues").values
    tumours = read_matrix(bench.reference("data/coreg"), "tumours").values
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


def farms_scores(units: Array, iterations: list[int]) -> list[Array]:
    """Draws lie along the last axis, and leave the batch once a quarter of it has converged. Notes
    how many are still open in each iteration."""
    count, n, _ = units.shape
    clipped = np.maximum((units @ units.transpose(0, 2, 1)).transpose(1, 2, 0), 0, order="C")
    lam, psi = np.full((n, count), 0.75**0.5, np.float32), np.full((n, count), 0.25, np.float32)
    loadings, active, is_open = np.empty_like(lam), np.arange(count), np.ones(count, bool)
    for iteration in range(1, 1001):
        iterations.append(np.count_nonzero(is_open))
        phi = lam / psi
        eta = phi / (1 + np.einsum("id,id->d", lam, phi))
        zeta = np.einsum("ijd,jd->id", clipped, eta)
        moment = 1 + np.einsum("id,id->d", eta, zeta - lam)
        prior, old = psi * (WEIGHT * n), psi
        lam = (zeta + prior * MU) / (moment + prior)
        psi = np.maximum(1 + lam * (prior * (MU - lam) - zeta), 1e-30)
        settled = (np.abs(psi - old).max(axis=0) < 1e-5 * old.max(axis=0)) | (iteration == 1000)
        done = np.flatnonzero(settled & is_open)
        loadings[:, active[done]] = np.sqrt(moment[done]) * lam[:, done]
        is_open[done] = False
        if iterations[-1] == len(done):
            break
        if iterations[-1] - len(done) < 0.75 * len(active):
            kept = np.flatnonzero(is_open)
            clipped, lam, psi = (x.take(kept, axis=-1) for x in (clipped, lam, psi))
            active, is_open = active[kept], is_open[kept]
    fitted: Array = loadings.T.astype(float)
    return [fitted / loadings.max(axis=0)[:, None], fitted]


def our_seconds(bench: Bench, null: str, models: int | str, n: int, matrix: Array) -> float:
    """For each draw made. The last draws are left in draws.f64."""
    source, result = bench.scratch / "matrix.f64", bench.scratch / "draws.f64"
    matrix.tofile(source)
    printed = bench.drive("coreg_kernels", null, models, n, *matrix.shape, source, result)
    return float(printed.split()[0])


def draw_times(
    bench: Bench, n: int, matrix: Array, n_models: int
) -> tuple[list[float], list[float], float]:
    """NumPy's seconds for each draw, ours, and the mean iterations of FARMS. Both sides draw, and
    compute only the two models named. Only ours pays for standardising the pool."""
    centred = matrix - matrix.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1).astype(np.float32)
    units = (centred / lengths[:, None]).astype(np.float32)
    iterations: list[int] = []
    random = np.random.default_rng(1)

    def score(rows: Rows) -> Array:
        drawn = units.take(rows, axis=0)
        models = (
            farms_scores(drawn, iterations) if n_models > 2 else sum_scores(drawn, lengths[rows])
        )
        proteins = np.stack(models, axis=1)
        return np.concatenate([proteins.mean(axis=2, keepdims=True), proteins], axis=2)

    def peer() -> float:
        counts: list[int] = []
        # FARMS needs long batches, to spread the cost of the slowest draws' iterations.
        n_batches, n_joined = (2, 200 // n) if n_models > 2 else (100, 1)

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
        mean_iterations = sum(iterations) / len(table)
        theirs, our_times = interleave(bench.rounds, peer, ours)
    return theirs, our_times, mean_iterations


def sums(bench: Bench) -> Iterator[Figure]:
    for name, n, matrix in workloads(bench):
        theirs, ours, _ = draw_times(bench, n, matrix, 2)
        # Each value goes into two sums, and into its row's products with both.
        share = bench.share(Limit.SINGLE, 4 * n * matrix.shape[1], ours)
        yield ratio(
            f"NumPy / plexome, MCOM and PCOM, {name}", theirs, ours, at_least=8, share=share
        )


@headline
def farms(bench: Bench) -> Iterator[Figure]:
    for (name, n, matrix), target in zip(workloads(bench), (40, 30), strict=True):
        theirs, ours, iterations = draw_times(bench, n, matrix, 4)
        # An iteration is a product with the correlations, and five more multiply-adds a protein.
        count = n * (n - 1) / 2 * matrix.shape[1] + iterations * n * (n - 1 + 5)
        share = bench.share(Limit.SINGLE, count, ours)
        yield ratio(f"NumPy / plexome, FARMS, {name}", theirs, ours, at_least=target, share=share)


def protein_centred(bench: Bench) -> Iterator[Figure]:
    tissues = read_matrix(bench.reference("data/coreg"), "tissues").values
    for n in 2, 5, 20, 128:
        with pinned(1):
            times = [our_seconds(bench, "pcs", 4, n, tissues) for _ in bench.rounds]
        yield Figure(f"a PCS draw of {n}, four models, tissues", [1e6 * s for s in times], " us")


BENCHMARKS = [sums, farms, protein_centred]
