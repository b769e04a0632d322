"""Set enrichment: whole runs of plexome beside GSEApy's compiled port of fgsea, on one core.

That is the fastest peer that installs from PyPI. pyfgsea is several times slower, and GSEApy's own
permutations, which are drawn anew for each set, about a hundred times.
"""

import json
from collections.abc import Iterator
from typing import Any

import gseapy
import numpy as np
import pandas as pd

from benchmarks.harness.bench import Bench, Word, child_seconds, headline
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

PERMUTATIONS = 10_000
LEAST, MOST = 15, 500


class Case:
    """The Th1 list and the Reactome sets. The peer gets them already read."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.out = bench, bench.scratch / "result"
        self.ranks = bench.reference("data/enrich/th1_vs_naive.rnk")
        self.gmt = bench.reference("data/enrich/mouse_reactome.gmt")
        self.frame = pd.read_csv(self.ranks, sep="\t", header=None, converters={0: str})
        lines = (line.split("\t") for line in self.gmt.read_text().splitlines())
        self.sets = {cells[0]: cells[2:] for cells in lines}
        self.theirs = pd.DataFrame()

    def plexome_seconds(self, *options: Word) -> float:
        command: list[Word] = [self.bench.program, "enrich", self.ranks, "--sets", self.gmt]
        command += ["--min-size", LEAST, "--max-size", MOST, "--threads", 1, *options]
        return child_seconds(*command, "--no-report", "--quiet", "--force", "--out", self.out)

    def gseapy_seconds(self, **options: Any) -> float:
        options |= {"method": "multilevel", "min_size": LEAST, "max_size": MOST, "threads": 1}

        def call() -> None:
            self.theirs = gseapy.prerank(self.frame, self.sets, **options).res2d

        return processor_seconds(call)

    def columns(self, ours: str, theirs: str) -> tuple[Array, Array]:
        table = pd.read_csv(self.out / "enrichment.tsv", sep="\t", index_col="set")
        return table[ours][self.theirs["Term"]].to_numpy(float), self.theirs[theirs].to_numpy(float)


@headline
def multilevel(bench: Bench) -> Iterator[Figure]:
    """The defaults of both: a sample of 101, down to 1e-50. Ours has ten times the permutations."""
    case = Case(bench)
    with pinned(1):
        theirs, ours = interleave(bench.rounds, case.gseapy_seconds, case.plexome_seconds)
    (our_p, p), (our_error, error) = case.columns("p", "NOM p-val"), case.columns(*["log2err"] * 2)
    if not np.all(np.abs(np.log2(our_p / p)) <= 4 * np.hypot(error, our_error) + 0.2):
        raise DisagreementError("the p-values differ by more than their errors")
    yield ratio(f"GSEApy's fgsea / plexome, multilevel, {len(p)} sets", theirs, ours, at_least=20)
    small = p < 1e-4
    errors = float(np.median(our_error[small] / error[small]))
    yield Figure("plexome's log2err / GSEApy's, median of the sets with p < 1e-4", [errors])


def simple(bench: Bench) -> Iterator[Figure]:
    """With eps = 1 the peer stops after the permutations. It gives scores and NES, but no p."""
    case = Case(bench)
    drawing: list[float] = []

    def plexome_seconds() -> float:
        seconds = case.plexome_seconds("--method", "simple", "--permutations", PERMUTATIONS)
        stages = json.loads((case.out / "run.json").read_text())["stages"]
        drawing.extend(s["task_seconds"] for s in stages if s["name"] == "random sets")
        return seconds

    with pinned(1):
        theirs, ours = interleave(
            bench.rounds,
            lambda: case.gseapy_seconds(permutation_num=PERMUTATIONS, eps=1.0),
            plexome_seconds,
        )
    require_close(*case.columns("es", "ES"), absolute=1e-6)
    require_close(*case.columns("nes", "NES"), relative=0.03)
    # A permutation is one walk for each distinct size, at nine operations for each member.
    n_steps = np.unique(case.columns("size", "ES")[0]).sum()
    share = bench.share(Limit.SIMPLE, 9 * n_steps * PERMUTATIONS, drawing)
    label = f"GSEApy's fgsea / plexome, {PERMUTATIONS:,} plain permutations"
    yield ratio(label, theirs, ours, at_least=20, share=share)


BENCHMARKS = [multilevel, simple]
