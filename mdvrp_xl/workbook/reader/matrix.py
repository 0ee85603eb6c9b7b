"""A matrix as it stands in the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.model.labels import Labels, plain
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook.reader.times import parse_duration
from mdvrp_xl.workbook.reader.values import CellProblem, decimal_mark, parse_number, shown
from mdvrp_xl.workbook.reader.words import DISTANCE_UNITS
from mdvrp_xl.xlsx.grid import Cells, Grid, Type, Value, address

Quantity = Literal["minutes", "km"]
_NO_ROAD = {"x", "×", "inf", "+inf", "infinity", "infini", "∞", "no road"}


@dataclass(frozen=True)
class Measure:
    """How to read the numbers of a matrix."""

    quantity: Quantity
    scale: float = 1  # minutes or km in one of the sheet's units: 1/60 for seconds
    mark: str = ""

    def parse(self, value: Value) -> float:
        """Minutes or km, and inf for no road. Raises CellProblem."""
        text = plain(value) if isinstance(value, str) else ""
        if text in _NO_ROAD:
            return np.inf
        if self.quantity == "minutes":
            return parse_duration(value, self.scale * MINUTE, self.mark) / MINUTE
        number = text.rstrip("abcdefghijklmnopqrstuvwxyz")
        unit = DISTANCE_UNITS.get(text[len(number) :]) if number else None
        km = parse_number(number, self.mark) * unit if unit else parse_number(value, self.mark) * self.scale
        if km < 0:
            raise CellProblem(_("{value} is negative. Type a distance of 0 or more.", value=shown(value)))
        return km


def read_numbers(grid: Grid, cells: Cells, quantity: Quantity, scale: float) -> tuple[Floats, Measure]:
    """The cells as minutes or km, with nan for those that cannot be read. Each distinct text is parsed once."""
    texts = np.unique(cells.numbers[cells.types == Type.TEXT]).astype(int).tolist()
    measure = Measure(quantity, scale, decimal_mark(grid.texts[index] for index in texts))
    numbers = cells.numbers * scale
    numbers[numbers < 0] = np.nan
    for type_ in np.flatnonzero(np.bincount(cells.types)).tolist():
        if type_ != Type.NUMBER:
            chosen = cells.types == type_
            distinct, back = np.unique(cells.numbers[chosen], return_inverse=True)
            numbers[chosen] = np.array([_or_nan(measure, grid.decode(type_, n)) for n in distinct.tolist()])[back]
    return numbers, measure


def _or_nan(measure: Measure, value: Value) -> float:
    try:
        return measure.parse(value)
    except CellProblem:
        return np.nan


@dataclass(frozen=True, eq=False)
class Matrix:
    """Holds the times or the distances of one tab, by [origin, destination].

    No gap is an error until a day needs it.
    """

    grid: Grid
    layout: Literal["square", "long"]
    measure: Measure
    header_row: int
    label_columns: tuple[int, int]  # square: the column of labels, twice; long: From and To
    value_column: int  # long form only
    origins: Sequence[str]
    destinations: Sequence[str]
    values: Floats  # minutes or km; nan for a gap; inf where the cell says there is no road
    filled: Mask  # whether the cell holds anything; a gap that is filled is a fault
    rows: NDArray[np.int32]  # the sheet's row for each pair, 0 if it has none; a view that costs no memory if square
    columns: NDArray[np.int32]
    twice: dict[tuple[int, int], int]  # long form: pairs given again with another number, and that row
    mirrored: bool = False  # only one triangle is given, and `values` has it both ways

    @property
    def tab(self) -> str:
        return self.grid.name

    @cached_property
    def origin_index(self) -> Labels:
        return Labels(self.origins)

    @cached_property
    def destination_index(self) -> Labels:
        return Labels(self.destinations)

    def find(self, labels: Sequence[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Each label's index as an origin and as a destination: -1 where it is absent or there twice."""
        origins, destinations = (
            np.array([-1 if (found := index.find(label)) is None else found for label in labels], np.intp)
            for index in (self.origin_index, self.destination_index)
        )
        return origins, destinations

    def paired(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The indices, as origin and as destination, of the labels that are both. A note reads as one only."""
        origins, destinations = self.find(self.origins)
        both = (origins >= 0) & (destinations >= 0)
        return origins[both], destinations[both]

    def by_label(self, mask: Mask, labels: Sequence[str]) -> Mask:
        """A mask of the matrix, for these labels. It is false for one that is not found."""
        return np.pad(mask, (0, 1))[np.ix_(*self.find(labels))]

    def between(self, labels: Sequence[str]) -> Floats:
        """A new square array for these labels, with nan for gaps and 0 from a place to itself."""
        origins, destinations = self.find(labels)
        if self.values.size:
            values = self.values[np.ix_(origins, destinations)]
        else:
            values = np.empty((len(labels), len(labels)))
        values[origins < 0] = values[:, destinations < 0] = np.nan
        values[(origins[:, None] == origins) & (origins >= 0)] = 0
        np.fill_diagonal(values, 0)
        return values

    def position(self, origin: str, destination: str) -> tuple[int, int] | None:
        """The row and column of a pair's cell, if the sheet has one for it."""
        pair = self._pair(origin, destination)
        return (int(self.rows[pair]), int(self.columns[pair])) if pair and self.rows[pair] else None

    def address(self, origin: str, destination: str) -> str:
        position = self.position(origin, destination)
        return address(*position) if position else ""

    def fault(self, origin: str, destination: str) -> str:
        """Why a pair's cell cannot be read; '' if it can, or is merely blank."""
        if (pair := self._pair(origin, destination)) in self.twice:
            return _("Row {row} gives another figure for the same pair. Keep one.", row=self.twice[pair])
        position = self.position(origin, destination)
        try:
            if position and (value := self.grid.value(*position)) is not None:
                self.measure.parse(value)
        except CellProblem as problem:
            return str(problem)
        return ""

    def _pair(self, origin: str, destination: str) -> tuple[int, int] | None:
        row, column = self.origin_index.find(origin), self.destination_index.find(destination)
        return None if row is None or column is None else (row, column)
