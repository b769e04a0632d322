"""enrich against fgsea, Broad's GSEA and exact counts."""

from pathlib import Path

import numpy as np
import pytest
from program import Word, run
from tables import Array, Table, assert_close, numbers, read_tsv, rows_of

DRAWS = 20000
every_score = pytest.mark.parametrize(
    ("kind", "weight"), [("std", 0), ("std", 1), ("pos", 0), ("pos", 1)]
)


def expected_table(shared: Path, name: str) -> Table:
    return read_tsv(shared / "expected" / "enrich" / f"{name}.tsv")


def enrich(
    shared: Path, out: Path, ranks: str, expected: Table, *options: Word, method: str = "simple"
) -> Table:
    """Our table in the row order of `expected`, which must have the same sets and sizes."""
    data = shared / "data" / "enrich"
    inputs: list[Word] = [data / f"{ranks}.rnk", "--sets", data / "mouse_reactome.gmt"]
    run("enrich", *inputs, "--method", method, *options, "--out", out)
    table = read_tsv(out / "enrichment.tsv")
    assert sorted(table["set"]) == sorted(expected["set"])
    table = rows_of(table, "set", expected["set"])
    assert table["size"] == expected["size"]
    return table


def draws_on_side(fgsea: Table) -> Array:
    return (numbers(fgsea["nMoreExtreme"]) + 1) / numbers(fgsea["pval"]) - 1


def assert_p_agrees(p: Array, reference: Array, n: Array, n_reference: Array | float) -> None:
    error = np.sqrt(reference * (1 - reference) * (1 / n + 1 / n_reference))
    assert np.max(np.abs(p - reference) / (5 * error + 3 / n + 0.005 * reference)) <= 1


def assert_agrees_with_fgsea(ours: Table, fgsea: Table, fgsea_draws: int) -> None:
    assert_close(numbers(ours["es"]), numbers(fgsea["ES"]), absolute=1e-12)
    assert_close(numbers(ours["nes"]), numbers(fgsea["NES"]), 0.025)
    n = draws_on_side(fgsea)
    assert_p_agrees(numbers(ours["p"]), numbers(fgsea["pval"]), n * DRAWS / fgsea_draws, n)


def assert_same_leading_edges(ours: Table, fgsea: Table) -> None:
    assert [edge.replace(";", ",") for edge in ours["leading_edge"]] == fgsea["leading_edge"]


@every_score
def test_scores_and_leading_edges(shared: Path, out: Path, kind: str, weight: int) -> None:
    fgsea = expected_table(shared, f"es_{kind}_w{weight}")
    options: list[Word] = ["--score-type", kind, "--weight", weight, "--min-size", 1]
    ours = enrich(shared, out, "th1_vs_naive", fgsea, *options, "--permutations", 100)
    assert_close(numbers(ours["es"]), numbers(fgsea["ES"]), absolute=1e-12)
    assert_same_leading_edges(ours, fgsea)


@every_score
def test_nes_and_p(shared: Path, out: Path, kind: str, weight: int) -> None:
    fgsea = expected_table(shared, f"simple_{kind}_w{weight}")
    options: list[Word] = ["--score-type", kind, "--weight", weight, "--permutations", DRAWS]
    ours = enrich(shared, out, "th1_vs_naive", fgsea, *options, "--min-size", 15, "--max-size", 500)
    assert_agrees_with_fgsea(ours, fgsea, 200_000)


def test_small_sets(shared: Path, out: Path) -> None:
    fgsea = expected_table(shared, "small_simple_std_w1")
    ours = enrich(shared, out, "small_signed", fgsea, "--max-size", 50, "--permutations", DRAWS)
    assert_agrees_with_fgsea(ours, fgsea, 1_000_000)
    assert_same_leading_edges(ours, fgsea)


def test_pairs_against_exact_counts(shared: Path, out: Path) -> None:
    exact = expected_table(shared, "exact_small_pairs")
    ours = enrich(shared, out, "small_signed", exact, "--max-size", 2, "--permutations", DRAWS)
    assert_close(numbers(ours["es"]), numbers(exact["ES"]), absolute=1e-12)
    assert_close(numbers(ours["nes"]), numbers(exact["NES"]), 0.025)
    fgsea = rows_of(expected_table(shared, "small_simple_std_w1"), "set", exact["set"])
    n = draws_on_side(fgsea) * DRAWS / 1_000_000
    assert_p_agrees(numbers(ours["p"]), numbers(exact["exact_p"]), n, np.inf)


def test_q_and_fwer_against_broad(shared: Path, out: Path) -> None:
    broad = expected_table(shared, "broad_std_w1")
    options: list[Word] = ["--min-size", 15, "--max-size", 500, "--permutations", DRAWS]
    ours = enrich(shared, out, "th1_vs_naive", broad, *options)
    q, fwer = numbers(ours["q"]), numbers(ours["fwer"])
    assert_close(numbers(ours["es"]), numbers(broad["ES"]), absolute=1e-6)
    assert_close(q, numbers(broad["FDR_q"]), absolute=0.15)
    assert np.mean(np.abs(q - numbers(broad["FDR_q"]))) <= 0.02
    assert np.mean(np.abs(fwer - numbers(broad["FWER_p"]))) <= 0.02
    assert abs(np.sum(q < 0.05) - 106) <= 8
    assert abs(np.sum(fwer < 0.05) - 48) <= 8
    extreme = numbers(ours["rank_at_extreme"])
    assert list(extreme - 1) == list(numbers(broad["rank_at_max"]))


@every_score
@pytest.mark.many_draws
def test_multilevel(shared: Path, out: Path, kind: str, weight: int) -> None:
    fgsea = expected_table(shared, f"multilevel_{kind}_w{weight}")
    options: list[Word] = ["--score-type", kind, "--weight", weight, "--eps", 0]
    options += ["--min-size", 15, "--max-size", 500]
    ours = enrich(shared, out, "th1_vs_naive", fgsea, *options, method="multilevel")
    error = np.hypot(numbers(ours["log2err"]), numbers(fgsea["log2err"]))
    assert np.all(np.abs(np.log2(numbers(ours["p"]) / numbers(fgsea["pval"]))) <= 4 * error + 0.2)
    if (kind, weight) == ("pos", 0):
        exact = expected_table(shared, "exact_pos_w0")
        ours = rows_of(ours, "set", exact["set"])
        off = np.log2(numbers(ours["p"]) / numbers(exact["exact_p"]))
        assert np.all(np.abs(off) <= 4 * numbers(ours["log2err"]) + 0.2)
