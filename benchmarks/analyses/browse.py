"""browse: the clustering beside fastcluster, its memory, and the size and redrawing of its page."""

import json
import shutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import fastcluster
import numpy as np

from benchmarks.analyses.discover import pearson_distances, read_rows
from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import (
    Array,
    Figure,
    Limit,
    UnavailableError,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

CLUSTERING_STEPS = ("finding neighbours", "merging")
# Prints the median milliseconds of a redraw of all rows, with the layout that follows it.
REDRAW = """const map = Px.pages.browse.shown.map, times = Px.range(41).map(() => {
  const start = performance.now();
  map.draw();
  map.stage.getBoundingClientRect();
  return performance.now() - start;
});
return times.sort((a, b) => a - b)[20];"""


def simulate(bench: Bench, proteins: int, lanes: int) -> Path:
    out = bench.scratch / f"study-{proteins}-{lanes}"
    size: list[Word] = ["--proteins", proteins, "--samples", lanes, "--slices", 60]
    wall_seconds(
        bench.program, "simulate", *size, "--no-report", "--quiet", "--force", "--out", out
    )
    return out / "profiles.h5"


def command(bench: Bench, profiles: Path, *options: Word) -> list[Word]:
    out = bench.scratch / "result"
    return [bench.program, "browse", profiles, *options, "--quiet", "--force", "--out", out]


def scaled_rows(bench: Bench, store: Path, lanes: int) -> Array:
    table = bench.scratch / "table.tsv"
    wall_seconds(bench.program, "export", store, "--quiet", "--force", "--out", table)
    values = np.array([row[-60 * lanes :] for row in read_rows(table)[1:]], dtype=float)
    values = np.nan_to_num(values).reshape(-1, lanes, 60)
    rows = (values / np.maximum(values.max(axis=2, keepdims=True), 1e-300)).reshape(len(values), -1)
    return np.asarray(rows[np.ptp(rows, axis=1) > 0])


def with_fastcluster(rows: Array) -> Array:
    """The heights of the joins. In single precision the distances would give another tree."""
    distances = pearson_distances(rows)
    return np.asarray(fastcluster.linkage(distances, "average", preserve_input=False)[:, 2])


@headline
def clustering(bench: Bench) -> Iterator[Figure]:
    lanes = 6
    store = simulate(bench, 10_000, lanes)
    rows, theirs, multiplying = scaled_rows(bench, store, lanes), [], []

    def our_seconds() -> float:
        wall_seconds(*command(bench, store, "--threads", 1, "--warp", "none", "--no-report"))
        stages = json.loads((bench.scratch / "result/run.json").read_text())["stages"]
        finding, merging = (
            sum(float(s["processor_seconds"]["rank_zero"]) for s in stages if s["name"] == name)
            for name in CLUSTERING_STEPS
        )
        multiplying.append(finding)
        return finding + merging

    with pinned(1):
        peer, ours = interleave(
            bench.rounds,
            lambda: processor_seconds(lambda: theirs.append(with_fastcluster(rows))),
            our_seconds,
        )
    joins = [row[3] for row in read_rows(bench.scratch / "result/order.tsv")[1:]]
    heights = np.sort([float(join) for join in joins if join != "NA"])
    require_close(1 + heights, 1 + theirs[0], relative=1e-6)
    # Only each pair of proteins counts as useful, once: not the later rounds' products of clusters.
    share = bench.share(Limit.SINGLE, rows.size * (len(rows) - 1) / 2, multiplying)
    name = f"BLAS and fastcluster / plexome, 10,000 simulated proteins in {lanes} lanes"
    yield ratio(name, peer, ours, at_least=5, share=share)


def memory(bench: Bench) -> Iterator[Figure]:
    peak = bench.peak_megabytes(*command(bench, simulate(bench, 20_000, 10)))
    yield Figure("20,000 simulated proteins in 10 lanes", [peak], " MB", at_most=1000)


def redraw_seconds(bench: Bench, proteins: int) -> float:
    if not shutil.which("chromedriver"):
        raise UnavailableError("needs Chromium and its driver")
    import_module("selenium")  # The tests' module would skip without it, in pytest's way.
    wall_seconds(*command(bench, simulate(bench, proteins, 6), "--warp", "none"))
    with import_module("tests.e2e.browsing").open_browser(bench.scratch) as browser:
        browser.open(bench.scratch / "result/report.html")
        return float(browser.driver.execute_script(REDRAW)) / 1000


def page(bench: Bench) -> Iterator[Figure]:
    wall_seconds(*command(bench, bench.reference("data/align/tmem70_groups.tsv")))
    size = (bench.scratch / "result/report.html").stat().st_size / 1e6
    yield Figure("the page of TMEM70", [size], " MB", at_most=10)
    large, small = redraw_seconds(bench, 16_000), redraw_seconds(bench, 1000)
    yield ratio("a redraw of 16,000 proteins / of 1,000", [large], [small], at_most=1.5)


BENCHMARKS = [clustering, memory, page]
