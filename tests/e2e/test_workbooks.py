"""Excel workbooks in place of text tables."""

import zipfile

import numpy as np
import pytest
from program import assert_refused, info, run
from tables import assert_same_tables, read_lanes, read_tsv, write_tsv
from workbooks import DAY_MONTH, MONEY, MONTH_YEAR, Raw, write_workbook

HEADER = ["id", "gene", *(f"WT_{i}" for i in range(1, 31))]
VALUES = np.random.default_rng(1).lognormal(8, 4, (5, 30))
ROWS = [[f"P{i}", f'A&B "{i}"', *values] for i, values in enumerate(VALUES.tolist())]


def exported(source, tmp_path):
    run("import", source, "--force", "--out", tmp_path / "store.h5")
    run("export", tmp_path / "store.h5", "--force", "--out", tmp_path / "back.tsv")
    return read_tsv(tmp_path / "back.tsv")


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [["Table S2"], [], HEADER, [], *ROWS[:2], [], *ROWS[2:]],
        [[None, None, *row] for row in [HEADER, *ROWS]],
        [[f" {cell} " for cell in row] for row in [HEADER, *ROWS]],
    ],
    ids=["plain", "title and empty rows", "empty columns", "numbers as text"],
)
def test_a_workbook_gives_the_text_tables_values(tmp_path, rows):
    clean = exported(write_tsv(tmp_path / "clean.tsv", [HEADER, *ROWS]), tmp_path)
    assert exported(write_workbook(tmp_path / "book.xlsx", {"data": rows}), tmp_path) == clean
    np.testing.assert_equal(read_lanes(tmp_path / "store.h5"), {"WT": VALUES})


def test_every_kind_of_cell(tmp_path):
    rows = [
        ["id", "gene", "A_1", "A_2", "A_3"],
        [Raw('t="inlineStr"><is><t>P1</t></is>'), Raw(f's="{DAY_MONTH}"><v>43710</v>'), 1, None, 3],
        [Raw('t="str"><f>X</f><v>P2</v>'), Raw(f's="{MONTH_YEAR}"><v>39692</v>'), 4],
        [
            "P3",
            "two\nlines",
            Raw('t="e"><v>#DIV/0!</v>'),
            Raw(f's="{MONEY}"><f>1+7</f><v>8</v>'),
            9,
        ],
    ]
    book = write_workbook(tmp_path / "book.xlsx", {"data": rows})
    table = exported(book, tmp_path)
    assert (table["id"], table["gene"]) == (["P1", "P2", "P3"], ["2-Sep", "Sep-08", "two lines"])
    expected = [[1, np.nan, 3], [4, np.nan, np.nan], [np.nan, 8, 9]]
    np.testing.assert_equal(read_lanes(tmp_path / "store.h5")["A"], expected)
    assert "into dates" in run("info", book).stderr


def test_worksheets_are_chosen_by_name(tmp_path, out):
    sheets = {
        "old": [HEADER, *ROWS[:1]],
        "blank": [],
        "cover": [["Supplement"], ["See the next sheet"]],
    }
    sheets["gel 1"] = [HEADER, *ROWS[:3]]
    sheets["gel 2"] = [HEADER, *ROWS]
    sheets["samples"] = [
        ["sample", "group", "file"],
        *([f"S{i}", "WT", f"book.xlsx#gel {i}"] for i in (1, 2)),
    ]
    book = write_workbook(tmp_path / "book.xlsx", sheets, hidden=["old"])
    assert [info(f"{book}{name}")["proteins"] for name in ("", "#GEL 2", "#old")] == [3, 5, 1]
    assert "'gel 1' is read" in run("info", book).stderr
    run("import", f"{book}#samples", "--out", tmp_path / "store.h5")
    lanes = read_lanes(tmp_path / "store.h5")
    np.testing.assert_equal((lanes["S1"][:3], lanes["S2"]), (VALUES[:3], VALUES))
    assert_refused("import", f"{book}#gel 3", out=out, mentions=["book.xlsx", "gel 3", "cover"])


def test_ranked_lists_and_sets(tmp_path):
    ranking = [["gene", "score"], *([f"G{i}", 30.5 - i] for i in range(60))]
    sets = [["complex_id", "protein_id"], *(["top", f"G{i}"] for i in range(0, 40, 2))]
    for name, write in ("tsv", write_tsv), ("xlsx", lambda p, rows: write_workbook(p, {"a": rows})):
        files = write(tmp_path / f"r.{name}", ranking), write(tmp_path / f"s.{name}", sets)
        run("enrich", files[0], "--sets", files[1], "--out", tmp_path / name)
    assert_same_tables(tmp_path / "tsv", tmp_path / "xlsx")


def cells(*rows):
    return f"<worksheet><sheetData>{''.join(rows)}</sheetData></worksheet>"


@pytest.mark.parametrize(
    ("content", "mentions"),
    [
        ([[], HEADER, [], ["P1", "", "many", *VALUES[0, 1:]], *ROWS[2:]], ["line 4", "many"]),
        ([HEADER, ["P1", "", Raw("><f>1+1</f><v/>")]], ["row 2", "no stored value"]),
        ([HEADER, ["P1", Raw('t="s"><v>99</v>')]], ["row 2", "lacks"]),
        ([], ["empty"]),
        (cells('<row r="2000000"/>'), ["limit"]),
        (cells('<row><c r="ZZZZZZZZZZZZZZZZZZ1"/></row>'), ["limit"]),
        (cells('<row><c r="XFD1"><v>1</v></c></row>', "<row/>" * 20000), ["limit"]),
        ("<a>" * 100, ["deep"]),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', ["part0.xml"]),
    ],
    ids=range(9),
)
def test_bad_worksheets_are_refused(tmp_path, out, content, mentions):
    book = write_workbook(tmp_path / "book.xlsx", {"data": content})
    assert_refused("import", book, out=out, mentions=["book.xlsx", *mentions])


def test_bad_archives_are_refused(tmp_path, out):
    book = write_workbook(tmp_path / "book.xlsx", {"data": [HEADER, *ROWS]})
    whole = book.read_bytes()
    size = whole.rindex(b"xl/worksheets/part0.xml") - 22  # in the archive's directory
    for content, cause in [
        (whole[:-40], "truncated"),
        (whole[:500] + bytes(8) + whole[508:], "damaged"),
        (whole[:size] + (1 << 30).to_bytes(4, "little") + whole[size + 4 :], "limit of 384 MB"),
        (whole[:size] + (99).to_bytes(4, "little") + whole[size + 4 :], "damaged"),
    ]:
        book.write_bytes(content)
        assert_refused("import", book, out=out, mentions=["book.xlsx", cause])
    with zipfile.ZipFile(book, "w") as archive:
        archive.writestr("table.tsv", "id\tA_1\n")
    assert_refused("import", book, out=out, mentions=["no Excel workbook"])
