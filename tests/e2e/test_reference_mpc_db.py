"""`mpc db` on real UniProt entries, against the reference counts."""

import math

import h5py
import numpy as np
import pytest
from program import info, run
from tables import assert_close, numbers, read_tsv, rows_of, strings

FILES = [
    "uniprot_2014_human100.dat.gz",
    "uniprot_new_syntax.dat",
    "uniprot_2010_pair8.dat",
    "uniprot_2010_pair8.xml",
    "uniprot_P04406_GAPDH.xml",
    "uniprot_P01308_insulin.xml",
]


@pytest.mark.parametrize("ptmlist", ["ptmlist.txt", "ptmlist.tsv"])
@pytest.mark.parametrize("name", FILES)
def test_counts(shared, out, name, ptmlist):
    data, counts = shared / "data/mpc", out.with_name("counts.tsv")
    run("mpc", "db", data / name, "--ptmlist", data / ptmlist, "--counts", counts, "--out", out)
    table = read_tsv(shared / "expected/mpc/proteoform_counts.tsv")
    rows = [row for row, file in enumerate(table["file"]) if file == name]
    expected = {column: [cells[row] for row in rows] for column, cells in table.items()}
    ours = read_tsv(counts)
    assert_close(numbers(ours.pop("mono")), numbers(expected.pop("mono")), absolute=1e-5)
    assert ours == expected
    assert info(out)["proteoforms"] == sum(map(int, expected["proteoforms_max2"]))


def isoform_masses(fasta, out):
    run("mpc", "db", fasta, "--out", out)
    with h5py.File(out) as store:
        masses = {kind: store[f"isoforms/{kind}"][:] for kind in ("mono", "average")}
        return {"id": strings(store["isoforms/id"]), **masses}


def test_residue_masses(shared, out):
    """A residue is the difference between chains with and without it."""
    expected = read_tsv(shared / "expected/mpc/residue_masses.tsv")
    fasta = out.with_name("residues.fasta")
    fasta.write_text("".join(f">x{letter}\nGGG{letter}\n" for letter in ["", *expected["residue"]]))
    ours = isoform_masses(fasta, out)
    for kind in ("mono", "average"):
        assert_close(ours[kind][1:] - ours[kind][0], numbers(expected[kind]), absolute=1e-8)


def test_protein_masses(shared, out):
    expected = read_tsv(shared / "expected/mpc/protein_masses.tsv")
    masses = isoform_masses(shared / "data/mpc/paper_proteins.fasta", out)
    ours = rows_of(masses, "id", expected["accession"])
    for kind in ("mono", "average"):
        assert_close(ours[kind], numbers(expected[kind]), absolute=1e-6)
    assert np.nanmax(np.abs(ours["average"] - numbers(expected["uniprot_mass"]))) <= 1


def test_built_in_masses_are_those_of_the_ptmlist(shared, tmp_path):
    """An entry with one modification of each name: every one that is built in must agree."""
    ptmlist = shared / "data/mpc/ptmlist.tsv"
    table = read_tsv(ptmlist)
    names = [name for name, mono in zip(table["name"], table["mono"], strict=True) if mono]
    entries = tmp_path / "all.dat"
    entries.write_text(
        "".join(
            f"ID   X\nAC   E{i};\nFT   CHAIN 3 3\nFT   MOD_RES 3 3 {name}.\n"
            "SQ   SEQUENCE 4 AA;\n     WWWW\n//\n"
            for i, name in enumerate(names)
        )
    )

    def changes(*options):
        run("mpc", "db", entries, *options, "--force", "--out", tmp_path / "db.h5")
        with h5py.File(tmp_path / "db.h5") as store:
            forms = {name: column[:] for name, column in store["forms"].items()}
            placement, mono = store["changes/placement"][:], store["changes/mono"][:]
        kept = (forms["start"] == 2) & (forms["n_changes"] == 1)
        pairs = zip(forms["isoform"][kept], forms["first_change"][kept], strict=True)
        return {(names[i], placement[c], round(mono[c], 6)) for i, c in pairs}

    built_in = changes()
    assert len(built_in) > 100
    assert built_in - changes("--ptmlist", ptmlist) == set()


def test_human_proteome_and_corum(shared, out):
    data = shared / "data/mpc"
    fasta, corum = data / "human_swissprot_2014_01.fasta.gz", data / "corum_human.tsv"
    outcome = run("mpc", "db", fasta, "--sets", corum, "--out", out)
    facts = info(out)
    assert (facts["proteoforms"], len(facts["left_out"])) == (73312, 15)
    assert all(name in outcome.stderr for name in facts["left_out"])
    with h5py.File(out) as store:
        starts = store["residues"][:][store["isoforms/first_residue"][:]]
        accessions = strings(store["entries/accession"])
    forms = {a: 4 if start == ord("M") else 2 for a, start in zip(accessions, starts, strict=True)}
    subunits = list(read_tsv(corum).values())[2]
    space = sum(math.prod(forms.get(a, 0) for a in set(row.split(";"))) for row in subunits)
    assert f" {space} from all annotated" in outcome.stdout
