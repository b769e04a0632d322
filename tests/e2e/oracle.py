"""The methods again, in the plainest NumPy. Nothing here shares code with the program."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from tables import Array

Indices = NDArray[np.int64]


@dataclass
class Alignment:
    pair_costs: list[float]
    merge_costs: list[float]
    sources: list[Indices]


def dtw(costs: Array) -> tuple[float, Indices]:
    """The cost and the cells of the best path. The diagonal loses ties."""
    total = {(0, 0): float(costs[0, 0])}
    previous = {}
    for y, x in list(np.ndindex(costs.shape))[1:]:
        steps = [cell for cell in ((y - 1, x), (y, x - 1), (y - 1, x - 1)) if cell in total]
        previous[y, x] = min(steps, key=total.__getitem__)
        total[y, x] = total[previous[y, x]] + float(costs[y, x])
    path = [max(total)]
    while path[-1] in previous:
        path.append(previous[path[-1]])
    return total[path[0]], np.array(path[::-1])


def align(lanes: Sequence[Array]) -> Alignment:
    local = [[cdist(a.T, b.T, "cityblock") for b in lanes] for a in lanes]
    pairs = list(combinations(range(len(lanes)), 2))
    pair_costs = [dtw(local[s][t])[0] for s, t in pairs]
    sources: list[Indices] = [np.arange(lane.shape[1]) for lane in lanes]
    cluster = [[s] for s in range(len(lanes))]
    merge_costs = []
    for _, (s, t) in sorted(zip(pair_costs, pairs, strict=True)):
        rows, columns = cluster[s], cluster[t]
        if t in rows:
            continue
        if len(columns) == 1 < len(rows):
            rows, columns = columns, rows
        parts = [local[u][v][np.ix_(sources[u], sources[v])] for u in rows for v in columns]
        cost, path = dtw(np.mean(parts, axis=0))
        merge_costs.append(cost)
        for lane in rows + columns:
            sources[lane] = sources[lane][path[:, 0 if lane in rows else 1]]
            cluster[lane] = rows + columns
    return Alignment(pair_costs, merge_costs, sources)


def warp(lane: Array, sources: Indices, fill: str) -> Array:
    is_real = np.diff(sources, prepend=-1) > 0
    if fill == "interpolate":
        positions = np.arange(len(sources))
        return np.array([np.interp(positions, positions[is_real], row) for row in lane])
    repeated: Array = lane[:, sources]
    return repeated if fill == "repeat" else repeated * is_real


def hausdorff(warped: Sequence[Array], factor: float) -> Array:
    """Proteins x pairs of lanes."""
    length = warped[0].shape[1]
    distances = []
    for curves in np.stack(warped, axis=1):
        scaled = curves * length * factor / (curves.max() or 1)
        points = [np.column_stack([np.arange(length), curve]) for curve in scaled]
        apart = [cdist(a, b) for a, b in combinations(points, 2)]
        distances.append([max(d.min(axis=0).max(), d.min(axis=1).max()) for d in apart])
    return np.array(distances)


def hellinger(warped: Sequence[Array]) -> Array:
    """Proteins x pairs of lanes."""
    roots = [np.sqrt(lane / np.maximum(lane.sum(axis=1, keepdims=True), 1e-300)) for lane in warped]
    apart = [np.linalg.norm(a - b, axis=1) / np.sqrt(2) for a, b in combinations(roots, 2)]
    return np.column_stack(apart)


def between_and_within(distances: Array, in_first: Sequence[bool]) -> tuple[Array, Array]:
    crosses = np.array([a != b for a, b in combinations(in_first, 2)])
    return distances[:, crosses].mean(axis=1), distances[:, ~crosses].mean(axis=1)


def benjamini_hochberg(p: Array) -> Array:
    tested = np.sort(p[~np.isnan(p)])
    scaled = tested * len(tested) / np.arange(1, len(tested) + 1)
    return np.array([np.nan if np.isnan(x) else min(1, scaled[tested >= x].min()) for x in p])


def enrichment_score(ranked: Array, members: Sequence[int], weight: float, kind: str) -> float:
    """`ranked` holds the scores in descending order, and `members` are places in it."""
    steps = np.full(len(ranked), -1 / (len(ranked) - len(members)))
    weights = np.abs(ranked[list(members)]) ** weight
    steps[list(members)] = weights / weights.sum()
    walk = np.cumsum(steps)
    top, bottom = max(float(walk.max()), 0), min(float(walk.min()), 0)
    larger = 0 if abs(top + bottom) < 1e-13 else max(top, bottom, key=abs)
    return {"pos": top, "neg": bottom, "std": larger}[kind]
