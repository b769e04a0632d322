"""compartments on simulated data."""

from pathlib import Path

import numpy as np
import pytest
from program import Word, assert_refused, run
from scipy import stats
from tables import (
    assert_close,
    assert_same_tables,
    number_columns,
    numbers,
    read_lanes,
    read_tsv,
    rows_of,
    write_tsv,
)

CONTRAST = ["--baseline", "control_*", "--treatment", "case_*"]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("compartments") / "study"
    run("simulate", "--samples", 4, "--slices", 10, "--tissues", 3, "--out", folder)
    return folder


def words(simulated: Path, table: Path | None = None) -> list[Word]:
    return [
        "compartments",
        table or simulated / "abundances.tsv",
        "--annotation",
        simulated / "compartments.tsv",
    ]


def test_cnv_finds_the_changed_proteins_and_not_the_doubled_compartment(
    simulated: Path, out: Path
) -> None:
    run(*words(simulated), *CONTRAST, "--out", out)
    truth, proteins = read_tsv(simulated / "compartments.tsv"), read_tsv(out / "proteins.tsv")
    changed, hit = numbers(truth["change"]) != 0, numbers(proteins["cnv_hit"]) == 1
    doubled = (np.array(truth["compartments"]) == "mitochondrion") & ~changed
    assert changed.sum() == 20
    assert hit[changed].all()
    assert hit[doubled].mean() < 0.01
    assert np.mean(numbers(proteins["bh"])[doubled] < 0.1) > 0.9
    shift = rows_of(read_tsv(out / "shifts.tsv"), "group", ["mitochondrion"])
    assert float(shift["ci_low"][0]) < 1 < float(shift["ci_high"][0])
    assert float(shift["p_samples"][0]) < 1e-4


def test_shifts_and_models_against_scipy(simulated: Path, out: Path) -> None:
    run(*words(simulated), *CONTRAST, "--normalize", "none", "--out", out)
    values = number_columns(read_tsv(simulated / "abundances.tsv"))
    own = np.array(read_tsv(simulated / "compartments.tsv")["compartments"]) == "nucleus"
    x, y = values[:, :4].mean(axis=1), values[:, 4:].mean(axis=1)
    levels = values[own].mean(axis=0) - values[~own].mean(axis=0)
    shift, model = (
        rows_of(read_tsv(out / f"{name}.tsv"), "group", ["nucleus"])
        for name in ("shifts", "models")
    )
    line = stats.linregress(x[own], y[own])
    assert_close(
        numbers(
            shift["p_rest"]
            + shift["p_all"]
            + shift["p_samples"]
            + model["slope"]
            + model["t_slope"]
        ),
        [
            stats.mannwhitneyu((y - x)[own], (y - x)[~own]).pvalue,
            stats.mannwhitneyu((y - x)[own], y - x).pvalue,
            stats.ttest_ind(levels[4:], levels[:4]).pvalue,
            line.slope,
            line.slope / line.stderr,
        ],
        1e-6,
    )


def test_with_nothing_planted_only_the_test_across_samples_holds_its_level(
    tmp_path: Path, out: Path
) -> None:
    """Each of 400 organelles varies on its own from sample to sample."""
    random = np.random.default_rng(1)
    groups = np.repeat(np.arange(400), 15)
    values = (
        random.normal(25, 2, (len(groups), 1))
        + random.normal(0, 0.25, (len(groups), 8))
        + random.normal(0, 0.15, (400, 8))[groups]
    )
    values[random.random(values.shape) < 0.02] = np.nan
    header = ["id", *(f"{group}_{i}" for group in ("control", "case") for i in range(4))]
    table = write_tsv(
        tmp_path / "table.tsv",
        [header, *([f"P{i}", *row] for i, row in enumerate(values.tolist()))],
    )
    annotation = write_tsv(
        tmp_path / "groups.tsv", [[f"P{i}", f"organelle {g}"] for i, g in enumerate(groups)]
    )
    run("compartments", table, *CONTRAST, "--annotation", annotation, "--out", out)
    shifts = read_tsv(out / "shifts.tsv")
    assert len(shifts["group"]) == 400
    assert 0.025 <= np.mean(numbers(shifts["p_samples"]) <= 0.05) <= 0.075
    assert np.mean(numbers(shifts["p_rest"]) <= 0.05) > 0.2


def test_a_sheet_gives_several_contrasts_on_any_layout(simulated: Path, tmp_path: Path) -> None:
    groups = {
        "control_1": "wt",
        "control_2": "wt",
        "control_3": "mock",
        "control_4": "mock",
        "case_1": "ko",
        "case_2": "ko",
    }
    sheet = write_tsv(tmp_path / "sheet.tsv", [["sample", "group"], *groups.items()])
    command: list[Word] = [
        *words(simulated),
        "--samples",
        sheet,
        "--baseline",
        "wt",
        "--sets",
        simulated / "complexes.gmt",
    ]
    run(*command, "--threads", 1, "--out", tmp_path / "one")
    run(*command, "--threads", 2, "--out", tmp_path / "many", ranks=3)
    assert_same_tables(tmp_path / "one", tmp_path / "many")
    run(
        *words(simulated),
        "--baseline",
        "control_1,control_2",
        "--treatment",
        "case_1,case_2",
        "--out",
        tmp_path / "alone",
    )
    both = read_tsv(tmp_path / "one/proteins.tsv")
    assert list(dict.fromkeys(both["contrast"])) == ["mock", "ko"]
    assert both["t"][3000:] == read_tsv(tmp_path / "alone/proteins.tsv")["t"]


def test_a_store_gives_lane_totals(simulated: Path, out: Path) -> None:
    run(
        *words(simulated, simulated / "profiles.h5"),
        "--baseline",
        "control",
        "--normalize",
        "none",
        "--out",
        out,
    )
    totals = np.array([lane.sum(axis=1) for lane in read_lanes(simulated / "profiles.h5").values()])
    logs = np.log2(totals[:, (totals > 0).all(axis=0)])
    assert_close(
        numbers(read_tsv(out / "proteins.tsv")["logFC"]),
        logs[2:].mean(axis=0) - logs[:2].mean(axis=0),
        absolute=1e-10,
    )


def test_ratios_and_time_series(simulated: Path, tmp_path: Path) -> None:
    values = number_columns(read_tsv(simulated / "abundances.tsv"))
    run(*words(simulated), "--treatment", "case_*", "--out", tmp_path / "ratios")
    assert_close(
        numbers(read_tsv(tmp_path / "ratios/proteins.tsv")["logFC"]),
        values[:, 4:].mean(axis=1),
        1e-12,
    )
    assert set(read_tsv(tmp_path / "ratios/models.tsv")["slope"]) == {"NA"}
    run(
        *words(simulated),
        "--baseline",
        "control_1",
        "--treatment",
        "control_2;case_1",
        "--time-series",
        "--out",
        tmp_path / "times",
    )
    own = np.array(read_tsv(simulated / "compartments.tsv")["compartments"]) == "mitochondrion"
    times = read_tsv(tmp_path / "times/timecourse.tsv")
    assert (times["time"][-1], times["group"][-1]) == ("case_1", "mitochondrion")
    assert_close(
        float(times["p"][-1]), stats.mannwhitneyu(values[own, 4], values[own, 0]).pvalue, 1e-6
    )


def test_a_model_without_a_slope_calls_no_hits(simulated: Path, tmp_path: Path, out: Path) -> None:
    ids = read_tsv(simulated / "abundances.tsv")["id"]
    values = 20 + np.random.default_rng(5).standard_t(3, (len(ids), 2))
    table = write_tsv(
        tmp_path / "noise.tsv",
        [["id", "a", "b"], *([i, *v] for i, v in zip(ids, values.tolist(), strict=True))],
    )
    assert (
        "no hits are called"
        in run(*words(simulated, table), "--baseline", "a", "--treatment", "b", "--out", out).stderr
    )
    models = read_tsv(out / "models.tsv")
    flagged = np.array(models["status"]) == "not significant"
    assert numbers(models["n_q10"])[flagged].sum() > 0
    assert numbers(models["hits"])[flagged].sum() == 0


def test_ontology_with_cycles_and_retired_terms(tmp_path: Path, out: Path) -> None:
    stanzas = [
        "id: GO:0005737",
        "id: GO:0005739\nalt_id: GO:0000001\n"
        "relationship: part_of GO:0005737 ! cytoplasm\nis_a: GO:0000002",
        "id: GO:0000002\nis_a: GO:0005739 {source=x}",
        "id: GO:0000003\nis_obsolete: true\nreplaced_by: GO:0000001",
        "id: GO:0000004\nis_obsolete: true\nreplaced_by: GO:0000004\nis_a: GO:0005737",
        "id: GO:0000005\nrelationship: has_part GO:0005737",
        "id: GO:0005634",
    ]
    obo = tmp_path / "go.obo"
    obo.write_text("".join(f"[Term]\n{stanza}\n\n" for stanza in stanzas))
    lines = [(f"P{i}", "", f"GO:000000{i}") for i in range(1, 6)] + [
        ("P6", "NOT|located_in", "GO:0005737"),
        ("P6", "", "GO:0005634"),
        ("P1", "", "GO:0005634"),
    ]
    gaf = write_tsv(
        tmp_path / "go.gaf",
        [
            ["!gaf-version: 2.2"],
            *(["DB", p, "", q, term, "", "IDA", "", "C"] for p, q, term in lines),
        ],
    )
    table = write_tsv(
        tmp_path / "table.tsv",
        [["id", "a", "b"], *([f"P{i}", 20 + i, 20 + i * i % 5] for i in range(1, 7))],
    )
    command: list[Word] = [
        "compartments",
        table,
        "--baseline",
        "a",
        "--treatment",
        "b",
        "--annotation",
        gaf,
    ]
    assert "ignored 1 annotations" in run(*command, "--ontology", obo, "--out", out).stderr
    inside = "cytoplasm;mitochondrion"
    assert read_tsv(out / "proteins.tsv")["groups"] == [
        f"nucleus;{inside}",
        inside,
        inside,
        "",
        "",
        "nucleus",
    ]
    assert_refused(*command, out=tmp_path / "other", mentions=["go.gaf, line 2", "--ontology"])


def test_exclusive_models_leave_out_proteins_of_two_compartments(
    simulated: Path, tmp_path: Path, out: Path
) -> None:
    ids = read_tsv(simulated / "abundances.tsv")["id"]
    labels = ["nucleus", "nucleus;cytoplasm", "cytoplasm;mitochondrion", "cytoplasm", "cytoplasm"]
    annotation = write_tsv(
        tmp_path / "places.tsv",
        [["protein", "compartments"], *([name, labels[i % 5]] for i, name in enumerate(ids))],
    )
    run(
        "compartments",
        simulated / "abundances.tsv",
        *CONTRAST,
        "--annotation",
        annotation,
        "--exclusive",
        "--out",
        out,
    )
    assert read_tsv(out / "models.tsv")["n"] == ["600", "1200", "600"]


def test_bad_input_is_named(simulated: Path, tmp_path: Path, out: Path) -> None:
    foreign = write_tsv(
        tmp_path / "foreign.tsv", [["protein", "compartments"], ["Q11111", "nucleus"]]
    )
    assert_refused(
        "compartments",
        simulated / "abundances.tsv",
        *CONTRAST,
        "--annotation",
        foreign,
        out=out,
        mentions=["Q11111", "SIMP00001"],
    )
    assert_refused(
        *words(simulated),
        "--baseline",
        "control_*",
        "--treatment",
        "KO_*",
        out=out,
        mentions=["KO_*", "control_1"],
    )
    assert_refused(
        *words(simulated),
        "--baseline",
        "control_*",
        "--treatment",
        "control_1",
        out=out,
        mentions=["control_1", "twice"],
    )
    assert_refused(
        *words(simulated), *CONTRAST, "--min-observed", 5, out=out, mentions=["--min-observed"]
    )
    assert "logarithms already" in run(*words(simulated), *CONTRAST, "--log", "--out", out).stderr


def test_an_offset_between_the_conditions_is_pointed_out(simulated, tmp_path, out):
    table = read_tsv(simulated / "abundances.tsv")
    for name in table:
        if name.startswith("case_"):
            table[name] = numbers(table[name]) + 2
    path = write_tsv(tmp_path / "offset.tsv", [list(table), *zip(*table.values(), strict=True)])
    command = [*words(simulated, path), *CONTRAST, "--force", "--out", out, "--normalize"]
    assert "went up, which looks like an offset" in run(*command, "none").stderr
    assert "offset between" not in run(*command, "tests-only").stderr
