"""evidence.tsv, against the planted truth and against a join made here from the steps' tables."""

import json
from collections import defaultdict

import h5py
import numpy as np
import pytest
from jobs import EXAMPLES, step, write_job
from program import run, run_record
from tables import (
    assert_close,
    assert_same_tables,
    numbers,
    read_gmt,
    read_records,
    read_tsv,
    strings,
    write_gmt,
    write_tsv,
)
from topdown import average_mass, fragments, random_protein, write_fasta

# The question's column, the step's table, and its columns for set, q and effect.
TESTS = {
    "compare": ("migration_changed.compare", "complexes", "set", "q", "moved_share"),
    "align": ("migration_changed.align", "enrichment", "set", "padj", "nes"),
    "enrich": ("enriched", "enrichment", "set", "padj", "nes"),
    "coreg": ("coregulated", "groups", "set", "faml_q", "faml"),
    "compartments": ("changed_in_compartment", "complexes", "complex", "bh_samples", "mean_cnv"),
    "detect": ("detected", "complexes", "set", "q", "detected"),
}
VERDICTS = {test[0].partition(".")[0] for test in TESTS.values()} | {"confirmed_intact"}


def sets_with(out, column, value="1"):
    return {row["set"] for row in read_records(out / "evidence.tsv") if row[column] == value}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("evidence") / "demo"
    run("run", EXAMPLES / "simulated.json", "--out", out)
    return out


def test_the_planted_truth_is_found(demo):
    truth = read_records(demo / "study" / "truth_complexes.tsv")
    real = {row["set"] for row in truth}
    assert real <= sets_with(demo, "detected")
    assert len(sets_with(demo, "detected") - real) <= 3
    assert sets_with(demo, "migration_changed") == {
        row["set"] for row in truth if row["shift_slices"] != "0"
    }
    together = {row["set"] for row in truth if row["coregulated"] == "1"}
    assert len(sets_with(demo, "coregulated") & together) >= 0.8 * len(together)
    assert len(sets_with(demo, "coregulated") - together) <= 2
    assert sets_with(demo, "confirmed_intact") == {"SIM_1", "SIM_5", "SIM_9"}
    assert sets_with(demo, "confirmed_intact", "0") == set()


@pytest.mark.parametrize("command", TESTS)
def test_the_join_is_that_of_the_steps_tables(demo, command):
    question, table, set_column, q_column, effect_column = TESTS[command]
    evidence = read_tsv(demo / "evidence.tsv")
    assert evidence["set"] == list(read_gmt(demo / "study" / "candidates.gmt"))
    tested = defaultdict(list)
    for row in read_records(demo / command / f"{table}.tsv"):
        if row[q_column] != "NA":
            tested[row[set_column]].append((float(row[q_column]), float(row[effect_column])))
    expected = np.full((len(evidence["set"]), 3), np.nan)
    for name, tests in tested.items():
        q, effect = min(tests, key=lambda test: test[0])
        holds = q <= (0.1 if command == "compartments" else 0.05)
        if command == "detect":
            effect = np.mean([detected for _, detected in tests])
            holds = effect > 0
        if command == "align":
            holds = np.nan  # it only ranks
        expected[evidence["set"].index(name)] = holds, q, effect
    first = list(evidence).index(question)
    assert len(tested) > 10
    columns = list(evidence.values())[first : first + 3]
    assert_close(np.column_stack([numbers(cells) for cells in columns]), expected, relative=1e-12)


def test_counts_store_and_record(demo):
    for row in read_records(demo / "evidence.tsv"):
        verdicts = [row[column] for column in VERDICTS]
        assert int(row["n_supported"]) == verdicts.count("1")
        assert int(row["n_tested"]) == len(verdicts) - verdicts.count("NA")
    evidence = read_tsv(demo / "evidence.tsv")
    with h5py.File(demo / "results.h5") as store:
        assert list(store["evidence"]) == list(evidence)
        assert strings(store["evidence/set"]) == evidence["set"]
        assert_close(store["evidence/coregulated_q"][:], numbers(evidence["coregulated_q"]), 1e-14)
        assert json.loads(strings(store["run"])[0]) == run_record(demo)
    assert "3 of 3 tested are confirmed intact" in "".join(run_record(demo)["findings"])


def test_later_steps_may_read_every_table(demo, tmp_path):
    job = json.loads((EXAMPLES / "simulated.json").read_text())
    steps = json.loads(json.dumps(job["steps"]).replace("top-down/", f"{EXAMPLES}/top-down/"))
    files = [path.relative_to(demo) for path in demo.glob("*/*.tsv")]
    assert len(files) > 30
    steps.append(step("import", [f"@{path}" for path in files]))  # engine/jobs/roles.c lists them
    run("run", write_job(tmp_path, steps), "--dry-run")


def test_a_complex_that_leaves_its_compartment_is_found(demo, tmp_path, out):
    study = demo / "study"
    places = read_records(study / "compartments.tsv")
    inside = [row["id"] for row in places if row["compartments"] == "mitochondrion"]
    sets = {"moved": inside[:12], "calm": inside[12:24], "tiny": inside[24:26]}
    table = read_records(study / "abundances.tsv")
    for row in table:
        for column in row:
            if column.startswith("case") and row["id"] in sets["moved"] and row[column] != "NA":
                row[column] = float(row[column]) + 1.5
    write_tsv(tmp_path / "changed.tsv", [table[0], *(row.values() for row in table)])
    options = {"baseline": "control_*", "treatment": "case_*", "fdr": 0.01}
    options |= {
        "annotation": study / "compartments.tsv",
        "sets": write_gmt(tmp_path / "s.gmt", sets),
    }
    run("run", write_job(tmp_path, [step("compartments", "changed.tsv", **options)]), "--out", out)
    evidence = read_tsv(out / "evidence.tsv")
    assert evidence["changed_in_compartment"] == ["1", "0", "NA"]
    assert float(evidence["changed_in_compartment_cnv"][0]) > 1
    assert evidence["detected"] == ["NA"] * 3
    assert "enriched" not in evidence


def test_several_steps_and_set_files(demo, tmp_path, out):
    known = read_gmt(demo / "study" / "candidates.gmt")
    first = {"same": known["SIM_3"], "clash": known["SIM_7"], "NA": known["SIM_5"]}
    second = {"clash": known["FALSE_1"], "same": known["SIM_3"][::-1], "own": known["SIM_11"]}
    write_gmt(tmp_path / "a.gmt", first)
    write_gmt(tmp_path / "b.gmt", second)
    common = step("coreg", demo / "study" / "tissues.tsv", members="partial", draws=200)
    steps = [
        common | {"name": "a", "sets": "a.gmt", "group": ",".join(known["SIM_13"])},
        common | {"name": "b", "sets": "b.gmt"},
        step("detect", demo / "study" / "profiles.h5", sets="a.gmt", method="mcp"),
    ]
    job = write_job(tmp_path, steps)
    assert "1 identifiers ('clash')" in run("run", job, "--out", out, "--threads", 1).stderr
    evidence = read_tsv(out / "evidence.tsv")
    assert evidence["set"] == ["same", "clash", "NA", "clash", "own", "typed"]
    assert evidence["source"] == ["a.gmt"] * 3 + ["b.gmt"] * 2 + ["a"]
    a, b = (
        {r["set"]: r["faml_q"] for r in read_records(out / name / "groups.tsv")} for name in "ab"
    )
    assert evidence["coregulated_q.a"] == [a["same"], a["clash"], a["NA"], "NA", "NA", a["typed"]]
    assert evidence["coregulated_q.b"] == [b["same"], "NA", "NA", b["clash"], b["own"], "NA"]
    both = [numbers(evidence[f"coregulated_q.{name}"]) for name in "ab"]
    assert_close(numbers(evidence["coregulated_q"]), np.fmin(*both))
    assert evidence["coregulated"][:4] == ["1", "1", "1", "0"]
    assert evidence["detected_share"] == ["1"] * 3 + ["NA"] * 3
    assert evidence["detected"] == evidence["detected_q"] == ["NA"] * 6  # mCP's rule is no test
    run("run", job, "--out", tmp_path / "spread", "--threads", 2, ranks=2)
    assert_same_tables(out, tmp_path / "spread")


def test_compare_answers_before_align(demo):
    evidence = read_tsv(demo / "evidence.tsv")
    assert evidence["migration_changed.compare"] != evidence["migration_changed.align"]
    for column in "migration_changed", "migration_changed_q", "migration_changed_moved_share":
        assert evidence[column] == evidence[f"{column}.compare"]
    assert evidence["migration_changed_nes"] == evidence["migration_changed_nes.align"]


def test_align_only_ranks_if_compare_tested_no_complex(demo, tmp_path, out):
    lanes = demo / "study" / "profiles.h5"
    steps = [step("compare", lanes), step("align", lanes, sets=demo / "study" / "complexes.gmt")]
    run("run", write_job(tmp_path, steps), "--no-report", "--out", out)
    padj = {row["set"]: row["padj"] for row in read_records(out / "align" / "enrichment.tsv")}
    assert {
        row["set"]: row["migration_changed_q"] for row in read_records(out / "evidence.tsv")
    } == padj
    assert sets_with(out, "migration_changed", "NA") == sets_with(out, "n_tested", "0") == set(padj)
    assert "no verdict in 'migration_changed'" in "".join(run_record(out)["findings"])
    assert "are enriched" not in "".join(run_record(out / "align")["findings"])


def test_sets_with_the_same_members_share_the_answer_of_compare(demo, tmp_path, out):
    known = read_gmt(demo / "study" / "complexes.gmt")
    moved, calm = known["SIM_3"], known["SIM_18"]
    sets = {"a": moved, "b": calm, "b; c": moved[::-1], "d": [*moved, "absent"], "e": calm}
    write_gmt(tmp_path / "s.gmt", sets | {"small": moved[:2]})
    steps = [step("compare", demo / "study" / "profiles.h5", sets="s.gmt")]
    run("run", write_job(tmp_path, steps), "--no-report", "--out", out)
    q = {row["set"]: row["q"] for row in read_records(out / "compare" / "complexes.tsv")}
    evidence = read_tsv(out / "evidence.tsv")
    assert set(q) == {"a", "b"}
    assert evidence["set"] == [*sets, "small"]
    assert evidence["migration_changed"] == ["1", "0", "1", "1", "0", "NA"]
    assert evidence["migration_changed_q"] == [*(q[first] for first in "abaab"), "NA"]


def test_discovered_clusters_are_confirmed_intact(demo, tmp_path, out):
    clusters = read_gmt(demo / "discover" / "clusters.gmt")
    right, off = sorted(clusters, key=lambda name: len(clusters[name]))[:2]
    rng = np.random.default_rng(3)
    proteins = {f"SIMP{i:05}": random_protein(rng, 60 + i % 90) for i in range(1, 501)}
    write_fasta(tmp_path / "all.fasta", proteins)
    seen = [["id", "complex_mass", "subunit_mass", "fragments"]]
    for name, share in ((right, 1), (off, 0.5)):
        mass = share * sum(average_mass(proteins[member]) for member in clusters[name])
        subunit = proteins[clusters[name][0]]
        seen.append([name, mass, average_mass(subunit), " ".join(map(str, fragments(subunit)))])
    write_tsv(tmp_path / "seen.tsv", seen)
    steps = [
        step("discover", demo / "study" / "profiles.h5", shuffles=10),
        step(
            "mpc search", "seen.tsv", db="all.fasta", sets="@discover", sigma=5, **{"max-copies": 4}
        ),
        step(
            "coreg", demo / "study" / "tissues.tsv", sets="@discover", members="partial", draws=20
        ),
    ]
    run("run", write_job(tmp_path, steps), "--out", out)
    evidence = read_tsv(out / "evidence.tsv")
    assert evidence["set"] == list(clusters)
    assert set(evidence["source"]) == {"discover/clusters.gmt"}
    assert sets_with(out, "confirmed_intact") == {right}
    assert sets_with(out, "confirmed_intact", "0") == {off}
    assert len(sets_with(out, "coregulated", "NA")) < len(clusters) / 2


def test_assembled_cases_join_by_identifier(demo, tmp_path, out):
    def complex_of(name, mass):
        subunit = {"accession": "P1", "forms": [{"id": "P1", "mass": mass}]}
        return {"id": name, "subunits": [subunit | {"min_copies": 1, "max_copies": 4}]}

    complexes = [complex_of("SIM_2", 30000), complex_of("unlisted", 41000)]
    case = {"id": "seen", "observed_mass": 90000, "complexes": complexes}
    (tmp_path / "cases.json").write_text(json.dumps({"cases": [case]}))
    steps = [
        step("mpc assemble", "cases.json"),
        step("enrich", demo / "align" / "scores.tsv", sets=demo / "study" / "complexes.gmt"),
    ]
    run("run", write_job(tmp_path, steps), "--out", out)
    assert sets_with(out, "confirmed_intact") == sets_with(out, "n_supported", "2") == {"SIM_2"}
    assert (
        sets_with(out, "source", "mpc-assemble")
        == sets_with(out, "confirmed_intact", "0")
        == {"unlisted"}
    )
