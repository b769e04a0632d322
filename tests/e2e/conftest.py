"""Fixtures, and the exit status by which ctest learns of skipped tests."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest

pytest.register_assert_rewrite("browsing", "program", "tables")

from browsing import Browser, open_browser  # noqa: E402
from program import ROOT, run  # noqa: E402
from studies import Study, random_study  # noqa: E402

SKIPPED = 77


def pytest_sessionfinish(session: pytest.Session, exitstatus: int) -> None:
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if exitstatus == pytest.ExitCode.OK and reporter and reporter.stats.get("skipped"):
        session.exitstatus = SKIPPED


@pytest.fixture(scope="session")
def shared() -> Path:
    folder = Path(os.environ.get("PLEXOME_SHARED", ROOT.parent / "shared")).resolve()
    if not (folder / "expected").is_dir():
        pytest.skip(f"no reference data in {folder}; set PLEXOME_SHARED")
    return folder


@pytest.fixture(scope="session")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    with open_browser(tmp_path_factory.mktemp("downloads")) as opened:
        yield opened


@pytest.fixture
def out(tmp_path: Path) -> Path:
    """Where a result goes. It does not exist yet."""
    return tmp_path / "result"


@pytest.fixture
def study() -> Study:
    return random_study(seed=1)


@pytest.fixture
def sheet(study: Study, tmp_path: Path) -> Path:
    """The sample sheet of `study`, beside its table."""
    return study.write(tmp_path)


@pytest.fixture
def store(sheet: Path) -> Path:
    path = sheet.with_name("study.h5")
    run("import", sheet, "--out", path)
    return path
