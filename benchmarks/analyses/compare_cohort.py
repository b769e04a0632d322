"""compare on simulated cohorts of 5,000 proteins x 60 slices, against the released align."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.analyses.cohort import Run, measure, memory_figure, simulate
from benchmarks.harness.bench import RELEASE, Bench, Word, on_request, wall_seconds
from benchmarks.harness.measure import DisagreementError, Figure, interleave, pinned, ratio

MEBIBYTES = 1024


def compare(bench: Bench, store: Path, ranks: int, threads: int) -> Run:
    job: list[Word] = [bench.program, "compare", store, "--sets", store.with_name("complexes.gmt")]
    with pinned(ranks * threads):
        return measure(bench, job, MEBIBYTES, ranks, threads)


def released_align(bench: Bench, store: Path) -> float:
    return measure(bench, [bench.released_program, "align", store], MEBIBYTES, 2, 1).seconds


def two_hundred_lanes(bench: Bench) -> Iterator[Figure]:
    small, large = simulate(bench, 20), simulate(bench, 200)
    few, many = interleave(
        bench.rounds,
        lambda: compare(bench, small, 1, 1).seconds,
        lambda: compare(bench, large, 1, 1).seconds,
    )
    yield ratio("200 lanes / 20 lanes, one core", many, few, at_most=12)
    theirs, own = interleave(
        bench.rounds,
        lambda: released_align(bench, large),
        lambda: compare(bench, large, 2, 1).seconds,
    )
    yield ratio(f"align at {RELEASE} / compare, 200 lanes, two ranks", theirs, own, at_least=10)


def thousand_lanes(bench: Bench) -> Iterator[Figure]:
    """One round whatever --rounds is. It needs 8 GB of disk."""
    tenth = compare(bench, simulate(bench, 100), 1, 1)
    store = simulate(bench, 1000)
    wall_seconds("cat", store)  # or the first run alone would pay for the first reading
    alone, threaded, spread = (compare(bench, store, *cores) for cores in ((1, 1), (1, 2), (2, 1)))
    if not alone.tables == threaded.tables == spread.tables:
        raise DisagreementError("the tables of one core, two threads and two ranks")
    print(f"    one core: {alone.stages}\n    two threads: {threaded.stages}")
    print(f"    two ranks: {spread.stages}")
    yield memory_figure("1,000 lanes, two ranks", spread, MEBIBYTES)
    yield ratio("1,000 lanes / 100 lanes, one core", [alone.seconds], [tenth.seconds], at_most=12)
    yield ratio("one core / two threads", [alone.seconds], [threaded.seconds], at_least=1.8)
    yield ratio("one core / two ranks", [alone.seconds], [spread.seconds], at_least=1.8)


@on_request("over ten minutes")
def released_thousand_lanes(bench: Bench) -> Iterator[Figure]:
    store = simulate(bench, 1000)
    own = compare(bench, store, 2, 1).seconds
    label = f"align at {RELEASE} / compare, 1,000 lanes, two ranks"
    yield ratio(label, [released_align(bench, store)], [own], at_least=20)


BENCHMARKS = [two_hundred_lanes, thousand_lanes, released_thousand_lanes]
