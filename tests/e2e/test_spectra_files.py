"""Unknown precursors, protonated masses, and what `info` says of spectra and proteins."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from program import assert_refused, info, run
from tables import assert_same_tables, read_tsv, write_tsv
from topdown import (
    PROTON,
    Spectrum,
    best_hits,
    fragments,
    mono_mass,
    random_protein,
    write_fasta,
    write_mass_list,
    write_msalign,
    write_mzml,
)

RNG = np.random.default_rng(15)
PROTEINS = {"LONG": random_protein(RNG, 120), "SHORT": random_protein(RNG, 30)}
MASS, IONS = mono_mass(PROTEINS["LONG"]), fragments(PROTEINS["LONG"])[::3]
KNOWN = Spectrum("known", MASS, IONS)


@pytest.fixture
def db(tmp_path: Path) -> Path:
    return write_fasta(tmp_path / "db.fasta", PROTEINS)


@pytest.mark.parametrize(
    ("write", "name"),
    [(write_msalign, "msalign"), (write_mass_list, "mass list"), (write_mzml, "mzML")],
)
def test_info_knows_spectra(tmp_path: Path, write, name: str) -> None:
    facts = info(write(tmp_path / "file", [KNOWN, Spectrum("b", 0, [500.5, 700.25], "ETD")]))
    counts = [facts[key] for key in ("format", "spectra", "unknown_precursors", "electron_based")]
    assert counts == [name, 2, 1, 1]
    assert facts["sum"] == pytest.approx(sum(IONS) + 1200.75, rel=1e-12)


def test_info_knows_proteins(db: Path) -> None:
    assert [info(db)[key] for key in ("format", "entries", "residues")] == ["FASTA", 2, 150]
    db.write_text(
        "ID   A_HUMAN   Reviewed;   4 AA.\nAC   P00001;\nSQ   SEQUENCE   4 AA;\n     MAGK\n//\n"
    )
    assert [info(db)[key] for key in ("format", "residues")] == ["UniProt flat file", 4]
    db.write_text(
        "<uniprot><entry><accession>P00001</accession><sequence>MAG</sequence></entry></uniprot>"
    )
    assert [info(db)[key] for key in ("format", "residues")] == ["UniProt XML", 3]


@pytest.mark.parametrize("kind", ["msalign", "FLASHDeconv", "selected ion"])
def test_an_unknown_precursor_concerns_one_spectrum(tmp_path, db, out, kind: str) -> None:
    path = tmp_path / "spectra"
    if kind == "msalign":
        write_msalign(path, [Spectrum("lost", -1, IONS), KNOWN])
    else:
        isolated = MASS + 500 if kind == "FLASHDeconv" else mono_mass(PROTEINS["SHORT"])
        text = write_mzml(path, [Spectrum("lost", isolated, IONS), KNOWN]).read_text()
        if kind == "FLASHDeconv":
            path.write_text(text.replace("tol=10;", "tol=10;precursormass=0;", 1))
    outcome = run("mpc", "identify", path, "--db", db, "--out", out)
    assert "precursor is unknown in 1 of 2 spectra" in outcome.stderr
    assert list(best_hits(out)["accession"]) == ["LONG", "LONG"]
    assert list(best_hits(out)["matched_ends"])[0] == "both"
    run("mpc", "identify", path, "--db", db, "--precursor-mass", MASS, "--out", out, "--force")
    assert list(best_hits(out)["accession"]) == ["LONG", "LONG"]


def test_an_observation_gives_the_unknown_precursor(tmp_path, db, out) -> None:
    write_msalign(tmp_path / "ms2.msalign", [Spectrum("0", -1, IONS)])
    header = ["id", "complex_mass", "subunit_mass", "file"]
    seen = write_tsv(tmp_path / "seen.tsv", [header, ["x", 4 * MASS + 30, MASS, "ms2.msalign"]])
    words = ["mpc", "search", seen, "--db", db, "--homomers", "--precursor", "mono"]
    outcome = run(*words, "--out", out)
    assert "LONG*[1-120]:4" in outcome.stdout + outcome.stderr
    write_tsv(seen, [header, ["x", 4 * MASS, "", "ms2.msalign"]])
    outcome = run(*words, "--out", tmp_path / "other")
    assert "LONG*[1-120]:4" in outcome.stdout + outcome.stderr


@pytest.mark.parametrize("write", [write_mass_list, write_mzml])
def test_protonated_values(tmp_path, db, out, write) -> None:
    path = write(tmp_path / "file", [Spectrum("a", MASS + PROTON, [m + PROTON for m in IONS])])
    path.write_text(re.sub("<userParam.*", "", path.read_text()))
    if write is write_mzml:
        assert info(path)["not_deconvolved"] == 1
        assert_refused("mpc", "identify", path, "--db", db, out=out, mentions=["--values"])
    run("mpc", "identify", path, "--db", db, "--values", "protonated", "--out", out)
    hits = best_hits(out)
    assert (hits["accession"][0], int(hits["n"][0])) == ("LONG", len(IONS))
    assert float(hits["delta"][0]) == pytest.approx(0, abs=1e-3)


def text_of(path: Path) -> str:
    return (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()


@pytest.mark.parametrize("name", ["aqpz_flashdeconv.msalign", "lc_flashdeconv.msalign.gz"])
def test_real_msalign(shared: Path, name: str) -> None:
    path = shared / "data" / "native" / name
    text, facts = text_of(path), info(path)
    masses = [float(mass) for mass in re.findall(r"^[\d.]+(?=\s)", text, re.MULTILINE)]
    precursors = [float(mass) for mass in re.findall(r"PRECURSOR_MASS=(\S+)", text)]
    assert facts["spectra"] == text.count("BEGIN IONS")
    assert facts["unknown_precursors"] == sum(mass <= 0 for mass in precursors)
    assert facts["fragments"] == len(masses)
    assert facts["sum"] == pytest.approx(sum(masses), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "count", "unknown"),
    [("aqpz_flashdeconv.mzML", 1, 1), ("lc_flashdeconv.mzML.gz", 213, 39)],
)
def test_real_mzml(shared: Path, name: str, count: int, unknown: int) -> None:
    path = shared / "data" / "native" / name
    scans = [s for s in text_of(path).split("<spectrum ")[1:] if 'ms level" value="2"' in s]
    peaks = sum(int(re.search(r'defaultArrayLength="(\d+)', s)[1]) for s in scans)
    facts = info(path)
    assert [facts[k] for k in ("spectra", "unknown_precursors", "fragments")] == [
        count,
        unknown,
        peaks,
    ]


@pytest.mark.parametrize("suffix", ["mzML", "msalign"])
def test_real_aquaporin_is_a_tetramer(shared: Path, tmp_path, out, suffix: str) -> None:
    native = shared / "data" / "native"
    rows = [
        ["id", "complex_mass", "subunit_mass", "file"],
        ["z", 98850, 24712.5, native / f"aqpz_flashdeconv.{suffix}"],
    ]
    seen = write_tsv(tmp_path / "seen.tsv", rows)
    outcome = run(
        "mpc", "search", seen, "--db", native / "aqpz_ecoli.fasta.gz", "--homomers", "--out", out
    )
    assert "AQPZ*[1-240]:4" in outcome.stdout + outcome.stderr


def test_real_protonated_masses_of_carbonic_anhydrase(shared: Path, out) -> None:
    native = shared / "data" / "native"
    words = ["--values", "protonated", "--precursor-mass", 29006.68]
    run(
        "mpc",
        "identify",
        native / "ca_xtract.mzML.gz",
        "--db",
        native / "native_proteins.fasta",
        *words,
        "--out",
        out,
    )
    hits = read_tsv(out / "proteoforms.tsv")
    sure = [a for a, e in zip(hits["accession"], hits["log10_e"], strict=True) if float(e) < -2]
    assert set(sure) == {"P00921"}
    assert len(sure) > 250
    other = ["--db", native / "ecoli_k12.fasta.gz", "--out", out, "--force"]
    run("mpc", "identify", native / "ca_xtract.mzML.gz", *words, *other)
    assert min(map(float, read_tsv(out / "proteoforms.tsv")["log10_e"])) > -2


def test_a_large_msalign_is_the_same_on_any_threads(tmp_path: Path, db: Path, out: Path) -> None:
    """Threads read it in parts. Spectra without an id are numbered through the whole file."""
    path = write_msalign(tmp_path / "large.msalign", [Spectrum("", MASS, IONS[:9])] * 3200)
    text = path.read_text()
    assert len(text) > 3 << 18
    path.write_bytes(text.replace("\n", "\r\n").encode())
    other, search = tmp_path / "other", ("mpc", "identify", path, "--db", db, "--no-report")
    run(*search, "--threads", 1, "--out", out)
    run(*search, "--threads", 3, "--out", other)
    assert_same_tables(out, other)
    assert read_tsv(other / "proteoforms.tsv")["spectrum_id"] == [str(i) for i in range(3200)]

    path.write_text(text + "BEGIN IONS\nnonsense\nEND IONS\n")
    line = f"line {len(text.splitlines()) + 2}:"
    assert_refused(*search, "--threads", 3, out=tmp_path / "x", mentions=[line, "nonsense"])
