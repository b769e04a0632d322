"""Multilevel p-values against exact counts, their limits, and the collapsing of sets."""

from collections.abc import Mapping, Sequence
from math import comb, log2
from pathlib import Path

import numpy as np
import pytest
from program import Word, assert_refused, run
from tables import Table, assert_same_tables, numbers, read_tsv, rows_of, write_tsv

N = 600
SCORES = list(np.linspace(3, -3, N))


def command(folder: Path, scores: Sequence[float], sets: Mapping[str, Sequence[int]]) -> list[Word]:
    ranks = write_tsv(folder / "scores.rnk", [(f"G{i}", float(x)) for i, x in enumerate(scores)])
    lines = [[name, name, *(f"G{i}" for i in places)] for name, places in sets.items()]
    return ["enrich", ranks, "--sets", write_tsv(folder / "sets.gmt", lines)]


def result(words: list[Word], out: Path, names: Sequence[str], *options: Word) -> Table:
    run(*words, *options, "--out", out)
    return rows_of(read_tsv(out / "enrichment.tsv"), "set", names)


def exact_p(places: Sequence[int]) -> float:
    """For equal weights: the share of lattice paths that rise as high, counted in integers."""
    k = len(places)
    goal = max((j + 1) * (N - k) - (s - j) * k for j, s in enumerate(sorted(places)))
    paths = [1] + [0] * k
    for misses in range(N - k + 1):
        for hits in range(1, k + 1):
            is_below = hits * (N - k) - misses * k < goal
            paths[hits] = paths[hits] + paths[hits - 1] if is_below else 0
    return (comb(N, k) - paths[k]) / comb(N, k)


@pytest.mark.parametrize("kind", ["pos", "neg"])
def test_p_and_its_error_against_path_counts(tmp_path: Path, out: Path, kind: str) -> None:
    """Each size is a run of its own, so the errors are independent."""
    random = np.random.default_rng(1)
    sets = {f"S{k}": random.permutation(6 * k)[:k].tolist() for k in range(8, 48)}
    placed = {n: [N - 1 - i for i in s] for n, s in sets.items()} if kind == "neg" else sets
    words = command(tmp_path, SCORES, placed)
    table = result(words, out, list(sets), "--weight", 0, "--score-type", kind)
    exact = np.array([exact_p(places) for places in sets.values()])
    errors = np.log2(numbers(table["p"]) / exact) / numbers(table["log2err"])
    assert exact.max() < 1e-6
    assert abs(errors.mean()) < 0.5
    assert 0.65 < errors.std() < 1.35


@pytest.mark.parametrize("weight", [0, 1])
def test_the_most_extreme_sets(tmp_path: Path, out: Path, weight: int) -> None:
    """With weights, sets with one member scoring about 0 come close to ES 1 and can trap a run."""
    sets = {f"S{k}": range(k) for k in (3, 6, 12, 20)}
    options: list[Word] = ["--score-type", "pos", "--weight", weight]
    table = result(command(tmp_path, SCORES, sets), out, list(sets), *options)
    off = np.log2(numbers(table["p"])) + [log2(comb(N, len(s))) for s in sets.values()]
    for excess, error, note in zip(off, numbers(table["log2err"]), table["note"], strict=True):
        is_bound = weight > 0 and "upper bound" in note
        assert excess > -2 if is_bound else abs(excess) <= 4 * error


def test_eps_gives_a_bound_and_says_so(tmp_path: Path, out: Path) -> None:
    table = result(command(tmp_path, SCORES, {"top": range(30)}), out, ["top"], "--eps", 1e-8)
    assert (float(table["p"][0]), table["log2err"]) == (1e-8, ["NA"])
    assert "upper bound" in table["note"][0]
    assert "--eps" in table["note"][0]


def test_a_larger_sample_has_a_smaller_error(tmp_path: Path) -> None:
    words = command(tmp_path, SCORES, {"top": range(0, 60, 6)})
    small, large = (
        float(result(words, tmp_path / str(n), ["top"], "--sample-size", n)["log2err"][0])
        for n in (100, 400)
    )
    assert small / large == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("sample_size", [3, 101])
def test_tied_scores_end_and_explain_themselves(
    tmp_path: Path, out: Path, sample_size: int
) -> None:
    sets = {"top": range(12), "zeros": range(5, 25), "last": range(N - 9, N), "most": range(N - 2)}
    words = command(tmp_path, [1] * 5 + [0] * (N - 5), sets)
    table = result(words, out, list(sets), "--eps", 0, "--sample-size", sample_size)
    for p, error, note in zip(table["p"], table["log2err"], table["note"], strict=True):
        assert 0 < float(p) <= 1
        assert error != "NA" or "upper bound" in note


def test_a_missing_p_says_why(tmp_path: Path, out: Path) -> None:
    words = command(tmp_path, [1] * (N // 2) + [0] * (N // 2), {"last": range(N - 200, N)})
    table = result(words, out, ["last"])
    assert table["p"] == table["log2err"] == ["NA"]
    assert "no random set" in table["note"][0]


def test_equal_scores_are_refused(tmp_path: Path, out: Path) -> None:
    words = command(tmp_path, [2] * 9, {"top": range(3)})
    assert_refused(*words, out=out, mentions=["scores.rnk", "equal"])


def test_collapsing_alike_on_threads_and_ranks(tmp_path: Path, out: Path) -> None:
    main = list(range(0, 60, 2))
    sets = {
        "main": main,
        "diluted": [*main[1::2], 250, 400, 550],
        "own signal": [*main[:2], *range(1, 40, 4)],
        "bottom": list(range(N - 20, N, 2)),
        "idle": [100, 300, 500],
    }
    words = [*command(tmp_path, SCORES, sets), "--collapse"]
    table = result(words, out, list(sets), "--threads", 1)
    assert table["explained_by"] == ["", "main", "", "", ""]
    for threads, ranks in [(2, None), (1, 3)]:
        other = tmp_path / f"threads{threads}"
        run(*words, "--threads", threads, "--out", other, ranks=ranks)
        assert_same_tables(out, other)
