"""Reads the arguments of `run`, runs what they name, and sums it up."""

import argparse
import os
import sys
import time
from pathlib import Path
from typing import TypeVar

from benchmarks.harness import calibrate, outcome, timings
from benchmarks.harness.bench import HEADLINES, ON_REQUEST, Benchmark
from benchmarks.harness.measure import Rounds
from benchmarks.harness.outcome import Outcome, Verdict

USUAL_ROUNDS = Rounds(most=5, budget_seconds=8)

Entry = TypeVar("Entry")


def matches(wanted: str, known: dict[str, Entry]) -> dict[str, Entry]:
    """A name stands for itself, or for all that have it before their dot."""
    module = wanted.partition(".")[0]
    found = {k: v for k, v in known.items() if k == module or wanted in (k, k.partition(".")[0])}
    if not found:
        print(f"No benchmark '{wanted}'; there are {', '.join(known)}", file=sys.stderr)
        sys.exit(2)
    return found


def choose(names: list[str], known: dict[str, Benchmark]) -> dict[str, Benchmark]:
    chosen: dict[str, Benchmark] = {}
    for wanted in names:
        if wanted == "quick":  # A module that did not load, and so has no dot, may hold headlines.
            chosen |= {k: v for k, v in known.items() if v in HEADLINES or "." not in k}
        else:
            chosen |= known if wanted == "all" else matches(wanted, known)
    return chosen


def run_timings(
    names: list[str], chosen: dict[str, Benchmark], build: Path, shared: Path, rounds: Rounds
) -> list[Outcome]:
    left_out = [
        Outcome(name, Verdict.SKIPPED, f"runs only when named: {ON_REQUEST[benchmark]}")
        for name, benchmark in chosen.items()
        if benchmark in ON_REQUEST and not {name, "all"} & set(names)
    ]
    rest = {k: v for k, v in chosen.items() if all(k != skip.name for skip in left_out)}
    timings.print_header(build)
    return timings.run(rest, build, shared, rounds) + left_out


def main() -> int:
    # `run` prints the help, since it must not need the packages that this file imports.
    parser = argparse.ArgumentParser(prog="benchmarks/run", add_help=False)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--rounds", type=int)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    options = parser.parse_intermixed_args()
    if options.rounds is not None and options.rounds < 1:
        parser.error("--rounds must be at least 1")
    rounds = Rounds(options.rounds) if options.rounds else USUAL_ROUNDS
    root = Path(__file__).resolve().parents[2]
    shared = Path(os.environ.get("PLEXOME_SHARED", root.parent / "shared"))

    start = time.perf_counter()
    names: list[str] = options.names
    rated = [name for name in names if name.partition(".")[0] == "calibration"]
    timed = [name for name in names if name not in rated]
    if not names or "all" in names:
        rated = ["calibration"]
    modules = {k: v for name in rated for k, v in matches(name, calibrate.modules()).items()}
    chosen = choose(timed, timings.discover()) if timed else {} if names else timings.discover()

    outcomes = calibrate.print_table(modules, options.build, shared) if modules else []
    if chosen:
        outcomes += run_timings(names, chosen, options.build, shared, rounds)
    # The table of the calibration stands alone, so that it can be pasted.
    stream = sys.stdout if chosen else sys.stderr
    print(outcome.summary(outcomes, time.perf_counter() - start), file=stream)
    return outcome.status(outcomes)


if __name__ == "__main__":
    sys.exit(main())
