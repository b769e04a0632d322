"""`compare` on simulated and constructed lanes: against NumPy, planted truth and nulls."""

from dataclasses import replace

import numpy as np
import pytest
from comparisons import arguments, compare, count_hits, share_below, total
from program import PROGRAM, assert_refused, attempt
from tables import assert_close, numbers, read_lanes, read_tsv, rows_of, write_tsv

from benchmarks.analyses import compare_numpy, compare_warp
from benchmarks.analyses import compare_recipes as recipes

GELS = list("xyzxyzxxyzyz")
AGES = np.array([31.0, 45, 52, 38, 67, 59, 44, 71, 63, 50, 36, 58])


def simulate(folder, seed, **options):
    return recipes.simulate(PROGRAM, folder / "simulated", seed, **options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compare")


@pytest.fixture(scope="module")
def planted(folder):
    """Six controls, then six cases."""
    return simulate(folder, 1, samples=12, proteins=400, slices=40, shifted=4)


@pytest.fixture(scope="module")
def null(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("null"), 2, samples=12, shifted=0)


@pytest.fixture(scope="module")
def plain(planted, folder):
    return compare(planted, folder / "plain")


def with_lanes(study, lanes):
    return replace(
        study, lanes=[study.lanes[k] for k in lanes], groups=[study.groups[k] for k in lanes]
    )


def in_group(study, group, change):
    pairs = zip(study.lanes, study.groups, strict=True)
    return replace(study, lanes=[change(lane) if own == group else lane for lane, own in pairs])


def assert_found(score, least=0.98):
    assert (score.found_shares >= least).all()
    assert score.false_share <= 0.08


def assert_same_p(ours, theirs, within=0.01):
    assert_close(
        np.log10(ours + 1e-250), np.log10(theirs + 1e-250), relative=within, absolute=within
    )


def assert_equals_numpy(found, batches=(), covariates=(), listed=None):
    """The tests get the program's warps, so that one tie in a path cannot move every p."""
    study = found.study
    assert_close(found.warps(), compare_warp.find_warps(study.lanes), absolute=0.1)
    design = compare_numpy.make_design(study.groups, study.contrast, batches, covariates)
    expected = compare_numpy.compare(
        study.lanes, design, list(study.sets.values()), found.warps(), listed
    )
    for column in "shape_p", "amount_p", "p", "q":
        assert_same_p(found.proteins(column), expected.proteins[column])
    tested = np.isfinite(found.proteins("amount_p"))
    assert_close(
        found.proteins("log2_ratio")[tested], expected.proteins["log2_ratio"][tested], absolute=1e-3
    )
    for column in "own_p", "competitive_p", "p", "q":
        assert_same_p(found.complexes(column), expected.complexes[column])


def test_equals_numpy(plain):
    assert_equals_numpy(plain)


@pytest.mark.parametrize(
    ("batches", "has_age"),
    [(["gel"], False), (["pair"], False), (["gel", "day"], False), ([], True), (["gel"], True)],
)
def test_adjusted_designs_equal_numpy(planted, tmp_path, batches, has_age):
    columns = {"gel": GELS, "pair": list("abcdef") * 2, "day": list("mmmmttmmtttt"), "age": AGES}
    words = ["--batch", ",".join(batches)] if batches else []
    words += ["--covariate", "age"] if has_age else []
    found = compare(planted, tmp_path, *words, columns=columns)
    assert_equals_numpy(found, [columns[name] for name in batches], [AGES] * has_age)


def test_two_lanes_against_two_equal_numpy(planted, tmp_path):
    assert_equals_numpy(compare(with_lanes(planted, [0, 1, 10, 11]), tmp_path))


def test_three_groups_equal_numpy(planted, tmp_path):
    groups = ["other"] * 3 + planted.groups[3:]
    assert_equals_numpy(compare(replace(planted, groups=groups), tmp_path))


def test_proteins_that_lanes_lack_equal_numpy(planted, tmp_path):
    random = np.random.default_rng(1)
    chance = random.uniform(-1, 1, (len(planted.ids), 1))
    lanes = [lane * (random.random(chance.shape) > chance) for lane in planted.lanes]
    found = compare(replace(planted, lanes=lanes, batch=GELS), tmp_path)
    assert np.isnan(found.proteins("shape_p")).sum() > np.isnan(found.proteins("p")).sum() > 0
    assert_equals_numpy(found, [GELS])


def test_lanes_of_unequal_length_equal_numpy(planted, tmp_path):
    lanes = [lane[:, : 40 - k % 3] for k, lane in enumerate(planted.lanes)]
    assert_equals_numpy(compare(replace(planted, lanes=lanes), tmp_path))


def test_a_list_normalises_as_in_numpy(planted, tmp_path):
    listed = np.arange(len(planted.ids)) % 3 == 0
    path = write_tsv(tmp_path / "list.txt", [[name] for name in planted.ids[::3]])
    assert_equals_numpy(compare(planted, tmp_path, "--normalize", f"list:{path}"), listed=listed)


@pytest.mark.parametrize("isa", ["plain", "neon", "avx2", "avx512"])
def test_instruction_sets_agree(plain, tmp_path, isa):
    outcome = attempt(
        *arguments(plain.study, tmp_path), "--isa", isa, "--no-report", "--out", tmp_path / "r"
    )
    if outcome.returncode and isa != "plain":
        assert isa in outcome.stderr  # this processor lacks it
        return
    found = replace(plain, out=tmp_path / "r")
    assert_close(found.warps(), plain.warps(), absolute=1e-3)
    assert_same_p(found.proteins("p"), plain.proteins("p"), 1e-3)
    assert_same_p(found.complexes("p"), plain.complexes("p"), 1e-3)


def test_the_aligned_store_holds_the_warped_and_scaled_lanes(plain):
    factors = numbers(plain.table("norm_factors")["factor"])
    expected = compare_warp.resample(plain.study.lanes, plain.warps()) * factors[:, None]
    stored = np.stack(list(read_lanes(plain.out / "aligned.h5").values()), 1)
    assert_close(stored, expected, relative=1e-6, absolute=1e-9 * expected.max())


@pytest.mark.many_draws
@pytest.mark.parametrize(("n_lanes", "n_runs"), [(4, 3), (6, 3), (20, 1), (50, 1), (200, 1)])
def test_planted_changes_are_found_with_and_without_a_batch(tmp_path, n_lanes, n_runs):
    studies = [simulate(tmp_path, seed, samples=n_lanes) for seed in range(21, 21 + n_runs)]
    batched = [recipes.with_batch(study, seed) for seed, study in enumerate(studies)]
    for chosen in [studies, batched] if n_lanes > 4 else [studies]:
        runs = [compare(study, tmp_path / str(k)) for k, study in enumerate(chosen)]
        assert_found(total([found.protein_score() for found in runs]))
        assert total([found.set_score() for found in runs]).found_shares >= 0.98


@pytest.mark.many_draws
def test_few_null_runs_of_two_against_two_report_anything(tmp_path):
    runs = (
        compare(simulate(tmp_path, seed, samples=4, shifted=0), tmp_path) for seed in range(21, 51)
    )
    hits = np.array([(count_hits(one.proteins()), count_hits(one.complexes())) for one in runs])
    assert ((hits > 0).sum(0) <= 3).all()


def test_a_batch_alone_is_no_finding(null, tmp_path):
    found = compare(recipes.with_batch(null, 1), tmp_path)
    assert count_hits(found.proteins()) == count_hits(found.complexes()) == 0
    assert 0.02 <= share_below(found.proteins("amount_p")) <= 0.08
    assert "SIM" not in found.said.partition("proteins differ")[2]


def test_warps_that_follow_a_covariate_are_no_change_of_shape(null, tmp_path):
    """With these ages the contrast of the warps is three times the difference of their means."""
    ages = AGES + 25 * (np.array(null.groups) == "case")
    found = compare(null, tmp_path, "--covariate", "age", columns={"age": ages})
    assert count_hits(found.proteins("shape_q")) == 0


@pytest.mark.many_draws
def test_a_covariate_takes_its_own_effect_away(tmp_path):
    """Cases are older, every protein follows age, and one in twenty is halved in the cases."""
    halved = np.arange(600) % 20 == 0
    scores = []
    for seed in range(2, 8):
        null = simulate(tmp_path, seed, samples=12, shifted=0)
        ages = AGES + 25 * (np.array(null.groups) == "case")
        slopes = np.random.default_rng(seed).normal(0, 0.02, (600, 1))
        lanes = [x * np.exp(slopes * (age - 60)) for x, age in zip(null.lanes, ages, strict=True)]
        study = in_group(replace(null, lanes=lanes), "case", lambda x: x / (1 + halved[:, None]))
        found = compare(study, tmp_path, "--covariate", "age", columns={"age": ages})
        scores.append(recipes.count_hits(np.where(halved, 0, -1), ~halved, found.proteins()))
    assert_found(total(scores), least=0.9)
    assert count_hits(compare(study, tmp_path).proteins()[~halved]) > 30


def test_any_difference_sees_the_group_that_the_contrast_leaves_out(tmp_path):
    runs = []
    for seed in 1, 2, 3:
        study = simulate(tmp_path, seed, samples=12)
        groups = ["case" if own == "case" else "AB"[k % 2] for k, own in enumerate(study.groups)]
        runs.append(
            compare(replace(study, groups=groups, contrast=("A", "B")), tmp_path / str(seed))
        )
    assert sum(count_hits(found.proteins()) for found in runs) <= 1
    assert_found(total([found.protein_score("any_q") for found in runs]))


def test_four_null_groups_do_not_differ(null, tmp_path):
    found = compare(replace(null, groups=list("ABCD") * 3, contrast=("A", "B")), tmp_path)
    assert count_hits(found.proteins("any_q")) == 0
    assert 0.005 <= share_below(found.proteins("any_p")) <= 0.07


def test_peaks_masses_and_assembled_shares_follow_the_planted_truth(tmp_path):
    """Twenty proteins lose half of their 1,000 kDa peak to their monomer, at 50 kDa."""
    random = np.random.default_rng(1)
    slices = np.arange(1, 41)
    kda = 10 ** (3.5 - slices / 20)
    apexes = np.vstack([[[10, 36]] * 20, random.uniform((3, 25), (18, 38), (280, 2))])
    peaks = np.exp(-(((slices - apexes[..., None]) / 1.5) ** 2) / 2)
    lanes = []
    for is_case in [False] * 4 + [True] * 4:
        shares = np.tile([0.8, 0.2], (300, 1))
        shares[:20] = (0.4, 0.6) if is_case else (0.8, 0.2)
        lanes.append(
            1e6 * np.einsum("ik,iks->is", shares, peaks) * random.lognormal(0, 0.1, (300, 40))
        )
    ids = [f"P{i}" for i in range(300)]
    sets = {f"S{k}": np.arange(20 * k, 20 * k + 20) for k in range(15)}
    study = recipes.Study("peaks", ids, ids, lanes, list("BBBBAAAA"), ("A", "B"), sets)
    markers = write_tsv(
        tmp_path / "markers.tsv",
        [("fraction", "mass_kda"), *zip(slices[::9], kda[::9], strict=True)],
    )
    masses = write_tsv(tmp_path / "masses.tsv", [("id", "mass_kda"), *((name, 50) for name in ids)])
    found = compare(study, tmp_path, "--markers", markers, "--monomer-mass", f"table:{masses}")
    for column, truth in ("lost_kda", 1000), ("gained_kda", 50), ("moved_share", 0.4):
        assert_close(found.proteins(column)[:20], [truth] * 20, relative=0.15)
        assert_close(found.complexes(column)[0], truth, relative=0.05)
    assert_close(found.proteins("assembled_a")[:20], [0.4] * 20, absolute=0.03)
    assert_close(found.proteins("assembled_b")[:20], [0.8] * 20, absolute=0.03)
    assert count_hits(found.proteins("assembled_q")[:20]) == 20
    assert count_hits(found.proteins("assembled_q")[20:]) <= 2
    assert rows_of(found.table("peaks"), "id", ["P0"])["change"] == ["gained"]
    assert "S0: lost at 1000 kDa and gained at 50 kDa" in found.said


def test_the_assembled_share_falls_in_simulated_assembly_defects(planted, folder, tmp_path):
    source = folder / "simulated"
    masses = f"table:{source / 'truth_proteins.tsv'}"
    found = compare(
        planted, tmp_path, "--markers", source / "markers.tsv", "--monomer-mass", masses
    )
    truth = rows_of(read_tsv(source / "truth_proteins.tsv"), "id", planted.ids)
    assert_close(found.proteins("monomer_kda"), numbers(truth["mass_kda"]), relative=1e-9)
    assert_found(found.protein_score("assembled_q"), least=0.9)
    change = found.proteins("assembled_a") - found.proteins("assembled_b")
    assert np.nanmax(change[recipes.protein_kinds(planted) >= 0]) < 0


@pytest.mark.parametrize(
    ("option", "cells", "cause"),
    [
        ("--batch", list("xxxxxxyyyyyy"), "confounded"),
        ("--batch", list("wwwxxxyyyzzz"), "confounded"),
        ("--batch", list("abcdefghijkl"), "confounded"),
        ("--covariate", [3] * 6 + [7] * 6, "confounded"),
        ("--batch", [*GELS[:4], "", *GELS[5:]], "'L5' has no value"),
        ("--covariate", [*AGES[:4], "NA", *AGES[5:]], "'L5' has no value"),
        ("--covariate", GELS, "'x' is not a number"),
        ("--batch", list("abcdefaghijk"), "left to measure the noise"),
    ],
)
def test_a_design_that_cannot_be_tested_is_refused(planted, tmp_path, out, option, cells, cause):
    words = arguments(planted, tmp_path, {"extract": cells})
    assert_refused(*words, option, "extract", out=out, mentions=["extract", cause])


def test_groups_that_coincide_with_a_column_get_a_warning(planted, tmp_path):
    said = compare(planted, tmp_path, columns={"gel": list("xxxxxxyyyyyy"), "day": GELS}).said
    assert "coincide with the column 'gel'" in said
    assert "'day'" not in said


def test_one_lane_in_a_group_gives_ratios_but_no_p(planted, tmp_path):
    found = compare(with_lanes(planted, [0, 1, 2, 11]), tmp_path)
    assert "case has only one lane" in found.said
    for name in "proteins", "complexes", "peaks", "complex_peaks":
        table = found.table(name)
        assert {
            cell for key in table if key[-2:] in ("p", "q", "_p", "_q") for cell in table[key]
        } == {"NA"}
    assert np.isfinite(found.proteins("log2_ratio")).mean() > 0.9


def test_two_pairs_get_a_warning(planted, tmp_path):
    study = replace(with_lanes(planted, [0, 1, 10, 11]), batch=list("abab"))
    assert "one degree of freedom" in compare(study, tmp_path).said


@pytest.mark.parametrize(("start", "end"), [(6, 0), (0, 6)])
def test_different_mass_ranges_give_no_false_certainty(null, tmp_path, start, end):
    found = compare(recipes.with_cut_cases(null, start, end), tmp_path)
    assert f"different mass ranges: their {'first' if start else 'last'} slices" in found.said
    assert "proteins are not tested" in found.said
    assert count_hits(found.proteins()) <= 2
    assert count_hits(found.complexes()) == 0
    peaks = found.table("peaks")
    owners = rows_of(found.table("proteins"), "id", peaks["id"])
    assert (np.isnan(numbers(peaks["p"])) == np.isnan(numbers(owners["p"]))).all()


def test_copies_of_a_lane_are_no_replicates(null, tmp_path):
    for lanes in [0, 0, 0, 0], [0, 0, 11, 11]:
        found = compare(
            replace(with_lanes(null, lanes), groups=["control"] * 2 + ["case"] * 2), tmp_path
        )
        assert count_hits(found.proteins()) == count_hits(found.complexes()) == 0
        assert count_hits(numbers(found.table("peaks")["q"])) == 0


def test_a_single_protein_is_tested_by_its_own_scatter(null, tmp_path):
    study = replace(
        null, ids=null.ids[:1], genes=null.ids[:1], lanes=[x[:1] for x in null.lanes], sets={}
    )
    assert compare(study, tmp_path).proteins()[0] > 0.05
    raised = compare(in_group(study, "case", lambda x: 50 * x), tmp_path, "--normalize", "none")
    assert raised.proteins("amount_p")[0] < 1e-3


def test_one_slice_leaves_the_amount(null, tmp_path):
    gains = np.where(np.arange(len(null.ids)) < 20, 4, 1)[:, None]
    study = replace(null, lanes=[lane.sum(1, keepdims=True) for lane in null.lanes])
    found = compare(in_group(study, "case", lambda x: gains * x), tmp_path)
    assert not (found.proteins("shape_p") < 1).any()
    assert count_hits(found.proteins()[:20]) >= 18
    assert count_hits(found.proteins()[20:]) <= 2


def test_an_empty_lane_is_refused(planted, tmp_path, out):
    study = replace(planted, lanes=[lane * (k != 2) for k, lane in enumerate(planted.lanes)])
    assert_refused(*arguments(study, tmp_path), out=out, mentions=["'L3'", "all zero"])


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_the_unit_of_intensity_does_not_matter(plain, tmp_path, unit):
    found = compare(replace(plain.study, lanes=[unit * x for x in plain.study.lanes]), tmp_path)
    assert_same_p(found.proteins("p"), plain.proteins("p"), 1e-3)
    assert_same_p(found.complexes("p"), plain.complexes("p"), 1e-3)


def test_a_contrast_may_name_lanes(planted, tmp_path):
    named = compare(replace(planted, contrast=("L11+L12", "L1+L2")), tmp_path / "named")
    alone = compare(with_lanes(planted, [0, 1, 10, 11]), tmp_path / "alone")
    assert_same_p(named.proteins("p"), alone.proteins("p"), 1e-9)


@pytest.mark.parametrize("groups", ["AAAAAABBBBBB", "AAAACCBBBBCC"])
def test_the_reverse_contrast_turns_only_the_signs(planted, tmp_path, groups):
    study = replace(planted, groups=list(groups))
    found = compare(replace(study, contrast=("A", "B")), tmp_path / "forth")
    back = compare(replace(study, contrast=("B", "A")), tmp_path / "back")
    assert_same_p(found.proteins("p"), back.proteins("p"), 1e-3)
    assert_close(found.proteins("log2_ratio"), -back.proteins("log2_ratio"), absolute=1e-6)


def test_only_keeps_the_listed_proteins_and_the_factors_of_all(plain, tmp_path):
    path = write_tsv(tmp_path / "list.txt", [[name] for name in plain.study.ids[::2]])
    found = compare(plain.study, tmp_path, "--only", f"list:{path}")
    assert sorted(found.table("proteins")["id"]) == plain.study.ids[::2]
    assert found.table("norm_factors") == plain.table("norm_factors")
    assert found.protein_score().false_share <= 0.08


def test_loading_is_a_change_only_without_normalisation(null, tmp_path):
    study = in_group(null, "case", lambda x: 8 * x)
    assert count_hits(compare(study, tmp_path).proteins()) == 0
    few = with_lanes(study, [0, 1, 10, 11])
    totals = np.array([lane.sum(1) for lane in few.lanes])
    logs = np.log2(totals + np.quantile(totals[totals > 0], 0.05))
    ratios = compare(few, tmp_path, "--normalize", "none").proteins("log2_ratio")
    assert_close(ratios, logs[2:].mean(0) - logs[:2].mean(0), absolute=1e-6)


def test_the_warp_is_kept_only_where_it_helps(plain, tmp_path):
    assert "lanes were warped" in plain.said
    assert not compare(plain.study, tmp_path, "--warp", "none").warps().any()
    straight = simulate(tmp_path, 3, samples=6, proteins=300, warp=0)
    found = compare(straight, tmp_path)
    assert "lanes were not warped" in found.said
    assert not found.warps().any()
    assert "lanes were warped" in compare(straight, tmp_path, "--warp", "smooth").said
