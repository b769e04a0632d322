"""Reading: simulated tables of 300 MB beside pandas' C reader, in processor time."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness.bench import Bench, Word, child_seconds, headline, output_of
from benchmarks.harness.measure import (
    Figure,
    Limit,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

N_COLUMNS, N_DISTINCT_ROWS, SIZE = 600, 500, 300e6


def write_table(path: Path, digits: int) -> int:
    """Returns the number of values. A third are 0, as in a complexome."""
    rng = np.random.default_rng(1)
    shape = (N_DISTINCT_ROWS, N_COLUMNS)
    values = rng.lognormal(14, 2.5, shape) * (rng.random(shape) > 1 / 3)
    rows = ["\t".join(f"{value:.{digits}g}" for value in row) for row in values]
    n_rows = int(SIZE / np.mean([len(row) for row in rows]))
    with path.open("w") as file:
        print("id", *(f"S{i // 60}_{i % 60 + 1}" for i in range(N_COLUMNS)), sep="\t", file=file)
        file.writelines(f"P{i}\t{rows[i % len(rows)]}\n" for i in range(n_rows))
    return n_rows * N_COLUMNS


def compare(bench: Bench, digits: int) -> Iterator[Figure]:
    path = bench.scratch / "table.tsv"
    n_values = write_table(path, digits)
    command: list[Word] = [bench.program, "info", path, "--json"]
    totals = []

    def with_pandas() -> None:
        totals.append(pd.read_csv(path, sep="\t", index_col=0, engine="c").sum().sum())

    with pinned(1):
        theirs, ours = interleave(
            bench.rounds, partial(processor_seconds, with_pandas), partial(child_seconds, *command)
        )
    facts = json.loads(output_of(*command))
    require_close(np.array([facts["sum"]]), np.array(totals[:1]), relative=1e-9)
    # The text is read once, and each number is written once.
    share = bench.share(Limit.MEMORY, path.stat().st_size + 8 * n_values, ours)
    yield ratio(
        f"pandas / plexome, numbers of {digits} digits", theirs, ours, at_least=2, share=share
    )
    yield Figure(
        "peak memory / size of the numbers",
        [bench.peak_megabytes(*command) * 1e6 / (8 * n_values)],
        "x",
        at_most=1.5,
    )


@headline
def usual_digits(bench: Bench) -> Iterator[Figure]:
    yield from compare(bench, 8)


def all_digits(bench: Bench) -> Iterator[Figure]:
    yield from compare(bench, 17)


BENCHMARKS = [usual_digits, all_digits]
