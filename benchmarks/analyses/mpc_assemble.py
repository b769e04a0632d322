"""4^20 candidates on one core, beside listing them in C (extrapolated from 4^13)."""

import json
import resource
from collections.abc import Iterator

import numpy as np

from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import Array, Figure, interleave, pinned, ratio, require_close

LISTED = 13


def twenty_subunits(bench: Bench) -> Iterator[Figure]:
    path = bench.reference("data/mpc/complex_case_large.json")
    (case,) = json.loads(path.read_text(encoding="utf-8"))["cases"]
    masses = np.array([[f["mass"] for f in s["forms"]] for s in case["complexes"][0]["subunits"]])
    command: list[Word] = [bench.program, "mpc", "assemble", path, "--threads", 1, "--force"]
    command += ["--no-report", "--out", bench.scratch / "assembled"]

    def drive(method: str, n: int) -> Array:
        observed = case["observed_mass"] * masses[:n].sum() / masses.sum()
        np.append(observed, masses[:n]).tofile(bench.scratch / "masses.f64")
        printed = bench.drive("mpc_assemble", method, n, bench.scratch / "masses.f64")
        return np.array(printed.split(), dtype=float)

    def whole_command() -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall_seconds(*command)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    require_close(drive("fast", LISTED)[1:], drive("listed", LISTED)[1:], absolute=1e-8)
    with pinned(1):
        listed, fast, whole = interleave(
            bench.rounds,
            lambda: float(drive("listed", LISTED)[0] * 4 ** (len(masses) - LISTED)),
            lambda: float(drive("fast", len(masses))[0]),
            whole_command,
        )
    yield ratio("listing in C / plexome's search, 4^20", listed, fast, at_least=20000)
    yield ratio("listing in C / the whole command, 4^20", listed, whole, at_least=20000)
    yield Figure("peak memory, 4^20", [bench.peak_megabytes(*command)], " MB", at_most=200)


BENCHMARKS = [twenty_subunits]
