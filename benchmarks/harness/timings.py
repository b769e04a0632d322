"""Finds the benchmarks of analyses/, and runs each so that its failure ends no other."""

import importlib
import multiprocessing
import pkgutil
import re
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import analyses
from benchmarks.harness.bench import Bench, Benchmark, limits
from benchmarks.harness.measure import Figure, Rounds
from benchmarks.harness.outcome import Outcome, Verdict, of_error


def unloadable(error: Exception) -> Benchmark:
    def benchmark(_: Bench) -> Iterator[Figure]:
        raise error

    return benchmark


def discover() -> dict[str, Benchmark]:
    """By MODULE.FUNCTION. A module that cannot be imported is one benchmark, which says why."""
    found: dict[str, Benchmark] = {}
    for entry in pkgutil.iter_modules(analyses.__path__):
        try:
            module = importlib.import_module(f"{analyses.__name__}.{entry.name}")
        except Exception as error:
            found[entry.name] = unloadable(error)
            continue
        functions = getattr(module, "BENCHMARKS", [])  # a peer's own module has none
        found |= {f"{entry.name}.{function.__name__}": function for function in functions}
    return found


def peer_version(name: str) -> str:
    try:
        return f"{name} {version(name)}"
    except PackageNotFoundError:
        return f"no {name}"


def print_header(build: Path) -> None:
    requirements = (Path(__file__).resolve().parents[1] / "requirements.txt").read_text()
    peers = map(peer_version, re.findall(r"^[\w.-]+", requirements, re.MULTILINE))
    print(f"Median (range, in so many rounds). Peers: {', '.join(peers)}.")
    isa, rates = limits(build)
    print(f"The limits of one core with {isa}, in billions a second:")
    for limit, rate in rates.items():
        print(f"    {rate / 1e9:.1f} {limit.value}", flush=True)


def send_outcomes(name: str, benchmark: Benchmark, bench: Bench, pipe: Connection) -> None:
    try:
        for figure in benchmark(bench):
            print(f"{name}: {figure}", flush=True)
            if figure.has_target:
                verdict = Verdict.MISSED if figure.missed else Verdict.MET
                pipe.send(Outcome(name, verdict, str(figure)))
    except Exception as error:
        outcome = of_error(name, error)
        print(outcome, flush=True)
        pipe.send(outcome)
    pipe.send(None)


def run_apart(name: str, benchmark: Benchmark, bench: Bench) -> list[Outcome]:
    """In a process of its own, since a peer may crash, exit, or keep gigabytes."""
    context = multiprocessing.get_context("fork")
    reading, writing = context.Pipe(duplex=False)
    process = context.Process(target=send_outcomes, args=(name, benchmark, bench, writing))
    process.start()
    writing.close()
    outcomes: list[Outcome] = []
    with reading, suppress(EOFError):
        while outcome := reading.recv():
            outcomes.append(outcome)
        process.join()
        return outcomes
    process.join()
    died = Outcome(name, Verdict.FAILED, f"its process ended early, with {process.exitcode}")
    print(died, flush=True)
    return [*outcomes, died]


def run(
    chosen: Mapping[str, Benchmark], build: Path, shared: Path, rounds: Rounds
) -> list[Outcome]:
    outcomes = []
    for name, benchmark in chosen.items():
        start = time.perf_counter()
        with tempfile.TemporaryDirectory(prefix="plexome-benchmark-") as scratch:
            outcomes += run_apart(name, benchmark, Bench(build, shared, Path(scratch), rounds))
        print(f"{name}: took {time.perf_counter() - start:.1f} s", flush=True)
    return outcomes
