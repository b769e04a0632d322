"""Reads and compares what plexome writes."""

import gzip
from collections.abc import Iterable, Sequence
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Table = dict[str, list[str]]
Sets = dict[str, list[str]]


def read_tsv(path: Path) -> Table:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    header, *rows = (line.split("\t") for line in content.decode().splitlines())
    assert len(set(header)) == len(header)
    assert all(len(row) == len(header) for row in rows)
    return {name: [row[i] for row in rows] for i, name in enumerate(header)}


def write_tsv(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def records(table: Table) -> list[dict[str, str]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def read_records(path: Path) -> list[dict[str, str]]:
    return records(read_tsv(path))


def read_gmt(path: Path) -> Sets:
    lines = [line.split("\t") for line in path.read_text().splitlines()]
    return {cells[0]: cells[2:] for cells in lines}


def write_gmt(path: Path, sets: Sets) -> Path:
    return write_tsv(path, [[name, name, *members] for name, members in sets.items()])


def numbers(cells: Sequence[str]) -> Array:
    return np.array([np.nan if cell == "NA" else float(cell) for cell in cells])


def number_columns(table: Table) -> Array:
    """All columns but the first, as a matrix."""
    return np.column_stack([numbers(cells) for cells in list(table.values())[1:]])


def rows_of(table: Table, column: str, keys: Sequence[str]) -> Table:
    """The rows that have `keys` in `column`, in that order."""
    place = {key: row for row, key in enumerate(table[column])}
    return {name: [cells[place[key]] for key in keys] for name, cells in table.items()}


def assert_close(
    actual: ArrayLike, expected: ArrayLike, relative: float = 0, absolute: float = 0
) -> None:
    """NaN and infinity must be in the same places."""
    ours, theirs = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    assert ours.shape == theirs.shape
    assert ours.size > 0
    np.testing.assert_allclose(ours, theirs, rtol=relative, atol=absolute, equal_nan=True)


def assert_same_tables(first: Path, second: Path) -> None:
    """Two result folders hold the same tables and tree, byte for byte."""

    def names(folder: Path) -> list[str]:
        return sorted(path.name for path in folder.iterdir() if path.suffix in (".tsv", ".nwk"))

    assert names(first) == names(second) != []
    differing = [n for n in names(first) if (first / n).read_bytes() != (second / n).read_bytes()]
    assert differing == []


def strings(dataset: h5py.Dataset) -> list[str]:
    return [item.decode() for item in dataset[:]]


def read_lanes(store: Path) -> dict[str, Array]:
    with h5py.File(store, "r") as file:
        names = strings(file["samples/name"])
        return {name: file[f"profiles/{i}"][:] for i, name in enumerate(names, 1)}
