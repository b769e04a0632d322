"""Set enrichment: whole runs of plexome beside the calls of GSEApy and pyfgsea, on one core."""

import importlib
import os
import resource
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.analyses.align import read_columns
from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import (
    Array,
    DisagreementError,
    Figure,
    Limit,
    Share,
    UnavailableError,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

PERMUTATIONS = 100_000
SIZES = {"min_size": 15, "max_size": 500}


def peer(name: str) -> Any:
    os.environ["RAYON_NUM_THREADS"] = "1"
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise UnavailableError(f"needs {name}; see benchmarks/requirements.txt") from error


class Case:
    """The Th1 list and the Reactome sets. The peers get them already read."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.ranks = bench.reference("data/enrich/th1_vs_naive.rnk")
        self.gmt = bench.reference("data/enrich/mouse_reactome.gmt")
        self.frame = peer("pandas").read_csv(self.ranks, sep="\t", header=None, converters={0: str})
        lines = (line.split("\t") for line in self.gmt.read_text().splitlines())
        self.sets = {cells[0]: cells[2:] for cells in lines}
        self.out = bench.scratch / "result"

    def plexome_seconds(self, *options: Word) -> float:
        command: list[Word] = [self.bench.program, "enrich", self.ranks, "--sets", self.gmt]
        command += ["--min-size", SIZES["min_size"], "--max-size", SIZES["max_size"], *options]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall_seconds(*command, "--no-report", "--quiet", "--force", "--out", self.out)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    def ours(self, column: str, names: list[str]) -> Array:
        table = read_columns(self.out / "enrichment.tsv")
        cells = dict(zip(table["set"], table[column], strict=True))
        return np.array([float(cells[name]) for name in names])


def simple_times(case: Case) -> list[float]:
    options: list[Word] = ["--method", "simple", "--permutations", PERMUTATIONS]
    return [case.plexome_seconds(*options) for _ in range(case.bench.rounds)]


def walk_share(case: Case, names: list[str], seconds: list[float]) -> Share:
    """A permutation is one walk for each distinct size, at nine operations for each member."""
    n_steps = np.unique(case.ours("size", names)).sum()
    return case.bench.share(Limit.SIMPLE, 9 * n_steps * PERMUTATIONS, seconds)


def simple_pyfgsea(bench: Bench) -> Iterator[Figure]:
    """pyfgsea has no plain mode; eps = 1 cuts its splitting short. It is slow, so it runs once."""
    case, pyfgsea, tables = Case(bench), peer("pyfgsea"), []
    options = {"nperm_simple": PERMUTATIONS, "eps": 1, **SIZES}
    with pinned(1):
        theirs = processor_seconds(
            lambda: tables.append(pyfgsea.run_gsea(case.frame, case.sets, **options))
        )
        ours = simple_times(case)
    # Cut short, it gives no usable p or NES. Its scores carry about seven digits, as GSEApy's do.
    names = list(tables[0]["Pathway"])
    require_close(case.ours("es", names), tables[0]["ES"].to_numpy(float), absolute=1e-6)
    yield ratio(
        "pyfgsea (only scores compared) / plexome, 100,000 permutations",
        [theirs] * len(ours),
        ours,
        at_least=20,
        share=walk_share(case, names, ours),
    )


def simple_gseapy(bench: Bench) -> Iterator[Figure]:
    """GSEApy's time is extrapolated from two short runs, since the whole would take minutes."""
    case, gseapy, tables = Case(bench), peer("gseapy"), []

    def seconds(permutations: int) -> float:
        options = {"permutation_num": permutations, "threads": 1, "outdir": None, **SIZES}
        return processor_seconds(
            lambda: tables.append(gseapy.prerank(case.frame, case.sets, **options).res2d)
        )

    few, more = 200, 1200
    with pinned(1):
        short, long, ours = seconds(few), seconds(more), simple_times(case)
    theirs = short + (long - short) * (PERMUTATIONS - few) / (more - few)
    es = tables[1]["ES"].to_numpy(float)
    require_close(case.ours("es", list(tables[1]["Term"])), es, absolute=1e-6)
    label = "GSEApy (extrapolated) / plexome, 100,000 permutations"
    yield ratio(label, [theirs] * len(ours), ours, at_least=20)


def multilevel(bench: Bench) -> Iterator[Figure]:
    """Both have a sample of 101 and stop at 1e-50. pyfgsea takes minutes, so it runs once."""
    case, pyfgsea, tables = Case(bench), peer("pyfgsea"), []
    with pinned(1):
        seconds = processor_seconds(
            lambda: tables.append(pyfgsea.run_gsea(case.frame, case.sets, **SIZES))
        )
        ours = [case.plexome_seconds() for _ in range(bench.rounds)]
    theirs = [seconds] * len(ours)
    names = list(tables[0]["Pathway"])
    p, error = (tables[0][column].to_numpy(float) for column in ("P-value", "log2err"))
    our_error = case.ours("log2err", names)
    if np.any(np.abs(np.log2(case.ours("p", names) / p)) > 4 * np.hypot(error, our_error) + 0.2):
        raise DisagreementError("the p-values differ by more than their errors")
    yield ratio("pyfgsea / plexome, multilevel", theirs, ours, at_least=20)
    small = p < 1e-4
    yield Figure("plexome's log2err / pyfgsea's, p < 1e-4", list(our_error[small] / error[small]))


BENCHMARKS = [multilevel, simple_pyfgsea, simple_gseapy]
