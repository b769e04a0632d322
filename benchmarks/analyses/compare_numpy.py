"""`compare` in vectorised NumPy: the benchmark's peer, and the tests' independent answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from benchmarks.analyses import compare_warp as warping
from benchmarks.analyses.compare_model import (
    Test,
    benjamini_hochberg,
    fisher,
    join,
    least_squares,
    moderated_test,
)
from benchmarks.analyses.compare_peaks import compare_peaks
from benchmarks.analyses.compare_warp import Array, divide

SHARED_MISALIGNMENT = 2  # the slopes' weight in the correlation among subunits
DROPOUT_VARIANCE = 0.5  # of log2 amount, for a protein in one slice
MOST_IMBALANCE = 2.5  # of the hidden factor between the groups, in standard errors
MOST_OUTSIDE = 0.1  # of a tested protein, beyond the mass range that the groups share


@dataclass(frozen=True)
class Design:
    """Lanes of other groups are in neither `a` nor `b`, and have columns in `nuisance`."""

    a: Array
    b: Array
    nuisance: Array  # lanes x columns, the constant included

    def matrix(self) -> Array:
        return np.column_stack([self.nuisance, self.a]).astype(float)


@dataclass(frozen=True)
class Aspect:
    """Shape or amount: the proteins' rows, and their test."""

    rows: Array
    used: Array
    design: Array
    slopes: Array
    test: Test


@dataclass(frozen=True)
class Result:
    warps: Array
    proteins: dict[str, Array]
    complexes: dict[str, Array]
    peaks: dict[str, Array]


def make_design(
    groups: Sequence[str],
    contrast: tuple[str, str],
    batches: Sequence[Sequence[str]] = (),
    covariates: Sequence[Array] = (),
) -> Design:
    labels = np.array(groups)
    columns = [np.ones(len(labels))]
    columns += [labels == other for other in sorted(set(groups) - set(contrast))]
    columns += [np.array(batch) == level for batch in batches for level in sorted(set(batch))[1:]]
    columns += [(x - x.mean()) / x.std() for x in covariates]
    return Design(labels == contrast[0], labels == contrast[1], np.column_stack(columns))


def shape_aspect(aligned: Array, widths: Array, warps: Array, design: Design) -> Aspect:
    totals = aligned.sum(2)
    used = totals > 0
    seen, n_used = used.any(1), np.maximum(used.sum(1), 1)
    rows = warping.shape_rows(aligned)
    level = np.log(np.where(used, totals, 1)).sum(1) / n_used
    level[~seen] = np.median(level[seen])
    sharpness = (warping.unit_sum(np.einsum("ilt,ilt->it", rows, rows)) ** 2).sum(1)
    spread = -np.log(np.where(seen, sharpness, 1 / aligned.shape[2]))
    gap = np.sqrt(((np.linalg.pinv(design.matrix())[-1] @ warps) ** 2).mean())
    slopes = 0.1 * (1 + gap) * np.diff(rows.sum(1) / n_used[:, None], axis=1)
    fit = least_squares(rows, used, design.matrix())
    test = moderated_test(fit, [level, widths, spread], (slopes**2).sum(1))
    test.p[(used[:, design.a].sum(1) < 2) | (used[:, design.b].sum(1) < 2)] = np.nan
    return Aspect(rows, used, design.matrix(), slopes, test)


def bulk_shift(effects: Array, errors: Array) -> float:
    """The centre of the unchanged proteins, by Tukey's biweight."""
    centre = float(np.median(effects)) if len(effects) else 0.0
    for _ in range(50):
        weights = np.maximum(0, 1 - ((effects - centre) / (3 * errors)) ** 2) ** 2 / errors**2
        if weights.sum() > 0:
            centre = float(weights @ effects / weights.sum())
    return centre


def hidden_factor(test: Test, group: Array) -> Array:
    """The leading pattern of the residuals, with the part of it that follows the groups."""
    tested = np.isfinite(test.p)
    scale = np.sqrt(test.prior[tested])
    residuals = test.fit.residuals[tested, :, 0] / scale[:, None]
    effects = test.fit.effect[tested, 0] / scale
    pattern = np.linalg.eigh(residuals.T @ residuals)[1][:, -1]
    loadings = residuals @ pattern
    slope = 0.0
    for _ in range(10):
        errors = (effects - slope * loadings) ** 2
        weighted = loadings / (1 + errors / (4 * np.median(errors)))
        slope = weighted @ effects / (weighted @ loadings)
    # An effect whose size varies among lanes looks like a factor, which would absorb it.
    most = MOST_IMBALANCE * np.sqrt(test.fit.unscaled[0] / test.fit.df[0])
    return np.asarray(pattern + np.clip(slope, -most, most) * group)


def amount_aspect(
    totals: Array, widths: Array, listed: Array, design: Design, shape: Test
) -> Aspect:
    floor = np.quantile(totals[totals > 0], 0.05)
    n_seen = (totals > 0).sum(1)
    used = np.ones(totals.shape, bool)
    # A protein whose profile is steadier than its peers' has a steadier amount too. The
    # opposite is not held against it, since a lost protein leaves a profile of stray spikes.
    noise = np.minimum(np.nan_to_num(np.log(shape.posterior / shape.prior)), 0)
    dropout = DROPOUT_VARIANCE * np.exp(-4 * widths)

    def tested(values: Array, x: Array) -> Aspect:
        rows = np.log2(values + floor)[..., None]
        fit = least_squares(rows, used, x)
        covariates = [rows.mean((1, 2)), widths, n_seen, noise]
        test = moderated_test(fit, covariates, fit.unscaled * dropout)
        test.p[n_seen < 2] = np.nan
        return Aspect(rows, used, x, np.zeros((len(rows), 0)), test)

    x = design.matrix()
    first = tested(totals, x).test
    bulk = listed & (n_seen == totals.shape[1])
    errors = np.sqrt(first.fit.unscaled * first.posterior)[bulk]
    shift = bulk_shift(np.log2(totals[bulk]) @ np.linalg.pinv(x)[-1], errors)
    totals = totals * 2.0 ** (-shift * (design.a - 0.5))
    aspect = tested(totals, x)
    if aspect.test.fit.df[0] < 3 or np.isfinite(aspect.test.p).sum() < 100:
        return aspect
    nuisance = np.column_stack([design.nuisance, hidden_factor(aspect.test, design.a)])
    return tested(totals, replace(design, nuisance=nuisance).matrix())


def own_test(aspect: Aspect, sets: Sequence[Array]) -> Test:
    """Tests the weighted mean of each set's members, without the strongest."""
    test, used = aspect.test, aspect.used[..., None]
    means = divide(aspect.rows.sum(1, keepdims=True), used.sum(1, keepdims=True).astype(float))
    centred = (aspect.rows - means) * used
    rows, lanes, noise, size, allowance = [], [], [], [], []
    for members in sets:
        rest = np.delete(members, test.p[members].argmin())
        weights = warping.unit_sum(1 / test.prior[rest])
        rows.append(np.tensordot(weights, centred[rest], 1))
        lanes.append(aspect.used[rest].any(0))
        noise.append(2 * np.log(weights @ np.sqrt(test.prior[rest])))
        size.append(-np.log(weights @ weights))
        allowance.append(((weights @ aspect.slopes[rest]) ** 2).sum())
    fit = least_squares(np.array(rows), np.array(lanes), aspect.design)
    covariates = [np.array(noise), np.array(size)]
    return moderated_test(fit, covariates, np.array(allowance), test.prior_df)


def competitive_test(aspect: Aspect, sets: Sequence[Array]) -> Array:
    test = aspect.test
    tested = np.isfinite(test.p)
    z = np.zeros(len(tested))
    z[tested] = -special.ndtri((stats.rankdata(test.p[tested]) - 0.5) / tested.sum())
    # Misalignment moves all subunits alike, even where a few lanes' residuals do not show it.
    scale = SHARED_MISALIGNMENT * np.sqrt(np.nan_to_num(test.fit.df / test.fit.unscaled))
    errors = np.hstack([test.fit.residuals.reshape(len(z), -1), scale[:, None] * aspect.slopes])
    lengths = np.linalg.norm(errors, axis=1, keepdims=True)
    unit = divide(errors, np.where(lengths > 1e-12, lengths, 0))
    variance = [max(len(m), ((unit[m] @ unit[m].T) ** 2).sum()) for m in sets]
    return np.asarray(special.ndtr(-np.array([z[m].sum() for m in sets]) / np.sqrt(variance)))


def set_tests(aspect: Aspect, sets: Sequence[Array]) -> Array:
    """The own and the competitive p of each set."""
    members = [m[np.isfinite(aspect.test.p[m])] for m in sets]
    kept = [k for k, m in enumerate(members) if len(m) >= 2]
    p = np.full((2, len(sets)), np.nan)
    if kept:
        members = [members[k] for k in kept]
        p[:, kept] = own_test(aspect, members).p, competitive_test(aspect, members)
    return p


def aspects(
    lanes: Sequence[Array], aligned: Array, warps: Array, design: Design, listed: Array
) -> tuple[Aspect, Aspect]:
    totals = aligned.sum(2)
    n_positive = sum((lane > 0).sum(1) for lane in lanes)
    widths = np.log(np.maximum(n_positive / np.maximum((totals > 0).sum(1), 1), 1))
    shape = shape_aspect(aligned, widths, warps, design)
    amount = amount_aspect(totals, widths, listed, design, shape.test)
    shared = warping.shared_positions(lanes, warps, design.a, design.b)
    outside = divide(aligned[..., ~shared].sum(2), totals)
    cut = np.maximum(outside[:, design.a].mean(1), outside[:, design.b].mean(1)) > MOST_OUTSIDE
    shape.test.p[cut] = amount.test.p[cut] = np.nan
    return shape, amount


def auto_warps(lanes: Sequence[Array], design: Design) -> Array:
    """The warps, if they lower the scatter or show that the groups' mass ranges differ."""
    warps = warping.find_warps(lanes)
    same_range = warping.shared_positions(lanes, warps, design.a, design.b).all()
    if same_range and warping.scatter_ratio(lanes, warps) > warping.MOST_SCATTER:
        return np.zeros_like(warps)
    return warps


def assemblies(sets: Sequence[Array], p: Array, q: Array, level: float = 0.05) -> list[int]:
    """The significant sets, less those that share half of the smaller with a stronger one."""
    kept: list[int] = []
    for k in sorted(np.flatnonzero(q <= level), key=lambda k: (p[k], -len(sets[k]))):
        sizes = ((len(np.intersect1d(sets[k], sets[j])), len(sets[j])) for j in kept)
        if all(2 * shared < min(size, len(sets[k])) for shared, size in sizes):
            kept.append(int(k))
    return kept


def compare(
    lanes: Sequence[Array],
    design: Design,
    sets: Sequence[Array] = (),
    warps: Array | None = None,
    listed: Array | None = None,
) -> Result:
    """Lanes are proteins x slices, and sets hold row numbers. `listed` rows normalise."""
    warps = auto_warps(lanes, design) if warps is None else warps
    listed = np.ones(len(lanes[0]), bool) if listed is None else listed
    factors = warping.lane_factors(np.stack([lane.sum(1) for lane in lanes], 1), listed)
    aligned = warping.resample(lanes, warps) / factors[:, None]
    shape, amount = aspects(lanes, aligned, warps, design, listed)
    proteins = {"shape_p": shape.test.p, "amount_p": amount.test.p}
    proteins["p"] = join(shape.test.p, amount.test.p)
    for prefix in ("", "shape_", "amount_"):
        proteins[f"{prefix}q"] = benjamini_hochberg(proteins[f"{prefix}p"])
    proteins |= {"log2_ratio": amount.test.fit.effect[:, 0], "nu": shape.test.dimensions}
    by_shape, by_amount = set_tests(shape, sets), set_tests(amount, sets)
    own, competitive = join(by_shape[0], by_amount[0]), fisher(by_shape[1], by_amount[1])
    p = join(own, competitive)
    complexes = {"own_p": own, "competitive_p": competitive, "p": p, "q": benjamini_hochberg(p)}
    return Result(warps, proteins, complexes, compare_peaks(aligned, design.matrix()))
