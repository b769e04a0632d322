"""The proteoform database: memory, and whole runs beside gzip."""

from collections.abc import Iterator

from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import Figure, interleave, pinned, ratio


def human_fasta(bench: Bench) -> Iterator[Figure]:
    fasta = bench.reference("data/mpc/human_swissprot_2014_01.fasta.gz")
    store = bench.scratch / "human.h5"
    build: list[Word] = [bench.program, "mpc", "db", fasta, "--force", "--quiet", "--out", store]
    with pinned(1):
        megabytes = bench.peak_megabytes(*build)
        built, read, unzip = interleave(
            bench.rounds,
            lambda: wall_seconds(*build),
            lambda: wall_seconds(bench.program, "info", store),
            lambda: wall_seconds("gzip", "-dc", fasta),
        )
    yield Figure("peak memory of mpc db on the human FASTA", [megabytes], " MB", at_most=1000)
    yield ratio("that run / gzip -dc of its input", built, unzip)
    yield ratio("reading and checking its store / the same", read, unzip)


BENCHMARKS = [human_fasta]
