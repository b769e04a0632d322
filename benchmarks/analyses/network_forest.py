"""Pair probabilities beside a random forest in the style of EPIC (Hu et al. 2019).

The forest sees five measures of each lane, which are computed for whole blocks of pairs as matrix
products. It is grown on one half of the proteins in known complexes and scores the pairs of the
other half, on which both sides are judged. Its time is that of those measures and predictions,
extrapolated to all pairs: reading and growing are free. Ours is that of the whole command, with its
reading, decoys and clusters, though it looks closely only at each protein's candidates.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier

from benchmarks.analyses import network_cohorts as cohorts
from benchmarks.analyses.discover import read_rows
from benchmarks.analyses.network_cohorts import Cohort, Gold, Score
from benchmarks.harness.bench import Bench, wall_seconds
from benchmarks.harness.measure import Figure, pinned

Floats = NDArray[np.float32]
Rows = NDArray[np.intp]
N_TREES, FALSE_PER_TRUE, N_FOLDS, N_MEASURES, ROWS_AT_ONCE = 60, 5, 4, 5, 32


def read_lane(path: Path) -> dict[str, Floats]:
    """The profiles of the proteins that are present."""
    rows = read_rows(path)[1:]
    values = np.array([[0 if x == "NA" else float(x) for x in r[1:]] for r in rows], np.float32)
    return {r[0]: v for r, v in zip(rows, values, strict=True) if np.count_nonzero(v > 0) >= 2}


class Lane:
    def __init__(self, profiles: dict[str, Floats], proteins: list[str]):
        absent = np.zeros_like(next(iter(profiles.values())))
        values = np.array([profiles.get(name, absent) for name in proteins])
        self.is_present = values.any(axis=1)
        self.seen = (values > 0).astype(np.float32)
        self.n_seen = np.count_nonzero(values > 0, axis=1)
        self.apex = values.argmax(axis=1)
        self.shares = values / np.maximum(values.sum(axis=1, keepdims=True), 1e-30)
        self.squares = (self.shares**2).sum(axis=1)
        # The Bayesian correlation: of each fraction's posterior share, with its variance added.
        totals = values.sum(axis=0) + len(values)
        means = (values + 1) / totals
        centred = means - means.mean(axis=1, keepdims=True)
        variances = centred**2 + means * (1 - means) / (totals + 1)
        self.posterior = centred / np.sqrt(variances.sum(axis=1, keepdims=True))
        n = values.shape[1]
        shares = np.arange(n + 1, dtype=np.float32) / n
        self.entropy = -shares * np.log2(np.maximum(shares, 1e-30))  # by count of fractions

    def measure(self, a: Rows, b: Rows) -> Floats:
        """Of proteins that are present."""
        n, h = self.seen.shape[1], self.entropy
        both = (self.seen[a] @ self.seen[b].T).astype(np.intp)
        in_a, in_b = self.n_seen[a, None], self.n_seen[b]
        either = in_a + in_b - both
        joint = h[both] + h[in_a - both] + h[in_b - both] + h[n - either]
        distances = self.squares[a, None] + self.squares[b] - 2 * self.shares[a] @ self.shares[b].T
        measures = [
            (h[in_a] + h[n - in_a]) + (h[in_b] + h[n - in_b]) - joint,
            self.posterior[a] @ self.posterior[b].T,
            1.5 - np.sqrt(np.maximum(distances, 0)),
            both / either,
            self.apex[a, None] == self.apex[b],
        ]
        return np.stack(measures, axis=-1, dtype=np.float32)


def blocks(lanes: list[Lane], rows: Rows) -> Iterator[tuple[int, Floats]]:
    """A few proteins from the given place on, against those and all later ones."""
    for first in range(0, len(rows), ROWS_AT_ONCE):
        a, b = rows[first : first + ROWS_AT_ONCE], rows[first:]
        measures = np.zeros((len(a), len(b), len(lanes), N_MEASURES), np.float32)
        for e, lane in enumerate(lanes):
            i, j = np.flatnonzero(lane.is_present[a]), np.flatnonzero(lane.is_present[b])
            measures[i[:, None], j, e] = lane.measure(a[i], b[j])
        yield first, measures.reshape(len(a), len(b), -1)


def labels_among(gold: Gold, rows: Rows) -> NDArray[np.int8]:
    """Each pair once."""
    return np.where(rows[:, None] < rows, gold.matrix[np.ix_(rows, rows)], -1)


def grow(lanes: list[Lane], gold: Gold, rows: Rows) -> RandomForestClassifier:
    labels = labels_among(gold, rows)
    chosen = labels == 1
    n_false, random = FALSE_PER_TRUE * chosen.sum(), np.random.default_rng(1)
    chosen.flat[random.choice(np.flatnonzero(labels == 0), n_false, replace=False)] = True
    examples = [x[chosen[first : first + len(x), first:]] for first, x in blocks(lanes, rows)]
    return RandomForestClassifier(N_TREES, random_state=1).fit(np.vstack(examples), labels[chosen])


def forest(lanes: list[Lane], gold: Gold, known: Rows, judged: Rows) -> tuple[float, Score]:
    """Processor seconds for each pair that is computed, and how well the pairs are ranked."""
    trees, votes, n_computed = grow(lanes, gold, known), np.zeros((len(judged), len(judged))), 0
    start = time.process_time()
    for first, x in blocks(lanes, judged):
        found = trees.predict_proba(x.reshape(-1, x.shape[2]))[:, 1]
        votes[first : first + len(x), first:] = found.reshape(x.shape[:2])
        n_computed += len(found)
    seconds = time.process_time() - start
    return seconds / n_computed, gold.score(labels_among(gold, judged).ravel(), votes.ravel())


def count_pairs(profiles: list[dict[str, Floats]]) -> int:
    """Of the proteins that share a lane."""
    proteins = set().union(*profiles)
    present = np.array([[name in lane for lane in profiles] for name in proteins], np.float32)
    return (sum(np.count_nonzero(present @ row) for row in present) - len(present)) // 2


def compare(bench: Bench, cohort: Cohort, at_least: float | None) -> Iterator[Figure]:
    gold, out = Gold(bench, cohort), bench.scratch / "result"
    profiles = [read_lane(path) for path in cohorts.lane_files(bench, cohort)]
    lanes = [Lane(lane, gold.reference.proteins) for lane in profiles]
    command = cohorts.command(bench, cohorts.data(bench, cohort.sheet), out)
    is_judged = gold.reference.folds(N_FOLDS) < N_FOLDS // 2
    known, judged = np.flatnonzero(~is_judged), np.flatnonzero(is_judged)
    with pinned(1):
        theirs, their_score = forest(lanes, gold, known, judged)
        ours = [wall_seconds(*command) for _ in bench.rounds]
    n_pairs = count_pairs(profiles)
    label = f"{cohort.name}: a scikit-learn forest on all pairs (extrapolated) / plexome"
    detail = f"[{1e6 * theirs:.3g} us / {1e6 * np.median(ours) / n_pairs:.3g} us; {n_pairs} pairs]"
    yield Figure(label, [theirs * n_pairs / time for time in ours], "x", at_least, detail=detail)
    gold.matrix[known] = gold.matrix[:, known] = -1
    score = gold.score_pairs(cohorts.read_columns(out / "pairs.tsv"))
    label = f"{cohort.name}: true pairs at 50% precision in that half, plexome / the forest"
    gain = score.true_at_half / max(their_score.true_at_half, 1)
    yield Figure(
        label, [gain], "x", 1, detail=f"[{score.true_at_half} / {their_score.true_at_half}]"
    )


def four_lanes(bench: Bench) -> Iterator[Figure]:
    return compare(bench, cohorts.HUMAN_4, None)


def whole_cohort(bench: Bench) -> Iterator[Figure]:
    return compare(bench, cohorts.HUMAN_27, 20)


BENCHMARKS = [four_lanes, whole_cohort]
