"""Deisotoping of a real ETD spectrum on one core, beside ms_deisotope's compiled routines.

Both sides start from centroids in memory. Only the tallest are used, which spares ms_deisotope
the noise, and it tries charges up to 30 where plexome tries 50. With these settings it finds few
fragments above charge 10, so its masses are sought among ours, and not the other way."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.analyses.mpc_deconvolve import drive
from benchmarks.harness.bench import Bench
from benchmarks.harness.measure import (
    Array,
    DisagreementError,
    Figure,
    UnavailableError,
    interleave,
    pinned,
    ratio,
)

N_CENTROIDS, N_COMPARED = 10_000, 100


def run_ms_deisotope(points: Array) -> tuple[float, Array]:
    """Its processor seconds, and its masses, the strongest first."""
    try:
        import ms_deisotope  # type: ignore[import-not-found]  # noqa: PLC0415
    except ImportError as error:
        raise UnavailableError("needs ms_deisotope") from error
    peaks = ms_deisotope.deconvolution.utils.prepare_peaklist(
        [(mz, 1e6 * height) for mz, height in points]
    )
    start = time.process_time()
    found = ms_deisotope.deconvolute_peaks(
        peaks,
        averagine=ms_deisotope.peptide,
        scorer=ms_deisotope.PenalizedMSDeconVFitter(10, 1),
        charge_range=(1, 30),
        error_tolerance=1e-5,
        truncate_after=0.95,
        ignore_below=0.02,
        max_missed_peaks=3,
        use_quick_charge=True,
        iterations=1,
    )
    seconds = time.process_time() - start
    ranked = sorted(found.peak_set, key=lambda peak: -peak.intensity)
    return seconds, np.array([peak.neutral_mass for peak in ranked])


def carbonic_anhydrase(bench: Bench) -> Iterator[Figure]:
    points = np.loadtxt(bench.reference("data/native/ca_etd_centroids.mz.tsv.gz"), skiprows=1)
    points = points[np.sort(np.argsort(points[:, 1])[-N_CENTROIDS:])]
    masses = drive(bench, "deisotope", points)[1]

    def theirs() -> float:
        seconds, found = run_ms_deisotope(points)
        shared = (np.abs(found[:N_COMPARED, None] / masses - 1) < 1e-5).any(axis=1).mean()
        if shared < 0.7:
            raise DisagreementError(f"plexome has {shared:.0%} of ms_deisotope's strongest masses")
        return seconds

    with pinned(1):
        slow, fast = interleave(bench.rounds, theirs, lambda: drive(bench, "deisotope", points)[0])
    yield ratio("ms_deisotope / plexome", slow, fast, at_least=10)


BENCHMARKS = [carbonic_anhydrase]
