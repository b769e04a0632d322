"""The jobs of the benchmarks of scale, each at any size, and how they are run."""

import json
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.analyses.null import TISSUES, simulated_matrix
from benchmarks.harness.bench import Bench, Word, wall_seconds
from benchmarks.harness.measure import DisagreementError

SPECTRA, HUMAN = "data/mpc/jurkat_hcd.msalign", "data/mpc/human_swissprot_2014_01.fasta.gz"
DISTINCT_SPECTRA = 16
RUNGS = 27
NULL_KEYS = 4 * RUNGS  # four sizes of group

# Makes the inputs for a job of some size, and gives its command.
Recipe = Callable[[Bench, int], list[Word]]


class Job:
    def __init__(self, bench: Bench, recipe: Recipe, size: int) -> None:
        self.bench, self.words = bench, recipe(bench, size)
        self.is_file = self.words[0] == "null"

    def out(self, name: str) -> Path:
        return self.bench.scratch / name

    def record_path(self, name: str) -> Path:
        return self.out(f"{name}.run.json") if self.is_file else self.out(name) / "run.json"

    def command(
        self, name: str, *options: Word, threads: int = 1, program: Path | None = None
    ) -> list[Word]:
        """Clears its place. --resume makes a command that writes a file leave its record too."""
        subprocess.run(["rm", "-rf", self.out(name), self.record_path(name)], check=True)
        words: list[Word] = [*self.words, "--threads", threads, "--no-report", "--resume", *options]
        return [program or self.bench.program, *words, "--out", self.out(name)]

    def seconds(self, name: str, launch: list[Word], *options: Word) -> float:
        return wall_seconds(*launch, *self.command(name, *options))

    def record(self, name: str) -> Any:
        return json.loads(self.record_path(name).read_text())

    def total(self, name: str, cost: str) -> float:
        return float(sum(stage.get(cost, 0) for stage in self.record(name)["stages"]))

    def processor_seconds(self, name: str, part: str) -> float:
        stages = self.record(name)["stages"]
        return float(sum(stage["processor_seconds"].get(part, 0) for stage in stages))

    def require_same(self, first: str, second: str) -> None:
        for path in [self.out(first)] if self.is_file else self.out(first).glob("*.tsv"):
            other = self.out(second) if self.is_file else self.out(second) / path.name
            if path.read_bytes() != other.read_bytes():
                raise DisagreementError(f"{path.name} of the runs '{first}' and '{second}'")


def simulate(bench: Bench, n_lanes: int, n_proteins: int = 5000, n_slices: int = 60) -> Path:
    study = bench.scratch / f"study{n_lanes}"
    size: list[Word] = ["--samples", n_lanes, "--proteins", n_proteins, "--slices", n_slices]
    wall_seconds(bench.program, "simulate", *size, "--force", "--out", study)
    return study


def align(bench: Bench, n_lanes: int) -> list[Word]:
    return ["align", simulate(bench, n_lanes) / "profiles.h5", "--contrast", "case,control"]


def align_few_proteins(bench: Bench, n_lanes: int) -> list[Word]:
    return ["align", simulate(bench, n_lanes, 100, 16) / "profiles.h5"]


def compare(bench: Bench, n_lanes: int) -> list[Word]:
    study = simulate(bench, n_lanes)
    sets: list[Word] = ["--sets", study / "candidates.gmt", "--contrast", "case,control"]
    return ["compare", study / "profiles.h5", *sets, "--warp", "smooth"]


def discover(bench: Bench, n_lanes: int) -> list[Word]:
    return ["discover", simulate(bench, n_lanes) / "profiles.h5"]


def enrich(bench: Bench, permutations: int) -> list[Word]:
    words: list[Word] = ["enrich", bench.reference("data/enrich/th1_vs_naive.rnk")]
    words += ["--sets", bench.reference("data/enrich/mouse_reactome.gmt")]
    return [*words, "--method", "simple", "--permutations", permutations]


def detect(bench: Bench, simulations: int) -> list[Word]:
    gel = bench.reference("data/detect/hek293_bn35.tsv.gz")
    sets = bench.reference("data/detect/corum_human.tsv")
    return ["detect", gel, "--sets", sets, "--simulations", simulations]


def coreg(bench: Bench, draws: int) -> list[Word]:
    study = simulate(bench, 1)
    return ["coreg", study / "tissues.tsv", "--sets", study / "complexes.gmt", "--draws", draws]


def null(bench: Bench, max_size: int) -> list[Word]:
    return ["null", "build", simulated_matrix(bench), "--max-size", max_size]


def null_tail(bench: Bench, all_draws: int, sizes: range = range(3, 7)) -> list[Word]:
    keys: list[Word] = ["--log", "--min-size", sizes[0], "--max-size", sizes[-1]]
    draws: list[Word] = ["--draws", all_draws // (RUNGS * len(sizes)), "--tail", 1000]
    return ["null", "build", bench.reference(TISSUES), *keys, *draws]


def null_tail_one_size(bench: Bench, all_draws: int) -> list[Word]:
    return null_tail(bench, all_draws, range(4, 5))


def compartments(bench: Bench, n_proteins: int) -> list[Word]:
    study = simulate(bench, 1, n_proteins)
    words: list[Word] = [study / "abundances.tsv", "--annotation", study / "compartments.tsv"]
    return ["compartments", *words, "--baseline", "control_*", "--treatment", "case_*"]


def heavy_spectra(bench: Bench) -> list[re.Match[str]]:
    """Each has its text, its id and its precursor's mass."""
    block = r"BEGIN IONS\nID=(\d+)\n.*?PRECURSOR_MASS=(\S+).*?END IONS\n"
    found = re.finditer(block, bench.reference(SPECTRA).read_text(), re.DOTALL)
    return [spectrum for spectrum in found if float(spectrum[2]) > 3000]


def mpc_identify(bench: Bench, n_spectra: int) -> list[Word]:
    """The same real spectra over and over, so that every size has the same mix."""
    spectra = heavy_spectra(bench)
    chosen = [found[0] for found in spectra[:: len(spectra) // DISTINCT_SPECTRA]]
    path = bench.scratch / "repeated.msalign"
    with path.open("w") as file:
        for number in range(n_spectra):
            text = chosen[number % DISTINCT_SPECTRA]
            print(re.sub(r"(?m)^(ID|SCANS)=.*", rf"\1={number}", text), file=file)
    search: list[Word] = ["--db", bench.reference(HUMAN), "--mode", "delta", "--truncations"]
    return ["mpc", "identify", path, *search]


def mpc_search(bench: Bench, n_spectra: int) -> list[Word]:
    """Real spectra with made-up intact masses, against human truncations with a shift."""
    rows = [
        f"{name}\t{6 * float(mass)}\t{mass}\t{bench.reference(SPECTRA)}\t{name}\n"
        for name, mass in (found.groups() for found in heavy_spectra(bench)[:n_spectra])
    ]
    table = bench.scratch / "observations.tsv"
    table.write_text("id\tcomplex_mass\tsubunit_mass\tfile\tspectrum\n" + "".join(rows))
    words: list[Word] = ["mpc", "search", table, "--db", bench.reference(HUMAN)]
    words += ["--sets", bench.reference("data/mpc/corum_human.tsv"), "--homomers"]
    return [*words, "--precursor", "mono", "--mode", "delta", "--truncations"]


def mpc_assemble(bench: Bench, n_cases: int) -> list[Word]:
    """One complex of twenty subunits, at many intact masses."""
    (case,) = json.loads(bench.reference("data/mpc/complex_case_large.json").read_text())["cases"]
    mass = case["observed_mass"]
    cases = [case | {"id": f"case{i}", "observed_mass": mass + 37 * i} for i in range(n_cases)]
    path = bench.scratch / "cases.json"
    path.write_text(json.dumps({"cases": cases}))
    return ["mpc", "assemble", path]
