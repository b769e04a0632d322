"""The calibration table covers every p, q and hit, and fails where a rate does not hold."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.harness import calibrate
from benchmarks.harness.measure import UnavailableError
from benchmarks.harness.outcome import status
from benchmarks.harness.rates import Rate, Row, chance_bound, runs_with_hit, share

TEST_WORDS = {"p", "q", "padj", "bh", "fdr", "lfdr", "fwer", "posterior", "confidence"}
VERDICT_WORDS = {"hit", "detected", "flagged", "significant"}
# These runs of interface.tsv write the tables of another, and some more columns.
VARIANTS = {
    "mpc-search-raw": "mpc-search",
    "detect-renamed": "detect",
    "discover-refit": "discover",
    "compare-groups": "compare",
    "compartments-series": "compartments",
}
# The evidence of a job repeats the columns of its steps' tables.
COPIES = {"run/evidence.tsv"}


def result_columns():
    lines = (Path(__file__).parent / "interface.tsv").read_text().splitlines()
    rows = [line.split("\t")[1:] for line in lines if line.startswith("result\t")]
    return {(table, name) for table, *names in rows if table.endswith(".tsv") for name in names}


def is_finding(column):
    words = re.split(r"[_.]", column)
    return words[0] != "n" and bool(set(words) & (TEST_WORDS | VERDICT_WORDS))


def accounted_for():
    columns = set()
    for module in calibrate.modules().values():
        columns |= calibrate.declared(module)
        for table, reasons in getattr(module, "WITHOUT_ROW", {}).items():
            columns |= {(table, name) for name, reason in reasons.items() if reason}
    return columns


def spellings(table, name):
    run, _, file = table.partition("/")
    return {(table, name), (f"{VARIANTS.get(run, run)}/{file}", name)}


def test_every_p_q_and_hit_has_a_row_or_a_reason():
    known = accounted_for()
    findings = [(t, name) for t, name in result_columns() if is_finding(name) and t not in COPIES]
    assert sorted(column for column in findings if not spellings(*column) & known) == []


def test_rows_and_reasons_name_real_columns():
    real = set().union(*(spellings(*column) for column in result_columns()))
    assert sorted(accounted_for() - real) == []


def table_passes(rows, tmp_path):
    module = SimpleNamespace(COLUMNS={"a/b.tsv": "p"}, rows=rows)
    return status(calibrate.print_table({"calibration.a": module}, tmp_path, tmp_path)) == 0


@pytest.mark.parametrize(
    ("rate", "options", "verdict", "passes"),
    [
        (Rate(7, 100), {}, "yes", True),
        (Rate(8, 100), {}, "**NO**", False),
        (Rate(0, 0), {}, "**NO**", False),
        (Rate(2, 100), {"at_least": 0.03}, "**NO**", False),
        (Rate(60, 100), {"ranking": True}, "a ranking, not a test", True),
    ],
)
def test_the_verdict_follows_the_rate(tmp_path, capsys, rate, options, verdict, passes):
    row = Row("a/b.tsv", "p", "null", rate, 0.07, "signal", Rate(1, 2), **options)
    assert table_passes(lambda _: [row], tmp_path) == passes
    assert f"| {verdict} | signal | 50.0% of 2 |" in capsys.readouterr().out


def test_a_rate_that_was_not_measured_fails(tmp_path):
    def without_data(_):
        raise UnavailableError("needs data")

    assert not table_passes(without_data, tmp_path)
    assert not table_passes(lambda _: [], tmp_path)


def test_rates_leave_out_what_was_not_tested():
    assert share([0.05, 0.06, np.nan]) == Rate(1, 2)
    assert runs_with_hit([[0.01, 0.02], [0.5], [np.nan], []]) == Rate(1, 2)
    # Of 20 trials at 5%, three or fewer succeed with chance 0.984, and four or fewer with 0.997.
    assert chance_bound(Rate(0, 20)) == 4 / 20
