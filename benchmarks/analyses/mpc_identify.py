"""Identification of proteoforms beside TopPIC (Debian's toppic), on the Salmonella spectra.

TopPIC takes minutes, so each of its searches runs once, whatever the number of rounds. Both
programs start from the FASTA file and use one thread; times are user plus system seconds."""

import io
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.harness.bench import Bench, Word, child_seconds, on_request
from benchmarks.harness.measure import DisagreementError, Figure, UnavailableError, ratio

SPECTRA, PROTEINS = "data/mpc/salmonella_cid.msalign", "data/mpc/salmonella_swissprot.fasta"
ALL_IDS, SHIFTED_IDS = range(1381), range(400, 480)
FDR = 0.01


@dataclass(frozen=True)
class Search:
    seconds: float
    proteins: dict[int, str]  # the accession for each spectrum id


def fresh_inputs(bench: Bench, ids: range) -> Path:
    """TopPIC writes its index and results beside its inputs, and would use them again."""
    folder = bench.scratch / "search"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    shutil.copyfile(bench.reference(PROTEINS), folder / "proteins.fasta")
    text = bench.reference(SPECTRA).read_text()
    blocks = re.finditer(r"BEGIN IONS\nID=(\d+)\n.*?END IONS\n", text, re.DOTALL)
    (folder / "run_ms2.msalign").write_text("\n".join(b[0] for b in blocks if int(b[1]) in ids))
    return folder


def toppic(bench: Bench, ids: range, *options: Word) -> Search:
    if not shutil.which("toppic"):
        raise UnavailableError("needs toppic")
    folder = fresh_inputs(bench, ids)
    command: list[Word] = ["toppic", "--no-topfd-feature", "--skip-html-folder", *options]
    seconds = child_seconds(*command, folder / "proteins.fasta", folder / "run_ms2.msalign")
    text = (folder / "run_ms2_toppic_prsm_single.tsv").read_text()
    table = pd.read_csv(io.StringIO(text[text.rindex("Data file name") :]), sep="\t")
    accessions = table["Protein accession"].str.split("|").str[1]
    return Search(seconds, dict(zip(table["Spectrum ID"], accessions, strict=True)))


def ours(bench: Bench, ids: range, *options: Word, fdr: float | None = None) -> Search:
    folder = fresh_inputs(bench, ids)
    command: list[Word] = [bench.program, "mpc", "identify", folder / "run_ms2.msalign", *options]
    command += ["--db", folder / "proteins.fasta", "--truncations", "--threads", 1, "--no-report"]
    seconds = child_seconds(*command, "--out", folder / "result")
    best = pd.read_csv(folder / "result/proteoforms.tsv", sep="\t").drop_duplicates("spectrum_id")
    best = best if fdr is None else best[best["q"] <= fdr]
    return Search(seconds, dict(zip(best["spectrum_id"], best["accession"], strict=True)))


def n_shared(first: Search, second: Search) -> int:
    return len(first.proteins.items() & second.proteins.items())


def speed(label: str, theirs: Search, runs: Sequence[Search], at_least: float) -> Iterator[Figure]:
    agreed, total = n_shared(theirs, runs[0]), len(theirs.proteins)
    if agreed <= 0.9 * total:
        raise DisagreementError(f"the same protein for only {agreed} of TopPIC's {total} matches")
    yield ratio(label, [theirs.seconds] * len(runs), [run.seconds for run in runs], at_least)
    yield Figure("TopPIC's matches for which we give its protein", [agreed], f" of {total}")


def no_shift(bench: Bench) -> Iterator[Figure]:
    theirs = toppic(bench, ALL_IDS, "--num-shift", 0)
    runs = [ours(bench, ALL_IDS, "--isotope-errors", "--no-decoys") for _ in bench.rounds]
    yield from speed("all spectra, no shift: TopPIC / ours", theirs, runs, 100)


def one_shift(bench: Bench) -> Iterator[Figure]:
    theirs = toppic(bench, SHIFTED_IDS, "--num-shift", 1)
    runs = [ours(bench, SHIFTED_IDS, "--mode", "delta", "--no-decoys") for _ in bench.rounds]
    yield from speed("ids 400 to 479, one shift: TopPIC / ours", theirs, runs, 50)


@on_request("three minutes")
def identifications(bench: Bench) -> Iterator[Figure]:
    cutoffs: list[Word] = ["-t", "FDR", "-v", str(FDR), "-T", "FDR", "-V", str(FDR)]
    theirs = toppic(bench, ALL_IDS, "--num-shift", 0, "--decoy", *cutoffs)
    found = ours(bench, ALL_IDS, "--isotope-errors", fdr=FDR)
    yield Figure("spectra identified at 1% FDR with no shift", [len(found.proteins)], "")
    yield Figure("the same by TopPIC", [len(theirs.proteins)], "")
    yield Figure("by both, as the same protein", [n_shared(theirs, found)], "")
    yield ratio("with decoys: TopPIC / ours", [theirs.seconds], [found.seconds])


def human_memory(bench: Bench) -> Iterator[Figure]:
    command: list[Word] = [bench.program, "mpc", "identify"]
    command += [bench.reference("data/mpc/jurkat_hcd.msalign")]
    command += ["--db", bench.reference("data/mpc/human_swissprot_2014_01.fasta.gz")]
    command += ["--no-report", "--quiet", "--force", "--out", bench.scratch / "result"]
    for options in ([], ["--truncations", "--isotope-errors"], ["--mode", "delta"]):
        label = " ".join(["peak memory, Jurkat spectra against the human FASTA", *options])
        yield Figure(label, [bench.peak_megabytes(*command, *options)], " MB", at_most=1000)


BENCHMARKS = [no_shift, one_shift, identifications, human_memory]
