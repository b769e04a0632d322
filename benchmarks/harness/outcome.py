"""What became of each target and each benchmark, and the summary that ends a run."""

import subprocess
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from benchmarks.harness.measure import DisagreementError, UnavailableError


class Verdict(Enum):
    MET = "met"
    MISSED = "MISSED"
    SKIPPED = "skipped"
    FAILED = "FAILED"


@dataclass(frozen=True)
class Outcome:
    name: str
    verdict: Verdict
    text: str

    def __str__(self) -> str:
        return f"{self.name}: {self.verdict.value}, {self.text}"


def of_error(name: str, error: BaseException) -> Outcome:
    """What this machine lacks is a skip, and all else is a failure."""
    if isinstance(error, UnavailableError):
        return Outcome(name, Verdict.SKIPPED, str(error))
    if isinstance(error, ModuleNotFoundError) and not str(error.name).startswith("benchmarks"):
        return Outcome(name, Verdict.SKIPPED, f"needs {error.name}; see requirements.txt")
    if isinstance(error, DisagreementError):
        return Outcome(name, Verdict.FAILED, f"the results differ: {error}")
    if isinstance(error, subprocess.CalledProcessError):
        return Outcome(name, Verdict.FAILED, f"{error}\n{error.stderr or ''}".rstrip())
    return Outcome(name, Verdict.FAILED, "".join(traceback.format_exception(error)).rstrip())


def summary(outcomes: Sequence[Outcome], seconds: float) -> str:
    """The counts, and then all that was not met."""
    groups = {verdict: [o for o in outcomes if o.verdict is verdict] for verdict in Verdict}
    counts = ", ".join(f"{len(group)} {verdict.name.lower()}" for verdict, group in groups.items())
    rest = [str(o) for verdict in Verdict if verdict is not Verdict.MET for o in groups[verdict]]
    return "\n".join([f"\nIn {seconds / 60:.1f} minutes: {counts}.", *rest])


def status(outcomes: Sequence[Outcome]) -> int:
    return int(any(o.verdict in (Verdict.MISSED, Verdict.FAILED) for o in outcomes))
