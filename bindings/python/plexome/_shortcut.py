"""Hands a large table over as a store, since printing its numbers would take longer than the work.

Only the program knows how a table is read. So it imports a skeleton, which has every row but few of
the numbers, and the numbers are then filled in. If reading took anything more than picking columns,
the table goes as text after all.
"""

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _hdf, _text

_FEWEST_VALUES = 20_000
_FIRST_ROWS = 20
_LARGEST_INTENSITY = 1e100


class Skeleton:
    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        names = [str(name) for name in table.columns]
        # A slice's name holds its number.
        self.is_blank = [
            dtype.kind in "fiu" and any(map(str.isdigit, name))
            for name, dtype in zip(names, table.dtypes, strict=True)
        ]
        blank = np.flatnonzero(self.is_blank)
        self.place = {names[column]: i for i, column in enumerate(blank)}
        # A row for each blank column, as pandas keeps them.
        self.values: NDArray[np.float64] = table.iloc[:, blank].to_numpy(np.float64).T

    def is_worthwhile(self) -> bool:
        """Not if a value is wrong either: the reader of text names its place."""
        return (
            self.values.size >= _FEWEST_VALUES
            and len(self.place) == len(self.values)
            and np.fmin.reduce(self.values, axis=None) >= 0
            and np.fmax.reduce(self.values, axis=None) <= _LARGEST_INTENSITY
        )

    def _telling_rows(self) -> list[int]:
        """Those by which the reader tells numbers from flags, and intensities from logarithms."""
        values = self.values
        first_number = (values == values).argmax(axis=1)
        first_other = ((values > 0) & (values != 1)).argmax(axis=1)
        largest = int(np.nan_to_num(np.fmax.reduce(values, axis=0)).argmax())
        first = range(min(_FIRST_ROWS, len(self.table)))
        return sorted({*first, *first_number.tolist(), *first_other.tolist(), largest})

    def text(self) -> str:
        kept = [column for column, is_blank in enumerate(self.is_blank) if not is_blank]
        pattern = "\t".join("" if is_blank else "%s" for is_blank in self.is_blank)
        columns = [_text.cells(self.table.iloc[:, column]) for column in kept]
        lines = [pattern % row for row in zip(*columns, strict=True)]
        lines = lines or [pattern] * len(self.table)
        whole = "\t".join("%r" if is_blank else "%%s" for is_blank in self.is_blank)
        for row in self._telling_rows():
            numbers = whole % tuple(self.values[:, row].tolist())
            lines[row] = numbers % tuple(column[row] for column in columns)
        return "\n".join([_text.header(self.table), *lines, ""])

    def fill(self, store: str) -> bool:
        """Puts the numbers into the imported skeleton. False if that gives another table."""
        with h5py.File(store, "r+") as file:
            annotation = _hdf.texts(file["proteins/annotation_names"])
            if len(file["proteins/id"]) != len(self.table) or self.place.keys() & annotation:
                return False
            lanes = file["profiles"]
            for number in list(lanes):
                names = _hdf.texts(file[f"slice_names/{number}"])
                if not self.place.keys() >= set(names):
                    return False
                values = self._lane([self.place[name] for name in names])
                seen = lanes[number][:_FIRST_ROWS]
                if not np.array_equal(seen, values[:_FIRST_ROWS], equal_nan=True):
                    return False
                del lanes[number]
                # Without times the same table gives the same bytes, so a job can be resumed.
                lanes.create_dataset(number, data=values, track_times=False)
        return True

    def _lane(self, places: list[int]) -> NDArray[np.float64]:
        first, end = places[0], places[0] + len(places)
        is_run = places == list(range(first, end))
        return np.ascontiguousarray((self.values[first:end] if is_run else self.values[places]).T)
