"""Small random studies, written as a table and its sample sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tables import Array, write_tsv


@dataclass
class Study:
    ids: list[str]
    annotations: dict[str, list[str]]
    lanes: dict[str, Array]
    groups: list[str]

    def slice_names(self, lane: str) -> list[str]:
        return [f"{lane}_{j + 1:02}" for j in range(self.lanes[lane].shape[1])]

    def rows(self) -> list[list[str]]:
        """The header, then one row for each protein."""
        slices = [name for lane in self.lanes for name in self.slice_names(lane)]
        values = np.hstack(list(self.lanes.values())).tolist()
        labels = zip(self.ids, *self.annotations.values(), strict=True)
        body = [[*label, *map(repr, row)] for label, row in zip(labels, values, strict=True)]
        return [["id", *self.annotations, *slices], *body]

    def sheet_rows(self, file: str) -> list[list[str]]:
        return [["sample", "group", "file", "id_column", "first_column", "last_column"]] + [
            [lane, group, file, "id", self.slice_names(lane)[0], self.slice_names(lane)[-1]]
            for lane, group in zip(self.lanes, self.groups, strict=True)
        ]

    def write(self, folder: Path) -> Path:
        """Writes table.tsv and sheet.tsv, and returns the sheet."""
        write_tsv(folder / "table.tsv", self.rows())
        return write_tsv(folder / "sheet.tsv", self.sheet_rows("table.tsv"))


def random_study(
    seed: int, slice_counts: Sequence[int] = (14, 12, 17, 13, 15, 12), n_proteins: int = 40
) -> Study:
    """One noisy peak a protein, on gels of unequal length. The first half of the lanes is WT."""
    random = np.random.default_rng(seed)
    apex = random.uniform(0, 1, (n_proteins, 1))
    abundance = random.lognormal(10, 1, (n_proteins, 1))
    lanes = {}
    for number, n_slices in enumerate(slice_counts):
        axis = np.linspace(0, 1, n_slices) ** random.uniform(0.7, 1.4)
        peaks = abundance * np.exp(-(((axis - apex) / 0.15) ** 2)) * random.uniform(0.5, 2)
        measured = peaks * random.lognormal(0, 0.3, peaks.shape)
        lanes[chr(ord("A") + number)] = np.where(measured < 20, 0, measured)
    annotations = {
        "gene": [f"GENE{p}" for p in range(n_proteins)],
        "mito": [str(int(p % 3 == 0)) for p in range(n_proteins)],
    }
    groups = ["WT" if s < len(lanes) // 2 else "KO" for s in range(len(lanes))]
    return Study([f"P{10000 + p}" for p in range(n_proteins)], annotations, lanes, groups)
