"""Interleaved timing, and figures with their spread and target."""

import math
import os
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Does its work once and returns the seconds that took.
Side = Callable[[], float]


class UnavailableError(Exception):
    """This machine lacks something that the benchmark needs."""


class DisagreementError(Exception):
    """The two sides did not compute the same thing, so their times say nothing."""


class Limit(Enum):
    """What bounds a kernel, in the order that drivers/limits.c prints them."""

    SINGLE = "single-precision multiply-adds"
    DOUBLE = "double-precision multiply-adds"
    SIMPLE = "single-precision minima and sums"
    MEMORY = "bytes from memory"


@dataclass(frozen=True)
class Share:
    """How much of one core's limit our side used, in each round."""

    limit: Limit
    percents: Sequence[float]

    def __str__(self) -> str:
        return f"{statistics.median(self.percents):.3g}% of the limit for {self.limit.value}"


@dataclass(frozen=True)
class Figure:
    """One value for each round; the median is held against the target."""

    label: str
    values: Sequence[float]
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    share: Share | None = None

    @property
    def has_target(self) -> bool:
        return self.at_least is not None or self.at_most is not None

    @property
    def missed(self) -> bool:
        median = statistics.median(self.values)
        too_low = self.at_least is not None and median < self.at_least
        return too_low or (self.at_most is not None and median > self.at_most)

    def __str__(self) -> str:
        verdict = "MISSED" if self.missed else "met"
        target = "no target"
        if self.at_least is not None:
            target = f"target >= {self.at_least:g}{self.unit}: {verdict}"
        if self.at_most is not None:
            target = f"target <= {self.at_most:g}{self.unit}: {verdict}"
        median = f"{statistics.median(self.values):.4g}{self.unit}"
        if len(self.values) > 1:
            median += f" ({min(self.values):.4g} to {max(self.values):.4g} in {len(self.values)})"
        line = f"{self.label}\n    {median}, {target}  {self.detail}".rstrip()
        return f"{line}\n    {self.share}" if self.share else line


def ratio(
    label: str,
    above: Sequence[float],
    below: Sequence[float],
    at_least: float | None = None,
    at_most: float | None = None,
    share: Share | None = None,
) -> Figure:
    """Divides times round by round, so that a drift in the machine's speed cancels."""
    values = [a / b for a, b in zip(above, below, strict=True)]
    detail = f"[{statistics.median(above):.3g} s / {statistics.median(below):.3g} s]"
    return Figure(label, values, "x", at_least, at_most, detail, share)


@dataclass(frozen=True)
class Rounds:
    """How often one comparison is timed: at least once, and again while the budget allows."""

    most: int
    budget_seconds: float = math.inf

    def __iter__(self) -> Iterator[int]:
        start = time.perf_counter()
        for done in range(self.most):
            if done and (time.perf_counter() - start) * (done + 1) / done > self.budget_seconds:
                return
            yield done


def interleave(rounds: Rounds, *sides: Side) -> list[list[float]]:
    """The times of each side. The sides take turns at going first."""
    times: list[list[float]] = [[] for _ in sides]
    for first in rounds:
        for turn in range(len(sides)):
            side = (first + turn) % len(sides)
            times[side].append(sides[side]())
    return times


def processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


@contextmanager
def pinned(n_cores: int) -> Iterator[None]:
    """Confines this process, and those it starts, to some of the cores it is allowed."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) < n_cores:
        raise UnavailableError(f"needs {n_cores} cores")
    os.sched_setaffinity(0, sorted(allowed)[-n_cores:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def require_close(ours: Array, theirs: Array, relative: float = 0, absolute: float = 0) -> None:
    if ours.shape != theirs.shape:
        raise DisagreementError(f"shapes {ours.shape} and {theirs.shape}")
    close = np.isclose(ours, theirs, rtol=relative, atol=absolute, equal_nan=True)
    if not close.all():
        raise DisagreementError(f"{np.count_nonzero(~close)} of {close.size} values differ")
