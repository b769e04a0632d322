"""Null databases with --tail, against full ones."""

import shutil

import h5py
import numpy as np
import pytest
from program import assert_refused, info, run
from tables import numbers, read_tsv, write_tsv
from test_null import MODELS, build, write_matrix

TAIL = 2500
KEYS = ["--min-samples", 8, "--max-size", 3]
PAIR = [*KEYS[:2], "--group", "P0,P2"]
SIZES = [*KEYS, "--draws", 6000, "--tail", TAIL]


@pytest.fixture(scope="module")
def matrix(tmp_path_factory):
    return write_matrix(tmp_path_factory.mktemp("tail") / "matrix.tsv")


@pytest.fixture(scope="module")
def database(matrix):
    return build(matrix, matrix.with_name("tail.h5"), *SIZES, "--threads", 1)


def compare_queries(query, full, summarised, tail, folder, models=MODELS):
    """Returns how many p-values lay in the tail, and beyond it."""
    run(*query, "--no-report", "--null-db", full, "--out", folder / "full")
    run(*query, "--null-db", summarised, "--out", folder / "tail")
    groups = read_tsv(folder / "full/groups.tsv")
    draws = numbers(groups["draws"])
    n_scores = dict(zip(groups["set"], draws * numbers(groups["n_proteins"]), strict=True))
    n_exact = n_beyond = 0
    for name in ("groups.tsv", "proteins.tsv"):
        exact, found = (read_tsv(folder / side / name) for side in ("full", "tail"))
        counts = draws if name == "groups.tsv" else np.array([n_scores[s] for s in exact["set"]])
        for model in models:
            p, bound = numbers(exact[f"{model}_p"]), numbers(found[f"{model}_p"])
            assert (np.isnan(p) == np.isnan(bound)).all()
            in_tail, beyond = p * (counts + 1) < tail + 1.5, p * (counts + 1) >= tail + 1.5
            assert (bound[in_tail] == p[in_tail]).all()
            assert (p[beyond] <= bound[beyond]).all()
            assert (bound[beyond] <= 1.01 * p[beyond]).all()
            n_exact, n_beyond = n_exact + in_tail.sum(), n_beyond + beyond.sum()
    return n_exact, n_beyond


def test_p_values_are_those_of_a_full_database(matrix, database, tmp_path):
    rows = [[f"G{g}", "", *(f"P{(g + 7 * i) % 80}" for i in range(2 + g % 2))] for g in range(160)]
    query = ["coreg", matrix, *KEYS[:2], "--sets", write_tsv(tmp_path / "sets.gmt", rows)]
    full = build(matrix, tmp_path / "full.h5", *SIZES[:-2])
    assert min(compare_queries(query, full, database, TAIL, tmp_path)) > 200


@pytest.mark.many_draws
@pytest.mark.parametrize("null", ["pcs", "ptcs"])
def test_p_values_on_real_tissues(shared, tmp_path, null):
    data = shared / "data/coreg"
    tissues = data / "wang2019_tissues.tsv.gz"
    options = ["--log", "--legacy-farms", "--null", null, "--min-samples", 27]
    options += ["--sets", data / "corum_human_symbols.gmt", "--max-size", 4]
    full = build(tissues, tmp_path / "full.h5", *options, "--draws", 10000)
    summarised = build(tissues, tmp_path / "tail.h5", *options, "--draws", 10000, "--tail", 100)
    models = [*MODELS, "fams_legacy"]
    query = ["coreg", tissues, *options]
    assert min(compare_queries(query, full, summarised, 100, tmp_path, models)) > 200


def test_the_file(matrix, database, out):
    assert {"format_version": 2, "tail": TAIL, "draws": 6000}.items() <= info(database).items()
    build(matrix, out, *KEYS, "--draws", 60, "--tail", TAIL)
    assert out.stat().st_size == database.stat().st_size


@pytest.mark.parametrize(
    ("ranks", "options"),
    [(3, []), (5, ["--threads", 1]), (None, ["--threads", 3, "--memory", "1M"])],
)
def test_any_ranks_threads_and_memory(matrix, database, out, ranks, options):
    assert build(matrix, out, *SIZES, *options, ranks=ranks).read_bytes() == database.read_bytes()


def test_merging(matrix, database, out):
    shards = [build(matrix, out.with_name(f"{i}.h5"), *SIZES, "--shard", f"{i}/2") for i in (2, 1)]
    for options, mention in (SIZES[:-2], "no --tail"), ([*SIZES[:-1], 7], "--tail 7"):
        other = out.with_name("other.h5")
        build(matrix, other, *options, "--shard", "1/2", "--force")
        assert_refused("null", "merge", shards[0], other, out=out, mentions=["other.h5", mention])
    run("null", "merge", *shards, "--out", out)
    assert out.read_bytes() == database.read_bytes()


def test_long_tasks_give_what_short_ones_do(matrix, out):
    """Only the whole job has draws enough for tasks that keep counts of their own."""
    options = ["--null", "ptcs", "--group", "P0,P1", "--draws", 3_000_000, "--tail", TAIL]
    shards = [
        build(matrix, out.with_name(f"{i}.h5"), *options, "--shard", f"{i}/2") for i in (1, 2)
    ]
    run("null", "merge", *shards, "--out", out)
    assert build(matrix, out.with_name("whole.h5"), *options).read_bytes() == out.read_bytes()


def test_extending(matrix, database, out):
    full = build(matrix, out.with_name("full.h5"), *KEYS, "--draws", 50)
    extend = ["null", "build", matrix, *SIZES, "--extend", full]
    assert_refused(*extend, out=out, mentions=["full.h5", "no --tail"])
    build(matrix, out, *KEYS[:3], 2, "--draws", 70, "--tail", TAIL)
    build(matrix, out, *SIZES[:-2], "--extend", out)
    assert out.read_bytes() == database.read_bytes()


def edited(database, path, changes):
    """`changes` has a function of the values for each dataset."""
    with h5py.File(shutil.copy(database, path), "r+") as store:
        for name, change in changes.items():
            values = change(store[name][:])
            del store[name]
            store[name] = values
    return path


def test_counts_beyond_32_bits(matrix, database, out):
    """As if every draw had come 10^7 times."""
    changes = dict.fromkeys(["reaching/1", "reaching/2"], lambda counts: counts * 10**7)
    changes["keys"] = lambda keys: keys * np.array([1, 1, 10**7, 10**7], keys.dtype)
    results = []
    for stored in (database, edited(database, out.with_name("many.h5"), changes)):
        run("coreg", matrix, *PAIR, "--null-db", stored, "--force", "--out", out)
        groups, proteins = read_tsv(out / "groups.tsv"), read_tsv(out / "proteins.tsv")
        results.append(numbers([groups["draws"][0], proteins["pcom_p"][0]]))
    (draws, p), (more_draws, same_p) = results
    assert 2 * draws * p > TAIL
    assert more_draws == 10**7 * draws > 2**32
    assert same_p == pytest.approx(p, abs=1 / draws)


def test_a_p_that_may_be_far_too_large_is_reported(matrix, database, out):
    """Only the edited grid, which has merged its cells by the thousand, is too coarse."""

    def coarsen(counts):
        return counts[:, np.arange(counts.shape[1]) // 1000 * 1000]

    rows = [[f"G{g}", "", f"P{g % 80}", f"P{(g + 1 + g // 80) % 80}"] for g in range(2000)]
    sets = write_tsv(out.with_name("sets.gmt"), rows)
    query = ["coreg", matrix, *KEYS[:2], "--sets", sets, "--no-report", "--force", "--out", out]
    assert "too large" not in run(*query, "--null-db", database).stderr
    coarse = edited(database, out.with_name("coarse.h5"), {"reaching/2": coarsen})
    assert "may be more than 1% too large" in run(*query, "--null-db", coarse).stderr


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("plan", lambda plan: [*plan[:4], 10**9], "out of range"),
        ("best", lambda best: best[:, ::-1], "out of order"),
        ("knots", lambda knots: knots * np.float32(-1), "out of order"),
        ("reaching", lambda counts: counts + 1, "not the key's"),
        ("reaching", lambda counts: counts[:, 1:], "shape"),
    ],
)
def test_false_content_is_refused(matrix, database, out, name, change, cause):
    names = [name] if name == "plan" else [f"{name}/1", f"{name}/2"]
    path = edited(database, out.with_name("false.h5"), dict.fromkeys(names, change))
    query = ["coreg", matrix, *PAIR, "--null-db", path]
    assert_refused(*query, out=out, mentions=["false.h5", name, cause])
