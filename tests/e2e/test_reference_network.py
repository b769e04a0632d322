"""Pair probabilities on public cohorts. benchmarks/analyses/network_quality.py has the rest."""

import numpy as np
import pytest
from program import PROGRAM, run_record
from scipy.special import expit
from tables import assert_close, numbers, read_tsv

from benchmarks.analyses import network_cohorts as cohorts
from benchmarks.analyses.network_cohorts import HUMAN_1, HUMAN_4, HUMAN_27, Gold
from benchmarks.harness.bench import Bench


@pytest.fixture(scope="module")
def bench(shared, tmp_path_factory):
    return Bench(PROGRAM.parent, shared, tmp_path_factory.mktemp("network"))


@pytest.fixture(scope="module")
def refitted(bench):
    return {cohort: cohorts.refit(bench, cohort) for cohort in cohorts.TRAINING}


@pytest.fixture(scope="module")
def examples(refitted):
    return {cohort: cohorts.examples(out) for cohort, out in refitted.items()}


def ridge_logistic(examples):
    known, features = examples[:, 0], examples[:, 1:]
    x = np.column_stack([np.ones(len(known)), features])
    penalty, terms = np.diag([0, *features.var(axis=0)]), np.zeros(x.shape[1])
    for _ in range(12):
        p = expit(x @ terms)
        hessian = (x.T * (p * (1 - p))) @ x + penalty
        terms += np.linalg.solve(hessian, x.T @ (known - p) - penalty @ terms)
    return terms


def coefficients(out, column):
    return numbers(read_tsv(out / "model.tsv")[column])


def test_the_built_in_model_is_the_fit_to_the_human_cohorts(refitted, examples):
    """If the features change: benchmarks/run network_quality.built_in_model."""
    fitted = ridge_logistic(np.vstack(list(examples.values())))
    assert_close(coefficients(refitted[HUMAN_1], "built_in"), fitted, absolute=0.01)


def test_a_refit_is_a_ridge_logistic_regression(refitted, examples):
    out = refitted[HUMAN_1]
    assert_close(coefficients(out, "refitted"), ridge_logistic(examples[HUMAN_1]), 0, 1e-3)


def test_labels_and_precision_agree_with_the_reference_scorer(bench, refitted):
    out, gold = refitted[HUMAN_1], Gold(bench, HUMAN_1)
    labelled = read_tsv(out / "labelled_pairs.tsv")
    assert_close(numbers(labelled["known"]), gold.labels(labelled))
    predicted, observed = np.transpose(gold.calibration(read_tsv(out / "pairs.tsv")))
    table, curve = read_tsv(out / "precision.tsv"), read_tsv(out / "precision_recall.tsv")
    assert_close(numbers(table["predicted"])[1:], predicted, absolute=0.002)
    assert_close(numbers(table["observed"])[1:], observed, absolute=0.002)
    assert_close(numbers(curve["recall"]), numbers(curve["n_true"]) / gold.n_true, relative=1e-9)


@pytest.mark.parametrize(
    ("cohort", "n_true"), [(HUMAN_1, 7558), (HUMAN_4, 11254), (HUMAN_27, 12469)]
)
def test_the_built_in_model_ranks_known_pairs_first(bench, refitted, examples, cohort, n_true):
    out, known, features = refitted[cohort], examples[cohort][:, 0], examples[cohort][:, 1:]
    assert f"of the {n_true} known pairs" in " ".join(run_record(out)["findings"])
    logits = features @ coefficients(out, "built_in")[1:]
    found = cohorts.scorer(bench)["pair_measures"](known, logits, n_true)
    assert found["AP"] >= cohort.average_precision
    assert found["TP50"] >= cohort.true_at_half


def test_refitted_probabilities_come_true(refitted):
    table = read_tsv(refitted[HUMAN_27] / "precision.tsv")
    assert_close(numbers(table["predicted"]), numbers(table["observed"]), absolute=0.08)
    assert not [text for text in run_record(refitted[HUMAN_27])["warnings"] if "too high" in text]
