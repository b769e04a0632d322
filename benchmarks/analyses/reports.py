"""Reports: the workbook beside jetxl, and the page beside the analysis that it shows."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jetxl
import numpy as np
import pyarrow
from python_calamine import CalamineWorkbook

from benchmarks.analyses.align import aligned_tmem70
from benchmarks.harness.bench import Bench, Word, child_seconds
from benchmarks.harness.measure import (
    Figure,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

Cells = dict[str, list[list[Any]]]

# A word that starts with data/ is a reference file.
JOBS = {
    "align, TMEM70": "align data/align/tmem70_groups.tsv --normalize column:mito --contrast WT,KO"
    " --name-column gene --reuse none",
    "detect, HEK293": "detect data/detect/hek293_bn35.tsv.gz --sets data/detect/corum_human.tsv"
    " --duplicates first",
    "discover, HEK293": "discover data/detect/hek293_bn35.tsv.gz",
    "enrich, Th1": "enrich data/enrich/th1_vs_naive.rnk --sets data/enrich/mouse_reactome.gmt",
    "compartments, liver": "compartments data/compartments/liver_cells_log2.tsv.gz --annotation"
    " data/compartments/mouse_compartments.tsv --baseline HC_* --treatment KC_* --keep-flagged",
    "coreg, tissues": "coreg data/coreg/wang2019_tissues.tsv.gz --log --sets"
    " data/coreg/corum_human_symbols.gmt --min-size 5 --draws 2000",
    "mpc identify, Jurkat": "mpc identify data/mpc/jurkat_hcd.msalign --db"
    " data/mpc/human_swissprot_2014_01.fasta.gz",
    "mpc assemble, the reference cases": "mpc assemble data/mpc/complex_cases.json",
}
TMEM70 = next(iter(JOBS))


def analyse(bench: Bench, job: str) -> float:
    """Processor seconds, without the reports."""
    words: list[Word] = [
        bench.reference(word) if word.startswith("data/") else word for word in JOBS[job].split()
    ]
    words += ["--threads", 1, "--no-report", "--quiet", "--force"]
    return child_seconds(bench.program, *words, "--out", bench.scratch / "result")


def write(bench: Bench, kind: str, path: Path) -> float:
    return float(bench.drive("report_writers", kind, bench.scratch / "result/results.h5", path))


def read_cells(path: Path) -> Cells:
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def as_arrow(rows: list[list[Any]]) -> Any:
    """A column has one type: numbers if it has any, and the texts among them are spared."""
    columns = {}
    for number, cells in enumerate(zip(*rows, strict=True)):
        kind = float if any(isinstance(cell, float) for cell in cells) else str
        kept = [cell if isinstance(cell, kind) and cell != "" else None for cell in cells]
        columns[str(number)] = pyarrow.array(kept, "double" if kind is float else "string")
    return pyarrow.table(columns)


def numbers(cells: Cells) -> list[float]:
    return [c for rows in cells.values() for row in rows for c in row if isinstance(c, float)]


def workbook(bench: Bench) -> Iterator[Figure]:
    ours, theirs = bench.scratch / "ours.xlsx", bench.scratch / "theirs.xlsx"
    analyse(bench, TMEM70)
    write(bench, "workbook", ours)
    cells = read_cells(ours)
    expected = np.hstack(list(aligned_tmem70(bench)))
    heat_map = np.array([row[-expected.shape[1] :] for row in cells["data"][2:]])
    require_close(heat_map, expected, relative=1e-5)
    # The peer gets its fastest input ready made, and writes no formats.
    sheets = [{"name": name, "data": as_arrow(rows)} for name, rows in cells.items()]
    with pinned(1):
        peer, writer, analysis = interleave(
            bench.rounds,
            lambda: processor_seconds(lambda: jetxl.write_sheets_arrow(sheets, str(theirs), 1)),
            lambda: write(bench, "workbook", ours),
            lambda: analyse(bench, TMEM70),
        )
    require_close(np.array(numbers(cells)), np.array(numbers(read_cells(theirs))), relative=1e-14)
    count = sum(cell != "" for rows in cells.values() for row in rows for cell in row)
    yield ratio(f"jetxl / plexome, TMEM70's {count:,} cells", peer, writer, at_least=5)
    yield ratio("that workbook / the analysis", writer, analysis)
    detail = f"[jetxl's: {theirs.stat().st_size / 1e6:.3g} MB]"
    yield Figure("its size", [ours.stat().st_size / 1e6], " MB", detail=detail)


def page(bench: Bench) -> Iterator[Figure]:
    path = bench.scratch / "report.html"
    for job in JOBS:
        with pinned(1):  # The analysis is the long side, and far from the target: it runs once.
            seconds = analyse(bench, job)
            writer = [write(bench, "page", path) for _ in bench.rounds]
        analysis = [seconds] * len(writer)
        yield ratio(f"report.html / the analysis: {job}", writer, analysis, at_most=1)
        limit = 10 if job == TMEM70 else None
        yield Figure("its size", [path.stat().st_size / 1e6], " MB", at_most=limit)


BENCHMARKS = [workbook, page]
