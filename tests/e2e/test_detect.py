"""detect against planted truth and against its definitions, computed by brute force."""

from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from program import Word, assert_refused, run, run_record
from scipy import stats
from tables import (
    Array,
    Table,
    assert_close,
    assert_same_tables,
    numbers,
    read_gmt,
    read_lanes,
    read_tsv,
    records,
    rows_of,
    write_gmt,
    write_tsv,
)

METHODS = ["rank", "mcp"]


def detect(profiles: Path, sets: Path, out: Path, *options: Word) -> Table:
    run("detect", profiles, "--sets", sets, *options, "--no-report", "--out", out)
    return read_tsv(out / "complexes.tsv")


def detected(table: Table, sample: str | None = None) -> set[str]:
    rows = [row for row in records(table) if sample in (None, row["sample"])]
    return {row["set"] for row in rows if row["detected"] == "1"}


def write_profiles(path: Path, ids: list[str], matrix: Array) -> Path:
    header = ["protein_id", *(f"F{j + 1}" for j in range(matrix.shape[1]))]
    cells = np.where(np.isnan(matrix), "NA", matrix.astype(str))
    return write_tsv(path, [header, *([name, *row] for name, row in zip(ids, cells, strict=True))])


def adjusted(p: Array) -> Array:
    """Benjamini and Hochberg."""
    order = np.argsort(-p)
    q = np.empty_like(p)
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q


class Simulated:
    def __init__(self, folder: Path, *options: Word) -> None:
        run("simulate", "--warp", 0, *options, "--out", folder)
        self.folder = folder
        self.store, self.candidates = folder / "profiles.h5", folder / "candidates.gmt"
        self.ids = read_tsv(folder / "truth_proteins.tsv")["id"]
        self.row = {name: i for i, name in enumerate(self.ids)}
        self.sets = read_gmt(self.candidates)
        self.planted = read_gmt(folder / "complexes.gmt")
        self.lanes = read_lanes(self.store)
        self.matrix = next(iter(self.lanes.values())).astype(float)

    def detect(self, out: Path, *options: Word) -> Table:
        return detect(self.store, self.candidates, out, *options)

    def profiles(self, members: list[str]) -> Array:
        return self.matrix[[self.row[name] for name in members]]


@pytest.fixture(scope="module")
def lane(tmp_path_factory: pytest.TempPathFactory) -> Simulated:
    return Simulated(tmp_path_factory.mktemp("lane") / "study", "--samples", 1, "--shifted", 0)


@pytest.fixture(scope="module")
def lanes(tmp_path_factory: pytest.TempPathFactory) -> Simulated:
    """Noisy enough for the samples to disagree."""
    folder = tmp_path_factory.mktemp("lanes") / "study"
    return Simulated(folder, "--samples", 4, "--proteins", 600, "--noise", 0.9, "--shifted", 0)


@pytest.fixture(scope="module")
def result(lane: Simulated) -> Path:
    out = lane.folder.with_name("result")
    lane.detect(out, "--markers", lane.folder / "markers.tsv")
    return out


@pytest.fixture(scope="module")
def short_list(lane: Simulated) -> Path:
    """It leaves enough proteins unlisted to stand in for the listed ones."""
    names = [name for name in lane.sets if int(name.split("_")[1]) <= 25]
    return write_gmt(lane.folder.with_name("short.gmt"), {n: lane.sets[n] for n in names})


def test_false_candidates_are_as_large_as_the_planted_ones(lane: Simulated) -> None:
    assert len(lane.sets) == 2 * len(lane.planted)
    for name, members in lane.planted.items():
        false = lane.sets[name.replace("SIM", "FALSE")]
        assert lane.sets[name] == members
        assert len(set(false)) == len(false) == len(members)
        assert set(false) != set(members)


@pytest.mark.parametrize("kind", ["pearson", "spearman", "kendall"])
def test_hits_and_pairs_match_scipy(lane: Simulated, tmp_path: Path, out: Path, kind: str) -> None:
    sets = dict([item for item in lane.sets.items() if len(item[1]) <= 6][::8])
    options: list[Word] = ["--method", "mcp", "--correlation", kind, "--filter", 0.7]
    gmt = write_gmt(tmp_path / "sets.gmt", sets)
    table = detect(lane.store, gmt, out, *options, "--decoys", 0)
    measure = {"pearson": stats.pearsonr, "spearman": stats.spearmanr, "kendall": stats.kendalltau}
    expected = {}
    for row in records(rows_of(table, "set", list(sets))):
        members = sets[row["set"]]
        r = {
            frozenset(p): measure[kind](*lane.profiles(list(p)))[0]
            for p in combinations(members, 2)
        }
        hits = {pair: value for pair, value in r.items() if value > 0.7}
        expected |= hits
        assert int(row["n_listed"]) == int(row["n_found"]) == len(members)
        assert int(row["hits"]) == len(hits)
        assert_close(float(row["max_r"]), max(r.values()), absolute=1e-10)
        if hits:
            distinct = np.unique(np.round(list(hits.values()), 12))
            assert_close(float(row["threshold"]), distinct.mean(), absolute=1e-10)
            assert int(row["peak_fraction"]) == lane.profiles(members).mean(axis=0).argmax() + 1
            assert_close(float(row["p"]), int(row["exceed"]) / 185, absolute=1e-11)
    pairs = records(read_tsv(out / "pairs.tsv"))
    ours = {frozenset((p["protein_a"], p["protein_b"])): float(p["r"]) for p in pairs}
    assert len(pairs) == len(expected)
    assert ours == pytest.approx(expected, abs=1e-10)


def test_rank_scores_and_q_match_their_definition(lane: Simulated, result: Path) -> None:
    pool = sorted({name for members in lane.sets.values() for name in members})
    place = {name: i for i, name in enumerate(pool)}
    r = np.corrcoef(lane.profiles(pool))
    np.fill_diagonal(r, -np.inf)
    ranks = np.array([len(row) - np.searchsorted(np.sort(row), row - 1e-12) for row in r])
    closeness = np.log(len(pool) / ranks)
    squares = ((closeness + closeness.T) / 2) ** 2
    scores = [
        np.mean([squares[place[a], place[b]] for a, b in combinations(members, 2)])
        for members in lane.sets.values()
    ]
    table = rows_of(read_tsv(result / "complexes.tsv"), "set", list(lane.sets))
    assert_close(numbers(table["score"]), scores, relative=1e-9)
    assert_close(numbers(table["q"]), adjusted(numbers(table["p"])), relative=1e-9)
    assert list(numbers(table["detected"])) == list(numbers(table["q"]) <= 0.05)


def best_recall(table: Table, n_planted: int, fdr: float) -> float:
    """The recall at the most generous cut-off on p whose true FDR is within `fdr`."""
    p = numbers(table["p"])
    is_true = np.char.startswith(table["set"], "SIM")
    calls = [is_true[p <= cut] for cut in np.unique(p[np.isfinite(p)])]
    return max((c.sum() for c in calls if 1 - c.mean() <= fdr), default=0) / n_planted


def test_the_fdr_holds_and_recall_beats_mcp_on_planted_truth(tmp_path: Path) -> None:
    """Noisy lanes, since both methods find nearly everything in clean ones. Both claims are about
    means: one lane has only a few false calls."""
    shares_false, gains = [], []
    for seed in range(1, 13):
        design: list[Word] = ["--samples", 1, "--shifted", 0, "--noise", 0.8, "--slices", 35]
        study = Simulated(tmp_path / f"study{seed}", *design, "--seed", seed)
        half = len(study.planted) // 2  # mCP needs as many unlisted proteins as listed ones
        sets = {name: m for name, m in study.sets.items() if int(name.split("_")[1]) <= half}
        gmt = write_gmt(tmp_path / f"sets{seed}.gmt", sets)
        rank, mcp = (
            detect(study.store, gmt, tmp_path / f"{m}{seed}", "--method", m, "--decoys", 0)
            for m in METHODS
        )
        shares_false.append(np.mean([name.startswith("FALSE") for name in detected(rank)]))
        gains.append(best_recall(rank, half, 0.05) - best_recall(mcp, half, 0.05))
    assert np.mean(gains) > 0.05
    assert np.mean(shares_false) <= 0.05


@pytest.mark.parametrize("null", ["matched", "plain"])
def test_a_short_list_is_tested_soundly(lane: Simulated, tmp_path: Path, null: str) -> None:
    """Alone on a list, a complex has no other listed proteins to be ranked among."""
    large = [name for name, members in lane.planted.items() if len(members) >= 4][:3]
    false = [name.replace("SIM", "FALSE") for name in large]
    for i, names in enumerate([large[:1], large + false]):
        gmt = write_gmt(tmp_path / f"{i}.gmt", {name: lane.sets[name] for name in names})
        table = detect(lane.store, gmt, tmp_path / str(i), "--null-groups", null)
        assert detected(table) == set(names) - set(false)


def test_a_list_with_permuted_labels_gives_next_to_nothing(
    lane: Simulated, tmp_path: Path, out: Path
) -> None:
    label = dict(zip(lane.ids, np.random.default_rng(1).permutation(lane.ids), strict=True))
    sets = {name: [label[m] for m in members] for name, members in lane.sets.items()}
    table = detect(lane.store, write_gmt(tmp_path / "permuted.gmt", sets), out, "--decoys", 0)
    assert len(table["set"]) == len(sets)
    assert len(detected(table)) <= 2


def test_missing_values_count_as_not_detected(lanes: Simulated, tmp_path: Path) -> None:
    for name, blank in (("zeros", 0), ("missing", np.nan)):
        (tmp_path / name).mkdir()
        matrix = np.where(lanes.matrix == 0, blank, lanes.matrix)
        profiles = write_profiles(tmp_path / name / "gel.tsv", lanes.ids, matrix)
        table = detect(profiles, lanes.candidates, tmp_path / name / "out", "--decoys", 2)
        assert set(table["sample"]) == {"gel"}
        assert detected(table)
    assert_same_tables(tmp_path / "zeros/out", tmp_path / "missing/out")


def test_planted_peaks_get_an_apex_within_one_fraction(lane: Simulated, result: Path) -> None:
    peaks = defaultdict(list)
    for peak in records(read_tsv(result / "peaks.tsv")):
        peaks[peak["set"]].append(peak)
    found = defaultdict(list)
    overlaps = []
    for truth in records(read_tsv(lane.folder / "truth_peaks.tsv")):
        near = [p for p in peaks[truth["set"]] if abs(int(p["apex"]) - float(truth["apex"])) <= 1]
        found[truth["kind"]].append(bool(near))
        for peak in near[:1]:
            ours, planted = set(peak["subunits"].split(";")), set(truth["members"].split(";"))
            overlaps.append(len(ours & planted) / len(ours | planted))
            assert_close(float(peak["mass_kda"]), float(truth["mass_kda"]), relative=0.12)
    assert np.mean(found["complex"]) >= 0.9
    assert np.mean(found["sub-assembly"]) >= 0.9
    assert np.mean(overlaps) >= 0.9
    assert len(overlaps) >= 0.85 * sum(len(peaks[name]) for name in lane.planted)


def test_peaks_describe_detected_complexes(lane: Simulated, result: Path) -> None:
    peaks = read_tsv(result / "peaks.tsv")
    assert set() < set(peaks["set"]) <= detected(read_tsv(result / "complexes.tsv"))
    for peak in records(peaks):
        subunits, listed = peak["subunits"].split(";"), lane.sets[peak["set"]]
        left, right = int(peak["left"]), int(peak["right"])
        profiles = lane.profiles(subunits)
        share = np.mean(profiles[:, left - 1 : right].sum(axis=1) / profiles.sum(axis=1))
        assert 1 <= left <= int(peak["apex"]) <= right <= profiles.shape[1]
        assert set(subunits) <= set(listed)
        assert int(peak["n_subunits"]) == len(subunits) >= 2
        assert float(peak["completeness"]) == pytest.approx(len(subunits) / len(listed))
        assert float(peak["share"]) == pytest.approx(share)


def test_markers_calibrate_every_fraction(result: Path) -> None:
    masses = numbers(read_tsv(result / "calibration.tsv")["mass_kda"])
    assert_close(masses, np.geomspace(5000, 10, 60), relative=1e-9)


def test_one_assembly_under_several_names_is_marked(
    lane: Simulated, tmp_path: Path, out: Path
) -> None:
    first, second = [members for members in lane.planted.values() if len(members) >= 8][:2]
    sets = {"whole": first, "alias": first[::-1], "core": first[:-1], "other": second}
    table = detect(lane.store, write_gmt(tmp_path / "sets.gmt", sets), out)
    whole, alias, core, other = rows_of(table, "set", list(sets))["same_assembly"]
    assert whole == alias == core != other == "other"
    assert read_tsv(out / "samples.tsv")["assemblies"] == ["2"]


def test_the_static_threshold_is_never_more_generous(
    lane: Simulated, short_list: Path, tmp_path: Path
) -> None:
    dynamic, static = (
        detect(lane.store, short_list, tmp_path / mode, "--method", "mcp", "--threshold", mode)
        for mode in ("dynamic", "static")
    )
    static = rows_of(static, "set", dynamic["set"])
    tested = np.isfinite(numbers(dynamic["p"]))
    extra = (numbers(static["exceed"]) - numbers(dynamic["exceed"]))[tested]
    assert set(numbers(static["threshold"])[tested]) == {0.81}
    assert extra.min() >= 0
    assert extra.max() > 0


def test_the_strength_test_tells_a_tight_pair_from_a_loose_one(tmp_path: Path) -> None:
    """All stand-in pairs are hits, at r = 0.9. So the first count is N, and the second is 0 for a
    pair above that and N for a pair below."""
    noise = np.random.default_rng(1).normal(size=(40, 25))
    common, *own = np.linalg.qr(noise - noise.mean(axis=0))[0].T
    r = [0.99, 0.99, 0.85, 0.85] + [0.9] * 20
    matrix = np.array([2 + x**0.5 * common + (1 - x) ** 0.5 * own[i] for i, x in enumerate(r)])
    profiles = write_profiles(tmp_path / "gel.tsv", [f"P{i}" for i in range(24)], matrix)
    gmt = write_gmt(tmp_path / "sets.gmt", {"tight": ["P0", "P1"], "loose": ["P2", "P3"]})
    table = detect(profiles, gmt, tmp_path / "out", "--method", "mcp", "--strength-test")
    assert_close(numbers(rows_of(table, "set", ["tight", "loose"])["p"]), [0.5, 1])


def test_monomer_risk_can_drop_complexes(lane: Simulated, short_list: Path, tmp_path: Path) -> None:
    kept = detect(lane.store, short_list, tmp_path / "kept", "--risk-fraction", 30)
    dropped = detect(
        lane.store, short_list, tmp_path / "dropped", "--risk-fraction", 30, "--drop-monomers"
    )
    rows = records(rows_of(kept, "set", sorted(detected(kept))))
    assert all(int(row["monomer_risk"]) == (int(row["peak_fraction"]) > 30) for row in rows)
    safe = {row["set"] for row in rows if row["monomer_risk"] == "0"}
    assert set() < detected(dropped) == safe < detected(kept)


def test_several_samples_are_compared(lanes: Simulated, out: Path) -> None:
    table = lanes.detect(out, "--decoys", 2)
    calls = {sample: detected(table, sample) for sample in lanes.lanes}
    samples = records(read_tsv(out / "samples.tsv"))
    group = {row["sample"]: row["group"] for row in samples}
    assert {row["sample"]: int(row["detected"]) for row in samples} == {
        sample: len(names) for sample, names in calls.items()
    }
    anywhere, everywhere = set.union(*calls.values()), set.intersection(*calls.values())
    testable = {row["set"] for row in records(table) if int(row["n_used"]) >= 2}
    assert run_record(out)["findings"][0] == (
        f"{len(anywhere)} of {len(testable)} testable complexes were detected in at least one "
        f"of the {len(calls)} samples, and {len(everywhere)} in every one."
    )
    by_sample, by_group = read_tsv(out / "by_sample.tsv"), read_tsv(out / "by_group.tsv")
    assert set(by_sample["set"]) & set(by_group["set"]) >= detected(table)
    for row in records(by_sample):
        assert [row[s] == "1" for s in calls] == [row["set"] in calls[s] for s in calls]
        assert int(row["n_detected"]) == sum(row[s] == "1" for s in calls)
    for row in records(by_group):
        shares = [
            np.mean([row["set"] in calls[s] for s in calls if group[s] == name])
            for name in ("control", "case")
        ]
        assert [float(row["control"]), float(row["case"])] == shares
        clear_cases = {(1, 1): "shared", (1, 0): "unique", (0, 1): "unique", (0, 0): "none"}
        assert row["pattern"] == clear_cases.get(tuple(shares), row["pattern"])
    agreement = records(read_tsv(out / "agreement.tsv"))
    assert [(row["a"], row["b"]) for row in agreement] == list(combinations(calls, 2))
    assert any(row["only_a"] != "0" for row in agreement)
    for row in agreement:
        a, b = calls[row["a"]], calls[row["b"]]
        counts = [int(row[name]) for name in ("both", "only_a", "only_b")]
        assert counts == [len(a & b), len(a - b), len(b - a)]
        assert float(row["jaccard"]) == pytest.approx(len(a & b) / len(a | b))
        assert int(row["same_group"]) == (group[row["a"]] == group[row["b"]])


def test_injections_are_averaged_within_groups(lanes: Simulated, out: Path) -> None:
    table = lanes.detect(out, "--average", "--decoys", 0)
    averaged = read_lanes(out / "averaged.h5")
    assert set(table["sample"]) == set(averaged) == {"control", "case"}
    for group, matrix in averaged.items():
        mean = (lanes.lanes[f"{group}1"] + lanes.lanes[f"{group}2"]) / 2
        assert_close(matrix, mean, relative=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_ranks_and_threads_change_no_byte(lanes: Simulated, tmp_path: Path, method: str) -> None:
    gmt = write_gmt(tmp_path / "sets.gmt", dict(list(lanes.sets.items())[::3]))
    command: list[Word] = ["detect", lanes.store, "--sets", gmt, "--method", method, "--decoys", 3]
    run(*command, "--threads", 1, "--out", tmp_path / "alone")
    run(*command, "--threads", 2, "--out", tmp_path / "threads")
    assert_same_tables(tmp_path / "alone", tmp_path / "threads")
    run(*command, "--threads", 1, "--out", tmp_path / "ranks", ranks=3)
    assert_same_tables(tmp_path / "alone", tmp_path / "ranks")


def test_a_list_that_matches_nothing_shows_identifiers_of_both_files(
    lane: Simulated, tmp_path: Path, out: Path
) -> None:
    gmt = write_gmt(tmp_path / "foreign.gmt", {"A": ["YAL001C", "YAL002W"]})
    mentions = ["foreign.gmt", "YAL001C", lane.ids[0]]
    assert_refused("detect", lane.store, "--sets", gmt, out=out, mentions=mentions)


def test_mcp_refuses_a_list_that_leaves_too_few_stand_ins(
    lane: Simulated, tmp_path: Path, out: Path
) -> None:
    sets = {f"S{i}": lane.ids[i : i + 10] for i in range(0, 2000, 10)}
    command: list[Word] = ["detect", lane.store, "--sets", write_gmt(tmp_path / "most.gmt", sets)]
    assert_refused(*command, "--method", "mcp", out=out, mentions=["unlisted", "2000", "3000"])
