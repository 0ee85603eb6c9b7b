"""One matrix tab, seen from a list of places: what it holds, what it lacks, and how it writes its values."""

import math
from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.travel_times.preview import cell_keys
from mdvrp_xl.travel_times.provenance import TYPED, kinds
from mdvrp_xl.workbook.reader import Matrix
from mdvrp_xl.xlsx.grid import Type
from mdvrp_xl.xlsx.writer import NewValue

_NO_ROAD = "x"


class MatrixView:
    """A tab's values between some places. All arrays are square, in the order of the labels."""

    def __init__(self, matrix: Matrix | None, labels: Sequence[str], stamps: NDArray[np.uint16]) -> None:
        self.matrix, self._labels = matrix, labels
        if matrix and matrix.filled.any():
            self.values: NDArray = matrix.between(labels)
        else:
            self.values = np.full(stamps.shape, np.nan, np.float32)  # half the memory, on a big day
            np.fill_diagonal(self.values, 0)
            if matrix and matrix.origins:
                rows = matrix.find(labels)[0]
                self.values[(rows[:, None] == rows) & (rows >= 0)] = 0
        self.kinds = kinds(stamps, self.values) if stamps.any() else np.full(stamps.shape, TYPED, np.uint8)

    @property
    def figures(self) -> int:
        """How many values above 0 the whole tab holds."""
        return int((self.matrix.values > 0).sum()) if self.matrix else 0

    @cached_property
    def ours(self) -> Mask:
        """The pairs that the planner filled, and nobody has typed over."""
        return self.kinds != TYPED

    @cached_property
    def blank(self) -> Mask:
        """Pairs with no cell or an empty one. A label that is there twice is the user's to sort out."""
        blank = np.isnan(self.values)
        if (matrix := self.matrix) and matrix.values.size and blank.any():
            blank &= ~matrix.by_label(matrix.filled, self._labels)
            indexes = matrix.origin_index, matrix.destination_index
            twice = [any(len(index.matches(label)) > 1 for index in indexes) for label in self._labels]
            blank[twice] = blank[:, twice] = False
        return blank

    @cached_property
    def unusable(self) -> Mask:
        """Pairs whose cell says that it has no value, with a negative number or an error such as #N/A."""
        faulty = np.isnan(self.values) & ~self.blank
        if (matrix := self.matrix) is None or not faulty.any():
            return faulty
        cells, texts = matrix.grid.cells, matrix.grid.texts
        errors = cells.types == Type.ERROR
        errors[errors] = [bool(texts[int(index)]) for index in cells.numbers[errors]]
        return faulty & matrix.by_label(holding(matrix, errors | (cells.numbers < 0)), self._labels)

    def forget(self, chosen: Mask) -> None:
        """Goes on as if these cells were empty, also in the matrix."""
        if (matrix := self.matrix) is None:
            return
        rows, columns = matrix.find(self._labels)
        for row, pairs in zip(rows, chosen, strict=True):
            if pairs.any():
                matrix.values[row, columns[pairs]], matrix.filled[row, columns[pairs]] = np.nan, False
        self.values[chosen], self.kinds[chosen] = np.nan, TYPED
        for name in ("ours", "blank", "unusable"):
            vars(self).pop(name, None)

    def typed_places(self) -> Mask:
        """The places in whose row or column the user has put something, be it against a place that is not listed."""
        if (matrix := self.matrix) is None:
            return np.zeros(len(self._labels), bool)
        rows, columns = matrix.find(self._labels)
        theirs = np.pad(matrix.filled, (0, 1))  # An index of -1 finds the padding.
        starts, ends = np.nonzero(self.ours)
        theirs[rows[starts], columns[ends]] = theirs[rows, columns] = False
        return theirs.sum(axis=1)[rows] + theirs.sum(axis=0)[columns] > 0


def holding(matrix: Matrix, chosen: Mask) -> Mask:
    """Which pairs of a matrix have their cell among the chosen cells of its tab."""
    cells = matrix.grid.cells.take(chosen)
    return np.isin(cell_keys(matrix.rows, matrix.columns), cell_keys(cells.rows, cells.columns))


class Notation:
    """Minutes or km as a tab writes them: in its unit, and as Excel times if it has those."""

    def __init__(self, matrix: Matrix | None, decimals: int = 2) -> None:
        self._scale = matrix.measure.scale if matrix else 1
        self._decimals = max(0, decimals + math.ceil(math.log10(self._scale)))
        self._as_times = False
        if matrix and matrix.measure.quantity == "minutes" and (times := matrix.grid.cells.types == Type.TIME).any():
            self._as_times = 2 * holding(matrix, times).sum() > matrix.filled.sum()

    def rounded(self, values: NDArray) -> NDArray:
        """The values as they will be read back."""
        if self._as_times:
            return np.rint(values * MINUTE) / MINUTE
        return np.round(values / self._scale, self._decimals) * self._scale

    def cells(self, values: NDArray) -> list[NewValue]:
        """The values as cells of the tab. inf is no road, and nan empties the cell."""
        if np.isnan(values).all():
            return [None] * len(values)
        finite = np.nan_to_num(values, posinf=0)
        if self._as_times:
            cells: list[NewValue] = [timedelta(seconds=seconds) for seconds in np.rint(finite * MINUTE).tolist()]
        else:
            cells = np.round(finite / self._scale, self._decimals).tolist()
        for at in np.flatnonzero(~np.isfinite(values)).tolist():
            cells[at] = _NO_ROAD if values[at] > 0 else None
        return cells
