"""Plain tables in many layouts, each against the values that were written."""

import csv
import json
import math
import random

import pytest
from program import assert_one_clear_message, attempt, run
from tables import write_tsv
from workbooks import write_workbook

IDS = ["QX0001", "QX0002", "QX0003", "QX0004", "QX0005"]


def values(width, seed=1):
    rng = random.Random(seed)
    return [[rng.randrange(100, 9000) for _ in range(width)] for _ in IDS]


def body(matrix):
    return [[name, *row] for name, row in zip(IDS, matrix, strict=True)]


def total(matrix, columns):
    return sum(row[c] for row in matrix for c in columns)


def read(path, *options):
    outcome = run("info", path, "--json", *options)
    warnings = [line for line in outcome.stderr.splitlines() if "warning:" in line]
    return json.loads(outcome.stdout), "\n".join(warnings)


def lanes(facts):
    return [(lane["slices"], lane["sum"]) for lane in facts["samples"]]


def drafted(path, *options):
    """The rows of the drafted sheet, which must give the same study as the table."""
    sheet = path.with_name("drafted.tsv")
    facts, _ = read(path, "--write-sheet", sheet, "--force", *options)
    again, _ = read(sheet)
    assert again["samples"] == facts["samples"]
    assert (again["proteins"], again["first_id"]) == (facts["proteins"], facts["first_id"])
    with sheet.open() as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def wells(first, count, plate="P1"):
    return [f"{plate}{'ABCDEFGH'[n // 12]}{n % 12 + 1:02}" for n in range(first, first + count)]


NAMINGS = {
    "wells": ([f"iex_{w}" for w in wells(8, 20)], [range(20)], range(9, 29)),
    "wells, no plate": (wells(0, 30, ""), [range(30)], range(1, 31)),
    "two plates": (wells(90, 6) + wells(0, 6, "P2"), [range(12)], range(91, 103)),
    "serpentine": (wells(0, 12) + wells(12, 12)[::-1], [range(24)], range(1, 25)),
    "pools": (["F1-2", "F9-10", "F3-4", "F5-6", "F7-8"], [range(5)], [1, 3, 5, 7, 9]),
    "one pool": (["g_1", "g_2", "g_3+4", "g_5"], [range(4)], [1, 2, 3, 5]),
    "no pools": (
        [f"wt_{r}_{f}" for r in (1, 2) for f in range(1, 7)],
        [range(6), range(6, 12)],
        range(1, 7),
    ),
    "re-run": (["g 1", "g 2", "g 3 rerun", "g 4", "g 5b", "g 6"], [range(6)], range(1, 7)),
    "letters": (
        [f"F{f}{r}" for f in (1, 2, 3) for r in "ab"] + ["avg 1", "avg 2", "avg 3"],
        [(0, 2, 4), (1, 3, 5), (6, 7, 8)],
        [1, 2, 3],
    ),
    "fraction first": (
        [f"sec_{f}_{r}" for f in range(11, 17) for r in (1, 2)],
        [range(0, 12, 2), range(1, 12, 2)],
        range(11, 17),
    ),
    "side by side": (["F1", "F2", "F3"] * 2, [range(3), range(3, 6)], [1, 2, 3]),
    "uneven blocks": (
        [f"F{f}" for f in (1, 2, 4, 5, 1, 2, 3, 4, 5)],
        [range(4), range(4, 9)],
        [1, 2, 4, 5],
    ),
}


@pytest.mark.parametrize("naming", NAMINGS)
def test_names_give_lanes_and_fractions(tmp_path, naming):
    names, columns, fractions = NAMINGS[naming]
    matrix = values(len(names))
    path = write_tsv(tmp_path / "t.tsv", [["id", *names], *body(matrix)])
    facts, warnings = read(path)
    assert lanes(facts) == [(len(c), total(matrix, c)) for c in columns]
    assert not warnings
    assert [float(row["fraction"]) for row in drafted(path)[: len(fractions)]] == list(fractions)


def test_every_column_and_row_is_accounted_for(tmp_path):
    rows = [
        [name, 300 + row[0], *row, "", "x"]
        for name, row in zip([*IDS[:4], "crap_K1"], values(5), strict=True)
    ]
    header = ["id", "Length", "g1", "g2", "g5", "g6", "g2_again", "", "note"]
    path = write_tsv(tmp_path / "t.tsv", [header, *rows, ["Total", *rows[0][1:]]])
    facts, warnings = read(path, "--contaminant-tags", "QX0004")
    (account,) = facts["tables_read"]
    uses = ["identifier", "annotation", *["values"] * 4, "annotation", "left_out", "annotation"]
    assert [column["use"] for column in account["columns"]] == uses
    assert (account["rows"], account["proteins"]) == (6, 3)
    assert sorted(rows["count"] for rows in account["dropped_rows"]) == [1, 2]
    assert "('g2_again')" in warnings
    assert "--column-pattern" in warnings
    assert any("gap" in note and "3 to 4" in note for note in facts["notes"])


def test_annotation_is_no_sample_and_identifiers_may_come_last(tmp_path):
    matrix = [[v + 0.5 for v in row] for row in values(6)]
    header = ["liver", "lung", "total lysate", "Unique peptides", "q-value", "Score A", "protein"]
    path = write_tsv(
        tmp_path / "t.tsv", [header, *[[*row, i] for i, row in zip(IDS, matrix, strict=True)]]
    )
    facts, warnings = read(path)
    assert [s["name"] for s in facts["samples"]] == ["liver", "lung", "total lysate", "Score A"]
    assert facts["first_id"] == IDS[0]
    assert "named like annotation ('Score A')" in warnings
    facts, warnings = read(path, "--sample-columns", "l*,#4-#5")
    assert (facts["sum"], warnings) == (total(matrix, [0, 1, 3, 4]), "")


@pytest.mark.parametrize("place", ["above", "above, with units", "below", "last"])
def test_a_row_of_masses_is_no_protein(tmp_path, place):
    matrix = values(4)
    rows = [["id", "S1", "S2", "S3", "S4"], *body(matrix)]
    masses = (
        ["", "2 MDa", "", "300 kDa", ""]
        if "units" in place
        else ["MW\u00a0(kDa)", 2e3, 800, 300, 90]
    )
    rows.insert({"below": 1, "last": len(rows)}.get(place, 0), masses)
    facts, _ = read(write_tsv(tmp_path / "t.tsv", rows))
    assert (facts["proteins"], facts["sum"]) == (5, total(matrix, range(4)))
    assert any("masses" in note for note in facts["notes"])


def test_an_upper_row_names_blocks_and_further_columns(tmp_path):
    matrix = values(6)
    rows = [["", *["WT"] * 3, *["KO"] * 3, "Accession"], ["Row", 1, 2, 3, 1, 2, 3, ""]]
    rows += [[n + 1, *row, IDS[n]] for n, row in enumerate(matrix)]
    path = write_tsv(tmp_path / "t.tsv", rows)
    for options in ([], ["--header", "1,2"]):
        facts, _ = read(path, *options)
        assert [lane["name"] for lane in facts["samples"]] == ["WT", "KO"]
        assert (facts["first_id"], facts["sum"]) == (IDS[0], total(matrix, range(6)))


def test_numbers_in_a_header_are_no_row(tmp_path):
    facts, warnings = read(
        write_tsv(tmp_path / "t.tsv", [["SH2024", *range(1, 13)], *body(values(12))])
    )
    assert (facts["proteins"], warnings) == (len(IDS), "")


def test_a_pattern_overrules_the_guess(tmp_path):
    matrix = values(4)
    path = write_tsv(
        tmp_path / "t.tsv", [["id", "7_1x", "7_2x", "8.5_1x", "8.5_2y"], *body(matrix)]
    )
    options = ["--column-pattern", "{fraction}_{sample}x"]
    assert lanes(read(path, *options)[0]) == [(2, total(matrix, [0, 2])), (1, total(matrix, [1]))]
    assert [row["fraction"] for row in drafted(path, *options)] == ["7", "8.5", "7"]


@pytest.mark.parametrize(
    ("option", "value", "mention"),
    [
        ("--header", "2,1", "--header takes"),
        ("--header", "99", "ends before its header"),
        ("--id-column", "#9", "the table has 4"),
        ("--column-pattern", "{sample}", "needs {fraction}"),
        ("--column-pattern", "*" * 200 + "z{fraction}", "no column fits"),
        ("--scale", "log10", "--scale"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(tmp_path, option, value, mention):
    path = write_tsv(tmp_path / "t.tsv", [["id", "F1", "F2", "F3"], *body(values(3))])
    assert_one_clear_message(attempt("info", path, option, value), mention)


def test_logarithms_bring_a_warning_and_can_be_undone(tmp_path):
    matrix = values(10)
    logs = [[math.log2(v) for v in row] for row in matrix]
    path = write_tsv(tmp_path / "t.tsv", [["id", *range(1, 11)], *body(logs)])
    assert "--scale" in read(path)[1]
    facts, warnings = read(path, "--scale", "log2")
    assert (facts["sum"], warnings) == (pytest.approx(total(matrix, range(10))), "")


def test_duplicates_is_not_advised_for_replicates(tmp_path):
    path = write_tsv(tmp_path / "t.tsv", [["id", "F1", "F2", "F3"], *body(values(3)) * 2])
    outcome = attempt("info", path)
    assert_one_clear_message(outcome, "replicates")
    assert "--duplicates" not in outcome.stderr


def test_a_legend_is_passed_over(tmp_path):
    matrix = values(3)
    legend = [["Column", "Meaning"], ["F1", "The top of the gel"]]
    write_workbook(
        tmp_path / "b.xlsx", {"Key": legend, "Gel": [["id", "F1", "F2", "F3"], *body(matrix)]}
    )
    assert read(tmp_path / "b.xlsx")[0]["sum"] == total(matrix, range(3))


def random_layout(rng, study):
    """Rows that hold the lanes of `study`, and the options that reading them needs."""
    n_lanes, width = len(study), len(study[0][0])
    shape = rng.choice(["named", "named", "blocks", "stacked", "long", "bare"])
    options = []
    if rng.random() < 0.25:
        study = [[[math.log2(v) for v in row] for row in lane] for lane in study]
        options = ["--scale", "log2"]
    cells = [(s, j) for s in range(n_lanes) for j in range(width)]
    if shape == "long":
        rows = [
            [i, f"gel{'AB'[s]}", j + 1, study[s][p][j]] for s, j in cells for p, i in enumerate(IDS)
        ]
        return [["Protein", "Sample", "Fraction", "Intensity"], *rows], options
    if shape == "stacked":
        rows = [[i, s + 1, *study[s][p]] for s in range(n_lanes) for p, i in enumerate(IDS)]
        return [["Protein", "Replicate", *(f"F{j + 1}" for j in range(width))], *rows], options
    if shape == "bare" and n_lanes == 1:
        return body(study[0]), options + rng.choice([[], ["--header", "none"]])
    name = rng.choice(
        [
            lambda s, j: f"gel{'AB'[s]}_{j + 1:02}",
            lambda s, j: f"gel{'AB'[s]}_{wells(5, width)[j]}",
            lambda s, j: f"gel{'AB'[s]}_{2 * j + 1}-{2 * j + 2}",
            lambda s, j: f"gel{'AB'[s]}_{j + 1}" + "_redo" * (j == 4),
            lambda s, j: f"F{j + 1:02}{'AB'[s]}",
            lambda s, j: f"sec_{j + 21}_{s + 1}_x",
        ]
    )
    if shape != "blocks" and rng.random() < 0.5:
        cells.sort(key=lambda cell: cell[::-1])
    header = [f"F{j + 1}" if shape == "blocks" else name(s, j) for s, j in cells]
    rows = [[study[s][p][j] for s, j in cells] for p in range(len(IDS))]
    if shape == "named" and rng.random() < 0.3:
        header = ["Majority protein IDs", *(f"iBAQ {text}" for text in header)]
        return [header, *body(rows), ["REV__X", *rows[0]]], options
    table = [[rng.choice(["id", "protein"]), *header], *body(rows)]
    if rng.random() < 0.4:
        table = [[*row, 100 + 7 * n if n else "Length"] for n, row in enumerate(table)]
    if rng.random() < 0.4:
        masses = ["Mass (kDa)", *(3000 // (j + 1) for _, j in cells), ""]
        table.insert(rng.randrange(2), masses[: len(table[0])])
    if rng.random() < 0.3:
        table = [[*row[1:], row[0]] for row in table]
    return [["A title"]] * rng.randrange(2) + table, options


@pytest.mark.parametrize("seed", range(60))
def test_any_layout_gives_the_same_study(tmp_path, seed):
    rng = random.Random(seed)
    width = rng.randrange(9, 16)
    study = [values(width, seed=2 * seed + s) for s in range(rng.choice([1, 2]))]
    rows, options = random_layout(rng, study)
    path = write_tsv(tmp_path / "t.tsv", rows)
    facts, _ = read(path, *options)
    assert (facts["proteins"], facts["first_id"]) == (len(IDS), IDS[0])
    assert lanes(facts) == [(width, pytest.approx(total(lane, range(width)))) for lane in study]
    drafted(path, *options)


def test_a_first_row_that_runs_like_masses_brings_a_warning(tmp_path):
    header = ["id", *(f"F{j}" for j in range(1, 15))]
    ladder = ["Leiter", *(round(4000 * 0.7**j, 1) for j in range(14))]
    facts, warnings = read(write_tsv(tmp_path / "gel.tsv", [header, ladder, *body(values(14))]))
    assert facts["proteins"] == len(IDS) + 1
    assert "line 2: 'Leiter' is read as a protein" in warnings
    assert not read(write_tsv(tmp_path / "plain.tsv", [header, *body(values(14))]))[1]
