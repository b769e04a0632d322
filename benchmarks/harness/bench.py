"""What a benchmark is given: the built programs, the reference data and a scratch folder."""

import os
import resource
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.harness.measure import Figure, Limit, Rounds, Share, UnavailableError

Word = str | int | Path

# Open MPI 4 and 5 refuse to run as root without these.
ALLOW_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


RELEASE = "9a433aa"


@cache
def build_release(build: Path) -> Path:
    """The program at the last release, from this checkout's history."""
    folder = build / f"release-{RELEASE}"
    if not (folder / "build" / "plexome").exists():
        root = Path(__file__).resolve().parents[2]
        source = subprocess.run(["git", "-C", root, "archive", RELEASE], capture_output=True)
        if source.returncode != 0:
            raise UnavailableError(f"needs a git checkout that has commit {RELEASE}")
        print(f"Building commit {RELEASE} in {folder}, once.", flush=True)
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
        wall_seconds("cmake", "-S", folder, "-B", folder / "build", "-DPLEXOME_TESTS=OFF")
        wall_seconds("cmake", "--build", folder / "build", "--parallel", os.cpu_count() or 1)
    return folder / "build" / "plexome"


@cache
def limits(build: Path) -> tuple[str, dict[Limit, float]]:
    """The instruction set in use, and what one core can do with it in a second."""
    isa, *rates = subprocess.check_output(build / "benchmarks" / "limits", text=True).split()
    return isa, dict(zip(Limit, map(float, rates), strict=True))


@dataclass(frozen=True)
class Bench:
    build: Path
    shared: Path
    scratch: Path
    rounds: Rounds = Rounds(1)

    @property
    def program(self) -> Path:
        return self.build / "plexome"

    @property
    def released_program(self) -> Path:
        return build_release(self.build.resolve())

    def reference(self, relative: str) -> Path:
        path = self.shared / relative
        if not path.exists():
            raise UnavailableError(f"needs {path}; set PLEXOME_SHARED to the reference folder")
        return path

    def drive(self, driver: str, *arguments: Word) -> str:
        """Runs a program of drivers/ and returns what it printed."""
        command = [str(self.build / "benchmarks" / driver), *map(str, arguments)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def share(self, limit: Limit, count: float, seconds: Sequence[float]) -> Share:
        """`count` is of useful work that was done: neither padding nor what a kernel skips."""
        return Share(limit, [100 * count / time / limits(self.build)[1][limit] for time in seconds])

    def peak_megabytes(self, *command: Word) -> float:
        return int(self.drive("peak_memory", *command).split()[-1]) / 1e6


Benchmark = Callable[[Bench], Iterator[Figure]]

HEADLINES: set[Benchmark] = set()
ON_REQUEST: dict[Benchmark, str] = {}


def headline(benchmark: Benchmark) -> Benchmark:
    """Marks a benchmark of `benchmarks/run quick`. It should take less than 20 seconds."""
    HEADLINES.add(benchmark)
    return benchmark


def on_request(cost: str) -> Callable[[Benchmark], Benchmark]:
    """Marks a benchmark that is so long that it runs only under its full name, or with `all`."""

    def mark(benchmark: Benchmark) -> Benchmark:
        ON_REQUEST[benchmark] = cost
        return benchmark

    return mark


def wall_seconds(*command: Word) -> float:
    """Runs a command from start to exit, and discards its standard output."""
    start = time.perf_counter()
    subprocess.run(
        [str(word) for word in command],
        check=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | ALLOW_ROOT,
    )
    return time.perf_counter() - start


def child_seconds(*command: Word) -> float:
    """The same in processor time, user and system."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    wall_seconds(*command)
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def output_of(*command: Word) -> str:
    words, environment = [str(word) for word in command], os.environ | ALLOW_ROOT
    return subprocess.run(words, check=True, capture_output=True, text=True, env=environment).stdout


def launcher(ranks: int) -> list[Word]:
    """The ranks stay on the cores that `pinned` chose."""
    if not shutil.which("mpirun"):
        raise UnavailableError("needs mpirun")
    crowded: list[Word] = ["--oversubscribe"] if ranks > 2 else []
    return ["mpirun", "--bind-to", "none", *crowded, "-n", ranks]
