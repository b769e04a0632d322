"""Input past a stated limit is refused in little time and memory. The bombs are small on disk."""

import functools
import gzip
import os
import resource
import subprocess

import pytest
from program import PROGRAM, assert_one_clear_message
from workbooks import write_workbook

MB, GB = 1 << 20, 1 << 30
PROCESSOR_SECONDS = 30  # only against a hang: each case takes well under one
HEADER = b"id\tA_1\tA_2\tA_3\n"
ENTRY = b'<uniprot xmlns="http://uniprot.org/uniprot"><entry>'


@functools.cache
def is_sanitized():
    return b"__asan_init" in PROGRAM.read_bytes()


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))
    if not is_sanitized():  # the sanitizer reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (GB, GB))


def assert_refused_under_cap(command, path, out, mention, stdin=subprocess.DEVNULL):
    words = [PROGRAM, *command.split(), path, "--out", out]
    is_sanitized()
    outcome = subprocess.run(
        words, stdin=stdin, capture_output=True, text=True, preexec_fn=cap, check=False
    )
    assert_one_clear_message(outcome, os.path.basename(path), mention)
    assert not out.exists()


def bomb(start, unit):
    """`start`, and then a gigabyte of `unit`, as a series of gzip members."""
    return gzip.compress(start, 1) + gzip.compress(unit * (MB // len(unit))) * 1024


def lanes(count, slices):
    return "id" + "".join(f"\tL{i}x_{j}" for i in range(count) for j in range(1, slices + 1))


def short_rows():
    return (lanes(20, 1000) + "".join(f"\nP{i}\t1" for i in range(50_000)) + "\n").encode()


CASES = {
    "line": ("import", lambda: bomb(HEADER, b"x"), "limit of 64 MB"),
    "line in UTF-16": ("import", lambda: bomb(b"\xff\xfe", b"\x2d\x4e"), "limit of 64 MB"),
    "quoted cell": ("import", lambda: bomb(HEADER + b'"P1', b'x""\n'), "never closed"),
    "rows": ("import", lambda: bomb(HEADER, b"\t1\t\t\n"), "limit of 4000000"),
    "columns": ("import", lambda: b"id" + b"\tx" * MB + b"\n", "limit of 1048576"),
    "slices": ("import", lambda: (lanes(1, 10_001) + "\nP" + "\t1" * 10_001).encode(), "10000"),
    "short rows": ("import", short_rows, "limit"),
    "intensity": ("import", lambda: HEADER + b"P1\t1\t2\t1e101\n", "limit of 1e+100"),
    "gzip": ("import", lambda: bomb(HEADER, b" " * 999 + b"\n"), "200 times"),
    "gzipped store": ("import", lambda: bomb(b"\x89HDF\r\n\x1a\n", b"\0"), "200 times"),
    "JSON depth": ("mpc assemble", lambda: b"[" * MB, "limit of 32"),
    "JSON size": ("mpc assemble", lambda: bomb(b"[", b" " * 999 + b"\n"), "limit of 64 MB"),
    "JSON values": ("mpc assemble", lambda: bomb(b"[", b"0," * 99 + b"\n"), "5000000 values"),
    "XML depth": ("mpc db", lambda: bomb(ENTRY, b"<a>\n"), "64 deep"),
    "XML tag": ("mpc db", lambda: bomb(ENTRY + b'\n<a b="', b"x"), "8 MB"),
    "XML text": ("mpc db", lambda: bomb(ENTRY + b"\n<sequence>", b"M"), "64 MB"),
}


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit(tmp_path, out, case):
    command, make, mention = CASES[case]
    (tmp_path / "input").write_bytes(make())
    assert_refused_under_cap(command, tmp_path / "input", out, mention)


@pytest.mark.parametrize(
    ("start", "mention"),
    [
        (HEADER + b"P1\t1\t2\t3\n" * 40, "zero byte"),
        (b"\x89HDF\r\n\x1a\n", "damaged"),
        (b"PK\3\4", "damaged"),
    ],
    ids=["table", "store", "workbook"],
)
def test_a_huge_file_of_zeros(tmp_path, out, start, mention):
    with (tmp_path / "input").open("wb") as file:
        file.write(start)
        file.truncate(64 * GB)
    assert_refused_under_cap("import", tmp_path / "input", out, mention)


def test_an_endless_pipe(out):
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as source:
        assert_refused_under_cap("import", "/dev/stdin", out, "512 MB", stdin=source.stdout)


def test_a_workbook_that_repeats_one_long_text(tmp_path, out):
    book = write_workbook(tmp_path / "book.xlsx", {"data": [["x" * MB] * 50] * 50})
    assert_refused_under_cap("import", book, out, "240 MB")
