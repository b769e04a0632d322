"""Rarer mistakes: each gives one message with its file, place and cause, and leaves nothing."""

import shlex
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, SYSTEM_FAILURE, assert_one_clear_message, attempt

FILES = {
    "sets.gmt": "S1\tfirst\tP1\tP2\tP3\n",
    "ranks.rnk": "P1\t3\nP2\t2\nP3\t1\nP4\t0\n",
    "proteins.fasta": ">P1\nMKVLAAGIVGLLLAQ\n>P2\nMSTNPKPQRKTKRNT\n",
}

REFUSALS = [
    (
        "info sets.gmt --write-sheet sheet.tsv",
        "needs a table of profiles, and sets.gmt was read as",
    ),
    ("info ranks.rnk --write-sheet sheet.tsv", "ranks.rnk was read as: ranked list"),
    ("mpc db proteins.fasta --counts ./db.h5 --out db.h5", "--counts and --out are both ./db.h5"),
]


@pytest.fixture
def home(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("line", "message"), REFUSALS, ids=[line for line, _ in REFUSALS])
def test_refusal(home: Path, line: str, message: str) -> None:
    before = set(home.rglob("*"))
    assert_one_clear_message(attempt(*shlex.split(line)), message)
    assert set(home.rglob("*")) == before


@pytest.mark.parametrize("line", ["--version", "run --schema"])
def test_output_that_cannot_be_written_is_a_failure(line: str) -> None:
    with open("/dev/full", "w") as full:
        outcome = subprocess.run(
            [PROGRAM, *line.split()], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert_one_clear_message(outcome, "cannot write to standard output", status=SYSTEM_FAILURE)
