"""Job files: checking them, running and rerunning them, and estimating them."""

import codecs
import json
import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from jobs import EXAMPLES, step, write_job
from program import PROGRAM, assert_one_clear_message, assert_refused, attempt, run, run_record
from tables import assert_same_tables

STOPPED = 75


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs") / "study"
    run("simulate", "--samples", 4, "--proteins", 150, "--slices", 20, "--out", folder)
    return folder


@pytest.fixture
def home(simulated, tmp_path):
    """The job file's folder, which is not the current one."""
    return shutil.copytree(simulated, tmp_path / "home")


def chain(**changes):
    return [
        step("import", "profiles.h5", name="store"),
        step("discover", "@store", name="clusters", shuffles=4) | changes,
        step("coreg", "tissues.tsv", sets="@clusters", members="partial", draws=20),
    ]


def skipped(outcome):
    return re.findall(r"(\S+): finished earlier", outcome.stdout)


def stamps(folder):
    return {p: (p.stat().st_ino, p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file()}


def test_steps_give_what_their_commands_give(home, out, tmp_path):
    run("run", write_job(home, chain(), defaults={"seed": 7}), "--out", out, ranks=2)
    clusters, coreg = tmp_path / "clusters", tmp_path / "coreg"
    run("discover", home / "profiles.h5", "--shuffles", 4, "--seed", 7, "--out", clusters)
    options = ["--sets", clusters / "clusters.gmt", "--members", "partial", "--draws", 20]
    run("coreg", home / "tissues.tsv", *options, "--seed", 7, "--out", coreg)
    assert_same_tables(out / "clusters", clusters)
    assert_same_tables(out / "coreg", coreg)
    assert "evidence.tsv" in run_record(out)["files"]
    assert list(out.rglob(".*")) == []


def test_the_command_line_beats_the_step_and_the_step_the_defaults(home, out):
    defaults = {"seed": 7, "memory": "1G", "keep-flagged": True, "match": "exact"}
    steps = chain(seed=8, memory="3G", match=None)
    steps[1]["keep-flagged"] = False
    job = write_job(home, steps, defaults=defaults)
    outcome = run("run", job, "--out", out, "--memory=64M", "--threads=1", "--no-report", "--quiet")
    assert outcome.stdout == ""
    keys = [*defaults, "threads", "no-report"]
    for name, expected in (
        ("clusters", [8, "64M", False, "loose"]),
        ("coreg", [7, "64M", True, "exact"]),
    ):
        assert [run_record(out / name)["options"][key] for key in keys] == [*expected, 1, True]


@pytest.mark.parametrize(
    "path",
    [
        "@clusters/clusters.gmt",
        "planned/clusters/clusters.gmt",
        "../result/clusters/clusters.gmt",
        "clusters/clusters.gmt",
    ],
)
def test_paths_into_a_step_follow_out(home, out, path):
    steps = chain()
    steps[2]["sets"] = path
    run("run", write_job(home, steps, out="planned"), "--out", out)
    assert run_record(out / "coreg")["options"]["sets"] == str(out / "clusters" / "clusters.gmt")
    assert not (home / "planned").exists()


def test_lists_and_further_outputs(home):
    (home / "some.txt").write_text("".join(f"SIMP{i:05}\n" for i in range(1, 41)))
    steps = [
        step("export", "profiles.h5", out="lanes.csv", sheet="sheet.tsv"),
        step("align", "@export/sheet.tsv", only="list:some.txt"),
    ]
    job = write_job(home, steps, out="deep/er")
    run("run", job)
    out = home / "deep" / "er"
    assert len((out / "align" / "scores.tsv").read_text().splitlines()) == 41
    (out / "export" / "sheet.tsv").unlink()
    assert_one_clear_message(attempt("run", job), "sheet.tsv is missing")
    assert skipped(run("run", job, "--force")) == ["align"]
    assert skipped(run("run", job)) == ["export", "align"]


def test_a_table_within_an_option_is_an_input_of_the_step(home, out):
    masses = home / "masses.tsv"
    masses.write_text("id\tmass_kda\nSIMP00001\t60\n")
    options = {"markers": "markers.tsv", "monomer_mass": "Table:masses.tsv"}
    steps = [step("compare", "profiles.h5", **options), step("import", "@compare")]
    job = write_job(home, steps)
    run("run", job, "--no-report", "--out", out)
    assert run_record(out / "compare")["options"]["monomer-mass"] == f"table:{masses}"
    masses.write_text("id\tmass_kda\nSIMP00001\t70\n")
    assert_one_clear_message(attempt("run", job, "--out", out), "masses.tsv")
    masses.unlink()
    assert_one_clear_message(attempt("run", job, "--out", out, "--dry-run"), '"monomer-mass"')


def test_a_rerun_skips_what_is_finished(home, out):
    job = write_job(home, chain()[:2])
    assert skipped(run("run", job, "--out", out, "--resume")) == []
    before = stamps(out / "store") | stamps(out / "clusters")
    write_job(home, chain())
    assert skipped(run("run", job, "--out", out)) == ["store", "clusters"]
    elsewhere = os.path.relpath(job), "--out", f"{os.path.relpath(out)}/", "--threads", 1
    assert skipped(run("run", *elsewhere, "--resume")) == ["store", "clusters", "coreg"]
    assert stamps(out / "store") | stamps(out / "clusters") == before


def test_a_changed_option_is_refused_or_replaced_with_all_that_follows(home, out, tmp_path):
    run("run", write_job(home, chain()), "--out", out)
    before = stamps(out)
    job = write_job(home, [step("simulate", proteins=50), *chain(fdr=1)])
    for flags in ([], ["--resume"], ["--dry-run"]):
        outcome = attempt("run", job, "--out", out, *flags)
        assert_one_clear_message(outcome, "step 3 (clusters)", "--fdr", "--force")
    assert stamps(out) == before
    assert skipped(run("run", job, "--out", out, "--force")) == ["store"]
    run("run", job, "--out", tmp_path / "fresh")
    for name in (".", "clusters", "coreg"):
        assert_same_tables(out / name, tmp_path / "fresh" / name)


def test_a_changed_input_is_refused(home, out):
    job = write_job(home, chain())
    run("run", job, "--out", out)
    table = home / "tissues.tsv"
    table.write_text(table.read_text().replace("7.", "8.", 1))
    assert_one_clear_message(attempt("run", job, "--out", out), "(coreg)", "tissues.tsv")
    assert skipped(run("run", job, "--out", out, "--force")) == ["store", "clusters"]


def test_a_step_is_not_kept_when_what_it_read_is_made_anew(home, out):
    run("run", write_job(home, chain()), "--out", out)
    shutil.rmtree(out / "clusters")
    outcome = attempt("run", write_job(home, chain(fdr=1)), "--out", out)
    assert_one_clear_message(outcome, "(coreg)", "clusters.gmt")
    assert not (out / "evidence.tsv").exists()


def test_a_failed_step_is_named_and_the_earlier_ones_stay(home, out):
    steps = [*chain()[:1], step("align", "@store", contrast="case,nobody")]
    assert_one_clear_message(
        attempt("run", write_job(home, steps), "--out", out), "(align)", "nobody"
    )
    assert [path.name for path in out.iterdir()] == ["store"]
    steps[1]["contrast"] = "case,control"
    assert skipped(run("run", write_job(home, steps), "--out", out)) == ["store"]


@pytest.mark.parametrize(
    "name", ["evidence.tsv", "run.json", "store/profiles.h5", "coreg/groups.tsv"]
)
def test_other_files_are_not_replaced(home, out, name):
    (out / name).parent.mkdir(parents=True)
    (out / name).write_text("mine")
    for _ in range(2):
        assert_one_clear_message(attempt("run", write_job(home, chain()), "--out", out), "--force")
    assert (out / name).read_text() == "mine"


def test_an_input_is_not_replaced_even_by_force(home):
    (home / "tissues.tsv").rename(home / "evidence.tsv")
    job = write_job(home, [step("coreg", "evidence.tsv", sets="complexes.gmt")])
    assert_one_clear_message(attempt("run", job, "--out", home, "--force"), "this is an input")


def test_a_kill_between_a_result_and_its_record_is_mended(home, out):
    job = write_job(home, chain())
    run("run", job, "--out", out)
    evidence = (out / "evidence.tsv").read_bytes()
    for record in ("store/profiles.h5.run.json", "coreg/run.json"):
        (out / record).rename((out / record).with_name(".plexome-unfinished"))
    (out / "run.json").unlink()
    assert skipped(run("run", job, "--out", out)) == ["clusters"]
    assert (out / "evidence.tsv").read_bytes() == evidence


@pytest.mark.parametrize("stop", [signal.SIGUSR1, signal.SIGKILL])
def test_an_interrupted_step_continues(home, out, tmp_path, stop):
    steps = chain()
    steps[2]["draws"] = 4000
    job = write_job(home, steps)
    words = ["run", job, "--threads", "1", "--checkpoint-every", "0.01", "--resume"]
    checkpoint = out / "coreg" / "checkpoint.state"
    with subprocess.Popen([PROGRAM, *words, "--out", out], stderr=subprocess.DEVNULL) as first:
        try:
            while not checkpoint.exists():
                assert first.poll() is None
                time.sleep(0.001)
            first.send_signal(signal.SIGSTOP)
            assert_one_clear_message(attempt(*words, "--out", out), "another job")
        finally:
            first.send_signal(stop)
            first.send_signal(signal.SIGCONT)
    assert first.returncode == (STOPPED if stop == signal.SIGUSR1 else -stop)
    assert not (out / "evidence.tsv").exists()
    assert skipped(run(*words, "--out", out)) == ["store", "clusters"]
    assert sum(s.get("resumed_tasks", 0) for s in run_record(out / "coreg")["stages"]) > 0
    run(*words, "--out", tmp_path / "calm")
    assert_same_tables(out / "coreg", tmp_path / "calm" / "coreg")
    assert_same_tables(out, tmp_path / "calm")


GOOD = step("detect", "profiles.h5", sets="complexes.gmt")
BAD_STEPS = [
    ({"fdrr": 0.1}, ["step 2 (detect)", "'fdrr'", "did you mean 'fdr'"]),
    ({"max_size": 9}, ["did you mean 'max-size'"]),
    ({"command": "detetc"}, ["step 2", "did you mean 'detect'"]),
    ({"command": None, "comand": "detect"}, ["did you mean 'command'"]),
    ({"command": "run"}, ["no command 'run'"]),
    ({"fdr": "0.1"}, ['"fdr" needs a number', 'the text "0.1"']),
    ({"fdr": 7}, ["step 2", "fdr", "from"]),
    ({"decoys": 2.5}, ["decoys", "whole"]),
    ({"average": "yes"}, ["true or false"]),
    ({"method": "ranks"}, ["rank, mcp"]),
    ({"sets": ["complexes.gmt"]}, ['"sets"', "a list"]),
    ({"sets": None}, ['"sets" is missing']),
    ({"input": []}, ['"input" is missing']),
    ({"input": ["profiles.h5", 3]}, ['"input"', "the number 3"]),
    ({"sets": "absent.gmt"}, ['"sets"', "home/absent.gmt", "No such file"]),
    ({"input": "sheet.tsv"}, ["sheet.tsv, line 2", "absent.tsv"]),
    ({"input": "."}, ["folder"]),
    ({"sets": "@frist"}, ["did you mean 'first'"]),
    ({"sets": "@last"}, ["'last' is a later step"]),
    ({"sets": "../result/last/complexes.gmt"}, ["'last' is a later step"]),
    ({"sets": "@detect/pairs.tsv"}, ["this step"]),
    ({"sets": "@first/complexs.gmt"}, ["did you mean 'complexes.gmt'"]),
    ({"sets": "@first/../../x"}, ["leaves no"]),
    ({"name": "FIRST"}, ["step 1 is named 'first' too"]),
    *[
        ({"name": name}, ["cannot be a folder's"])
        for name in ("..", "a/b", "run.json", "-x", "x" * 65)
    ],
    ({"out": "elsewhere"}, ["'out'"]),
    ({"force": True}, ["command line"]),
    ({"command": "import", "sets": None, "out": "../x.h5"}, ["no key 'sets'"]),
]


@pytest.mark.parametrize(("change", "mentions"), BAD_STEPS)
def test_a_bad_step_is_refused_before_any_work(home, out, change, mentions):
    (home / "sheet.tsv").write_text("sample\tgroup\tfile\na\tx\tabsent.tsv\n")
    steps = [step("simulate", name="first"), GOOD | change, step("simulate", name="last")]
    assert_refused("run", write_job(home, steps), out=out, mentions=["job.json", *mentions])


@pytest.mark.parametrize(
    ("text", "mention"),
    [
        ("[]", '"steps"'),
        ('{"steps": []}', "from 1 to 1000"),
        (json.dumps({"steps": [step("simulate")] * 1001}), "from 1 to 1000"),
        ('{"steps": {}}', "a list"),
        ('{"steps": ["align"]}', "step 1"),
        ('{"stpes": []}', "did you mean 'steps'"),
        ('{"seed": 1}', '"defaults"'),
        ('{"defaults": {"sed": 1}}', "did you mean 'seed'"),
        (r'{"out": "1\"-2", "defaults": {"seed": 9007199254740993}}', "not '9007199254740993'"),
        (json.dumps({"steps": [step("simulate", noise=1e-9, seed=2**64 + 1)]}), str(2**64 + 1)),
        ('{"defaults": {"threads": 0}}', '"defaults": --threads'),
        ('{"steps": [{"command": "simulate", "noise": 1, "noise": 0}]}', "'noise' is given twice"),
        ('{"steps": [\n{"command": "simulate"},\n]}', "line 2: not valid JSON: remove the comma"),
        (json.dumps({"steps": [step("import", "profiles.h5", out="../x.h5")]}), "'../x.h5'"),
        (json.dumps({"steps": [GOOD, GOOD | {"name": "b", "sets": "@detect"}]}), "say which"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_job_is_refused(home, out, text, mention):
    (home / "job.json").write_text(text)
    assert_refused("run", home / "job.json", out=out, mentions=["job.json", mention])


def test_a_run_needs_a_folder(home):
    assert_one_clear_message(attempt("run", write_job(home, chain())), "--out")


def test_a_job_saved_otherwise_is_the_same_job(home, out):
    (home / "profiles.h5").rename(home / "gél.h5")
    text = json.dumps({"steps": [step("import", "gél.h5")]}, indent=1, ensure_ascii=False)
    job = home / "job.json"
    job.write_bytes(text.encode())
    run("run", job, "--out", out)
    windows = text.replace("\n", "\r\n")
    big_endian = codecs.BOM_UTF16_BE + text.encode("utf-16-be")
    for content in (big_endian, *map(windows.encode, ("utf-8-sig", "utf-16", "cp1252"))):
        job.write_bytes(content)
        assert skipped(run("run", job, "--out", out)) == ["import"]


def test_options_newer_than_a_result_count_only_if_they_are_set(tmp_path, out):
    step = {"command": "simulate", "proteins": 100, "shifted": 1, "no-report": True}
    job = write_job(tmp_path, [step])
    run("run", job, "--out", out)
    path = out / "simulate" / "run.json"
    record = json.loads(path.read_text())
    for name in ("format", "scale", "keep-flagged"):
        del record["options"][name]
    path.write_text(json.dumps(record))
    assert " skip " in run("run", job, "--out", out, "--resume", "--dry-run").stdout
    changed = write_job(tmp_path, [step | {"scale": "log2"}])
    assert_one_clear_message(attempt("run", changed, "--out", out, "--resume"), "--scale")


def estimates(*words):
    """Each step's action, seconds, megabytes and input."""
    units = {"s": 1, "min": 60, "h": 3600, "MB": 1, "GB": 1024}
    pattern = r"(?m)^(\S+) .* (run|skip|replace|compare) +(\S+) (s|min|h) +(\S+) (MB|GB)  (.*)$"
    return {
        name: (action, float(time_) * units[time_unit], float(size) * units[size_unit], source)
        for name, action, time_, time_unit, size, size_unit, source in re.findall(
            pattern, run("run", *words, "--dry-run").stdout
        )
    }


def test_a_dry_run_measures_inputs_and_writes_nothing(home, out, tmp_path):
    job = write_job(home, [*chain(), GOOD])
    before = set(tmp_path.rglob("*"))
    found = estimates(job, "--out", out)
    assert set(tmp_path.rglob("*")) == before
    n_sets = len((home / "complexes.gmt").read_text().splitlines())
    assert found["detect"][3] == f"150 proteins, 4 samples, {n_sets} sets"
    assert found["clusters"][3] == "150 proteins, 4 samples"
    assert found["coreg"][3].startswith("150 proteins, 30 samples")
    run("run", job, "--out", out)
    found = estimates(write_job(home, [*chain(fdr=1), GOOD]), "--out", out, "--force")
    assert [action for action, *_ in found.values()] == ["skip", "replace", "compare", "skip"]


def test_estimates_follow_size_threads_and_memory(tmp_path):
    def align(lanes, *options):
        steps = [step("simulate", samples=lanes, proteins=5000), step("align", "@simulate")]
        return estimates(write_job(tmp_path, steps), *options)["align"][1:3]

    small, large = align(100, "--threads", 1), align(1000, "--threads", 1)
    assert 50 < large[0] / small[0] < 110
    assert large[1] > 1.5 * align(1000, "--threads", 1, "--memory", "1G")[1]
    assert 4 < large[0] / align(1000, "--threads", 8)[0] <= 8


def test_the_estimate_for_compare_is_linear_in_lanes(tmp_path):
    def compare(lanes, *options):
        steps = [step("simulate", samples=lanes, proteins=5000), step("compare", "@simulate")]
        return estimates(write_job(tmp_path, steps), "--threads", 1, *options)["compare"][1:3]

    assert 6 < compare(1000)[0] / compare(100)[0] <= 10
    assert compare(100)[1] < compare(1000, "--memory", "1G")[1] <= 1024


def test_the_estimate_for_a_null_follows_the_sets_that_the_matrix_holds(home):
    names = [line.split("\t")[0] for line in (home / "tissues.tsv").read_text().splitlines()[1:]]
    lines = [["G0", "", *names[:2]]]
    lines += [[f"G{g}", "", *names[g : g + 10], "absent"] for g in range(1, 100)]
    (home / "sets.gmt").write_text("".join("\t".join(line) + "\n" for line in lines))
    options = {"sets": "sets.gmt", "null": "ptcs", "draws": 10**6}
    steps = [
        step("null build", "tissues.tsv", name=rule, members=rule, **options)
        for rule in ("strict", "partial")
    ]
    seconds = {name: cost[1] for name, cost in estimates(write_job(home, steps)).items()}
    assert seconds["partial"] > 100 * seconds["strict"]


def test_the_shipped_schema_is_current():
    shipped = (EXAMPLES / "job.schema.json").read_text()
    assert run("run", "--schema").stdout == shipped, (
        "plexome run --schema > examples/job.schema.json"
    )


def test_the_schema_takes_the_examples_and_not_bad_steps():
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads(run("run", "--schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    examples = set(EXAMPLES.glob("*.json")) - {EXAMPLES / "job.schema.json"}
    assert len(examples) >= 3
    for job in [*(json.loads(path.read_text()) for path in examples), {"steps": [GOOD]}]:
        validator.validate(job)
    for change, _ in BAD_STEPS[:14]:
        assert not validator.is_valid({"steps": [GOOD | change]}), change


@pytest.mark.parametrize("example", ["cohort.json", "new-complexes.json"])
def test_examples_are_in_order(home, example):
    run("export", home / "profiles.h5", "--sheet", home / "samples.tsv", "--out", home / "all.tsv")
    shutil.copy(home / "complexes.gmt", home / "corum.txt")
    shutil.copytree(EXAMPLES / "top-down", home, dirs_exist_ok=True)
    run("run", shutil.copy(EXAMPLES / example, home), "--dry-run")


def test_reuse_names_a_step_or_a_folder_beside_the_job(home, out):
    run("align", home / "profiles.h5", "--no-report", "--out", home / "earlier")
    sources = {"a": "none", "b": "@a", "c": "earlier"}
    steps = [step("align", "profiles.h5", name=name, reuse=path) for name, path in sources.items()]
    run("run", write_job(home, steps), "--no-report", "--out", out)
    reused = {
        name: [note for note in run_record(out / name)["notes"] if note.startswith("reused")]
        for name in sources
    }
    everything = "reused 6 of 6 pair costs and 3 of 3 merges from"
    assert reused == {
        "a": [],
        "b": [f"{everything} {out / 'a'}"],
        "c": [f"{everything} {home / 'earlier'}"],
    }


@pytest.mark.parametrize(
    "text", ['{\n"steps": [],\n}\n', '{"steps":\n[{},\n]}', '{\n"a": {"b": 1,}}']
)
def test_a_trailing_comma_is_named(tmp_path, out, text):
    (tmp_path / "job.json").write_text(text)
    assert_refused("run", tmp_path / "job.json", out=out, mentions=["job.json, line 2", "comma"])
