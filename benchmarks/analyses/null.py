"""Co-regulation nulls: the last release, a query, two cores, and the paper's database."""

import json
import subprocess
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.analyses.detect import require_same_tests
from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import Figure, interleave, pinned, ratio

TISSUES = "data/coreg/wang2019_tissues.tsv.gz"
CORUM = "data/coreg/corum_human_symbols.gmt"
N_PROTEINS, N_SAMPLES = 15409, 140


def simulated_matrix(bench: Bench) -> Path:
    """Log abundances with five shared factors; scarce proteins are missing more often."""
    random = np.random.default_rng(1)
    level = random.normal(size=(N_PROTEINS, 1))
    factors = random.normal(size=(N_PROTEINS, 5)) @ random.normal(size=(5, N_SAMPLES))
    values = 6 + level + 0.15 * factors + random.normal(0, 0.4, factors.shape)
    values[random.random(values.shape) > 1 / (1 + np.exp(-0.5 - 2 * level))] = np.nan
    path = bench.scratch / "simulated.tsv"
    np.savetxt(
        path,
        np.column_stack([np.arange(N_PROTEINS), values]),
        fmt="\t".join(["P%d"] + ["%.4f"] * N_SAMPLES),
        header="\t".join(["protein", *(f"s{j}" for j in range(N_SAMPLES))]),
        comments="",
    )
    return path


def command(bench: Bench, out: str, *words: Word) -> list[Word]:
    return [bench.program, *words, "--no-report", "--force", "--out", bench.scratch / out]


@headline
def beside_release(bench: Bench) -> Iterator[Figure]:
    """The release has only the null of --large-groups plain."""
    words: list[Word] = ["coreg", bench.reference(TISSUES), "--log", "--threads", 1]
    words += ["--sets", bench.reference(CORUM)]
    with pinned(1):
        released, default, plain = interleave(
            bench.rounds,
            partial(wall_seconds, bench.released_program, *command(bench, "released", *words)[1:]),
            partial(wall_seconds, *command(bench, "default", *words)),
            partial(wall_seconds, *command(bench, "plain", *words, "--large-groups", "plain")),
        )
    tables = [bench.scratch / name / "groups.tsv" for name in ("released", "plain")]
    require_same_tests(tables, "faml", "faml_p", "draws")
    label = "coreg of CORUM on the tissues, one thread: the last release / now"
    yield ratio(label, released, default, at_least=1.3)
    yield ratio("the same with --large-groups plain", released, plain, at_least=1.3)


def query(bench: Bench) -> Iterator[Figure]:
    inputs: list[Word] = [bench.reference(TISSUES), "--log", "--sets", bench.reference(CORUM)]
    unzip = partial(wall_seconds, "gzip", "-dc", bench.reference(TISSUES))
    for null in ("pcs", "ptcs"):
        wall_seconds(*command(bench, "tissues.h5", "null", "build", *inputs, "--null", null))
        stored: list[Word] = ["--null", null, "--null-db", bench.scratch / "tissues.h5"]
        ours = partial(wall_seconds, *command(bench, "corum", "coreg", *inputs, *stored))
        with pinned(1):
            whole, floor = interleave(bench.rounds, ours, unzip)
        label = f"all of CORUM against a stored {null} null / gzip -dc of the matrix"
        yield ratio(label, whole, floor, at_most=30)


def two_cores(bench: Bench) -> Iterator[Figure]:
    matrix: list[Word] = [bench.reference(TISSUES), "--log"]
    build: list[Word] = ["null", "build", *matrix, "--max-size", 12]
    test: list[Word] = ["coreg", *matrix, "--sets", bench.reference(CORUM)]

    def seconds(words: list[Word], threads: int) -> float:
        """Deleting the last round's output is no part of a run."""
        with TemporaryDirectory(dir=bench.scratch) as folder:
            return wall_seconds(
                *command(bench, f"{Path(folder).name}/out", *words), "--threads", threads
            )

    for name, words in ("null build, sizes 2 to 12", build), ("coreg, all of CORUM", test):
        sides = [partial(seconds, words, n) for n in (1, 2)]
        with pinned(2):
            one, two = interleave(bench.rounds, *sides)
        yield ratio(f"{name}, one core / two cores", one, two, at_least=1.8)


def paper_size(bench: Bench) -> Iterator[Figure]:
    """Runs once, whatever the rounds."""
    matrix, database = simulated_matrix(bench), bench.scratch / "large.h5"
    build = command(bench, database.name, "null", "build", matrix, "--max-size", 9)
    with pinned(2):
        start = time.perf_counter()
        megabytes = bench.peak_megabytes(*build, "--threads", 2, "--quiet")
        seconds = time.perf_counter() - start
    facts = json.loads(subprocess.check_output([bench.program, "info", database, "--json"]))
    label = f"null database of a simulated {N_PROTEINS:,} x {N_SAMPLES} matrix, two cores"
    yield Figure(f"{label}: scores", [facts["scores"] / 1e6], " million", at_least=100)
    yield Figure(f"{label}: peak memory", [megabytes], " MB", at_most=2000)
    yield Figure(f"{label}: time", [seconds], " s")
    yield Figure(f"{label}: size", [database.stat().st_size / 1e6], " MB")
    groups = np.random.default_rng(2).integers(N_PROTEINS, size=(2000, 4))
    sets = bench.scratch / "simulated.gmt"
    np.savetxt(sets, np.column_stack([np.arange(len(groups)), groups]), "G%d\t" + "\tP%d" * 4)
    lookup = command(bench, "large", "coreg", matrix, "--sets", sets, "--null-db", database)
    yield Figure(f"{label}: a query of 2,000 groups", [wall_seconds(*lookup)], " s")


BENCHMARKS = [beside_release, query, two_cores, paper_size]
