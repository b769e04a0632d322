"""Complex detection: both nulls beside NumPy, whole runs beside the last release, and memory."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.analyses.align import read_columns
from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import (
    Array,
    DisagreementError,
    Figure,
    Limit,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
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


def require_same_tests(tables: list[Path], score: str, p: str, n_draws: str) -> None:
    """Of two runs that may stop drawing at different times."""
    first, second = (pd.read_csv(table, sep="\t").dropna(subset=p) for table in tables)
    require_close(first[score].to_numpy(), second[score].to_numpy(), relative=1e-9)
    fewest = np.minimum(first[n_draws].to_numpy(), second[n_draws].to_numpy())
    require_same_p(first[p].to_numpy(), second[p].to_numpy(), fewest)


def stage_times(
    bench: Bench, peer: Callable[[], Array], ours: Callable[[], float]
) -> list[list[float]]:
    with pinned(1):
        return interleave(bench.rounds, lambda: processor_seconds(peer), ours)


def simulations(bench: Bench) -> Iterator[Figure]:
    """The peer is handed the correlation matrix of the stand-ins."""
    listed, others, members = read_gel(bench)
    with np.errstate(invalid="ignore", divide="ignore"):
        r = np.corrcoef(others).astype(np.float32).ravel()
    stage_seconds(bench, "simulations", "--method", "mcp")
    names, (hits, thresholds) = tested_complexes(bench, "hits", "threshold")
    pairs = [np.array(members[n])[np.array(np.triu_indices(len(members[n]), 1))] for n in names]
    counts = [pair.shape[1] for pair in pairs]
    (first, second), limits = np.hstack(pairs), np.repeat(thresholds.astype(np.float32), counts)
    starts = np.cumsum(counts) - counts

    def peer(n_simulations: int) -> Array:
        random, exceed = np.random.default_rng(1), np.zeros(len(names))
        for _ in range(n_simulations):
            stand_in = random.choice(len(others), len(listed), replace=False)
            places = (stand_in * len(others)).take(first) + stand_in.take(second)
            exceed += np.add.reduceat(r.take(places) > limits, starts, dtype=np.int32) >= hits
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
    """A column for each. Repeats are drawn again, which is far quicker than a permutation each."""
    groups = np.empty((size, n_groups), np.int16)
    for i in range(size):
        groups[i] = random.integers(n, size=n_groups, dtype=np.int16)
        again = np.flatnonzero((groups[:i] == groups[i]).any(axis=0))
        while len(again):
            groups[i, again] = random.integers(n, size=len(again))
            again = again[(groups[:i, again] == groups[i, again]).any(axis=0)]
    return groups.astype(np.int64)


def null_groups(bench: Bench) -> Iterator[Figure]:
    """The peer is handed the mutual ranks. As with us, a group's first members serve the smaller
    sizes, and a draw goes only as far as the largest size that still needs it."""
    listed, _, _ = read_gel(bench)
    squares = squared_mutual_ranks(listed[np.ptp(listed, axis=1) > 0]).astype(np.float32)
    ours = partial(stage_seconds, bench, "null groups", "--null-groups", "plain")
    ours()
    _, (sizes, scores, n_null, p) = tested_complexes(bench, "n_used", "score", "n_null", "p")
    ends = np.unique(n_null).astype(int)
    rounds = [
        (count, int(sizes[n_null >= end].max()))
        for end, count in zip(ends, np.diff(ends, prepend=0), strict=True)
    ]
    their_p, bars = np.zeros(len(p)), scores * sizes * (sizes - 1) / 2

    def peer() -> Array:
        random, reaching = np.random.default_rng(1), np.zeros(len(p))
        for end, (n_groups, largest) in zip(ends, rounds, strict=True):
            groups = distinct_groups(random, n_groups, largest, len(squares))
            sums = np.zeros(n_groups, np.float32)
            for i in range(1, largest):
                sums += squares.take(groups[i] * len(squares) + groups[:i]).sum(axis=0)
                tested = np.flatnonzero((sizes == i + 1) & (n_null >= end))
                if len(tested):
                    reaching[tested] += n_groups - np.searchsorted(np.sort(sums), bars[tested])
        their_p[:] = (1 + reaching) / (1 + n_null)
        return their_p

    times = stage_times(bench, peer, ours)
    require_same_p(p, their_p, n_null)
    share = bench.share(Limit.SIMPLE, sum(count * n * (n - 1) / 2 for count, n in rounds), times[1])
    label = "NumPy / plexome, plain null groups, HEK293 gel"
    yield ratio(label, times[0], times[1], at_least=10, share=share)


@headline
def beside_release(bench: Bench) -> Iterator[Figure]:
    words: list[Word] = ["detect", bench.reference("data/network/samples.tsv"), "--threads", 1]
    words += ["--sets", bench.reference("data/detect/corum_human_genes.gmt")]
    words += ["--no-report", "--force", "--out"]
    outs = [bench.scratch / name for name in ("released", "now")]
    with pinned(1):
        released, ours = interleave(
            bench.rounds,
            partial(wall_seconds, bench.released_program, *words, outs[0]),
            partial(wall_seconds, bench.program, *words, outs[1]),
        )
    require_same_tests([out / "complexes.tsv" for out in outs], "score", "p", "n_null")
    label = "detect of CORUM on 27 human lanes, one thread: the last release / now"
    yield ratio(label, released, ours, at_least=1.5)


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


BENCHMARKS = [simulations, null_groups, beside_release, whole_run, memory]
