"""Complex detection: both nulls beside NumPy, a whole run beside gzip, and memory."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.analyses.align import read_columns
from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import (
    Array,
    DisagreementError,
    Figure,
    interleave,
    pinned,
    processor_seconds,
    ratio,
)

GEL, CORUM = "data/detect/hek293_bn35.tsv.gz", "data/detect/corum_human.tsv"
Indices = NDArray[np.int64]


def gel_command(bench: Bench, *options: Word) -> list[Word]:
    command: list[Word] = [bench.program, "detect", bench.reference(GEL)]
    command += ["--sets", bench.reference(CORUM), "--match", "exact", "--duplicates", "first"]
    return [*command, *options, "--no-report", "--quiet", "--force", "--out", bench.scratch / "gel"]


def stage_seconds(bench: Bench, stage: str, *options: Word) -> float:
    wall_seconds(*gel_command(bench, *options, "--decoys", 0, "--threads", 1))
    stages = json.loads((bench.scratch / "gel/run.json").read_text())["stages"]
    return float(sum(entry["seconds"] for entry in stages if entry["name"] == stage))


def tested_complexes(bench: Bench, *columns: str) -> tuple[list[str], list[Array]]:
    """The sets that have a p in the last run on the gel, and some of their columns."""
    table = read_columns(bench.scratch / "gel/complexes.tsv")
    rows = [i for i, p in enumerate(table["p"]) if p != "NA"]
    values = [np.array([table[name][i] for i in rows], dtype=float) for name in columns]
    return [table["set"][i] for i in rows], values


def read_gel(bench: Bench) -> tuple[Array, Array, dict[str, list[int]]]:
    """The listed profiles, the others, and each complex as rows of the former."""
    ids, *fractions = read_columns(bench.reference(GEL)).values()
    matrix, corum = np.array(fractions, dtype=float).T, read_columns(bench.reference(CORUM))
    is_listed = np.isin(ids, corum["protein_id"])
    row = {name: i for i, name in enumerate(np.array(ids)[is_listed])}
    members = defaultdict(list)
    for name, protein in zip(corum["complex_id"], corum["protein_id"], strict=True):
        if protein in row:
            members[name].append(row[protein])
    return matrix[is_listed], matrix[~is_listed], members


def require_same_p(ours: Array, theirs: Array, n_draws: Array | int) -> None:
    p = (ours + theirs) / 2
    apart = np.abs(ours - theirs) > 5 * np.sqrt(2 * p * (1 - p) / n_draws) + 6 / n_draws
    if apart.any():
        raise DisagreementError(f"{apart.sum()} of {apart.size} p-values, beyond sampling error")


def stage_times(
    bench: Bench, peer: Callable[[], Array], ours: Callable[[], float]
) -> list[list[float]]:
    with pinned(1):
        return interleave(bench.rounds, lambda: processor_seconds(peer), ours)


def simulations(bench: Bench) -> Iterator[Figure]:
    """The peer is handed the correlation matrix of the stand-ins."""
    listed, others, members = read_gel(bench)
    with np.errstate(invalid="ignore", divide="ignore"):
        r = np.atleast_2d(np.corrcoef(others))
    stage_seconds(bench, "simulations", "--method", "mcp")
    names, (hits, thresholds) = tested_complexes(bench, "hits", "threshold")
    pairs = [np.array(members[n])[np.array(np.triu_indices(len(members[n]), 1))] for n in names]
    counts = [pair.shape[1] for pair in pairs]
    (first, second), limits = np.hstack(pairs), np.repeat(thresholds, counts)
    starts = np.cumsum(counts) - counts

    def peer(n_simulations: int) -> Array:
        random, exceed = np.random.default_rng(1), np.zeros(len(names))
        for _ in range(n_simulations):
            stand_in = random.choice(len(others), len(listed), replace=False)
            exceed += np.add.reduceat(r[stand_in[first], stand_in[second]] > limits, starts) >= hits
        return exceed / n_simulations

    for n in (185, 2000):
        ours = partial(stage_seconds, bench, "simulations", "--method", "mcp", "--simulations", n)
        times = stage_times(bench, partial(peer, n), ours)
        require_same_p(tested_complexes(bench, "p")[1][0], peer(n), n)
        yield ratio(
            f"NumPy / plexome, {n} simulations, HEK293 gel", times[0], times[1], at_least=10
        )


def squared_mutual_ranks(profiles: Array) -> Array:
    r = np.atleast_2d(np.corrcoef(profiles))
    np.fill_diagonal(r, -np.inf)
    ranks = np.array([len(row) - np.searchsorted(np.sort(row), row - 1e-12) for row in r])
    closeness = np.log(len(r) / ranks)
    squares: Array = ((closeness + closeness.T) / 2) ** 2
    return squares


def distinct_groups(random: np.random.Generator, n_groups: int, size: int, n: int) -> Indices:
    """Draws repeated members again, which is far quicker than a permutation for each group."""
    groups = random.integers(n, size=(n_groups, size))
    while True:
        groups.sort(axis=1)
        rows, columns = np.nonzero(groups[:, 1:] == groups[:, :-1])
        if not len(rows):
            return groups
        groups[rows, columns] = random.integers(n, size=len(rows))


def null_groups(bench: Bench) -> Iterator[Figure]:
    """The peer is handed the mutual ranks, and draws as many groups of each size as we do."""
    listed, _, _ = read_gel(bench)
    squares = squared_mutual_ranks(listed[np.ptp(listed, axis=1) > 0])
    ours = partial(stage_seconds, bench, "null groups", "--null-groups", "plain")
    ours()
    _, (sizes, scores, n_null, p) = tested_complexes(bench, "n_used", "score", "n_null", "p")
    their_p = np.zeros(len(p))

    def peer() -> Array:
        random = np.random.default_rng(1)
        for size in np.unique(sizes).astype(int):
            n_groups = int(n_null[sizes == size].max())
            groups = distinct_groups(random, n_groups, size, len(squares))
            sums = np.zeros(n_groups)
            for i in range(1, size):
                sums += squares[groups[:, i, None], groups[:, :i]].sum(axis=1)
            below = np.searchsorted(np.sort(sums) / (size * (size - 1) / 2), scores[sizes == size])
            their_p[sizes == size] = (1 + n_groups - below) / (1 + n_groups)
        return their_p

    times = stage_times(bench, peer, ours)
    require_same_p(p, their_p, n_null)
    yield ratio("NumPy / plexome, plain null groups, HEK293 gel", times[0], times[1], at_least=10)


def whole_run(bench: Bench) -> Iterator[Figure]:
    """With the default number of decoy lists."""
    unzip = partial(wall_seconds, "gzip", "-dc", bench.reference(GEL))
    for method in ("rank", "mcp"):
        ours = partial(wall_seconds, *gel_command(bench, "--method", method))
        with pinned(1):
            whole, floor = interleave(bench.rounds, ours, unzip)
        label = f"plexome detect --method {method} on the HEK293 gel / gzip -dc of its input"
        yield ratio(label, whole, floor, at_most=25)


def memory(bench: Bench) -> Iterator[Figure]:
    """The rank method gets the longer list; mCP needs half of the proteins unlisted."""
    study = bench.scratch / "study"
    design: list[Word] = ["--samples", 1, "--proteins", 20000, "--slices", 100]
    wall_seconds(bench.program, "simulate", *design, "--force", "--out", study)
    for method, sets in (("rank", "candidates.gmt"), ("mcp", "complexes.gmt")):
        command: list[Word] = [bench.program, "detect", study / "profiles.h5", "--method", method]
        command += ["--sets", study / sets, "--no-report", "--quiet", "--force"]
        command += ["--out", bench.scratch / "large"]
        label = f"peak memory of --method {method}, simulated 20,000 proteins x 100 fractions"
        yield Figure(label, [bench.peak_megabytes(*command)], " MB", at_most=1000)


BENCHMARKS = [simulations, null_groups, whole_run, memory]
