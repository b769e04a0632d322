"""Finds the modules of calibration/, and prints the rows of the chosen ones as one table."""

import importlib
import pkgutil
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType

from benchmarks import calibration
from benchmarks.harness.bench import Bench
from benchmarks.harness.measure import UnavailableError
from benchmarks.harness.outcome import Outcome, Verdict
from benchmarks.harness.rates import HEADER, Row


def modules() -> dict[str, ModuleType]:
    names = [f"calibration.{entry.name}" for entry in pkgutil.iter_modules(calibration.__path__)]
    found = {name: importlib.import_module(f"benchmarks.{name}") for name in names}
    return {name: module for name, module in found.items() if hasattr(module, "rows")}


def declared(module: ModuleType) -> set[tuple[str, str]]:
    """The tables and columns that a module says it has rows for."""
    return {(table, name) for table, text in module.COLUMNS.items() for name in text.split()}


def print_rows(module: ModuleType, bench: Bench) -> list[str]:
    """Returns what went wrong. A rate that could not be measured has not been shown to hold."""
    rows: list[Row] = []
    try:
        for row in module.rows(bench):
            print(row, flush=True)
            rows.append(row)
    except UnavailableError as reason:
        return [f"not measured: {reason}"]
    except subprocess.CalledProcessError as failure:
        return [f"{failure}\n{failure.stderr or ''}"]
    except Exception:
        return [traceback.format_exc()]
    measured = {(row.table, column) for row in rows for column in row.columns.split()}
    return [
        f"{row.table} {row.columns} does not hold on: {row.null}" for row in rows if row.failed
    ] + [f"{table} {column} got no row" for table, column in sorted(declared(module) - measured)]


def print_table(chosen: Mapping[str, ModuleType], build: Path, shared: Path) -> list[Outcome]:
    """Nothing but the table goes to the standard output."""
    print(HEADER, flush=True)
    outcomes = []
    for name, module in chosen.items():
        start = time.perf_counter()
        with tempfile.TemporaryDirectory(prefix="plexome-calibration-") as scratch:
            faults = print_rows(module, Bench(build, shared, Path(scratch)))
        outcomes += [Outcome(name, Verdict.FAILED, text) for text in faults]
        outcomes += [] if faults else [Outcome(name, Verdict.MET, "its rates hold")]
        print(f"{name}: took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    return outcomes
