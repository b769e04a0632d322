"""enrich on a list so short that every possible set can be scored."""

from itertools import combinations
from pathlib import Path

import numpy as np
import oracle
import pytest
from program import Word, assert_refused, run
from tables import assert_close, numbers, read_tsv, rows_of, write_tsv

RANKED = np.sort(np.random.default_rng(1).normal(size=20))[::-1]
SETS = {"top": [0, 1, 3], "bottom": [16, 18, 19], "spread": [2, 9, 15], "pair": [4, 12]}
DRAWS = 50000


@pytest.fixture
def command(tmp_path: Path) -> list[Word]:
    shuffled = np.random.default_rng(2).permutation(len(RANKED))
    ranks = write_tsv(tmp_path / "scores.rnk", [(f"G{i}", float(RANKED[i])) for i in shuffled])
    lines = [
        [name, f"the {name}", *(f"G{i}" for i in places), "absent"] for name, places in SETS.items()
    ]
    sets = write_tsv(tmp_path / "sets.gmt", [*lines, ["single", "too small", "G5"]])
    return ["enrich", ranks, "--sets", sets, "--method", "simple"]


@pytest.mark.parametrize(
    ("kind", "weight"), [("std", 1), ("pos", 1), ("neg", 1), ("pos", 0), ("std", 2)]
)
def test_equals_the_exact_null(command: list[Word], out: Path, kind: str, weight: int) -> None:
    run(*command, "--score-type", kind, "--weight", weight, "--permutations", DRAWS, "--out", out)
    table = read_tsv(out / "enrichment.tsv")
    assert sorted(table["set"]) == sorted(SETS)
    for row, name in enumerate(table["set"]):
        score = oracle.enrichment_score(RANKED, SETS[name], weight, kind)
        every_set = combinations(range(len(RANKED)), len(SETS[name]))
        null = np.array([oracle.enrichment_score(RANKED, s, weight, kind) for s in every_set])
        side = null if kind != "std" else null[null * score >= 0]
        p = np.mean(np.abs(side) >= abs(score) - 1e-12)
        n = DRAWS * len(side) / len(null)
        assert int(table["size"][row]) == len(SETS[name])
        assert float(table["es"][row]) == pytest.approx(score, abs=1e-12)
        assert float(table["nes"][row]) == pytest.approx(score / abs(side.mean()), rel=0.025)
        assert abs(float(table["p"][row]) - p) <= 5 * np.sqrt(p * (1 - p) / n) + 3 / n


def test_table_layout(command: list[Word], out: Path) -> None:
    run(*command, "--out", out)
    table = read_tsv(out / "enrichment.tsv")
    assert {"set", "name", "size", "es", "nes", "p", "log2err", "padj", "q", "fwer"} <= set(table)
    p = numbers(table["p"])
    assert list(p) == sorted(p)
    assert_close(numbers(table["padj"]), oracle.benjamini_hochberg(p), 1e-11)
    assert rows_of(table, "set", ["top", "bottom"])["leading_edge"] == ["G0;G1;G3", "G19;G18;G16"]


def test_size_limits(command: list[Word], out: Path) -> None:
    run(*command, "--min-size", 1, "--max-size", 2, "--out", out)
    assert sorted(read_tsv(out / "enrichment.tsv")["set"]) == ["pair", "single"]


@pytest.mark.parametrize(("line", "mention"), [("G3\t0.5", "G3"), ("extra\tinf", "21")])
def test_bad_ranked_list(command: list[Word], out: Path, line: str, mention: str) -> None:
    with open(str(command[1]), "a") as file:
        print(line, file=file)
    assert_refused(*command, out=out, mentions=["scores.rnk", mention])


def test_no_match_shows_identifiers_of_both_files(command: list[Word], out: Path) -> None:
    write_tsv(Path(str(command[3])), [["other", "other species", "YAL001C", "YAL002W"]])
    write_tsv(Path(str(command[1])), [["ATP5B", 2], ["ATP5O", 1], ["ATP5H", 0.5]])
    assert_refused(*command, out=out, mentions=["YAL001C", "ATP5B"])
