"""`browse`: its tree is SciPy's average linkage, with ordered leaves, wherever it is computed."""

import numpy as np
import pytest
from program import run, run_record
from scipy.cluster.hierarchy import cophenet, linkage, to_tree
from scipy.spatial.distance import squareform
from studies import random_study
from tables import assert_same_tables, number_columns, numbers, read_tsv, write_tsv


def scaled(lanes):
    """Each lane to its peak, in the precision in which it is clustered."""
    peaks = [np.maximum(lane.max(axis=1, keepdims=True), 1e-300) for lane in lanes]
    rows = np.hstack([lane / peak for lane, peak in zip(lanes, peaks, strict=True)])
    return rows.astype(np.float32).astype(float)


def leaves(out, ids):
    order = read_tsv(out / "order.tsv")
    assert sorted(order["id"]) == sorted(ids)
    row_of = {name: row for row, name in enumerate(ids)}
    return np.array([row_of[name] for name in order["id"]]), numbers(order["join_distance"])


def assert_is_average_linkage(out, ids, rows):
    order, joins = leaves(out, ids)
    count = int((np.ptp(rows, axis=1) > 0).sum())
    assert np.isnan(joins[count - 1 :]).all()
    theirs = squareform(cophenet(linkage(rows[order[:count]], "average", "correlation")))
    for place in range(count - 1):
        ours = np.maximum.accumulate(joins[place : count - 1])
        assert np.abs(ours - theirs[place, place + 1 :]).max() < 1e-9


def browse_rows(values, out, *options, ranks=None):
    ids = [f"P{i}" for i in range(len(values))]
    head = ["id", *(f"F{k + 1}" for k in range(values.shape[1]))]
    rows = ([name, *row] for name, row in zip(ids, values.tolist(), strict=True))
    table = write_tsv(out.with_name("lane.tsv"), [head, *rows])
    run("browse", table, "--no-report", *options, "--out", out, ranks=ranks)
    return ids


def profiles(kind, count=300, length=21):
    random = np.random.default_rng(3)
    noise = random.random((count, length))
    centres = random.random((5, length))[random.integers(5, size=count)]
    if kind == "hub":  # all are nearest to one growing cluster, which outruns every shortlist
        return 1 + np.linspace(0, 1, 150) + random.random((count, 150)) * random.random((count, 1))
    if kind == "equal and flat":
        return np.vstack([centres, noise[:50], np.zeros((2, length)), np.ones((1, length))])
    return {"noise": noise, "closer than floats can tell": centres + 1e-4 * noise}[kind]


@pytest.mark.parametrize("kind", ["noise", "hub", "closer than floats can tell", "equal and flat"])
def test_the_tree_is_scipys(kind, out):
    values = profiles(kind)
    assert_is_average_linkage(out, browse_rows(values, out), scaled([values]))


def test_neighbours_are_found_across_bands_of_1024_rows(out):
    values = profiles("noise", 2100, 12)
    ids = browse_rows(values, out, "--threads", 2, ranks=2)
    assert_is_average_linkage(out, ids, scaled([values]))


@pytest.mark.parametrize("count", [1, 2, 17, 65])
def test_few_proteins(count, out):
    values = profiles("noise", count)
    ids = browse_rows(values, out)
    if count == 1:
        assert read_tsv(out / "order.tsv")["join_distance"] == ["NA"]
    else:
        assert_is_average_linkage(out, ids, scaled([values]))


def test_the_most_similar_ends_of_two_branches_meet(out):
    values = profiles("noise", 100)
    rows = scaled([values])[leaves(out, browse_rows(values, out))[0]]
    r = np.corrcoef(rows)
    for node in to_tree(linkage(rows, "average", "correlation"), rd=True)[1][len(rows) :]:
        upper, lower = sorted(sorted(side.pre_order()) for side in (node.left, node.right))
        assert upper[-1] + 1 == lower[0]
        ends = r[np.ix_([upper[0], upper[-1]], [lower[0], lower[-1]])]
        # A later merge may turn the whole node round, which keeps the two ends that meet.
        assert ends[1, 0] == ends.max()


def test_lanes_are_scaled_and_joined(study, sheet, out):
    run("browse", sheet, "--no-report", "--out", out)
    assert_is_average_linkage(out, study.ids, scaled(study.lanes.values()))


def test_a_large_study_is_clustered_by_the_means_of_all_its_lanes(tmp_path, out):
    study = random_study(seed=2, slice_counts=[8] * 60)
    options = ["--warp", "none", "--normalize", "none", "--no-report"]
    run("browse", study.write(tmp_path), *options, "--out", out)
    lanes, groups = np.array(list(study.lanes.values())), np.array(study.groups)
    means = [lanes[groups == group].mean(axis=0) for group in dict.fromkeys(study.groups)]
    order, joins = leaves(out, study.ids)
    heights = linkage(scaled(means)[order], "average", "correlation")[:, 2]
    assert np.allclose(np.sort(joins[:-1]), heights, atol=1e-6)
    assert "the page has room for 24 of the 60 lanes" in run_record(out)["notes"]


def test_the_same_bytes_on_any_ranks_and_threads(tmp_path):
    values = profiles("hub")
    browse_rows(values, tmp_path / "one", "--threads", 1)
    browse_rows(values, tmp_path / "many", "--threads", 2, ranks=2)
    assert_same_tables(tmp_path / "one", tmp_path / "many")


def test_a_real_gel_has_scipys_tree(shared, out):
    table = read_tsv(shared / "data/detect/hek293_bn35.tsv.gz")
    values = number_columns(table)
    values = values[(values > 0).sum(axis=1) > 3][::5]  # the sparsest tie, and ties have two trees
    assert_is_average_linkage(out, browse_rows(values, out), scaled([values]))
