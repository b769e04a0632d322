"""Cluster discovery: agreement with CORUM beside a Pearson clustering, time, memory."""

import csv
import gzip
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import Array, Figure, interleave, pinned, processor_seconds, ratio

GEL, SEC = "data/detect/hek293_bn35.tsv.gz", "data/detect/hek293_sec81.tsv.gz"
LANDMARKS = {
    "20S": ["191"],
    "CCT": ["126"],
    "complex I": ["178"],
    "COP9": ["2174-1", "2174-2"],
    "eIF3": ["742", "1097"],
    "exosome": ["788", "789"],
    "synthetases": ["3040"],
}
Groups = list[set[str]]


def read_rows(path: Path) -> list[list[str]]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as file:
        return list(csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def accession(name: str) -> str:
    return re.sub(r"-\d+$", "", name)


def varying_profiles(path: Path) -> tuple[list[str], Array]:
    rows = [row for row in read_rows(path)[1:] if len(set(row[1:])) > 1]
    return [row[0] for row in rows], np.array([row[1:] for row in rows], dtype=float)


def command(bench: Bench, profiles: Path) -> list[Word]:
    out = bench.scratch / "result"
    return [bench.program, "discover", profiles, "--no-report", "--quiet", "--force", "--out", out]


def discover(bench: Bench, profiles: Path, *options: Word) -> Groups:
    wall_seconds(*command(bench, profiles), *options)
    rows = read_rows(bench.scratch / "result" / "clusters.gmt")
    return [set(map(accession, row[2:])) for row in rows]


def pairs_of(groups: Groups, among: set[str]) -> set[tuple[str, str]]:
    return {pair for group in groups for pair in combinations(sorted(group & among), 2)}


def pearson_distances(values: Array) -> Array:
    """As SciPy's pdist, but several times as fast: matrix products above the diagonal."""
    centred = values - values.mean(axis=1, keepdims=True)
    unit = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    distances, end = np.empty(len(unit) * (len(unit) - 1) // 2), 0
    for first in range(0, len(unit), 256):
        for i, products in enumerate(unit[first : first + 256] @ unit[first:].T):
            start, end = end, end + len(products) - i - 1
            np.subtract(1, products[i + 1 :], out=distances[start:end])
    return np.maximum(distances, 0, out=distances)


def pearson_cuts(ids: list[str], values: Array) -> Iterator[tuple[float, Groups]]:
    tree = linkage(pearson_distances(values), "average")
    for cut in np.arange(0.005, 0.3, 0.005):
        groups: dict[int, set[str]] = {}
        for name, label in zip(ids, fcluster(tree, cut, "distance"), strict=True):
            groups.setdefault(label, set()).add(accession(name))
        yield float(cut), [group for group in groups.values() if len(group) >= 3]


@dataclass(frozen=True)
class Agreement:
    precision: float
    recall: float
    jaccards: list[float]  # of the landmarks

    @property
    def landmarks(self) -> int:
        return sum(j >= 0.5 for j in self.jaccards)

    def __str__(self) -> str:
        return (
            f"precision {self.precision:.3f}, recall {self.recall:.3f}, {self.landmarks} landmarks"
        )


@dataclass(frozen=True)
class Comparison:
    n_clusters: int
    ours: Agreement
    pearson: dict[float, Agreement]  # by cut

    def best_cut(self) -> float:
        """The most precise among those with as much recall as ours."""
        enough = (cut for cut, theirs in self.pearson.items() if theirs.recall >= self.ours.recall)
        return max(enough, key=lambda cut: self.pearson[cut].precision)

    def figure(self, label: str, cut: float, at_least: float | None) -> Figure:
        theirs = self.pearson[cut]
        detail = f"[{self.n_clusters} clusters, {self.ours}; Pearson cut at {cut:.3f}: {theirs}]"
        return Figure(label, [self.ours.precision / theirs.precision], "x", at_least, detail=detail)


def compare(bench: Bench, path: Path) -> Comparison:
    """Pairs count among the measured proteins that have a measured partner in CORUM."""
    ids, values = varying_profiles(path)
    measured = set(map(accession, ids))
    corum = read_rows(bench.reference("data/detect/corum_human_uniprot.gmt"))
    known = {row[0].removeprefix("CORUM_"): set(row[2:]) & measured for row in corum}
    true_pairs = pairs_of(list(known.values()), measured)
    annotated = {protein for pair in true_pairs for protein in pair}

    def agreement(groups: Groups) -> Agreement:
        pairs = pairs_of(groups, annotated)
        n_true = len(pairs & true_pairs)
        jaccards = [
            max((len(known[e] & g) / len(known[e] | g) for e in entries for g in groups), default=0)
            for entries in LANDMARKS.values()
        ]
        return Agreement(n_true / max(len(pairs), 1), n_true / len(true_pairs), jaccards)

    ours = discover(bench, path)
    pearson = {cut: agreement(groups) for cut, groups in pearson_cuts(ids, values)}
    return Comparison(len(ours), agreement(ours), pearson)


def figures(name: str, result: Comparison, landmarks: int | None) -> Iterator[Figure]:
    detail = ", ".join(f"{k} {j:.2f}" for k, j in zip(LANDMARKS, result.ours.jaccards, strict=True))
    recovered = result.ours.landmarks
    yield Figure(f"{name}: landmarks recovered", [recovered], "", landmarks, detail=detail)
    label = f"{name}: precision / that of the best Pearson cut with as much recall"
    yield result.figure(label, result.best_cut(), 1)


def against_corum(bench: Bench) -> Iterator[Figure]:
    gel = compare(bench, bench.reference(GEL))
    yield from figures("HEK293 gel", gel, 5)
    sec = compare(bench, bench.reference(SEC))
    yield from figures("HEK293 SEC", sec, None)
    label = "HEK293 SEC: precision / that of the Pearson cut fixed on the gel"
    yield sec.figure(label, gel.best_cut(), None)


def whole_run(bench: Bench) -> Iterator[Figure]:
    import fastcluster  # noqa: PLC0415 (calibration imports this module, and has no peers)

    gel = bench.reference(GEL)
    values = varying_profiles(gel)[1]

    def tree() -> None:
        fastcluster.linkage(pearson_distances(values), "average", preserve_input=False)

    with pinned(1):
        theirs, ours = interleave(
            bench.rounds,
            lambda: processor_seconds(tree),
            lambda: wall_seconds(*command(bench, gel)),
        )
    label = "one untested tree by BLAS and fastcluster / discover with all its shuffles, HEK293 gel"
    yield ratio(label, theirs, ours)


def memory(bench: Bench) -> Iterator[Figure]:
    study = bench.scratch / "study"
    size: list[Word] = ["--samples", 2, "--proteins", 20000, "--slices", 50]
    wall_seconds(bench.program, "simulate", *size, "--out", study)
    megabytes = bench.peak_megabytes(*command(bench, study / "profiles.h5"))
    label = "peak memory, 20,000 simulated proteins x 100 fractions in two lanes"
    yield Figure(label, [megabytes], " MB", at_most=1000)


BENCHMARKS = [against_corum, whole_run, memory]
