"""Cohorts: tiles under --memory, samples that stay on disk, --append, and reused costs."""

import fcntl
import re
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
import oracle
import pytest
from program import (
    PROGRAM,
    SYSTEM_FAILURE,
    Word,
    assert_one_clear_message,
    assert_refused,
    attempt,
    run,
    run_record,
)
from studies import Study, random_study
from tables import assert_close, assert_same_tables, number_columns, read_lanes, read_tsv, write_tsv

SLICES = (24, 31, 22, 27, 25, 30, 23, 28, 26, 29, 21, 32, 24, 27)


@pytest.fixture(scope="module")
def cohort() -> Study:
    return random_study(11, SLICES, n_proteins=1300)  # a lane has two chunks, and 1M has no room


def part(study: Study, lanes: str, rows: slice | list[int] = slice(None)) -> Study:
    def chosen(texts: list[str]) -> list[str]:
        return [str(text) for text in np.array(texts)[rows]]

    group_of = dict(zip(study.lanes, study.groups, strict=True))
    return Study(
        chosen(study.ids),
        {name: chosen(cells) for name, cells in study.annotations.items()},
        {name: study.lanes[name][rows].copy() for name in lanes},
        [group_of[name] for name in lanes],
    )


def written(study: Study, folder: Path) -> Path:
    folder.mkdir()
    return study.write(folder)


@pytest.fixture(scope="module")
def cohort_store(cohort: Study, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("cohort")
    run("import", cohort.write(folder), "--out", folder / "cohort.h5")
    with h5py.File(folder / "cohort.h5", "r+") as store:
        lane = store["profiles/3"][:]
        store["profiles/3"][:] = np.where(lane == 0, np.nan, lane)
    run("align", folder / "cohort.h5", "--out", folder / "whole")
    return folder / "cohort.h5"


def assert_same_result(first: Path, second: Path) -> None:
    assert_same_tables(first, second)
    for store in ("aligned.h5", "costs.h5"):
        assert (first / store).read_bytes() == (second / store).read_bytes()


def reused(out: Path) -> tuple[int, int] | None:
    found = re.search(r"reused (\d+) of \d+ pair costs and (\d+)", str(run_record(out)["notes"]))
    return (int(found[1]), int(found[2])) if found else None


@pytest.mark.parametrize(
    ("memory", "threads", "ranks"), [("1M", 1, None), ("15M", 3, None), ("28M", 1, 2)]
)
def test_tiles_change_no_byte(
    cohort_store: Path, out: Path, memory: str, threads: int, ranks: int | None
) -> None:
    run("align", cohort_store, "--memory", memory, "--threads", threads, "--out", out, ranks=ranks)
    assert_same_result(out, cohort_store.with_name("whole"))
    assert any("need --memory" in warning for warning in run_record(out)["warnings"])


def test_rounds_of_merges_equal_numpy(tmp_path: Path, out: Path) -> None:
    study = random_study(12, SLICES * 2, n_proteins=30)
    study.lanes = {f"L{s}x": lane for s, lane in enumerate(study.lanes.values())}
    run("align", study.write(tmp_path), "--memory", "4M", "--normalize", "none", "--out", out)
    expected = oracle.align(list(study.lanes.values()))
    assert_close(number_columns(read_tsv(out / "alignment.tsv")).T - 1, expected.sources)


def test_filters_on_samples_that_stay_on_disk(cohort: Study, tmp_path: Path, out: Path) -> None:
    sheet = written(part(cohort, "ABH", slice(900)), tmp_path / "first")
    store = tmp_path / "second.h5"
    run(
        "import", written(part(cohort, "CIJ", slice(None, 300, -1)), tmp_path / "b"), "--out", store
    )
    command: list[Word] = ["align", sheet, store, "--only", "column:mito"]
    run(*command, "--out", tmp_path / "whole")
    run(*command, "--memory", "1M", "--out", out)
    assert_same_result(out, tmp_path / "whole")
    assert {path.name for path in out.iterdir()} == {*run_record(out)["files"]}


def test_a_store_that_h5py_compressed(cohort_store: Path, tmp_path: Path, out: Path) -> None:
    store = tmp_path / "packed.h5"
    store.write_bytes(cohort_store.read_bytes())
    with h5py.File(store, "r+") as file:
        lane = file["profiles/2"][:]
        del file["profiles/2"]
        file.create_dataset("profiles/2", data=lane, chunks=(100, 7), compression="gzip")
    run("align", store, "--memory", "20M", "--out", out)
    assert_same_result(out, cohort_store.with_name("whole"))


def test_damage_is_found_in_a_streamed_store(cohort_store: Path, tmp_path: Path, out: Path) -> None:
    with h5py.File(cohort_store) as file:
        place = file["profiles/12"].id.get_chunk_info(1).byte_offset + 99
    content = bytearray(cohort_store.read_bytes())
    content[place] ^= 1
    damaged = tmp_path / "damaged.h5"
    damaged.write_bytes(content)
    mentions = ["damaged.h5", "profiles/12", "checksum"]
    assert_refused("align", damaged, "--memory", "1M", out=out, mentions=mentions)
    added = written(random_study(3, (9,) * 16), tmp_path / "added")
    write_tsv(added, random_study(3, (9,) * 16).sheet_rows("table.tsv")[::16])
    assert_refused("import", added, "--append", out=damaged, mentions=mentions)
    assert damaged.read_bytes() == content


def test_the_memory_asked_for_is_enough_and_no_refusal_comes_late(tmp_path: Path) -> None:
    """These lanes align on 1.7 times their slices, which is more than usual."""
    size: list[Word] = ["--samples", 100, "--proteins", 100, "--slices", 120, "--warp", 4]
    run("simulate", *size, "--shifted", 1, "--no-report", "--out", tmp_path / "study")
    command: list[Word] = ["align", tmp_path / "study/profiles.h5", "--threads", 8, "--no-report"]
    command += ["--label-permutations", 10, "--contrast", "case*1,control*1"]
    refusal = attempt(*command, "--memory", "100M", "--out", tmp_path / "asked")
    assert_one_clear_message(refusal, "100 lanes", "need --memory")
    (asked,) = re.findall(r"need --memory (\d+)M", refusal.stderr)
    said = run(*command, "--memory", f"{asked}M", "--out", tmp_path / "asked").stderr
    assert "--memory" not in said
    # The least that is accepted cannot be enough for so long an alignment.
    for memory in range(256, int(asked), 8):
        outcome = attempt(*command, "--memory", f"{memory}M", "--out", tmp_path / "least")
        if outcome.returncode == 0:
            break
    assert re.search("warning: --memory is too small.*the alignment has", outcome.stderr)
    assert_same_result(tmp_path / "least", tmp_path / "asked")


def test_append_equals_one_import(study: Study, tmp_path: Path) -> None:
    first = written(part(study, "ABD", slice(30)), tmp_path / "first")
    later = part(study, "CEF", [*range(39, 9, -1)])
    second = written(later, tmp_path / "second")
    gels = zip(later.sheet_rows("table.tsv"), ["gel", "g1", "g2", "g3"], strict=True)
    write_tsv(second, [[*row, gel] for row, gel in gels])
    store, link = tmp_path / "store.h5", tmp_path / "link.h5"
    run("import", first, "--append", "--out", store)
    store.chmod(0o640)
    link.symlink_to(store)
    assert (
        "3 samples and 10 new proteins" in run("import", second, "--append", "--out", link).stdout
    )
    run("import", first, second, "--memory", "1M", "--out", tmp_path / "once.h5")
    assert store.read_bytes() == (tmp_path / "once.h5").read_bytes()
    assert link.is_symlink()
    assert store.stat().st_mode & 0o777 == 0o640
    order = [*range(30), *range(39, 29, -1)]
    for name, lane in read_lanes(store).items():
        listed = np.arange(40) < 30 if name in "ABD" else np.arange(40) >= 10
        assert_close(lane, (study.lanes[name] * listed[:, None])[order])
    with h5py.File(store) as file:
        assert list(file["samples/annotation_1"].asstr()) == ["", "", "", "g1", "g2", "g3"]


def test_a_failed_append_leaves_the_store(study: Study, tmp_path: Path) -> None:
    store = tmp_path / "store.h5"
    first = written(part(study, "ABC"), tmp_path / "first")
    run("import", first, "--out", store)
    clashing, fresh = (written(part(study, lanes), tmp_path / lanes) for lanes in ("DC", "DE"))
    content, files = store.read_bytes(), set(tmp_path.iterdir())
    assert_refused("import", clashing, "--append", out=store, mentions=["'C'", "already"])
    assert_refused("import", store, "--append", out=store, mentions=["input"])
    assert_refused("import", fresh, "--append", out=first, mentions=["not a profile store"])
    outcome = subprocess.run(
        [PROGRAM, "import", fresh, "--append", "--out", store],
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(content),) * 2),
        env={"ASAN_OPTIONS": "detect_leaks=0"},  # HDF5 keeps a file that it could not close
    )
    assert_one_clear_message(outcome, "cannot write", status=SYSTEM_FAILURE)
    assert (store.read_bytes(), set(tmp_path.iterdir())) == (content, files)


def test_appends_take_turns(study: Study, tmp_path: Path) -> None:
    store = tmp_path / "store.h5"
    sheets = [written(part(study, lane), tmp_path / lane) for lane in study.lanes]
    with (tmp_path / "store.h5.plexome-lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        command: list[str | Path] = [PROGRAM, "import", "--append", "--quiet", "--out", store]
        jobs = [subprocess.Popen([*command, sheet]) for sheet in sheets]
        with pytest.raises(subprocess.TimeoutExpired):
            jobs[0].wait(timeout=0.5)
        assert not store.exists()
    assert [job.wait(timeout=60) for job in jobs] == [0] * len(sheets)
    assert sorted(read_lanes(store)) == list(study.lanes)


@pytest.mark.parametrize("options", [[], ["--only", "column:mito"], ["--isa", "plain"]])
def test_reuse_after_append(cohort: Study, tmp_path: Path, out: Path, options: list[Word]) -> None:
    store = tmp_path / "store.h5"
    run("import", written(part(cohort, "ABCHIJ", slice(1000)), tmp_path / "a"), "--out", store)
    run("align", store, *options, "--out", out)
    assert reused(out) is None
    later = part(cohort, "DK", slice(500, None))
    later.lanes["K"][-1, 5] = 1e12  # a new largest value
    run("import", written(later, tmp_path / "b"), "--append", "--out", store)
    run("align", store, *options, "--out", tmp_path / "fresh")
    run("align", store, *options, "--reuse", out, "--memory", "10M", "--out", tmp_path / "reused")
    assert reused(tmp_path / "reused") == (15, 5)
    assert_same_result(tmp_path / "reused", tmp_path / "fresh")
    for expected in ((15, 5), (28, 7)):
        run("align", store, *options, "--force", "--out", out)
        assert reused(out) == expected
        assert_same_result(out, tmp_path / "fresh")


@pytest.mark.parametrize(
    ("change", "n_pairs"),
    [("value", 10), ("first", 0), ("order", 14), ("only", 0), ("none", 0), ("names", 15)],
)
def test_no_stale_cost_is_used(
    study: Study, sheet: Path, tmp_path: Path, out: Path, change: str, n_pairs: int
) -> None:
    run("align", sheet, "--out", out)
    options = {"only": ["--only", "column:mito"], "none": ["--normalize", "none"]}.get(change, [])
    if change == "value":  # with the same total
        study.lanes["C"][[3, 4]] = study.lanes["C"][[4, 3]]
    elif change == "first":
        study.lanes["A"] *= 3
    elif change == "order":
        study = part(study, "ABCEDF")
    elif change == "names":
        study.lanes = {f"new{name}": lane for name, lane in study.lanes.items()}
    changed = written(study, tmp_path / "changed")
    run("align", changed, *options, "--force", "--out", out)
    run("align", changed, *options, "--out", tmp_path / "fresh")
    assert (reused(out) or [])[0] == n_pairs
    assert_same_result(out, tmp_path / "fresh")


def test_costs_that_cannot_be_read(sheet: Path, tmp_path: Path, out: Path) -> None:
    run("align", sheet, "--out", out)
    run("align", sheet, "--reuse", "none", "--force", "--out", out)
    assert reused(out) is None
    (out / "costs.h5").write_bytes((out / "costs.h5").read_bytes()[:-100])
    other = tmp_path / "other"
    assert_refused("align", sheet, "--reuse", out, out=other, mentions=["costs.h5", "damaged"])
    assert_refused("align", sheet, "--reuse", tmp_path, out=other, mentions=["--reuse", "costs.h5"])
    assert attempt("align", sheet, "--force", "--out", out).returncode == 0
    assert reused(out) is None


def test_too_many_pair_distances_are_refused_before_aligning(tmp_path, out):
    size = ["--samples", 400, "--proteins", 1300, "--slices", 10, "--tissues", 3]
    run("simulate", *size, "--no-report", "--out", tmp_path / "study")
    words = ["align", tmp_path / "study" / "profiles.h5", "--pair-distances"]
    assert_refused(*words, out=out, mentions=["--pair-distances", "103740000", "limit"])


@pytest.mark.parametrize("n_shifted", [0, 5])
def test_moved_complexes_that_pull_the_alignment_bring_a_warning(tmp_path, out, n_shifted):
    size = ["--samples", 60, "--proteins", 300, "--slices", 40, "--shifted", n_shifted]
    run("simulate", *size, "--no-report", "--out", tmp_path / "study")
    said = run("align", tmp_path / "study" / "profiles.h5", "--no-report", "--out", out).stderr
    assert ("most proteins differ" in said) == (n_shifted > 0)


def test_protein_tests_read_their_own_bands(tmp_path: Path) -> None:
    """The store is large enough to stay on disk, and its lanes have three chunks."""
    size: list[Word] = ["--samples", 48, "--proteins", 1500, "--slices", 60]
    run("simulate", *size, "--no-report", "--out", tmp_path / "study")
    words: list[Word] = ["compare", tmp_path / "study/profiles.h5", "--contrast", "case,control"]
    words += ["--warp", "none", "--sets", tmp_path / "study/complexes.gmt", "--no-report"]
    run(*words, "--out", tmp_path / "alone")
    for threads, are_tasks_chunks in (1, True), (2, False):
        out = tmp_path / f"threads{threads}"
        run(*words, "--threads", threads, "--out", out, ranks=2)
        assert_same_tables(out, tmp_path / "alone")
        (tests,) = (s for s in run_record(out)["stages"] if s["name"] == "testing proteins")
        assert tests["feed_bytes"] < 2 * 48 * 1500 * 8  # the totals alone
        assert tests["fetched_bytes"] == 0
        assert (tests["tasks"] == 3) == are_tasks_chunks
        assert "reading members" in {stage["name"] for stage in run_record(out)["stages"]}
