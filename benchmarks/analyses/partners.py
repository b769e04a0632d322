"""Partners and outliers on real data: the rank of hidden members and strangers, and speed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.analyses.partners_recipes import PartnerModel
from benchmarks.calibration.partners import CORUM, MATRICES, Group
from benchmarks.harness.bench import Bench, Word, child_seconds
from benchmarks.harness.measure import (
    Array,
    Figure,
    Limit,
    interleave,
    pinned,
    processor_seconds,
    ratio,
)

FEW_DRAWS: list[Word] = ["--null", "ptcs", "--draws", 1]
FIRST, MIN_SAMPLES = 10, 5
NULL_SIZES, NULL_DRAWS, BATCH = (3, 5, 8), 1024, 256


@dataclass(frozen=True)
class Study:
    bench: Bench
    name: str

    @property
    def path(self) -> Path:
        return self.bench.reference(f"data/coreg/{MATRICES[self.name]}")

    def matrix(self) -> pd.DataFrame:
        values = pd.read_csv(self.path, sep="\t", index_col=0)
        return np.log10(values) if self.name == "tissues" else values

    def run(self, sets: Path, *options: Word) -> float:
        command: list[Word] = [self.bench.program, "coreg", self.path, "--sets", sets, *options]
        command += ["--log"] if self.name == "tissues" else ["--members", "partial"]
        command += ["--match", "exact", "--no-report", "--quiet", "--force"]
        return child_seconds(*command, "--out", self.bench.scratch / "result")

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.bench.scratch / "result" / f"{name}.tsv", sep="\t")

    def search(self, groups: Sequence[Group], count: int) -> float:
        """A group's name is its number."""
        sets = self.bench.scratch / "sets.gmt"
        sets.write_text("".join("\t".join([str(i), "", *g]) + "\n" for i, g in enumerate(groups)))
        return self.run(sets, *FEW_DRAWS, "--partners", count)

    def significant_complexes(self) -> list[Group]:
        self.run(self.bench.reference(CORUM), "--min-size", 5, "--draws", 2000)
        members = self.table("proteins").groupby("set")["protein"].agg(tuple)
        return list(members[self.table("groups").query("faml_q <= 0.1")["set"]])


def studies(bench: Bench) -> list[Study]:
    return [Study(bench, name) for name in MATRICES]


def percent(label: str, share: float, at_least: float | None = None) -> Figure:
    return Figure(label, [100 * share], "%", at_least=None if at_least is None else 100 * at_least)


class Pearson:
    """Mean correlation with the members, on the samples that a protein shares with all of them."""

    def __init__(self, matrix: pd.DataFrame) -> None:
        self.names = matrix.index
        self.present: Array = matrix.notna().to_numpy(dtype=float)
        self.values: Array = matrix.fillna(0).to_numpy()
        self.squares = self.values**2

    def finds(self, rest: Group, hidden: str) -> list[bool]:
        """Among all proteins; and, as few samples give high r by chance, among complete ones."""
        rows, row = self.names.get_indexer(rest), self.names.get_loc(hidden)
        shared = self.present[rows].prod(axis=0)
        y = self.values[rows] * shared
        n, sum_x, sum_y = self.present @ shared, self.values @ shared, y @ self.present.T
        with np.errstate(all="ignore"):
            xx, yy = self.squares @ shared - sum_x**2 / n, y**2 @ self.present.T - sum_y**2 / n
            r = ((y @ self.values.T - sum_x * sum_y / n) / np.sqrt(xx * yy)).mean(axis=0)
        r[(n < MIN_SAMPLES) | ~np.isfinite(r)] = -1
        r[rows] = -1
        return [(s >= s[row]).sum() <= FIRST for s in (r, np.where(n == shared.sum(), r, -1))]


def hidden_members(bench: Bench) -> Iterator[Figure]:
    """Every member is hidden in turn, and every complex counts the same."""
    for study in studies(bench):
        complexes, pearson = study.significant_complexes(), Pearson(study.matrix())
        cases = [(tuple(sorted(set(c) - {hidden})), hidden) for c in complexes for hidden in c]
        rests = sorted({rest for rest, _ in cases})
        study.search(rests, FIRST)
        listed = study.table("partners")
        found = {(rests[i], name) for i, name in zip(listed["set"], listed["protein"], strict=True)}
        hits = [[case in found, *pearson.finds(*case)] for case in cases]
        weights = [1 / (len(rest) + 1) for rest, _ in cases]
        ours, plain, complete = np.average(hits, axis=0, weights=weights)
        label = f"{study.name}, {len(complexes)} complexes: hidden member in the first ten"
        yield percent(label, ours, at_least=max(plain, complete))
        yield percent("the same by mean Pearson correlation", plain)
        yield percent("the same, among proteins that have all of the group's samples", complete)


def strangers(bench: Bench) -> Iterator[Figure]:
    """A random protein without missing values is added to each significant complex."""
    random = np.random.default_rng(1)
    for study in studies(bench):
        pool = study.matrix().dropna().index
        groups = [
            (*members, stranger)
            for members in study.significant_complexes()
            for stranger in random.choice(pool.difference(members), 5, replace=False)
        ]
        study.search(groups, 1)
        fits = study.table("outliers")
        added = fits["protein"] == [groups[i][-1] for i in fits["set"]]
        worst = fits["p"] == fits.groupby("set")["p"].transform("min")
        yield percent(f"{study.name}: stranger has its group's least p", worst[added].mean())
        for who, rows in (("strangers", fits[added]), ("members", fits[~added])):
            yield percent(f"{who} with p <= 0.05", (rows["p"] <= 0.05).mean())
            yield percent(f"{who} flagged", rows["flagged"].mean())


def draw_in_numpy(
    score: Callable[[NDArray[np.int64]], Array], pool: NDArray[np.int64], n_draws: int
) -> None:
    random = np.random.default_rng(2)
    for n in np.repeat(NULL_SIZES, n_draws // BATCH):
        np.sort(score(np.array([random.choice(pool, n, replace=False) for _ in range(BATCH)])))


def null_seconds(study: Study, members: Group) -> float:
    """The processor time that groups of further sizes add: each brings its own null."""
    groups = [members[:n] for n in (2, *NULL_SIZES)]
    return study.search(groups, 1) - study.search(groups[:1], 1)


def numpy_seconds(
    score: Callable[[NDArray[np.int64]], Array], pool: NDArray[np.int64], n_draws: int
) -> float:
    return processor_seconds(partial(draw_in_numpy, score, pool, n_draws)) * NULL_DRAWS / n_draws


def null_draws(bench: Bench) -> Iterator[Figure]:
    """Both sides score as many random groups, with the model at hand."""
    for study in studies(bench):
        matrix = study.matrix().dropna(thresh=2)
        matrix = matrix[matrix.std(axis=1) > 1e-4]
        model, complete = PartnerModel(matrix.to_numpy()), matrix.dropna().index
        pool = np.flatnonzero(matrix.notna().mean(axis=1) >= 0.8)
        with pinned(1):
            ours, plain, short = interleave(
                bench.rounds,
                partial(null_seconds, study, tuple(complete[: max(NULL_SIZES)])),
                partial(numpy_seconds, model.least_scores, pool, BATCH),
                partial(numpy_seconds, model.shortlist_scores, pool, NULL_DRAWS),
            )
        # Each protein takes a product with the group, and a substitution over its gaps.
        gaps = matrix.isna().sum(axis=1).to_numpy()
        count = len(NULL_SIZES) * NULL_DRAWS * (matrix.shape[1] + gaps * (gaps + 3) / 2).sum()
        label = f"{study.name}: NumPy, scoring every reduced group (extrapolated) / partners' null"
        yield ratio(label, plain, ours, at_least=10)
        share = bench.share(Limit.SINGLE, count, ours)
        yield ratio("the same, if NumPy takes our shortcuts", short, ours, at_least=10, share=share)


def whole_run(bench: Bench) -> Iterator[Figure]:
    study, sets = Study(bench, "tissues"), bench.reference(CORUM)
    with pinned(1):
        ours, unzip = interleave(
            bench.rounds,
            partial(study.run, sets, *FEW_DRAWS, "--partners", FIRST),
            partial(child_seconds, "gzip", "-dc", study.path),
        )
    yield ratio("partners of all of CORUM on one core / gzip -dc of the matrix", ours, unzip)


BENCHMARKS = [hidden_members, strangers, null_draws, whole_run]
