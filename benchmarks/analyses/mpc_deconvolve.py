"""Real native spectra on one core, beside UniDec with settings that suit each.

Both sides start from arrays in memory. UniDec's time is that of its data processing and its
compiled program; starting Python, reading its results and picking peaks are left out. It gets a
cropped spectrum and a narrow range of charges and masses, whereas plexome gets the whole spectrum.
It also gets no peak shape, and bins of 4 or, where the mass stays right, 16: without those it takes
up to 20 times as long.
"""

import contextlib
import io
import os
import resource
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness.bench import Bench
from benchmarks.harness.measure import (
    Array,
    Figure,
    UnavailableError,
    interleave,
    pinned,
    ratio,
    require_close,
)

# The ranges of m/z, charge and mass; then the step of mass, and how coarsely the points are binned.
KEYS = ["minmz", "maxmz", "startz", "endz", "masslb", "massub", "massbins", "mzbins"]
SETTINGS = {
    "groel": (10600, 13100, 60, 75, 700_000, 900_000, 100, 4),
    "groel_hcd": (1500, 25000, 10, 50, 10_000, 900_000, 10, 16),
    "adh_clean": (2500, 7300, 8, 30, 20_000, 200_000, 10, 16),
    "adh": (3000, 8000, 15, 35, 50_000, 200_000, 10, 16),
    "aqpz": (5500, 9500, 10, 18, 80_000, 120_000, 10, 4),
}


def drive(bench: Bench, step: str, points: Array) -> tuple[float, Array]:
    """Our processor seconds, and our masses."""
    points.T.tofile(bench.scratch / "points.f64")
    printed = bench.drive("raw_spectrum", step, len(points), bench.scratch / "points.f64")
    seconds, *masses = map(float, printed.split())
    return seconds, np.array(masses)


def seconds_with_children() -> float:
    both = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return sum(sum(resource.getrusage(who)[:2]) for who in both)


def run_unidec(points: Array, name: str, folder: Path) -> tuple[float, float]:
    """Its processor seconds, and the mass at the top of its distribution."""
    try:
        from unidec import engine, tools  # noqa: PLC0415
    except (ImportError, OSError) as error:
        raise UnavailableError(f"needs unidec and libfftw3-single3: {error}") from error
    np.savetxt(folder / f"{name}.txt", points)
    unidec = engine.UniDec()
    unidec.open_file(f"{name}.txt", str(folder), refresh=True)
    for key, value in zip(KEYS, SETTINGS[name], strict=True):
        setattr(unidec.config, key, value)
    unidec.config.numit, unidec.config.mzsig, unidec.config.linflag = 50, 0, 2
    # The wheel's copy of the program need not be marked as executable.
    program = Path(shutil.copy(unidec.config.UniDecPath, folder))
    program.chmod(0o755)
    unidec.config.UniDecPath = str(program)
    start = seconds_with_children()
    unidec.process_data()
    unidec.export_config()
    if tools.unidec_call(unidec.config, silent=True) != 0:
        raise UnavailableError("UniDec's program does not run; it needs libfftw3-single3")
    seconds = seconds_with_children() - start
    unidec.unidec_imports(efficiency=True)
    masses, heights = unidec.data.massdat.T
    return seconds, float(masses[heights.argmax()])


def one_spectrum(bench: Bench, name: str) -> Figure:
    points = np.loadtxt(bench.reference(f"data/native/{name}.mz.tsv.gz"), skiprows=1)
    masses = drive(bench, "deconvolve", points)[1][:2]

    def theirs() -> float:
        with contextlib.redirect_stdout(io.StringIO()):
            seconds, top = run_unidec(points, name, bench.scratch)
        require_close(masses[[np.abs(masses - top).argmin()]], np.array([top]), relative=5e-4)
        return seconds

    with pinned(1):
        slow, fast = interleave(bench.rounds, theirs, lambda: drive(bench, "deconvolve", points)[0])
    return ratio(f"UniDec / plexome, {name}", slow, fast, at_least=20)


def native_spectra(bench: Bench) -> Iterator[Figure]:
    os.environ["OMP_NUM_THREADS"] = "1"
    for name in SETTINGS:
        yield one_spectrum(bench, name)


BENCHMARKS = [native_spectra]
