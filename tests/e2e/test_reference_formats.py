"""Real files of the search engines and the databases of complexes."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from program import run
from tables import assert_close, numbers, read_records, read_tsv, strings


def options(row: dict[str, str]) -> list[str]:
    return [] if row["quantity"] == "slices" else ["--quantity", row["quantity"]]


def stored_columns(store: Path) -> tuple[list[str], dict[str, np.ndarray]]:
    with h5py.File(store, "r") as file:
        columns = {
            name: values
            for i in range(1, len(file["samples/name"]) + 1)
            for name, values in zip(
                strings(file[f"slice_names/{i}"]), file[f"profiles/{i}"][:].T, strict=True
            )
        }
        return strings(file["proteins/id"]), columns


@pytest.mark.parametrize("index", range(22))
def test_table(shared: Path, tmp_path: Path, index: int) -> None:
    tables = read_records(shared / "expected/formats/tables.tsv")
    assert len(tables) == 22
    row = tables[index]
    path = shared / "data/formats" / row["file"]
    facts = json.loads(run("info", path, "--json", *options(row)).stdout)
    ours = [facts[key] for key in ("proteins", "dropped", "columns", "first_id", "last_id")]
    assert list(map(str, ours)) == [
        row[key]
        for key in ("proteins_kept", "proteins_dropped", "quantity_columns", "first_id", "last_id")
    ]
    assert facts["empty_cells"] + facts["zero_cells"] == int(row["missing_cells"])
    assert_close(facts["sum"], float(row["sum_all_columns"]), 1e-9)

    run("import", path, *options(row), "--out", tmp_path / "store.h5")
    ids, columns = stored_columns(tmp_path / "store.h5")
    assert len({name.split(";")[0] for name in ids}) == int(row["distinct_leading_ids"])
    if row["id_column"] not in (
        "Protein",
        "accession",
    ):  # whose further members join the identifier
        assert sum(";" in name for name in ids) == int(row["groups_with_several_ids"])
    assert np.sum(~(np.array(list(columns.values())) > 0).any(axis=0)) == int(
        row["proteins_all_missing"]
    )
    listed = row["file"].replace("_converted.xlsx", ".csv")
    theirs = [
        c
        for c in read_records(shared / "expected/formats/columns.tsv")
        if (c["file"], c["quantity"]) == (listed, row["quantity"])
    ]
    by_name = {re.sub(r"\W|_", "", name): values for name, values in columns.items()}
    assert len(theirs) == len(by_name)
    for column in theirs:
        values = by_name[re.sub(r"\W|_", "", column["sample"])]
        assert np.sum(values > 0) == int(column["values_present"])
        assert_close(np.nansum(values), float(column["sum"]), 1e-9)

    run("export", tmp_path / "store.h5", "--out", tmp_path / "back.tsv")
    back = read_tsv(tmp_path / "back.tsv")
    assert back["id"] == ids
    for name, values in columns.items():
        assert_close(numbers(back[name]), values)


def test_set_files(shared: Path) -> None:
    for row in read_records(shared / "expected/formats/sets.tsv"):
        path = shared / "data/formats" / row["file"]
        facts = json.loads(run("info", path, "--json").stdout)
        for key in (
            "sets",
            "memberships",
            "distinct_members",
            "largest_set",
            "largest_size",
            "sets_with_2_or_more",
            "first_set",
        ):
            assert str(facts[key]) == row[key], (path.name, key)
        assert ";".join(facts["first_set_members"]).startswith(row["first_set_first5_sorted"])
        if row["human_sets"] not in ("NA", "0"):
            assert json.loads(run("info", path, "--json", "--organism", "human").stdout)[
                "sets"
            ] == int(row["human_sets"])


def test_dates_among_gene_names_are_named(shared: Path) -> None:
    assert re.search("into dates.*Sep 08", run("info", shared / "data/align/tmem70.tsv.gz").stderr)


def test_cells_of_a_workbook_that_excel_wrote(shared: Path, tmp_path: Path) -> None:
    expected = read_tsv(shared / "expected/formats/samplesheet_excel_cells.tsv")
    run("import", shared / "data/formats/samplesheet_excel.xlsx", "--out", tmp_path / "store.h5")
    run("export", tmp_path / "store.h5", "--out", tmp_path / "cells.tsv")
    expected["id"] = expected.pop("subject external_id")
    assert read_tsv(tmp_path / "cells.tsv") == expected
