"""compartments against limma, fdrtool and the reference program."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from program import PROGRAM, Word, run
from tables import Table, assert_close, numbers, read_tsv, rows_of, write_tsv

from benchmarks.calibration import compartments as calibration
from benchmarks.harness.bench import Bench

LIVER = [
    "liver_cells_log2.tsv.gz",
    "--baseline",
    "HC_*",
    "--treatment",
    "KC_*",
    "--annotation",
    "mouse_compartments.tsv",
]
KIDNEY = ["kidney_log2.tsv", "--baseline", "healthy", "--treatment", "cancer"]
HUMAN = ["--annotation", "human_compartments.tsv.gz"]
SILAC = ["silac_oht_ratios.tsv", "--log", "--treatment", "T48_*", *HUMAN]
CASES = {
    "liver": [*LIVER, "--min-observed", "2", "--normalize", "tests-only"],
    "liver_first": [
        *LIVER,
        "--min-observed",
        "2",
        "--normalize",
        "tests-only",
        "--id-mode",
        "first",
    ],
    "liver_min3": LIVER,
    "kidney": [*KIDNEY, *HUMAN, "--normalize", "none", "--sets", "human_complexes.gmt"],
    "kidney_quantile": [*KIDNEY, *HUMAN],
    "kidney_placeholder": [
        *KIDNEY,
        "--annotation",
        "kidney_placeholder_groups.tsv",
        "--normalize",
        "none",
    ],
    "kidney_complexes": [*KIDNEY, "--sets", "human_complexes.gmt", "--normalize", "none"],
    "silac": [*SILAC, "--baseline", "T01_*", "--min-observed", "1"],
    "silac_ratio_only": SILAC,
    "timecourse": [
        "stemcell_timecourse_ratios.tsv",
        "--log",
        "--time-series",
        "--baseline",
        "h0_*",
        "--treatment",
        "h16_*;h24_*;h48_*;h72_*;XEN_*",
        "--annotation",
        "mouse_compartments.tsv",
    ],
}
KEYS = ["time", "compartment", "complex", "group", "key", "row"]
EXACT = {"n", "n1", "n2", "df", "n_censored", "n_q10", "U", "U_all", "U_rest"}
NULL_FIT = {"sd_guess", "eta0_guess", "cutoff", "eta0", "sd"}
FDRTOOL = {"q", "lfdr", "t_null_p", "t_q", "t_lfdr", "p_q", "p_lfdr"}
P_VALUES = {"p", "bh", "p_slope", "p_all", "p_rest", "p_welch", "bh_rest"}


def compartments(shared: Path, out: Path, *words: Word) -> str:
    data = shared / "data/compartments"
    paths = [data / w if isinstance(w, str) and (data / w).is_file() else w for w in words]
    return run("compartments", *paths, "--keep-flagged", "--out", out).stderr


def matching_rows(ours: Table, theirs: Table) -> Table:
    ours = {"time": ours.get("contrast", []), **ours}
    keys = [key for key in KEYS if key in theirs]
    ours["joined"], wanted = (
        [" ".join(row) for row in zip(*(t[k] for k in keys), strict=True)] for t in (ours, theirs)
    )
    if "time" not in theirs and "key" not in theirs:
        assert len(ours["joined"]) == len(wanted)
    return rows_of(ours, "joined", wanted)


def assert_column(case: str, kind: str, column: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    if case == "timecourse" and kind == "shifts" and column in ("U", "p"):
        assert_close(ours, theirs, *((0, 5) if column == "U" else (0.01, 1e-300)))
    elif column in EXACT:
        assert_close(ours, theirs)
    elif column in FDRTOOL or (kind, column) == ("cnv", "p"):
        assert_close(ours, theirs, absolute=1e-6)
    elif column in P_VALUES | NULL_FIT or kind == "summary":
        assert_close(ours, theirs, 1e-6, 1e-300)
    else:
        assert np.array_equal(np.isnan(ours), np.isnan(theirs))
        assert not np.any(np.abs(ours - theirs) > 1e-9 * np.maximum(1, np.abs(theirs)))


def unguarded_counts(out: Path) -> dict[str, str]:
    """The reference also counts hits in a model whose slope is not significant, and we do not."""
    cnv, proteins = read_tsv(out / "cnv.tsv"), read_tsv(out / "proteins.tsv")
    main = np.isin(cnv["group"], ["nucleus", "cytoplasm", "extracellular", "mitochondrion"])
    hits = set(np.array(cnv["row"])[main & (numbers(cnv["q"]) < 0.1)])
    limma = set(np.array(proteins["row"])[numbers(proteins["limma_hit"]) == 1])
    counts = {
        "cnv_hits": hits,
        "both_hits": hits & limma,
        "cnv_only": hits - limma,
        "limma_only": limma - hits,
    }
    return {key: str(len(rows)) for key, rows in counts.items()}


@pytest.mark.parametrize("case", CASES)
def test_case(shared: Path, out: Path, case: str) -> None:
    words = [*CASES[case], "--keep-normalized", "--hit-rule", "paper"]
    assert "values look" not in compartments(shared, out, *words)
    files = sorted((shared / "expected/compartments").glob(f"{case}.*"))
    assert files
    for path in files:
        kind, theirs = path.name.split(".")[1], read_tsv(path)
        if kind == "quantile":
            matrix = np.column_stack([numbers(cells) for cells in list(theirs.values())[1:]])
            assert_column(
                case,
                kind,
                "value",
                numbers(read_tsv(out / "normalized.tsv")["value"]),
                matrix.ravel(),
            )
            continue
        name = {
            "complex_in_compartment": "complexes",
            "shifts": "timecourse" if case == "timecourse" else "shifts",
        }.get(kind, kind)
        if kind == "summary":  # the exact minimum is no output of the method
            theirs = rows_of(theirs, "key", [key for key in theirs["key"] if key != "t_sd_exact"])
        ours = matching_rows(read_tsv(out / f"{name}.tsv"), theirs)
        if (case, kind) == ("silac", "summary"):
            ours["value"] = [
                unguarded_counts(out).get(k, v)
                for k, v in zip(ours["key"], ours["value"], strict=True)
            ]
        degenerate = np.isinf(numbers(theirs["sd_exact"])) if kind == "models" else np.array(False)
        for column in set(theirs) - {*KEYS, "first_id", "sd_exact"}:
            mine, reference = numbers(ours[column]), numbers(theirs[column])
            if column == "sd":
                assert np.all(mine[degenerate] > 100)
                assert all(status != "ok" for status in np.array(ours["status"])[degenerate])
                mine, reference = mine[~degenerate], reference[~degenerate]
            try:
                assert_column(case, kind, column, mine, reference)
            except AssertionError as error:
                pytest.fail(f"{path.name}, {column}: {error}")
        assert ours.get("first_id") == theirs.get("first_id", ours.get("first_id"))


def test_infinite_prior(shared: Path, tmp_path: Path, out: Path) -> None:
    theirs = read_tsv(shared / "expected/compartments/infinite_prior.tsv")
    liver = read_tsv(shared / "data/compartments/liver_cells_log2.tsv.gz")
    rows = [
        list(liver),
        *([cells[int(row) - 1] for cells in liver.values()] for row in theirs["row"]),
    ]
    compartments(
        shared,
        out,
        write_tsv(tmp_path / "some.tsv", rows),
        *LIVER[1:],
        "--normalize",
        "none",
        "--min-observed",
        1,
    )
    ours = read_tsv(out / "proteins.tsv")
    assert_close(numbers(ours["t"]), numbers(theirs["t"]), 1e-9)
    assert_close(numbers(ours["p"]), numbers(theirs["p"]), 1e-6)
    assert rows_of(read_tsv(out / "summary.tsv"), "key", ["prior_df"])["value"] == ["inf"]


def groups_of(
    shared: Path, folder: Path, ids: list[str], annotation: Word, ontology: str
) -> list[str]:
    values = np.random.default_rng(1).normal(20, 2, (len(ids), 2))
    table = write_tsv(
        folder / "table.tsv",
        [["protein", "a", "b"], *([i, *v] for i, v in zip(ids, values, strict=True))],
    )
    name = {"2013": "go_cc_2013.obo.gz", "2022": "go_cc_2022.obo"}.get(
        ontology, "go_nucleus_excerpt.obo"
    )
    words: list[Word] = [
        "--annotation",
        annotation,
        "--ontology",
        name,
        "--id-mode",
        "first",
        "--force",
    ]
    compartments(shared, folder / "out", table, "--baseline", "a", "--treatment", "b", *words)
    return read_tsv(folder / "out/proteins.tsv")["groups"]


def test_terms_of_each_compartment(shared: Path, tmp_path: Path) -> None:
    theirs = read_tsv(shared / "expected/compartments/go_terms.tsv")
    for ontology, path in zip(
        dict.fromkeys(theirs["ontology"]),
        ["go_cc_2013.obo.gz", "go_cc_2022.obo", "go_nucleus_excerpt.obo"],
        strict=True,
    ):
        source = shared / "data/compartments" / path
        text = (
            gzip.decompress(source.read_bytes()) if path.endswith(".gz") else source.read_bytes()
        ).decode()
        terms = [
            m[1]
            for s in text.split("[Term]")
            if (m := re.match(r"\s*id: (GO:\d+)", s)) and "is_obsolete: true" not in s
        ]
        annotation = write_tsv(
            tmp_path / "terms.tsv", [["protein", "go"], *([t[3:], t] for t in terms)]
        )
        groups = groups_of(shared, tmp_path, [t[3:] for t in terms], annotation, ontology)
        for own, group, listed in zip(
            theirs["ontology"], theirs["group"], theirs["terms"], strict=True
        ):
            if own == ontology:
                assert {
                    t for t, g in zip(terms, groups, strict=True) if group in g.split(";")
                } == set(listed.split(";")) - {""}


def test_membership_from_gaf_and_uniprot(shared: Path, tmp_path: Path) -> None:
    theirs = read_tsv(shared / "expected/compartments/membership.tsv")
    rows = list(zip(*theirs.values(), strict=True))
    for annotation, ontology in dict.fromkeys(row[:2] for row in rows):
        own = [row for row in rows if row[:2] == (annotation, ontology)]
        assert groups_of(shared, tmp_path, [row[2] for row in own], annotation, ontology) == [
            row[3] for row in own
        ]


@pytest.mark.parametrize(
    ("organism", "suffix", "ontology"), [("human", ".gz", "2022"), ("mouse", "", "2013")]
)
def test_whole_annotations(
    shared: Path, tmp_path: Path, organism: str, suffix: str, ontology: str
) -> None:
    theirs = read_tsv(shared / f"data/compartments/{organism}_compartments.tsv{suffix}")
    assert (
        groups_of(shared, tmp_path, theirs["protein"], f"{organism}_go_cc.tsv{suffix}", ontology)
        == theirs["compartments"]
    )


def test_mitocarta_sub_compartments(shared: Path, tmp_path: Path) -> None:
    groups = groups_of(
        shared,
        tmp_path,
        ["P08574", "CYC1", "nothing"],
        shared / "data/formats/mitocarta3_human.csv",
        "2022",
    )
    assert groups == ["MIM", "MIM", ""]


def test_the_wrong_scale_gets_a_warning(shared: Path, tmp_path: Path) -> None:
    assert "logarithms already" in compartments(shared, tmp_path / "a", *LIVER, "--log")
    assert "look linear" in compartments(
        shared, tmp_path / "b", *(w for w in SILAC if w != "--log")
    )


def test_replicates_of_one_cell_type_give_no_hits(shared: Path, tmp_path: Path) -> None:
    bench = Bench(PROGRAM.parent, shared, tmp_path)
    for split in calibration.liver_splits(bench):
        assert calibration.hits(split) <= 5
        assert calibration.hits(split, "limma_hit") <= 5
    assert calibration.hits(calibration.liver(bench, "HC_*", "KC_*")) >= 120


@pytest.mark.many_draws
def test_random_splits_of_tumours(shared: Path, tmp_path: Path) -> None:
    bench = Bench(PROGRAM.parent, shared, tmp_path)
    splits = list(calibration.TUMOURS.splits(bench, "proteins complexes", 20, seed=1))
    assert np.mean([calibration.hits(split) for split in splits]) <= 2
    assert 0.03 <= calibration.share_in(splits, "complexes", "p_samples").value <= 0.07
