"""One tab's cells. Rows and columns count from 1, as in Excel."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import WINDOWS_EPOCH

from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.model.units import DAY
from mdvrp_xl.xlsx.texts import Texts

_FAR_DATE = 2_000_000  # days from either epoch, and still before the year 9999


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error such as #N/A, or, with no code, a formula that was saved without its result."""

    code: str = ""


# A time of day and a duration are both a timedelta: Excel does not tell them apart.
Value = str | float | bool | datetime | timedelta | CellError


class Type(IntEnum):
    NUMBER = 0
    DATE = 1
    TIME = 2
    BOOLEAN = 3
    TEXT = 4  # for this and ERROR, the number is an index into the texts
    ERROR = 5


class Cells(NamedTuple):
    """Filled cells as parallel arrays, so that a big matrix is small and a stray far-off cell costs nothing."""

    rows: NDArray[np.int32]
    columns: NDArray[np.int16]
    types: NDArray[np.uint8]
    numbers: Floats

    @classmethod
    def of(cls, cells: Sequence[tuple[int, int, int, float]]) -> "Cells":
        rows, columns, types, numbers = np.array(cells, np.float64).reshape(-1, 4).T
        return cls(rows.astype(np.int32), columns.astype(np.int16), types.astype(np.uint8), numbers.copy())

    def take(self, which: NDArray | slice) -> "Cells":
        return Cells(self.rows[which], self.columns[which], self.types[which], self.numbers[which])


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


def address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    cells: Cells  # in reading order; blank text is left out
    texts: Sequence[str]
    epoch: datetime = WINDOWS_EPOCH
    merged: tuple[Area, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    sums: frozenset[tuple[int, int]] = frozenset()  # (row, column) of formulas that add up or count
    text_formulas: tuple[Area, ...] = ()  # the cells that each fills
    has_only_values: bool = False  # whether it is known to have no formula, link or merged cell

    @classmethod
    def of_text(cls, name: str, rows: Iterable[Sequence[str]]) -> "Grid":
        """The grid of a CSV file."""
        found = [(r, c, text) for r, row in enumerate(rows, 1) for c, text in enumerate(row, 1) if text.strip()]
        cells = Cells.of([(r, c, Type.TEXT, index) for index, (r, c, _) in enumerate(found)])
        return cls(name, cells, [text for _, _, text in found])

    @cached_property
    def row_numbers(self) -> list[int]:
        """The rows that hold something."""
        rows = self.cells.rows
        return rows[np.r_[True, rows[1:] != rows[:-1]]].tolist() if len(rows) else []

    def columns_from(self, row: int) -> set[int]:
        """The columns that hold something in this row or below."""
        return set(np.flatnonzero(np.bincount(self.cells.columns[self._span(row).start :])).tolist())

    def row(self, row: int) -> dict[int, Value]:
        """A row's filled cells by column."""
        cells = self.cells.take(self._span(row))
        return dict(zip(cells.columns.tolist(), self._values(cells), strict=True))

    def texts_in(self, row: int) -> dict[int, str]:
        """A row's text cells by column."""
        cells = self.cells.take(self._span(row))
        cells = cells.take(cells.types == Type.TEXT)
        return {c: self.texts[int(n)] for c, n in zip(cells.columns.tolist(), cells.numbers.tolist(), strict=True)}

    def column(self, column: int) -> dict[int, Value]:
        """A column's filled cells by row."""
        cells = self.cells.take(np.flatnonzero(self.cells.columns == column))
        return dict(zip(cells.rows.tolist(), self._values(cells), strict=True))

    def value(self, row: int, column: int) -> Value | None:
        cells = self.cells.take(self._span(row))
        return next(self._values(cells.take(cells.columns == column)), None)

    def cells_of(self, rows: Sequence[int]) -> Cells:
        """The filled cells of these rows."""
        wanted = np.unique(np.array(rows, np.int32))
        starts, ends = self.cells.rows.searchsorted([wanted, wanted + 1])
        sizes = ends - starts
        return self.cells.take(np.repeat(ends - sizes.cumsum(), sizes) + np.arange(sizes.sum()))

    def decode_all(self, type_: int, numbers: Floats) -> list[Value]:
        """As `decode` for each of many numbers, but much quicker."""
        if type_ == Type.TEXT and isinstance(self.texts, Texts):
            return [*self.texts.take(numbers.astype(np.intp))]
        if type_ == Type.DATE and ((numbers >= 1) & (numbers < _FAR_DATE)).all():
            return (np.datetime64(self.epoch, "s") + np.rint(numbers * DAY).astype(np.int64)).tolist()
        return [self.decode(type_, number) for number in numbers.tolist()]

    def decode(self, type_: int, number: float) -> Value:
        try:
            match type_:
                case Type.NUMBER:
                    return number
                case Type.TEXT:
                    return self.texts[int(number)]
                case Type.ERROR:
                    return CellError(self.texts[int(number)])
                case Type.BOOLEAN:
                    return bool(number)
            elapsed = timedelta(seconds=round(number * DAY))
            return self.epoch + elapsed if type_ == Type.DATE and number >= 1 else elapsed
        except OverflowError:
            return number

    def _values(self, cells: Cells) -> Iterator[Value]:
        return map(self.decode, cells.types.tolist(), cells.numbers.tolist())

    def _span(self, row: int) -> slice:
        # The bounds have the array's own type, or numpy converts the whole array for each search.
        return slice(*self.cells.rows.searchsorted(np.array([row, row + 1], np.int32)))
