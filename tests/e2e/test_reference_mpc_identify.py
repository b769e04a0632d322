"""plexome mpc identify on real spectra, against the reference numbers and TopPIC's matches."""

import gzip
import re

import numpy as np
import pytest
from program import run
from scipy import stats
from tables import assert_close, numbers, read_tsv, rows_of
from topdown import best_hits

SALMONELLA = ("salmonella_cid.msalign", "salmonella_swissprot.fasta")
JURKAT = ("jurkat_hcd.msalign", "human_swissprot_2014_01.fasta.gz")


def search(shared, out, inputs, *options):
    spectra, proteins = (shared / "data/mpc" / name for name in inputs)
    run("mpc", "identify", spectra, "--db", proteins, "--out", out, *options)
    return best_hits(out)


def expected(shared, name):
    return read_tsv(shared / f"expected/mpc/{name}.tsv")


def ids_listing(path, fewest_masses):
    blocks = re.findall(r"^ID=(\d+)$(.*?)END IONS", path.read_text(), re.DOTALL | re.MULTILINE)
    return {name for name, text in blocks if len(re.findall(r"\n\d", text)) >= fewest_masses}


@pytest.mark.parametrize(
    ("name", "inputs", "mode", "every", "fewest_masses"),
    [
        ("search_salmonella_exact", SALMONELLA, "exact", 2, 0),
        ("search_salmonella_delta", SALMONELLA, "delta", 2, 10),
        ("search_jurkat_exact", JURKAT, "exact", 1, 0),
    ],
)
def test_the_best_candidate_of_each_spectrum(shared, out, name, inputs, mode, every, fewest_masses):
    theirs, hits = expected(shared, name), search(shared, out, inputs, "--mode", mode)
    listed = ids_listing(shared / "data/mpc" / inputs[0], fewest_masses)
    ids = [i for i in hits["spectrum_id"] if i in listed and int(i) % every == 0]
    assert ids == theirs["spectrum_id"]
    ours = rows_of(hits, "spectrum_id", ids)
    for column in sorted(theirs.keys() - {"scan"}):
        if column in ("mono", "delta", "lambda", "log10_p", "log10_e", "c_score"):
            assert_close(numbers(ours[column]), numbers(theirs[column]), absolute=1e-6)
        else:
            assert ours[column] == theirs[column], column


def test_fragment_map(shared, out):
    search(shared, out, SALMONELLA, "--hits", 1)
    theirs, table = expected(shared, "fragment_map"), read_tsv(out / "fragments.tsv")
    rows = [row for row, name in enumerate(table["spectrum_id"]) if name == "198"]
    for column, cells in theirs.items():
        ours = [table[column][row] for row in rows]
        if column in ("bond", "left", "right", "y_index"):
            assert ours == cells
        else:
            assert_close(numbers(ours), numbers(cells), absolute=1e-6)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("toppic_no_shift", []),
        ("toppic_no_shift", ["--isotope-errors"]),
        ("toppic_one_shift", ["--mode", "delta"]),
    ],
)
def test_truncations_give_the_protein_of_every_toppic_match(shared, out, name, options):
    theirs = expected(shared, name)
    hits = search(shared, out, SALMONELLA, "--truncations", "--no-decoys", *options)
    ours = rows_of(hits, "spectrum_id", theirs["spectrum_id"])
    assert ours["accession"] == theirs["accession"]
    assert (numbers(ours["log10_p"]) < -4).all()
    if name == "toppic_no_shift":
        assert ours["start"] == theirs["first"]
        assert_close(numbers(ours["mono"]), numbers(theirs["proteoform_mass"]), absolute=1e-5)


def test_hits_on_human_proteins_agree_with_the_stated_fdr(shared, tmp_path, out):
    """The sample is bacterial, so that every human hit is false."""
    bacterial = (shared / "data/mpc" / SALMONELLA[1]).read_text()
    human = gzip.decompress((shared / "data/mpc" / JURKAT[1]).read_bytes()).decode()
    mixed = tmp_path / "mixed.fasta"
    mixed.write_text(bacterial + human)
    hits = search(shared, out, (SALMONELLA[0], mixed))
    is_human = np.isin(hits["accession"], re.findall(r"^>\w+\|(\w+)", human, re.MULTILINE))
    assert is_human.sum() > 100
    for fdr in (0.01, 0.05, 0.2):
        accepted = numbers(hits["q"]) <= fdr
        assert (accepted & ~is_human).sum() >= 40
        assert is_human[accepted].sum() <= stats.binom.ppf(0.99, accepted.sum(), fdr)
