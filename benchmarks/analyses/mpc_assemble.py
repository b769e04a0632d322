"""4^20 candidates on one core, beside listing them in C (extrapolated from 4^13)."""

import json
from collections.abc import Iterator

import numpy as np

from benchmarks.harness.bench import Bench, Word, child_seconds, headline
from benchmarks.harness.measure import Array, Figure, interleave, pinned, ratio, require_close

LISTED = 13


@headline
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

    require_close(drive("fast", LISTED)[1:], drive("listed", LISTED)[1:], absolute=1e-8)
    with pinned(1):
        listed, fast, whole = interleave(
            bench.rounds,
            lambda: float(drive("listed", LISTED)[0] * 4 ** (len(masses) - LISTED)),
            lambda: float(drive("fast", len(masses))[0]),
            lambda: child_seconds(*command),
        )
    yield ratio(
        "listing in C (extrapolated) / plexome's search, 4^20", listed, fast, at_least=20000
    )
    yield ratio("the same / the whole command", listed, whole, at_least=20000)
    yield Figure("peak memory, 4^20", [bench.peak_megabytes(*command)], " MB", at_most=200)


BENCHMARKS = [twenty_subunits]
