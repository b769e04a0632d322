"""detect on published data: the reference's numbers, and error rates measured on decoys."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path

import h5py
import numpy as np
import pytest
from program import Word
from tables import (
    Sets,
    Table,
    assert_close,
    number_columns,
    numbers,
    read_lanes,
    read_tsv,
    records,
    rows_of,
    strings,
    write_gmt,
    write_tsv,
)
from test_detect import detect, detected

CASES = {
    "hek293_bn35": ("hek293_bn35.tsv.gz", "corum_human.tsv"),
    "hek293_sec81": ("hek293_sec81.tsv.gz", "corum_human.tsv"),
    "mouse_lv": ("mouse_lv_bn35.tsv.gz", "corum_mouse.tsv"),
    "scott": ("scott_sec.tsv", "corum_human.tsv"),
}
PUBLISHED = list(CASES)[:3]
EXACT = ("--match", "exact", "--duplicates", "first")
MCP = ("--method", "mcp", "--decoys", 0)
MCP_STREAM = (*MCP, "--random-stream", "mcp")
DEFAULT = ("--decoys", 100)
Runner = Callable[..., Path]


@pytest.fixture(scope="module")
def data(shared: Path) -> Path:
    return shared / "data/detect"


@pytest.fixture(scope="module")
def expected(shared: Path) -> Callable[[str], Table]:
    return lambda name: read_tsv(shared / f"expected/detect/{name}.tsv")


@pytest.fixture(scope="module")
def result(data: Path, tmp_path_factory: pytest.TempPathFactory) -> Runner:
    """The result folder of a case with some options. Each is run once."""

    @cache
    def folder(case: str, *options: Word) -> Path:
        out = tmp_path_factory.mktemp(case) / "result"
        profiles, sets = CASES[case]
        detect(data / profiles, data / sets, out, *EXACT, *options)
        return out

    return folder


def complexes(folder: Path) -> Table:
    return read_tsv(folder / "complexes.tsv")


@pytest.mark.parametrize("case", PUBLISHED)
def test_mcp_matches_the_reference_with_its_stream(result: Runner, expected, case: str) -> None:
    theirs, table = expected(f"{case}_complexes"), complexes(result(case, *MCP_STREAM))
    assert sorted(table["set"]) == sorted(theirs["complex_id"])
    ours = rows_of(table, "set", theirs["complex_id"])
    for column in ("n_listed", "n_found", "hits", "exceed", "detected"):
        assert ours[column] == theirs[column], column
    for column in ("max_r", "threshold", "p"):
        assert_close(numbers(ours[column]), numbers(theirs[column]), absolute=1e-10)
    is_candidate = numbers(theirs["hits"]) > 0
    for column in ("peak_fraction", "monomer_risk"):
        assert_close(numbers(ours[column])[is_candidate], numbers(theirs[column])[is_candidate])


@pytest.mark.parametrize(
    ("case", "mean", "deviation"),
    [("hek293_bn35", 587.3, 4.2), ("hek293_sec81", 554.4, 6.4), ("mouse_lv", 59.7, 1.2)],
)
def test_mcp_agrees_with_a_long_run_with_our_stream(
    result: Runner, expected, case: str, mean: float, deviation: float
) -> None:
    theirs = expected(f"{case}_complexes")
    ours = rows_of(complexes(result(case, *MCP)), "set", theirs["complex_id"])
    p, long = numbers(ours["p"]), numbers(theirs["p_long"])
    tolerance = 5 * np.sqrt(long * (1 - long) * (1 / 185 + 1 / 7400)) + 3 / 185
    assert np.all((np.abs(p - long) <= tolerance)[np.isfinite(long)])
    assert abs(len(detected(ours)) - mean) <= 4 * deviation


@pytest.mark.parametrize("case", ["hek293_bn35", "mouse_lv"])
def test_pairs_match(result: Runner, expected, case: str) -> None:
    def by_pair(table: Table) -> dict[frozenset[str], float]:
        return {frozenset((p["protein_a"], p["protein_b"])): float(p["r"]) for p in records(table)}

    ours, theirs = read_tsv(result(case, *MCP_STREAM) / "pairs.tsv"), expected(f"{case}_pairs")
    assert len(ours["r"]) == len(theirs["r"])
    assert by_pair(ours) == pytest.approx(by_pair(theirs), abs=1e-10)


@pytest.mark.parametrize(("kind", "limit"), [("spearman", 0.81), ("kendall", 0.7)])
def test_rank_correlations_match(result: Runner, expected, kind: str, limit: float) -> None:
    theirs = [
        row for row in records(expected("mouse_lv_rank_correlations")) if row["method"] == kind
    ]
    for row in theirs:
        if row["hits"] != "0" and row["threshold"] == "NA":  # the reference fails on perfect hits
            row["threshold"] = str(1 - 1e-12)
    table = complexes(result("mouse_lv", *MCP, "--correlation", kind, "--filter", limit))
    ours = rows_of(table, "set", [row["complex_id"] for row in theirs])
    for column in ["hits", "max_r"] + ["threshold"] * (kind == "spearman"):
        assert_close(numbers(ours[column]), numbers([r[column] for r in theirs]), absolute=1e-10)


@pytest.mark.parametrize("case", ["hek293_bn35", "hek293_sec81"])
def test_mass_calibration_matches(result: Runner, expected, data: Path, case: str) -> None:
    markers = f"{case}_markers.tsv"
    theirs = [
        r["mass_kda"] for r in records(expected("mass_calibration")) if r["markers"] == markers
    ]
    ours = read_tsv(result(case, *MCP, "--markers", data / markers) / "calibration.tsv")
    assert_close(numbers(ours["mass_kda"]), numbers(theirs), relative=1e-10)


def test_the_mean_of_injections_matches(expected, data: Path, out: Path) -> None:
    injections = data / "hek293_bn35_injections.tsv.gz"
    detect(injections, data / "corum_human.tsv", out, "--average", *MCP)
    theirs = expected("injection_mean_first200")
    del theirs["F1_shipped"]
    with h5py.File(out / "averaged.h5") as store:
        row = {name: i for i, name in enumerate(strings(store["proteins/id"]))}
    (matrix,) = read_lanes(out / "averaged.h5").values()
    ours = matrix[[row[name] for name in theirs["protein_id"]]]
    assert_close(ours, number_columns(theirs), relative=1e-10)


@pytest.mark.parametrize("case", PUBLISHED)
def test_the_plain_rank_test_matches(result: Runner, expected, case: str) -> None:
    theirs = expected(f"{case}_rank_score")
    table = complexes(result(case, "--null-groups", "plain", "--decoys", 0))
    ours = rows_of(table, "set", theirs["complex_id"])
    assert np.isfinite(numbers(table["p"])).sum() == len(theirs["p"])
    assert ours["n_used"] == theirs["n_used"]
    assert_close(numbers(ours["score"]), numbers(theirs["score"]), relative=1e-9)
    p, grain = numbers(theirs["p"]), 1 / numbers(ours["n_null"]) + 1 / numbers(theirs["n_null"])
    assert np.all(np.abs(numbers(ours["p"]) - p) <= 5 * np.sqrt(p * (1 - p) * grain) + 3 * grain)
    count = np.sum(numbers(theirs["q"]) <= 0.05)
    assert abs(len(detected(ours)) - count) <= max(4, 0.03 * count)


@pytest.mark.parametrize(("case", "by_mcp"), [("hek293_bn35", 588), ("hek293_sec81", 554)])
def test_the_default_finds_more_than_mcp_at_a_low_fdr(
    result: Runner, case: str, by_mcp: int
) -> None:
    (sample,) = records(read_tsv(result(case, *DEFAULT) / "samples.tsv"))
    assert int(sample["detected"]) == len(detected(complexes(result(case, *DEFAULT)))) > by_mcp
    assert float(sample["decoy_fdr"]) <= 0.06


def decoy_lists(data: Path, case: str, n_bins: int, n_lists: int) -> Sets:
    """Lists whose labels are permuted among the non-constant listed proteins of each bin of total
    intensity, all in one."""
    profiles, listing = (read_tsv(data / name) for name in CASES[case])
    matrix, listed = np.nan_to_num(number_columns(profiles)), set(listing["protein_id"])
    rows = dict(reversed(list(zip(profiles["protein_id"], matrix, strict=True))))
    pool = [name for name in rows if name in listed and np.ptp(rows[name]) > 0]
    bins = np.array_split(sorted(pool, key=lambda name: rows[name].sum()), n_bins)
    random = np.random.default_rng(1)
    sets = defaultdict(list)
    for i in range(n_lists):
        label = {a: b for part in bins for a, b in zip(part, random.permutation(part), strict=True)}
        for name, member in zip(listing["complex_id"], listing["protein_id"], strict=True):
            if member in label:
                sets[f"{i}_{name}"].append(label[member])
    return sets


@pytest.mark.parametrize(
    ("case", "n_lists", "most"),
    [
        ("hek293_bn35", 20, 0.06),
        ("hek293_sec81", 20, 0.06),
        ("mouse_lv", 100, 0.08),
        ("scott", 40, 0.08),
    ],
)
def test_decoys_made_here_confirm_the_reported_fdr(
    result: Runner, data: Path, tmp_path: Path, case: str, n_lists: int, most: float
) -> None:
    """A decoy passes if its p is within the cut-off that the real list earned."""
    (sample,) = records(read_tsv(result(case, *DEFAULT) / "samples.tsv"))
    share_detected = int(sample["detected"]) / int(sample["testable"])
    gmt = write_gmt(tmp_path / "decoys.gmt", decoy_lists(data, case, 10, n_lists))
    table = detect(data / CASES[case][0], gmt, tmp_path / "out", *EXACT, "--decoys", 0)
    p = numbers(table["p"])
    fdr = np.mean(p[np.isfinite(p)] <= 0.05 * share_detected) / share_detected
    assert 0 < fdr <= most
    assert 0 < float(sample["decoy_fdr"]) <= most
    assert float(sample["decoy_fdr"]) == pytest.approx(fdr, abs=0.02)


def test_matched_null_groups_hold_the_fdr_better_on_the_ventricle(result: Runner) -> None:
    plain, matched = (
        float(read_tsv(result("mouse_lv", *DEFAULT, *options) / "samples.tsv")["decoy_fdr"][0])
        for options in (["--null-groups", "plain"], [])
    )
    assert matched <= 0.08 < plain


@pytest.mark.parametrize("case", CASES)
def test_permuted_labels_give_next_to_nothing(
    data: Path, tmp_path: Path, out: Path, case: str
) -> None:
    gmt = write_gmt(tmp_path / "permuted.gmt", decoy_lists(data, case, 1, 1))
    table = detect(data / CASES[case][0], gmt, out, *EXACT, "--decoys", 0)
    assert len(detected(table)) <= 0.01 * len(table["set"])


@pytest.mark.parametrize("case", ["hek293_bn35", "hek293_sec81"])
def test_the_20s_proteasome_peaks_whole(result: Runner, case: str) -> None:
    peaks = records(read_tsv(result(case, *DEFAULT) / "peaks.tsv"))
    assert max(float(p["completeness"]) for p in peaks if p["name"] == "20S proteasome") >= 0.9


def test_the_heart_chambers_share_complex_i(data: Path, tmp_path: Path, out: Path) -> None:
    chambers = ["lv", "rv", "atria"]
    rows = [[name, name, data / f"mouse_{name}_bn35.tsv.gz"] for name in chambers]
    sheet = write_tsv(tmp_path / "heart.tsv", [["sample", "group", "file"], *rows])
    table = detect(sheet, data / "corum_mouse.tsv", out, *EXACT, "--decoys", 0)
    by_group = records(read_tsv(out / "by_group.tsv"))
    calls = [detected(table, name) for name in chambers]
    for row in by_group:
        n_chambers = sum(row["set"] in names for names in calls)
        assert row["pattern"] == ["none", "unique", "some", "shared"][n_chambers]
    shared = [row["name"].lower() for row in by_group if row["pattern"] == "shared"]
    assert any("respiratory chain complex i," in name for name in shared)
    assert any(row["pattern"] == "unique" for row in by_group)
