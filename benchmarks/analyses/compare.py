"""compare on the TMEM70 study: against the same method in NumPy, and against gzip."""

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.analyses import compare_numpy, compare_recipes
from benchmarks.analyses.compare_peaks import compare_peaks
from benchmarks.analyses.compare_warp import resample
from benchmarks.harness.bench import Bench, Word, headline, wall_seconds
from benchmarks.harness.measure import (
    Figure,
    interleave,
    pinned,
    processor_seconds,
    ratio,
    require_close,
)

FILE_STAGES = ("reading", "storing", "figures", "tabulating", "results.h5", "writing")


@headline
def against_numpy(bench: Bench) -> Iterator[Figure]:
    """NumPy has its arrays ready and writes nothing, so our reading and writing are left out."""
    study = compare_recipes.real(bench.reference("data"), "tmem70")
    design = compare_numpy.make_design(study.groups, study.contrast)
    out = bench.scratch / "result"
    words = compare_recipes.write_study(study, bench.scratch / "study")
    results = []

    def in_numpy() -> None:
        results.append(compare_numpy.compare(study.lanes, design, list(study.sets.values())))
        compare_peaks(resample(study.lanes, results[-1].warps), design.matrix())

    def ours() -> float:
        options: list[Word] = ["--threads", 1, "--no-report", "--force", "--out", out]
        wall_seconds(bench.program, "compare", *words, *options)
        stages = json.loads((out / "run.json").read_text())["stages"]
        used = [stage["processor_seconds"] for stage in stages if stage["name"] not in FILE_STAGES]
        return float(sum(part["rank_zero"] for part in used))

    with pinned(1):
        theirs, own = interleave(bench.rounds, lambda: processor_seconds(in_numpy), ours)
    p = compare_recipes.read_column(out / "proteins.tsv", "id", study.ids, "p")
    require_close(np.log10(p), np.log10(results[0].proteins["p"]), absolute=0.05)
    yield ratio("NumPy / plexome: warps, proteins, complexes and peaks", theirs, own, at_least=5)


@headline
def whole_run(bench: Bench) -> Iterator[Figure]:
    command: list[Word] = [
        bench.program,
        "compare",
        bench.reference("data/align/tmem70_groups.tsv"),
    ]
    command += ["--contrast", "KO,WT", "--threads", 1, "--no-report", "--force"]
    command += ["--sets", bench.reference("data/detect/corum_human_genes.gmt")]
    command += ["--out", bench.scratch / "result"]
    table = bench.reference("data/align/tmem70.tsv.gz")
    with pinned(1):
        own, unpacking = interleave(
            bench.rounds, lambda: wall_seconds(*command), lambda: wall_seconds("gzip", "-dc", table)
        )
    yield ratio("the whole TMEM70 run / gzip -dc of its input", own, unpacking, at_most=5)
    yield Figure("its peak memory", [bench.peak_megabytes(*command)], unit=" MB")


BENCHMARKS = [against_numpy, whole_run]
