"""Partners and outliers on real matrices: random groups, hidden members and added strangers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.calibration.results import Result, analyse
from benchmarks.harness.bench import Bench, Word
from benchmarks.harness.measure import Array
from benchmarks.harness.rates import ALPHA, P_BOUND, Rate, Row, share

COLUMNS = {"coreg/partners.tsv": "p q q_normal", "coreg/outliers.tsv": "p flagged"}

Group = tuple[str, ...]
MATRICES = {"tissues": "wang2019_tissues.tsv.gz", "tumours": "cptac_ovarian.tsv.gz"}
CORUM = "data/coreg/corum_human_symbols.gmt"
SIZES = {"dimers": (2, 2), "groups of 3 to 13": (3, 13), "groups of 14 to 40": (14, 40)}


@dataclass(frozen=True)
class Study:
    bench: Bench
    name: str

    @property
    def path(self) -> Path:
        return self.bench.reference(f"data/coreg/{MATRICES[self.name]}")

    @cached_property
    def matrix(self) -> tuple[list[str], Array]:
        names, *columns = np.loadtxt(self.path, str, delimiter="\t", skiprows=1, unpack=True)
        cells = np.array(columns).T
        values = np.where(np.isin(cells, ["", "NA"]), "nan", cells).astype(float)
        if self.name == "tissues":
            values = np.log10(np.where(values > 0, values, np.nan))
        usable = np.isfinite(values).sum(axis=1) >= 2
        return names[usable].tolist(), values[usable]

    def words(self, sets: Path) -> list[Word]:
        scale = ["--log"] if self.name == "tissues" else []
        return ["coreg", self.path, *scale, "--sets", sets, "--members=partial", "--match=exact"]

    def write(self, groups: Sequence[Group]) -> Path:
        """A group's name is its number."""
        sets = self.bench.scratch / "sets.gmt"
        sets.write_text("".join("\t".join([str(i), "", *g]) + "\n" for i, g in enumerate(groups)))
        return sets

    def search(self, groups: Sequence[Group], count: int) -> Result:
        words = [*self.words(self.write(groups)), "--null", "ptcs", "--draws", 400]
        return analyse(self.bench, "partners outliers", *words, "--partners", count)

    @cached_property
    def complexes(self) -> dict[Group, float]:
        """The members of each tested complex, with its FAML q."""
        words = [*self.words(self.bench.reference(CORUM)), "--null", "ptcs", "--draws", 1000]
        result = analyse(self.bench, "groups proteins", *words)
        sets, names = result["proteins"].texts("set"), result["proteins"].texts("protein")
        q = result["groups"].least("set", "faml_q")
        return {tuple(names[sets == name]): q[name] for name in dict.fromkeys(sets)}

    def coherent(self, least: int, most: int) -> list[Group]:
        return [c for c, q in self.complexes.items() if q <= 0.1 and least <= len(c) <= most]

    def plain(self, random: np.random.Generator, sizes: Sequence[int]) -> list[Group]:
        """From the proteins with 80% of the samples; large groups need them all."""
        names, values = self.matrix
        present = np.isfinite(values).mean(axis=1)
        pools = np.array(names)[present >= 0.8], np.array(names)[present >= 0.95]
        return [tuple(random.choice(pools[int(n > 13)], n, replace=False)) for n in sizes]

    def matched(self, random: np.random.Generator, count: int) -> list[Group]:
        """Copies of complexes. A member's stand-in is from its class of completeness and its tenth
        of mean level (for the tumours' ratios: of standard deviation)."""
        names, values = self.matrix
        trait = (np.nanmean if self.name == "tissues" else np.nanstd)(values, axis=1)
        tenth = 10 * trait.argsort().argsort() // len(trait)
        classes = 4 * tenth + np.digitize(np.isfinite(values).mean(axis=1), [0.5, 0.8, 1])
        alike = {c: np.array(names)[classes == c] for c in set(classes)}
        class_of, complexes = dict(zip(names, classes, strict=True)), list(self.complexes)
        return [
            tuple(dict.fromkeys(random.choice(alike[class_of[name]]) for name in complexes[i]))
            for i in random.integers(len(complexes), size=count)
        ]


def groups_with_partner(result: Result, column: str, chosen: range) -> Rate:
    least = result["partners"].least("set", column)
    return share([least.get(str(i), np.nan) for i in chosen])


def recovered(result: Result, column: str, hidden: dict[int, str]) -> Rate:
    """`hidden` has the member that each group lacks."""
    table = result["partners"]
    called = table.numbers(column) <= ALPHA
    found = set(zip(table.texts("set")[called], table.texts("protein")[called], strict=True))
    return Rate(sum((str(i), name) in found for i, name in hidden.items()), len(hidden))


def hide(random: np.random.Generator, complexes: Sequence[Group]) -> dict[Group, str]:
    """Up to four members of each complex, one at a time: what is left, and what is hidden."""
    return {
        tuple(sorted(set(members) - {name})): name
        for members in complexes
        for name in random.permutation(members)[:4]
    }


def partner_rows(study: Study, seed: int = 1, count: int = 400) -> Iterator[Row]:
    random, table = np.random.default_rng(seed), "coreg/partners.tsv"
    nulls = {"matched random groups": study.matched(random, count)}
    cases = [hide(random, study.coherent(5, 14))]
    for label, (least, most) in SIZES.items():
        nulls[f"random {label}"] = study.plain(
            random, list(random.integers(least, most + 1, count))
        )
        cases.append(hide(random, study.coherent(least + 1, most + 1)))
    rests = list(dict.fromkeys(rest for case in cases for rest in case))
    result = study.search([*rests, *(group for groups in nulls.values() for group in groups)], 30)
    for i, (label, case) in enumerate(zip(nulls, cases, strict=True)):
        chosen = range(len(rests) + i * count, len(rests) + (i + 1) * count)
        hidden = {rests.index(rest): name for rest, name in case.items()}
        for column in ("q", "q_normal") if i == 0 else ("q",):
            yield Row(
                table=table,
                columns=column,
                null=f"{study.name}, {label}",
                rate=groups_with_partner(result, column, chosen),
                bound=P_BOUND,
                signal="a hidden member of a coherent complex",
                power=recovered(result, column, hidden) if hidden else "no such complex",
                call="<= 0.05 in a group",
                ranking=column == "q_normal",
            )
    everyone = study.search(study.plain(random, [4] * 10), len(study.matrix[0]))
    yield Row(
        table=table,
        columns="p",
        null=f"{study.name}, all outsiders of random groups",
        rate=share(everyone["partners"].numbers("p")),
        bound=P_BOUND,
        signal="a hidden member of a coherent complex, among the first 30",
        power=recovered(result, "p", {rests.index(r): name for r, name in cases[0].items()}),
    )


def outlier_rows(study: Study, seed: int = 2, count: int = 400) -> Iterator[Row]:
    """In a random group no member fits worse than the others, but by chance."""
    random, complexes = np.random.default_rng(seed), study.coherent(4, 13)
    strangers = [name for (name,) in study.plain(random, [1] * len(complexes))]
    spiked = [(*c, name) for c, name in zip(complexes, strangers, strict=True) if name not in c]
    fits = study.search([*spiked, *study.matched(random, count)], 1)["outliers"]
    sets, p = fits.numbers("set").astype(int), fits.numbers("p")
    flagged, is_null = fits.numbers("flagged") == 1, (sets >= len(spiked)) & ~np.isnan(p)
    names = zip(sets, fits.texts("protein"), strict=True)
    added = np.array([i < len(spiked) and name == spiked[i][-1] for i, name in names])
    table, null = "coreg/outliers.tsv", f"{study.name}, matched random groups"
    signal = "a random protein added to a coherent complex"
    yield Row(table, "p", null, share(p[is_null]), P_BOUND, signal, share(p[added]))
    rate = Rate(len(set(sets[is_null & flagged])), len(set(sets[is_null])))
    power = Rate(int(flagged[added].sum()), int(added.sum()))
    yield Row(table, "flagged", null, rate, P_BOUND, signal, power, "in a group")


def rows(bench: Bench) -> Iterator[Row]:
    for name in MATRICES:
        study = Study(bench, name)
        yield from partner_rows(study)
        yield from outlier_rows(study)
