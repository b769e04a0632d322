"""Cluster discovery: agreement with CORUM beside a Pearson clustering, error rate, time, memory."""

import csv
import gzip
import re
from collections.abc import Iterator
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
    return [bench.program, "discover", profiles, "--quiet", "--force", "--out", out]


def discover(bench: Bench, profiles: Path, *options: Word) -> Groups:
    wall_seconds(*command(bench, profiles), *options)
    rows = read_rows(bench.scratch / "result" / "clusters.gmt")
    return [set(map(accession, row[2:])) for row in rows]


def pairs_of(groups: Groups, among: set[str]) -> set[tuple[str, str]]:
    return {pair for group in groups for pair in combinations(sorted(group & among), 2)}


def pearson_cuts(ids: list[str], values: Array) -> Iterator[tuple[float, Groups]]:
    tree = linkage(values, "average", "correlation")
    for cut in np.arange(0.005, 0.3, 0.005):
        groups: dict[int, set[str]] = {}
        for name, label in zip(ids, fcluster(tree, cut, "distance"), strict=True):
            groups.setdefault(label, set()).add(accession(name))
        yield float(cut), [group for group in groups.values() if len(group) >= 3]


def against_corum(bench: Bench, name: str, path: Path, landmarks: int | None) -> Iterator[Figure]:
    """Pairs count among the measured proteins that have a measured partner in CORUM."""
    ids, values = varying_profiles(path)
    measured = set(map(accession, ids))
    corum = read_rows(bench.reference("data/detect/corum_human_uniprot.gmt"))
    known = {row[0].removeprefix("CORUM_"): set(row[2:]) & measured for row in corum}
    true_pairs = pairs_of(list(known.values()), measured)
    annotated = {protein for pair in true_pairs for protein in pair}

    def precision_and_recall(groups: Groups) -> tuple[float, float]:
        pairs = pairs_of(groups, annotated)
        n_true = len(pairs & true_pairs)
        return n_true / max(len(pairs), 1), n_true / len(true_pairs)

    def jaccards(groups: Groups) -> list[float]:
        return [
            max(len(known[e] & g) / len(known[e] | g) for e in entries for g in groups)
            for entries in LANDMARKS.values()
        ]

    ours = discover(bench, path)
    best = jaccards(ours)
    detail = ", ".join(f"{k} {j:.2f}" for k, j in zip(LANDMARKS, best, strict=True))
    recovered = sum(j >= 0.5 for j in best)
    yield Figure(f"{name}: landmarks recovered", [recovered], "", landmarks, detail=detail)

    precision, recall = precision_and_recall(ours)
    cuts = [(*precision_and_recall(g), cut, g) for cut, g in pearson_cuts(ids, values)]
    theirs = max(c for c in cuts if c[1] >= recall)
    detail = (
        f"[{len(ours)} clusters, precision {precision:.3f}, recall {recall:.3f}; Pearson cut at "
        f"{theirs[2]:.3f}: {theirs[0]:.3f}, {theirs[1]:.3f}, "
        f"{sum(j >= 0.5 for j in jaccards(theirs[3]))} landmarks]"
    )
    label = f"{name}: precision / that of the best Pearson cut with as much recall"
    yield Figure(label, [precision / theirs[0]], at_least=1, detail=detail)


def corum_gel(bench: Bench) -> Iterator[Figure]:
    yield from against_corum(bench, "HEK293 gel", bench.reference(GEL), 5)


def corum_sec(bench: Bench) -> Iterator[Figure]:
    yield from against_corum(bench, "HEK293 SEC", bench.reference(SEC), None)


def shifted_profiles(bench: Bench) -> Iterator[Figure]:
    ids, values = varying_profiles(bench.reference(GEL))
    random, path, n_runs = np.random.default_rng(1), bench.scratch / "shifted.tsv", 20
    reports = 0
    for _ in range(n_runs):
        with path.open("w") as file:
            print("id", *(f"F{k + 1}" for k in range(values.shape[1])), sep="\t", file=file)
            for name, row in zip(ids, values, strict=True):
                print(name, *np.roll(row, random.integers(len(row))), sep="\t", file=file)
        reports += bool(discover(bench, path))
    label = f"runs that report a cluster, of {n_runs} on the gel shifted protein by protein"
    yield Figure(label, [100 * reports / n_runs], "%", at_most=10)


def whole_run(bench: Bench) -> Iterator[Figure]:
    gel = bench.reference(GEL)
    values = varying_profiles(gel)[1]
    with pinned(1):
        theirs, ours = interleave(
            bench.rounds,
            lambda: processor_seconds(lambda: linkage(values, "average", "correlation")),
            lambda: wall_seconds(*command(bench, gel)),
        )
    yield ratio("one SciPy tree / plexome discover with its shuffles, HEK293 gel", theirs, ours)


def memory(bench: Bench) -> Iterator[Figure]:
    study = bench.scratch / "study"
    size: list[Word] = ["--samples", 2, "--proteins", 20000, "--slices", 50]
    wall_seconds(bench.program, "simulate", *size, "--out", study)
    megabytes = bench.peak_megabytes(*command(bench, study / "profiles.h5"))
    label = "peak memory, 20,000 simulated proteins x 100 fractions in two lanes"
    yield Figure(label, [megabytes], " MB", at_most=1000)


BENCHMARKS = [corum_gel, corum_sec, shifted_profiles, whole_run, memory]
