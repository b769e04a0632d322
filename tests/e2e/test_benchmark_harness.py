"""A run of the benchmarks goes on whatever one of them does, and its summary says what happened."""

import os
import signal
import sys
from importlib import import_module

import pytest

from benchmarks.harness import measure, outcome, timings
from benchmarks.harness.__main__ import choose
from benchmarks.harness.bench import headline
from benchmarks.harness.measure import Figure, Rounds


def two_targets(_):
    yield Figure("fast", [3], at_least=2)
    yield Figure("slow", [1], at_least=2)
    yield Figure("no target", [1])


def ending_with(action):
    def benchmark(_):
        yield Figure("before", [3], at_least=2)
        action()

    return benchmark


@pytest.mark.parametrize(
    ("action", "verdict", "words"),
    [
        (lambda: 1 / 0, "FAILED", "ZeroDivisionError"),
        (lambda: import_module("no_such_peer"), "SKIPPED", "needs no_such_peer"),
        (lambda: import_module("benchmarks.no_such_module"), "FAILED", "no_such_module"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "FAILED", "ended early"),
        (sys.exit, "FAILED", "ended early"),
    ],
)
def test_the_run_goes_on(tmp_path, action, verdict, words):
    chosen = {"a.first": ending_with(action), "a.second": two_targets}
    outcomes = timings.run(chosen, tmp_path, tmp_path, Rounds(1))
    assert [o.verdict.name for o in outcomes] == ["MET", verdict, "MET", "MISSED"]
    summary = outcome.summary(outcomes, 90)
    assert "In 1.5 minutes: 2 met, 1 missed" in summary
    assert words in summary and "slow" in summary and "fast" not in summary
    assert outcome.status(outcomes[:2]) == (verdict == "FAILED")


@pytest.mark.parametrize(("seconds", "expected"), [(0.1, 5), (3, 2), (100, 1)])
def test_rounds_end_with_the_budget(monkeypatch, seconds, expected):
    done = []
    monkeypatch.setattr(measure.time, "perf_counter", lambda: seconds * len(done))
    done += (number for number in Rounds(5, budget_seconds=8))
    assert done == list(range(expected))


def test_quick_is_the_headlines_and_the_modules_that_did_not_load():
    known = {"a.one": headline(ending_with(int)), "a.two": two_targets, "b": two_targets}
    assert list(choose(["quick"], known)) == ["a.one", "b"]
    assert list(choose(["a"], known)) == ["a.one", "a.two"]
