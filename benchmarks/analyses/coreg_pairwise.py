"""The null of `coreg --pairwise` beside a batched NumPy version, on CORUM's complexes."""

import json
import time
from collections.abc import Iterator, Sequence
from functools import partial
from math import comb

import numpy as np
from numpy.typing import NDArray

from benchmarks.analyses import coreg_recipes as recipes
from benchmarks.analyses.compare_recipes import read_table
from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import Figure, Limit, interleave, pinned, ratio, require_close

DRAWS, N_GROUPS = 4096, 100


def multiply_adds(is_complete: NDArray[np.bool_]) -> int:
    """For each sample and pair: one if both are complete, three if one is, and otherwise six."""
    whole, gapped = int(is_complete.sum()), int((~is_complete).sum())
    return comb(whole, 2) + 3 * whole * gapped + 6 * comb(gapped, 2)


def compare(
    bench: Bench, label: str, matrix: recipes.Matrix, complexes: Sequence[recipes.Rows]
) -> Figure:
    rule, out = recipes.Pairwise(matrix), bench.scratch / "result"
    groups = [rows for rows in map(rule.usable, complexes) if len(rows) >= 2]
    groups = [rows for rows in groups if np.isfinite(rule.scores(rows[None]))]
    groups = list({tuple(rows): rows for rows in groups}.values())
    groups = groups[:: max(len(groups) // N_GROUPS, 1)]
    words: list[Word] = ["coreg", matrix.write(bench.scratch / "matrix.tsv"), "--pairwise"]
    words += ["--sets", matrix.write_sets(bench.scratch / "sets.gmt", groups), "--null", "ptcs"]
    words += ["--draws", DRAWS, "--threads", 1, "--no-report", "--force", "--out", out]

    def ours() -> float:
        wall_seconds(bench.program, *words)
        stages = json.loads((out / "run.json").read_text())["stages"]
        return float(next(s["seconds"] for s in stages if s["name"] == "pairwise draws"))

    def theirs() -> float:
        start = time.perf_counter()
        list(map(partial(rule.p, draws=DRAWS, random=np.random.default_rng(1)), groups))
        return time.perf_counter() - start

    with pinned(1):
        slow, fast = interleave(bench.rounds, theirs, ours)
    r = np.array([float(row["r"]) for row in read_table(out / "pairwise.tsv")])
    require_close(r, np.tanh([rule.scores(rows[None])[0] for rows in groups]), absolute=1e-4)
    n_samples = matrix.values.shape[1]
    count = (
        DRAWS * n_samples * sum(multiply_adds(rule.counts[rows] == n_samples) for rows in groups)
    )
    label = f"{label}, {len(groups)} complexes: NumPy / plexome"
    return ratio(label, slow, fast, at_least=10, share=bench.share(Limit.SINGLE, count, fast))


def null_draws(bench: Bench) -> Iterator[Figure]:
    folder = bench.reference("data/coreg")
    for name in recipes.FILES:
        matrix = recipes.read_matrix(folder, name)
        complexes = matrix.complexes(folder / recipes.CORUM)
        yield compare(bench, name, matrix, complexes)
        if name == "tissues":
            present = np.isfinite(matrix.values)
            lost = [c for c in complexes if present[c].all(axis=0).sum() < recipes.MIN_SAMPLES]
            yield compare(bench, "tissues, lost to coverage", matrix, lost)


BENCHMARKS = [null_draws]
