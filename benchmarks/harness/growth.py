"""How each cost of a job grows with the job's size, from runs at a few small sizes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np
from scipy.optimize import nnls

# For each stage its costs: counts, and seconds of processor time.
Costs = Mapping[str, Mapping[str, float]]

# From the smallest size to the largest, a time that rises by less than this may be noise.
LEAST_RISE, LEAST_SECONDS = 1.6, 2e-4
# A shorter time can be steep by chance, and its square would then outweigh the whole job.
LEAST_STEEP_SECONDS = 0.05


@dataclass(frozen=True)
class Law:
    constant: float
    factor: float = 0
    order: float = 0

    def at(self, size: float) -> float:
        return float(self.constant + self.factor * size**self.order)


def fit(sizes: Sequence[int], values: Sequence[float], orders: Sequence[float]) -> Law:
    """The order that fits best. A free exponent would carry the noise of a small run too far."""
    scale = np.maximum(values, max(values) / 100)
    fits = []
    for order in orders:
        terms = np.column_stack([np.ones(len(sizes)), (np.array(sizes) / sizes[-1]) ** order])
        (constant, factor), misfit = nnls(terms / scale[:, None], values / scale)
        fits.append((misfit, Law(constant, factor / sizes[-1] ** order, order)))
    return min(fits, key=lambda pair: pair[0])[1]


def law_of(
    stage: str, key: str, sizes: Sequence[int], values: Sequence[float], orders: Sequence[float]
) -> Law:
    if key.endswith("_seconds"):
        rise = min(LEAST_RISE, (sizes[-1] / sizes[0]) ** 0.4)
        grows = values[-1] > max(rise * values[0], LEAST_SECONDS)
    else:
        grows = values[-1] > 1.1 * values[0]
    if not grows or not all(a < b for a, b in pairwise(values)):
        return Law(values[-1])
    if key == "tasks":  # which may grow too
        orders = [0.5, *orders]
    steps = zip(pairwise(sizes), pairwise(values), strict=True)
    is_steep = all(a > 0 and b / a > (n / m) ** 1.5 for (m, n), (a, b) in steps)
    # A file's law is known. The time for writing it swings, and moves to threads as it grows.
    is_steep &= key != "background_seconds" and stage != "writing"
    is_steep &= values[-1] > LEAST_STEEP_SECONDS
    return fit(sizes, values, [*orders, 2] if is_steep else orders)


class Growth:
    def __init__(
        self,
        runs: Mapping[int, Costs],
        by_pairs: Callable[[str, str], bool],
        proportional: Collection[tuple[str, str]],
    ) -> None:
        """`runs` is by rising size. `by_pairs` says whether a cost of a stage can follow the square
        of the size; so can any that is steep at every step, unless it is for writing a file.
        `proportional` has costs that follow the size, but too unevenly for a fit to see it."""
        sizes = list(runs)
        self.largest = runs[sizes[-1]]
        self.laws = {
            name: {
                key: law_of(
                    name,
                    key,
                    sizes,
                    [runs[size].get(name, {}).get(key, 0) for size in sizes],
                    [1, 2] if by_pairs(name, key) else [1],
                )
                for key in stage
            }
            for name, stage in self.largest.items()
        }
        for name, key in proportional:
            self.laws[name][key] = Law(0, self.largest[name][key] / sizes[-1], 1)

    def at(self, size: float, fewest_tasks: Mapping[str, float]) -> Costs:
        """`fewest_tasks` is for stages whose tasks stop growing beyond the measured sizes."""
        costs = {}
        for name, laws in self.laws.items():
            stage = costs[name] = {key: law.at(size) for key, law in laws.items()}
            stage["rounds"] = ceil(stage["rounds"])
            stage["tasks"] = max(stage["tasks"], fewest_tasks.get(name, 0))
            # A sum travels without its zeros, so it grows only until it has none.
            stage["sum_bytes"] = min(stage["sum_bytes"], stage["whole_sum_bytes"])
            if measured := self.largest[name]["sum_bytes"]:
                gathering = self.largest[name]["gathering_seconds"]
                stage["gathering_seconds"] = gathering / measured * stage["sum_bytes"]
            # A result that is added has the same size in any job.
            if measured := self.largest[name]["tasks"]:
                adding = self.largest[name]["adding_seconds"]
                stage["adding_seconds"] = adding / measured * stage["tasks"]
            # A maximum is too noisy for a law of its own, so it keeps its ratio to the mean.
            if measured := mean_tasks_seconds(self.largest[name]):
                longest = self.largest[name]["longest_tasks_seconds"]
                stage["longest_tasks_seconds"] = longest / measured * mean_tasks_seconds(stage)
        return costs


def mean_tasks_seconds(stage: Mapping[str, float]) -> float:
    """Of one task from each round."""
    return stage["tasks_seconds"] * stage["rounds"] / max(stage["tasks"], 1)
