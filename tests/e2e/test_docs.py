"""The manual's examples run as written, and its links lead somewhere.

Each page is followed from top to bottom in a scratch folder, which is also the shell's home. It
has examples/, build/plexome and simulated stand-ins for a reader's own files. A code block's label
says what is done with it:

    sh, python   It is run. `plexome serve` stays up until the page ends, on a free port.
    r            It is run, in an R of its own, if `scripts/setup r` was. Otherwise it is passed
                 over; the test bindings/r reports the skip.
    output       The block that ran last must have printed these lines.
    LABEL FILE   It is saved as FILE.

The one exemption: an `sh` block is not run if it calls a program of NEEDS_MORE_THAN_A_FOLDER.
Its plexome options are still checked.

The tutorial needs real data, so test_reference_tutorial.py follows it, without its downloads.
"""

import contextlib
import csv
import io
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from program import MPIRUN_ENVIRONMENT, PROGRAM, ROOT, TIMEOUT_SECONDS, finish, run, start
from studies import random_study
from tables import write_tsv

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
NEEDS_MORE_THAN_A_FOLDER = re.compile(
    r"sbatch|srun|slurm/.*|apptainer|module|ssh"  # a cluster; see test_slurm.py
    r"|sudo|apt|apt-get|dpkg|git|man|pip|conda|docker"  # the system, or the network
    r"|R|cmake|ctest|cpack|scripts/.*|benchmarks/.*|\.ci/.*"  # the source tree and its tools
)
DOCUMENTED_SERVER = "http://127.0.0.1:8600/"
FENCE = re.compile(r"^ *```([^\n]*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


@dataclass
class Block:
    label: str
    file: str
    text: str

    def commands(self) -> list[list[str]]:
        """Each simple command of a shell block, as words, without leading NAME=value."""
        lexer = shlex.shlex(
            re.sub(r"(^|\s)#.*", "", self.text.replace("\\\n", " ")),
            posix=True,
            punctuation_chars="&|;\n",
        )
        lexer.whitespace, lexer.whitespace_split, lexer.commenters = " \t", True, ""
        commands: list[list[str]] = [[]]
        for word in lexer:
            if word and not word.strip("&|;\n"):
                commands.append([])
            elif commands[-1] or not re.match(r"\w+=", word):
                commands[-1].append(word)
        return [words for words in commands if words]

    def is_run(self) -> bool:
        if self.label == "sh":
            return not any(NEEDS_MORE_THAN_A_FOLDER.fullmatch(c[0]) for c in self.commands())
        return self.label in ("python", "r")


def blocks_of(page: Path) -> list[Block]:
    return [
        Block(*info.partition(" ")[::2], text)
        for info, text in FENCE.findall(page.read_text(encoding="utf-8"))
    ]


def prose_of(page: Path) -> str:
    return FENCE.sub("", page.read_text(encoding="utf-8"))


@cache
def has_r() -> bool:
    probe = ["Rscript", "-e", 'for (p in c("jsonlite", "processx", "rhdf5")) find.package(p)']
    return bool(shutil.which("Rscript")) and subprocess.run(probe).returncode == 0


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Simulated files under the names that the manual gives to a reader's own."""
    folder = tmp_path_factory.mktemp("stand_ins")
    study = random_study(seed=1, slice_counts=[15] * 8)
    study.groups = ["WT", "KO"] * 4
    write_tsv(folder / "gels.tsv", study.rows())
    header, *lanes = study.sheet_rows("gels.tsv")
    for name, rows in ("samples", lanes[:6]), ("batch1", lanes[:6]), ("batch2", lanes[6:]):
        write_tsv(folder / f"{name}.tsv", [header, *rows])
    sets = [[f"C{i}", "simulated", *study.ids[i : i + 3]] for i in range(0, 12, 3)]
    for name in "corum.gmt", "corum.txt":
        write_tsv(folder / name, sets)
    tissues = random_study(seed=2, slice_counts=[12])
    tissues.annotations = {}
    write_tsv(folder / "tissues.tsv", tissues.rows())
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copytree(ROOT / "examples", folder / ".local/share/plexome/examples")
    (folder / "build").mkdir()
    (folder / "build/plexome").symlink_to(PROGRAM)
    (folder / ".curlrc").write_text('fail\nnoproxy = "*"\n')
    return folder


class Reader:
    """Types a page's blocks in the current folder, and returns what each one prints."""

    def __init__(self, cleanup: contextlib.ExitStack):
        self.cleanup = cleanup
        self.server = ""
        self.python_names: dict[str, object] = {}

    def follow_page(self, blocks: list[Block]) -> list[str]:
        printed = [""]
        for block in blocks:
            if block.file:
                Path(block.file).write_text(block.text, encoding="utf-8")
            elif block.label == "output":
                for line in block.text.splitlines():
                    assert line in printed[-1].splitlines(), printed[-1]
            elif block.is_run():
                printed.append(self.follow(block))
        return printed

    def follow(self, block: Block) -> str:
        if block.label == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(block.text, self.python_names)
            return printed.getvalue()
        if block.label == "r":
            return self.follow_r(block.text) if has_r() else ""
        first, *others = block.commands()
        if first[:2] == ["plexome", "serve"]:
            assert not others, "serve does not return, so it needs a block of its own"
            return self.serve(first[1:])
        for address in re.findall(r"\w+://\S*", block.text):
            assert self.server and address.startswith(DOCUMENTED_SERVER), f"not ours: {address}"
        script = block.text.replace(DOCUMENTED_SERVER, self.server)
        return self.call("env", f"HOME={Path.cwd()}", "bash", "-euo", "pipefail", "-c", script)

    def follow_r(self, text: str) -> str:
        library = Path("r-library")
        if "library(plexome)" in text and not library.exists():
            library.mkdir()
            package = str(ROOT / "bindings/r")
            self.call("R", "CMD", "INSTALL", "--no-byte-compile", f"--library={library}", package)
        return self.call("Rscript", "-e", f'.libPaths(c("{library}", .libPaths()))', "-e", text)

    def call(self, *words: str) -> str:
        path = f"{Path.cwd() / 'build'}{os.pathsep}{os.environ['PATH']}"
        outcome = subprocess.run(
            words,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | MPIRUN_ENVIRONMENT | {"PATH": path},
            timeout=TIMEOUT_SECONDS,
        )
        assert outcome.returncode == 0, f"{words[-1]}\n{outcome.stdout}"
        return outcome.stdout

    def serve(self, words: list[str]) -> str:
        process = start(*words, "--port", 0)
        self.cleanup.callback(finish, process)
        self.cleanup.callback(process.terminate)
        line = process.stdout.readline()
        address = re.search(r"http://127\.0\.0\.1:\d+/", line)
        assert address, line or process.stderr.read()
        self.server = address[0]
        return line


@pytest.mark.many_draws
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if p != TUTORIAL and any(map(Block.is_run, blocks_of(p)))],
    ids=lambda p: p.stem,
)
def test_examples(
    page: Path, stand_ins: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "reader", symlinks=True))
    monkeypatch.setenv("PLEXOME", str(PROGRAM))
    with contextlib.ExitStack() as cleanup:
        Reader(cleanup).follow_page(blocks_of(page))


def test_no_example_escapes_by_its_label() -> None:
    for page in PAGES:
        assert not re.search(r"^    +\S*plexome ", prose_of(page), re.MULTILINE), page.name
        for block in blocks_of(page):
            if block.label not in ("sh", "output"):
                assert not re.search(r"^(\$ )?\S*plexome ", block.text, re.MULTILINE), page.name


def test_the_finding_in_the_readme_is_one_that_the_tutorial_checks() -> None:
    (finding,) = (block.text for block in blocks_of(PAGES[0]) if block.label == "text")
    assert finding in [block.text for block in blocks_of(TUTORIAL) if block.label == "output"]


def plexome_words(command: list[str]) -> list[str]:
    """The words of a shell command that reach plexome, directly or through a batch script."""
    if command[0].endswith("submit-null"):
        shards = next(i for i, word in enumerate(command) if word.isdigit())
        return ["null", "build", *command[shards:]]
    if command[0] in ("sbatch", "srun", "mpirun", "apptainer") or command[0].endswith("plexome"):
        for i, word in enumerate(command):
            if re.fullmatch(r"(.*/)?plexome|.*slurm/\w+\.sbatch", word):
                return command[i + 1 :]
    return []


def shell_commands() -> Iterator[list[str]]:
    for page in PAGES:
        for block in blocks_of(page):
            if block.label == "sh":
                yield from block.commands()


def test_options_exist_even_where_a_block_is_not_run() -> None:
    options: dict[str, set[str]] = {}
    for row in csv.DictReader(run("--options").stdout.splitlines(), delimiter="\t"):
        options.setdefault(row["command"], {"--help"}).add(row["option"])
    in_place_of_a_command = set(re.findall(r"^  (--\w+)", run("--help").stdout, re.MULTILINE))
    calls = [words for words in map(plexome_words, shell_commands()) if words]
    assert calls
    for words in calls:
        if words[0] not in in_place_of_a_command:
            name = words[0] if words[0] in options else " ".join(words[:2])
            assert name in options, words
            assert {w.split("=")[0] for w in words if w.startswith("--")} <= options[name], words


def anchors_of(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_and_anchors_resolve() -> None:
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\(([^)\s]+)\)", prose_of(page))
        if "://" not in target
    ]
    assert links
    broken = []
    for page, target in links:
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        if not linked.exists() or (anchor and anchor not in anchors_of(linked)):
            broken.append(f"{page.name}: {target}")
    assert not broken
