"""discover on simulated profiles with planted groups."""

import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from program import Word, assert_refused, run, run_record
from tables import Array, Table, assert_close, assert_same_tables, numbers, read_tsv, write_tsv

SIZES = [5, 6, 8, 10, 14, 20]
GROUP_OF = np.repeat(range(len(SIZES)), SIZES)
IDS = [f"P{i}" for i in range(300)]
PLANTED = [{IDS[i] for i in np.flatnonzero(g == GROUP_OF)} for g in range(len(SIZES))]
XML = "{http://graphml.graphdrawing.org/xmlns}"


def lane(n_fractions: int, seed: int = 1) -> Array:
    """Two bands for each protein, which the members of a planted group share."""
    bands = np.random.default_rng(0).uniform(size=(len(IDS), 2, 1))
    bands[: len(GROUP_OF)] = bands[GROUP_OF]
    shape = np.exp(-(((np.linspace(0, 1, n_fractions) - bands) / 0.05) ** 2)).sum(axis=1)
    return shape * np.random.default_rng(seed).lognormal(0, 0.05, shape.shape)


def write(path: Path, values: Array, ids: list[str] = IDS) -> Path:
    header = ["id", *(f"F{k + 1}" for k in range(values.shape[1]))]
    rows = ([name, *row.round(5)] for name, row in zip(ids, values, strict=False))
    return write_tsv(path, [header, *rows])


def discover(profiles: Path, out: Path, *options: Word, ranks: int | None = None) -> Table:
    run("discover", profiles, "--shuffles", 20, "--force", "--out", out, *options, ranks=ranks)
    return read_tsv(out / "clusters.tsv")


def assert_recovers_planted(table: Table) -> None:
    found = [set(members.split(";")) for members in table["members"]]
    assert sum(map(len, found)) == len(set().union(*found))
    for group in PLANTED:
        assert max(len(group & ours) / len(group | ours) for ours in found) >= 0.6
    assert len(found) <= len(PLANTED) + 2


@pytest.fixture
def gel(tmp_path: Path) -> Path:
    return write(tmp_path / "gel.tsv", lane(40))


def test_sets_label_the_planted_groups_and_change_nothing(gel: Path, out: Path) -> None:
    plain = discover(gel, out)
    assert_recovers_planted(plain)
    known = {f"S{g}": group | {IDS[-1 - g]} for g, group in enumerate(PLANTED)}
    sets = write_tsv(gel.with_name("s.gmt"), ([k, "x", *sorted(v)] for k, v in known.items()))
    table = discover(gel, out, "--sets", sets)
    assert all(table[column] == plain[column] for column in ("members", "score", "q"))
    gmt = [line.split("\t") for line in (out / "clusters.gmt").read_text().splitlines()]
    assert [";".join(row[2:]) for row in gmt] == table["members"]
    for row, label, jaccard in zip(gmt, table["best_known"], table["jaccard"], strict=True):
        ours = set(row[2:])
        fits = {k: len(v & ours) / len(v | ours) for k, v in known.items() if len(v & ours) > 1}
        assert label == max(fits, key=fits.get, default="NA")
        assert_close(numbers([jaccard]), [fits.get(label, np.nan)], 1e-12)


def test_replicates_of_different_lengths(tmp_path: Path, out: Path) -> None:
    lanes = [lane(40), 1000 * lane(31, seed=2)]
    rows = [[f"s{i}", "a", write(tmp_path / f"{i}.tsv", x).name] for i, x in enumerate(lanes)]
    sheet = write_tsv(tmp_path / "sheet.tsv", [["sample", "group", "file"], *rows])
    assert_recovers_planted(discover(sheet, out))
    r = np.mean([np.corrcoef(values.round(5)) for values in lanes], axis=0)
    np.fill_diagonal(r, -2)
    rank = (-r).argsort(axis=1).argsort(axis=1) + 1
    edges = read_tsv(out / "edges.tsv")
    a, b = ([IDS.index(name) for name in edges[end]] for end in ("source", "target"))
    assert_close(numbers(edges["r"]), r[a, b], absolute=1e-6)
    assert_close(numbers(edges["mutual_rank"]), np.sqrt(rank * rank.T)[a, b], 1e-12)
    strong = np.argwhere(np.triu(rank * rank.T <= 25, 1))
    assert set(map(tuple, strong)) <= set(zip(a, b, strict=True))


def test_a_crowd_is_no_large_cluster_but_a_large_complex_is(tmp_path: Path, out: Path) -> None:
    """Simulated: 40 proteins share two bands, and 500 form a crowd with no edge."""
    random, x = np.random.default_rng(4), np.linspace(0, 1, 40)
    apex, width = random.normal(0.85, 0.01, (500, 1)), random.lognormal(-2.5, 0.15, (500, 1))
    crowd = np.exp(-(((x - apex) / width) ** 2))
    bands = np.exp(-(((x - 0.2) / 0.05) ** 2)) + np.exp(-(((x - 0.45) / 0.05) ** 2))
    values = np.vstack([np.tile(bands, (40, 1)), crowd]) * random.lognormal(0, 0.15, (540, 40))
    ids = [f"P{i}" for i in range(540)]
    table = discover(write(tmp_path / "crowd.tsv", values, ids), out)
    found = [set(members.split(";")) for members in table["members"]]
    assert [group for group in found if len(group) > 16] == [set(ids[:40])]


def test_shifted_profiles_seldom_give_a_cluster(tmp_path: Path, out: Path) -> None:
    random, reports = np.random.default_rng(3), 0
    for _ in range(20):
        shifted = np.array([np.roll(row, random.integers(40)) for row in lane(40)[:100]])
        reports += bool(discover(write(tmp_path / "shifted.tsv", shifted), out)["cluster"])
    assert reports <= 2


def test_graphml_holds_the_tables_whatever_the_names(tmp_path: Path, out: Path) -> None:
    ids = ["a<b>&c\"d'é]]>", "x\uffffy", *IDS[2:]]
    discover(write(tmp_path / "odd.tsv", lane(40), ids), out)
    graph = ElementTree.parse(out / "network.graphml").getroot()
    names = {node.get("id"): node[0].text for node in graph.iter(f"{XML}node")}
    assert list(names.values()) == [ids[0], "x\ufffdy", *ids[2:]]
    id_of, edges = dict(zip(names, ids, strict=True)), read_tsv(out / "edges.tsv")
    drawn = list(graph.iter(f"{XML}edge"))
    assert_close([float(edge[0].text) for edge in drawn], numbers(edges["r"]))
    ours = [id_of[edge.get("target")] for edge in drawn]
    assert ours == edges["target"]


def test_same_result_on_any_threads_and_ranks(gel: Path, out: Path) -> None:
    discover(gel, out, "--threads", 1)
    for threads, ranks in [(2, None), (1, 3)]:
        other = out.with_name("other")
        discover(gel, other, "--threads", threads, ranks=ranks)
        assert_same_tables(out, other)
        assert (out / "network.graphml").read_bytes() == (other / "network.graphml").read_bytes()


def test_identical_profiles_give_no_cluster(tmp_path: Path, out: Path) -> None:
    same = write(tmp_path / "same.tsv", np.tile(lane(40)[0], (300, 1)))
    assert discover(same, out)["cluster"] == []


def test_refusals(gel: Path, out: Path) -> None:
    flat = write(gel.with_name("flat.tsv"), np.ones((5, 8)))
    assert_refused("discover", flat, out=out, mentions=["flat.tsv", "vary"])
    sets = write_tsv(gel.with_name("s.gmt"), [["S", "x", "Q1", "Q2"]])
    assert_refused("discover", gel, "--sets", sets, out=out, mentions=["Q1", "P0"])
    many: list[Word] = ["--shuffles", 10000, "--memory", "100M"]
    assert_refused("discover", gel, *many, out=out, mentions=["--memory"])


def separation(seed: int) -> Array:
    """Simulated: only the members of a planted group share their bands in every such lane."""
    random = np.random.default_rng(seed)
    bands = random.uniform(size=(len(IDS), 2, 1))
    bands[: len(GROUP_OF)] = random.uniform(size=(len(SIZES), 2, 1))[GROUP_OF]
    x = np.linspace(0, 1, 30 + seed % 7)
    shape = np.exp(-(((x - bands) / 0.05) ** 2)).sum(axis=1)
    return shape * random.lognormal(0, 0.1, shape.shape)


def write_cohort(folder: Path, lanes: list[Array], names: list[list[str]] | None = None) -> Path:
    files = [
        write(folder / f"{i}.tsv", values, names[i] if names else IDS).name
        for i, values in enumerate(lanes)
    ]
    rows = ([f"s{i}", "a", file] for i, file in enumerate(files))
    return write_tsv(folder / "sheet.tsv", [["sample", "group", "file"], *rows])


@pytest.fixture
def cohort(tmp_path: Path) -> Path:
    return write_cohort(tmp_path, [separation(seed) for seed in range(4)])


def by_default(profiles: Path, out: Path, *options: Word, ranks: int | None = None) -> Table:
    run("discover", profiles, "--no-report", "--force", "--out", out, *options, ranks=ranks)
    return read_tsv(out / "clusters.tsv")


def groups_of(table: Table) -> list[set[str]]:
    return [set(members.split(";")) for members in table["members"]]


def test_the_network_of_several_separations(cohort: Path, out: Path) -> None:
    table = by_default(cohort, out)
    assert "decoys with permuted names" in run_record(out)["findings"][0]
    assert_recovers_planted(table)
    assert np.all(np.diff(numbers(table["q"])) >= 0) and max(numbers(table["q"])) <= 0.05
    pairs = read_tsv(out / "pairs.tsv")
    p = numbers(pairs["probability"])
    assert np.all(np.diff(p) <= 0) and set(pairs["n_lanes"]) == {"4"}
    ends = list(map(set, zip(pairs["protein_a"], pairs["protein_b"], strict=True)))
    for group, score in zip(groups_of(table), numbers(table["score"]), strict=True):
        inside = np.array([pair <= group for pair in ends]) & (p > 0.02)
        assert score == pytest.approx(p[inside].sum() / math.comb(len(group), 2), abs=1e-6)
    r = np.mean([np.corrcoef(separation(seed).round(5)) for seed in range(4)], axis=0)
    edges = read_tsv(out / "edges.tsv")
    a, b = ([IDS.index(name) for name in edges[end]] for end in ("source", "target"))
    assert_close(numbers(edges["r"]), r[a, b], absolute=1e-6)
    assert set(edges["cluster"]) == {"NA", *table["cluster"]}
    by_default(cohort, out, "--shuffles", 1)
    assert "shuffles" in run_record(out)["findings"][0]
    assert read_tsv(out / "pairs.tsv") == pairs


def test_nested_clusters_are_the_same_on_any_ranks_and_memory(cohort: Path, out: Path) -> None:
    nested = groups_of(by_default(cohort, out, "--nested", "--threads", 1))
    assert any(a < b for a in nested for b in nested)
    assert all(a <= b or b <= a or not a & b for a in nested for b in nested)
    other = out.with_name("other")
    by_default(cohort, other, "--nested", "--threads", 2, "--memory", "1M", ranks=2)
    assert_same_tables(out, other)
    by_default(cohort, other, "--nested", "--threads", 12, ranks=2)  # rank 0 keeps the peaks
    assert_same_tables(out, other)


def test_lanes_that_do_not_agree_give_no_cluster(tmp_path: Path, out: Path) -> None:
    random = np.random.default_rng(5)
    lanes = [random.permutation(separation(seed)) for seed in range(3)]
    assert by_default(write_cohort(tmp_path, lanes), out)["cluster"] == []


def test_the_network_of_one_lane_has_no_q(gel: Path, out: Path) -> None:
    assert set(by_default(gel, out, "--method", "network")["q"]) == {"NA"}
    assert "no q" in run_record(out)["warnings"][0]
    assert_refused("discover", gel, "--nested", out=out.with_name("x"), mentions=["single lane"])


@pytest.mark.parametrize("fault", ["no protein in common", "fractions"])
def test_lanes_that_give_no_network_are_shuffled(fault: str, tmp_path: Path, out: Path) -> None:
    lanes = [lane(8 if fault == "fractions" else 20, seed)[:60] for seed in (1, 2)]
    names = [IDS, IDS if fault == "fractions" else IDS[100:]]
    sheet = write_cohort(tmp_path, lanes, names)
    assert_refused("discover", sheet, "--method", "network", out=out, mentions=[fault])
    outcome = run("discover", sheet, "--no-report", "--out", out)
    assert fault in outcome.stderr and "shuffles" in run_record(out)["findings"][0]


@pytest.mark.parametrize(
    "options", ["--method network --shuffles 4", "--nested --method shuffles", "--refit"]
)
def test_options_that_contradict(options: str, gel: Path, out: Path) -> None:
    assert_refused("discover", gel, *options.split(), out=out, mentions=options.split()[:1])
