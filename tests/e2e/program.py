"""Runs plexome as a user does, with or without mpirun."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("PLEXOME", ROOT / "build" / "plexome")).resolve()
TIMEOUT_SECONDS = 240
ERROR = "plexome: error: "
SYSTEM_FAILURE, BAD_INPUT, STOPPED = 1, 2, 75

MPIRUN_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",  # Open MPI 4
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # Open MPI 5
    "OMPI_MCA_odls_base_sigkill_timeout": "0",  # or every failed job lingers
    "ASAN_OPTIONS": "detect_leaks=0",  # Open MPI itself leaks
}

Word = str | int | float | Path
Outcome = subprocess.CompletedProcess[str]


def start(*words: Word, ranks: int | None = None, **options: Any) -> subprocess.Popen[str]:
    """Without `ranks` there is no launcher."""
    command = [str(PROGRAM), *map(str, words)]
    environment = dict(os.environ)
    if ranks:
        if not shutil.which("mpirun"):
            pytest.skip("mpirun is not installed")
        command = ["mpirun", "--bind-to", "none", "-n", str(ranks), *command]
        environment |= MPIRUN_ENVIRONMENT
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=environment,
        **options,
    )


def finish(process: subprocess.Popen[str]) -> Outcome:
    with process:
        try:
            stdout, stderr = process.communicate(timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            process.terminate()  # unlike a kill, this lets mpirun end its ranks
            try:
                process.wait(timeout=10)
            finally:
                process.kill()
            pytest.fail(f"no end after {TIMEOUT_SECONDS} s: {process.args}")
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def attempt(*words: Word, ranks: int | None = None) -> Outcome:
    """Runs the program, whatever its status."""
    return finish(start(*words, ranks=ranks))


def run(*words: Word, ranks: int | None = None) -> Outcome:
    outcome = attempt(*words, ranks=ranks)
    assert outcome.returncode == 0, outcome.stderr
    assert ERROR not in outcome.stderr
    return outcome


def assert_one_clear_message(outcome: Outcome, *mentions: str, status: int = BAD_INPUT) -> None:
    lines = outcome.stderr.splitlines()
    errors = [line for line in lines if line.startswith(ERROR)]
    assert len(errors) == 1, outcome.stderr
    assert outcome.returncode == status, outcome.stderr
    for mention in mentions:
        assert mention in errors[0]
    if outcome.args[0] != "mpirun":  # which adds a notice of its own
        assert all(line.startswith("plexome: ") for line in lines), outcome.stderr


def assert_refused(
    *words: Word, out: Path, mentions: list[str], status: int = BAD_INPUT, ranks: int | None = None
) -> None:
    """One clear message, and nothing left behind: no result and no temporary file beside it."""
    folder = next(parent for parent in out.parents if parent.is_dir())
    before = set(folder.iterdir())
    assert_one_clear_message(attempt(*words, "--out", out, ranks=ranks), *mentions, status=status)
    assert set(folder.iterdir()) == before


def run_record(out: Path) -> Any:
    return json.loads((out / "run.json").read_text(encoding="utf-8"))


def info(path: Path) -> Any:
    return json.loads(run("info", path, "--json").stdout)
