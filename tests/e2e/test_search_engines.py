"""Made-up tables in the search engines' layouts, with the traps that other tools fell into."""

import h5py
import numpy as np
import pytest
from program import assert_refused, info, run
from tables import assert_close, numbers, read_lanes, read_tsv, rows_of, strings, write_tsv

RUNS = [f"D:\\raw\\WT_F{i}.raw" for i in (10, 2, 1)]


@pytest.fixture
def imported(tmp_path):
    def read(rows, *options):
        store = tmp_path / "store.h5"
        run("import", write_tsv(tmp_path / "table.txt", rows), *options, "--force", "--out", store)
        with h5py.File(store, "r") as file:
            ids = strings(file["proteins/id"])
        return ids, {name: np.nan_to_num(lane).tolist() for name, lane in read_lanes(store).items()}

    return read


@pytest.mark.parametrize(
    "annotation", [["Protein.Ids", "Genes"], ["Genes", "N.Sequences", "N.Proteotypic.Sequences"]]
)
def test_diann_annotation_is_no_sample_and_fractions_go_by_number(imported, annotation):
    filler = [7] * len(annotation)
    rows = [
        ["P1;P2", *filler, 10, 2, 1],
        ["P1;P3", *filler, 0, "", 5],
        ["cRAP_P4", *filler, 1, 1, 1],
    ]
    header = ["Protein.Group", *annotation, *RUNS, "Remarks"]
    ids, lanes = imported([header, *([*row, "checked"] for row in rows)])
    assert ids == ["P1;P2", "P1;P3"]
    assert list(lanes.values()) == [[[1, 2, 10], [5, 0, 0]]]


def test_a_header_without_rows_is_refused(tmp_path, out):
    table = write_tsv(tmp_path / "report.tsv", [["Protein.Group", "Genes", *RUNS]])
    assert_refused("import", table, out=out, mentions=["report.tsv", "no"])


@pytest.mark.parametrize("decoy", ["Reverse", "Decoy"])
def test_maxquant_filters_and_quantities(imported, decoy):
    quantities = [f"{name} A_F{i}" for name in ("iBAQ", "LFQ intensity") for i in (1, 2)]
    header = ["Protein IDs", "Majority protein IDs", "iBAQ", "iBAQ peptides", *quantities, decoy]
    marks = {"P1": "", "P2": "+", "Cont_P3": "", "CON__P4": ""}
    rows = [header, *([name, name, 3, 9, 1, 2, 30, 40, mark] for name, mark in marks.items())]
    ids, lanes = imported(rows)
    assert (ids, list(lanes.values())) == (["P1"], [[[1, 2]]])
    assert list(imported(rows, "--quantity", "LFQ intensity")[1].values()) == [[[30, 40]]]
    assert imported(rows, "--keep-flagged")[0] == list(marks)


def test_spectronauts_quantity_counts_once_whatever_its_precursors(imported):
    header = ["R.FileName", "PG.ProteinGroups", "EG.PrecursorId", "PG.Quantity"]
    rows = [[f"A_F{f}", "P1", f"_PEP{i}_.2", 100 * f] for f in (2, 1) for i in range(f + 2)]
    ids, lanes = imported([header, *rows, ["A_F2", "P2", "_K_.2", 7]])
    assert (ids, list(lanes.values())) == (["P1", "P2"], [[[100, 200], [0, 7]]])


def test_fragpipe(imported):
    quantities = [f"A_F{i} {name}" for name in ("Intensity", "MaxLFQ Intensity") for i in (1, 2)]
    header = ["Protein", "Protein ID", *quantities, "Indistinguishable Proteins"]
    ids, lanes = imported([header, ["sp|P1|A_HUMAN", "P1", 1, 2, 3, 4, "sp|P2|B_HUMAN"]])
    assert (ids, list(lanes.values())) == (["P1;P2"], [[[3, 4]]])


def test_a_written_sheet_gives_what_was_inferred_and_can_be_edited(tmp_path):
    header = ["id", *(f"{name}_F{i}" for name in "AB" for i in (1, 2, 3))]
    table = write_tsv(tmp_path / "table.tsv", [header, ["P1", *range(1, 7)], ["P2", *range(7, 13)]])
    sheet = tmp_path / "sheet.tsv"
    run("info", table, "--write-sheet", sheet)
    for source in table, sheet:
        run("import", source, "--out", source.with_suffix(".h5"))
    inferred = read_lanes(tmp_path / "table.h5")
    np.testing.assert_equal(read_lanes(tmp_path / "sheet.h5"), inferred)
    edited = read_tsv(sheet)
    edited["fraction"] = [4 - int(number) for number in edited["fraction"]]
    write_tsv(sheet, [list(edited), *zip(*edited.values(), strict=True)])
    run("import", sheet, "--out", tmp_path / "edited.h5")
    reversed_lanes = {name: lane[:, ::-1] for name, lane in inferred.items()}
    np.testing.assert_equal(read_lanes(tmp_path / "edited.h5"), reversed_lanes)


def test_one_file_for_each_sample(tmp_path):
    files = [
        write_tsv(tmp_path / f"{name}.tsv", [["id", "F1", "F2"], [protein, 1, 2]])
        for name, protein in (("WT", "P1"), ("KO", "P2"))
    ]
    run("import", *files, "--out", tmp_path / "store.h5")
    expected = {"WT": [[1, 2], [0, 0]], "KO": [[0, 0], [1, 2]]}
    np.testing.assert_equal(read_lanes(tmp_path / "store.h5"), expected)


def test_a_gmt_is_known_by_its_content(tmp_path):
    sets = write_tsv(
        tmp_path / "sets.txt", [["one", "first", "A", "B", "C"], ["two", "", "A", "D"]]
    )
    assert (info(sets)["sets"], info(sets)["memberships"]) == (2, 5)


def test_genes_out_of_step_with_accessions_and_shuffled_rows(tmp_path):
    """Complex k is the rows 4k to 4k+3, named by the second gene of each group."""
    rng = np.random.default_rng(2)
    values = np.repeat(rng.lognormal(5, 2, (30, 20)), 4, axis=0) * rng.lognormal(0, 0.2, (120, 20))
    header = ["Protein.Group", "Genes", *(f"A_F{i}.raw" for i in range(1, 21))]
    rows = [[f"P{i};Q{i}", f"OTHER{i};G{i}", *row] for i, row in enumerate(values)]
    listed = [[f"c{k}", "", *(f"g{4 * k + i}" for i in range(4))] for k in range(30)]
    sets, results = write_tsv(tmp_path / "sets.gmt", listed), []
    for name, order in ("sorted", range(120)), ("shuffled", rng.permutation(120)):
        table = write_tsv(tmp_path / f"{name}.tsv", [header, *(rows[i] for i in order)])
        run("coreg", table, "--log", "--sets", sets, "--draws", 200, "--out", tmp_path / name)
        results.append(
            rows_of(read_tsv(tmp_path / name / "groups.tsv"), "set", [s[0] for s in listed])
        )
    assert_close(numbers(results[0]["mcom"]), numbers(results[1]["mcom"]), 1e-6)
    for result in results:
        assert (numbers(result["mcom"]) > 0.9).all()
        assert (numbers(result["mcom_p"]) < 0.02).all()
