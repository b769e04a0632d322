"""Compartments: the liver case beside R, a large GAF, and growth with the number of proteins."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.analyses.align import read_columns
from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import (
    Array,
    Figure,
    UnavailableError,
    interleave,
    pinned,
    ratio,
    require_close,
)


def command(
    bench: Bench, table: Path, annotation: Path, baseline: str, treatment: str
) -> list[Word]:
    words: list[Word] = [bench.program, "compartments", table, "--annotation", annotation]
    words += ["--baseline", baseline, "--treatment", treatment, "--keep-flagged"]
    return [*words, "--no-report", "--quiet", "--force", "--out", bench.scratch / "result"]


def q_values(folder: Path) -> Array:
    table = read_columns(folder / "cnv.tsv")
    return np.array(
        [float(q) for *_, q in sorted(zip(table["group"], table["row"], table["q"], strict=True))]
    )


@headline
def liver(bench: Bench) -> Iterator[Figure]:
    probe = ["Rscript", "-e", "library(limma); library(fdrtool)"]
    if (
        not shutil.which("Rscript")
        or subprocess.run(probe, capture_output=True, check=False).returncode
    ):
        raise UnavailableError("needs Debian's r-bioc-limma and r-cran-fdrtool")
    table = bench.reference("data/compartments/liver_cells_log2.tsv.gz")
    annotation = bench.reference("data/compartments/mouse_compartments.tsv")
    peer = partial(
        wall_seconds, "Rscript", Path(__file__).with_suffix(".R"), table, annotation, bench.scratch
    )
    with pinned(1):
        theirs, ours = interleave(
            bench.rounds,
            peer,
            partial(wall_seconds, *command(bench, table, annotation, "HC_*", "KC_*")),
        )
    require_close(q_values(bench.scratch / "result"), q_values(bench.scratch), absolute=1e-6)
    yield ratio("R with limma and fdrtool / plexome, the liver case", theirs, ours, at_least=15)


def large_gaf(bench: Bench) -> Iterator[Figure]:
    table = bench.reference("data/compartments/kidney_log2.tsv")
    ids, gaf = read_columns(table)["protein"], bench.scratch / "simulated.gaf"
    with gaf.open("w") as file:
        for i in range(1_000_000):
            name, term = ids[i] if i < len(ids) else f"SIM{i}", ("GO:0005634", "GO:0005739")[i % 2]
            print(
                "DB",
                name,
                f"GENE{i}",
                "located_in",
                term,
                "REF:1",
                "IDA",
                "",
                "C",
                "a simulated protein",
                "",
                "protein",
                "taxon:9606",
                "20240101",
                "DB",
                "",
                "",
                sep="\t",
                file=file,
            )
    words = [
        *command(bench, table, gaf, "healthy", "cancer"),
        "--ontology",
        bench.reference("data/compartments/go_cc_2022.obo"),
    ]
    yield Figure(
        "peak memory with a simulated GAF of a million lines",
        [bench.peak_megabytes(*words)],
        " MB",
        at_most=200,
    )


def growth(bench: Bench) -> Iterator[Figure]:
    sides = []
    for n_proteins in 100_000, 10_000:
        study = bench.scratch / str(n_proteins)
        wall_seconds(
            bench.program,
            "simulate",
            "--samples",
            1,
            "--slices",
            8,
            "--tissues",
            3,
            "--proteins",
            n_proteins,
            "--out",
            study,
        )
        sides.append(
            partial(
                wall_seconds,
                *command(
                    bench,
                    study / "abundances.tsv",
                    study / "compartments.tsv",
                    "control_*",
                    "case_*",
                ),
            )
        )
    with pinned(1):
        many, few = interleave(bench.rounds, *sides)
    yield ratio("100,000 simulated proteins / 10,000", many, few, at_most=13)


BENCHMARKS = [liver, large_gaf, growth]
