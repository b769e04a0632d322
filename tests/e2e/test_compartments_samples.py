"""compartments with samples as replicates: hits, complexes, batches and correlated shifts."""

import numpy as np
import pytest
from program import assert_refused, run, run_record
from scipy import stats
from tables import (
    assert_close,
    assert_same_tables,
    numbers,
    read_tsv,
    rows_of,
    write_gmt,
    write_tsv,
)
from test_report_complexes import figure

N, SIDE = 600, 6
IDS = [f"P{i}" for i in range(N)]
NAMES = [f"{group}_{i}" for group in ("control", "case") for i in range(SIDE)]
IS_CASE = np.repeat([0.0, 1.0], SIDE)
INSIDE = np.arange(N) < N // 2
COLUMNS = {
    "pair": np.tile(np.arange(SIDE), 2),
    "day": np.array([0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1]),
    "age": np.array([31, 45, 52, 38, 60, 41, 66, 49, 58, 71, 35, 63]),
    "site": IS_CASE.astype(int),
}


def simulated_levels(seed):
    """Each protein has noise of its own size, and nothing changes."""
    random = np.random.default_rng(seed)
    noise = 0.2 * np.sqrt(4 / random.chisquare(4, (N, 1)))
    return random.normal(22, 2, (N, 1)) + noise * random.normal(size=(N, len(NAMES)))


def write_levels(folder, values, names):
    rows = ([name, *row] for name, row in zip(IDS, values.tolist(), strict=True))
    return write_tsv(folder / "levels.tsv", [["id", *names], *rows])


def command(folder, values):
    places = [[name, "nucleus" if INSIDE[i] else "mitochondrion"] for i, name in enumerate(IDS)]
    sheet = [[n, n.split("_")[0], *(c[i] for c in COLUMNS.values())] for i, n in enumerate(NAMES)]
    complexes = {f"C{first}": IDS[first : first + 6] for first in range(0, N, 6)}
    words = ["compartments", write_levels(folder, values, NAMES), "--normalize", "none"]
    words += ["--annotation", write_tsv(folder / "places.tsv", places)]
    words += ["--sets", write_gmt(folder / "complexes.gmt", complexes), "--baseline", "control"]
    header = ["sample", "group", *COLUMNS]
    return [*words, "--samples", write_tsv(folder / "sheet.tsv", [header, *sheet[::-1]])]


def least_squares(values, nuisance):
    """The contrast's weights over the observed values, those values, s2, and its degrees."""
    seen = ~np.isnan(values)
    design = np.column_stack([nuisance, IS_CASE])[seen]
    inverse, degrees = np.linalg.pinv(design), seen.sum() - np.linalg.matrix_rank(design)
    residuals = values[seen] - design @ inverse @ values[seen]
    return inverse[-1], values[seen], residuals @ residuals / degrees, degrees


def student(values, nuisance):
    weights, seen, s2, degrees = least_squares(values, nuisance)
    t = weights @ seen / np.sqrt(s2 * weights @ weights)
    return [weights @ seen, 2 * stats.t.sf(abs(t), degrees)]


def bh(p):
    order = np.argsort(p)[::-1]
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q


@pytest.mark.parametrize(
    ("options", "nuisance"),
    [
        ([], np.ones(len(NAMES))),
        (["--batch", "pair"], np.eye(SIDE)[COLUMNS["pair"]]),
        (
            ["--batch", "day", "--covariate", "age"],
            np.column_stack([np.eye(2)[COLUMNS["day"]], COLUMNS["age"]]),
        ),
    ],
)
def test_every_test_equals_least_squares(tmp_path, out, options, nuisance):
    values = simulated_levels(1) + 0.7 * np.outer(INSIDE, IS_CASE)
    values[np.arange(0, N, 5), np.arange(N // 5) % len(NAMES)] = np.nan
    run(*command(tmp_path, values), *options, "--out", out)
    proteins, cnv, complexes = (
        read_tsv(out / f"{n}.tsv") for n in ("proteins", "cnv", "complexes")
    )
    prior = rows_of(read_tsv(out / "summary.tsv"), "key", ["prior_df", "prior_var"])
    (d0, s0), slopes = numbers(prior["value"]), numbers(read_tsv(out / "models.tsv")["slope"])
    expected, x_and_y = [], []
    for row, residual in enumerate(numbers(cnv["residual"])):
        weights, seen, s2, degrees = least_squares(values[row], nuisance)
        variance = (degrees * s2 + d0 * s0) / (degrees + d0)
        of_x = 1 / len(seen) - weights * IS_CASE[~np.isnan(values[row])].mean()
        of_residual = of_x + weights - slopes[int(not INSIDE[row])] * of_x
        t = np.array([weights @ seen, residual]) / np.linalg.norm([weights, of_residual], axis=1)
        expected.append(2 * stats.t.sf(abs(t) / np.sqrt(variance), degrees + d0))
        x_and_y.append([of_x @ seen, (of_x + weights) @ seen])
    expected = np.array(expected)
    assert_close(np.column_stack([numbers(proteins[c]) for c in "xy"]), np.array(x_and_y), 1e-9)
    assert_close(numbers(proteins["p"]), expected[:, 0], 1e-6)
    assert_close(numbers(cnv["p_samples"]), expected[:, 1], 1e-6)
    assert_close(numbers(cnv["bh_samples"]), bh(expected[:, 1]), 1e-6)

    centred = values - np.nanmean(values, axis=1, keepdims=True)
    others = INSIDE & (np.arange(N) >= 6) & (numbers(cnv["hit"]) == 0)
    levels = np.nanmean(centred[:6], axis=0) - np.nanmean(centred[others], axis=0)
    first = rows_of(complexes, "complex", ["C0"])
    assert_close(
        numbers(first["sample_shift"] + first["p_samples"]), student(levels, nuisance), 1e-6
    )
    assert_close(numbers(complexes["q"]), bh(numbers(complexes["p_samples"])), 1e-6)

    whole = ~np.isnan(values).any(axis=1)
    levels = values[whole & INSIDE].mean(axis=0) - values[whole & ~INSIDE].mean(axis=0)
    size, p = student(levels, nuisance)
    shift = rows_of(read_tsv(out / "shifts.tsv"), "group", ["nucleus"])
    assert_close(numbers(shift["sample_shift"] + shift["p_samples"]), [size, p], 1e-6)
    assert f"nucleus {size:+.2f} (p {p:.2g})" in run_record(out)["findings"][0]
    assert f"{2**size:.2f}-fold" in run_record(out)["findings"][0]


def hits(out, column="cnv_hit"):
    return set(np.flatnonzero(numbers(read_tsv(out / "proteins.tsv")[column]) == 1))


def test_noisy_proteins_are_hits_only_by_the_papers_rule(tmp_path, out):
    values = simulated_levels(2)
    values[100:130] += np.random.default_rng(2).normal(0, 2, (30, len(NAMES)))
    values[:5] += 2 * IS_CASE
    run(*command(tmp_path, values), "--out", out)
    assert set(range(5)) <= hits(out)
    assert len(hits(out)) <= 7
    run(*command(tmp_path, values), "--hit-rule", "paper", "--force", "--out", out)
    assert len(hits(out)) >= 20
    assert "ignores the scatter" in run_record(out)["findings"][1]
    complexes = read_tsv(out / "complexes.tsv")
    assert complexes["q"] == complexes["bh"]


def test_members_that_vary_together_are_not_replicates(tmp_path, out):
    together = np.random.default_rng(3).normal(0, 0.4, (N // 6, len(NAMES)))
    values = simulated_levels(3) + np.repeat(together, 6, axis=0)
    values[:6] += 2 * IS_CASE
    run(*command(tmp_path, values), "--out", out)
    complexes = read_tsv(out / "complexes.tsv")
    assert complexes["hit"][0] == "1"
    assert numbers(complexes["hit"]).sum() <= 2
    assert np.mean(numbers(complexes["p"]) <= 0.05) > 0.25


@pytest.mark.parametrize("column", ["pair", "day"])
def test_a_batch_hides_changes_until_it_is_allowed_for(tmp_path, column):
    values = (
        simulated_levels(4) + np.random.default_rng(4).normal(0, 2, (N, SIDE))[:, COLUMNS[column]]
    )
    values[:10] += 1.5 * IS_CASE
    words = command(tmp_path, values)
    run(*words, "--out", tmp_path / "plain")
    run(*words, "--batch", column, "--threads", 1, "--out", tmp_path / "one")
    run(*words, "--batch", column, "--out", tmp_path / "many", ranks=2)
    assert_same_tables(tmp_path / "one", tmp_path / "many")
    assert len(hits(tmp_path / "plain") & set(range(10))) <= 3
    assert len(hits(tmp_path / "one") & set(range(10))) >= 9
    assert len(hits(tmp_path / "one")) <= 13


def test_a_protein_without_a_whole_pair_is_left_out(tmp_path, out):
    values = simulated_levels(5)
    values[0, 3:9] = np.nan
    run(*command(tmp_path, values), "--batch", "pair", "--min-observed", 2, "--out", out)
    assert read_tsv(out / "proteins.tsv")["first_id"] == IDS[1:]


def test_designs_that_cannot_be_tested_are_refused(tmp_path, out):
    words = command(tmp_path, simulated_levels(6))
    assert_refused(*words, "--batch", "site", out=out, mentions=["sheet.tsv", "site", "confounded"])
    assert_refused(*words, "--covariate", "mass", out=out, mentions=["mass", "age"])
    ratios = [word for word in words if word not in ("--baseline", "control")]
    assert_refused(*ratios, "--batch", "day", out=out, mentions=["need --baseline"])
    assert "coincide with the column 'site'" in run(*words, "--out", out).stderr


def test_without_replicates_there_is_only_a_ranking(tmp_path, out):
    words = command(tmp_path, simulated_levels(7))[:-4]
    run(*words, "--baseline", "control_0", "--treatment", "case_0", "--out", out)
    findings = run_record(out)["findings"][:2]
    assert all("only a ranking" in text and "(p " not in text for text in findings)
    assert set(read_tsv(out / "complexes.tsv")["hit"]) == {"NA"}


def test_groups_that_shift_together(tmp_path, browser):
    """Of the simulated groups, a and b move together; d is nearly c, and neither moves."""
    random = np.random.default_rng(8)
    values = random.normal(22, 2, (N, 1)) + random.normal(0, 0.5, (N, 9))
    spans = {"a": (0, 30), "b": (30, 60), "c": (100, 200), "d": (105, 200)}
    values[:60] += random.normal(0, 1, 9)
    groups = write_gmt(tmp_path / "g.gmt", {name: IDS[i:j] for name, (i, j) in spans.items()})
    names = [f"t{i}" for i in range(9)]
    words = ["compartments", write_levels(tmp_path, values, names), "--sets", groups]
    words += ["--baseline", "t0", "--treatment", ";".join(names[1:]), "--normalize", "none"]
    run(*words, "--threads", 1, "--out", tmp_path / "one")
    run(*words, "--out", tmp_path / "many", ranks=3)
    assert_same_tables(tmp_path / "one", tmp_path / "many")
    table = read_tsv(tmp_path / "one/correlations.tsv")
    changes = values[:, 1:] - values[:, :1]
    shifts = {
        name: changes[i:j].mean(axis=0) - changes.mean(axis=0) for name, (i, j) in spans.items()
    }
    pairs = list(zip(table["group_a"], table["group_b"], strict=True))
    assert len(pairs) == 6
    assert_close(
        numbers(table["r"]), [stats.pearsonr(shifts[a], shifts[b])[0] for a, b in pairs], 1e-9
    )
    together, overlapping = pairs.index(("a", "b")), pairs.index(("c", "d"))
    assert float(table["bh"][together]) < 0.01
    assert float(table["r_random"][overlapping]) > 0.9
    assert float(table["p"][overlapping]) > 0.05
    page = browser.open(tmp_path / "one/report.html")
    page.click_row("correlations")
    assert "log2 shift" in figure(page, "Shifts of a pair").text
    page.assert_sound()
