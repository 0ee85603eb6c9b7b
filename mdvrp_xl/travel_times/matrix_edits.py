"""The edits that put values into the matrix tabs, in whatever layout the user keeps them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.travel_times.matrix_view import Notation, holding
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log, Matrix
from mdvrp_xl.workbook.reader.layouts import read_matrix_tab
from mdvrp_xl.workbook.reader.matrix import Quantity
from mdvrp_xl.workbook.reader.table import STANDARD
from mdvrp_xl.workbook.schema import DISTANCES, MATRIX_CORNER, TRAVEL_TIMES
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, Type
from mdvrp_xl.xlsx.limits import LAST_COLUMN, LAST_ROW
from mdvrp_xl.xlsx.writer import Block, NewValue, TabEdit


@dataclass(frozen=True, eq=False)
class MatrixChange:
    """Values to put into one matrix. Both arrays are square, in the order of the labels; nan empties a cell."""

    matrix: Matrix
    labels: Sequence[str]
    values: NDArray
    chosen: Mask
    decimals: int = 2  # of a minute or a km


def new_matrix(book: Book, quantity: Quantity) -> Matrix:
    """An empty matrix on a tab that is yet to be added."""
    name, column = (TRAVEL_TIMES.name, "Duration") if quantity == "minutes" else (DISTANCES.name, "Distance")
    if taken := [title for title in book.names if title.casefold() == name.casefold()]:
        raise InputError(
            [Diagnostic(_("The list has no {column} column to fill. Add one.", column=_(column)), taken[0])]
        )
    return read_matrix_tab(Grid.of_text(name, []), quantity, Log(), STANDARD, ())[0]


def matrix_edits(changes: Sequence[MatrixChange], retired: Sequence[str]) -> list[TabEdit]:
    """The edits that make these changes.

    The `retired` places give up their rows and columns in a square matrix. The changes must empty those.
    """
    tabs: dict[str, _Square | _List] = {}
    for change in changes:
        if change.chosen.any():
            matrix = change.matrix
            if matrix.tab not in tabs:
                tabs[matrix.tab] = _Square(matrix, retired) if matrix.layout == "square" else _List(matrix)
            if matrix.mirrored:
                tabs[matrix.tab].put(_other_triangle(matrix))
            tabs[matrix.tab].put(change)
    return [TabEdit(name, tab.blocks) for name, tab in tabs.items()]


def list_clearings(changes: Sequence[MatrixChange], stays: Mask) -> list[TabEdit]:
    """Empties the chosen cells of lists in long form, and the From and To of each row that holds nothing else.

    Each place that `stays` keeps them in one row.
    """
    edits = []
    for tab in dict.fromkeys(change.matrix.tab for change in changes):
        own = [change for change in changes if change.matrix.tab == tab]
        emptied = {c.matrix.value_column: c.matrix.rows[np.ix_(*c.matrix.find(c.labels))][c.chosen] for c in own}
        cells, sides = own[0].matrix.grid.cells, own[0].matrix.label_columns
        rest = ~np.isin(cells.columns, sides)
        for column, rows in emptied.items():
            rest &= ~((cells.columns == column) & np.isin(cells.rows, rows))
        first = own[0]
        named = first.matrix.rows[np.ix_(*first.matrix.find(first.labels))][stays, first.chosen[stays].argmax(axis=1)]
        kept = np.r_[cells.rows[rest], named]
        emptied |= dict.fromkeys(sides, np.setdiff1d(np.concatenate(list(emptied.values())), kept))
        blocks = [
            Block(int(run[0]), column, [[None]] * len(run))
            for column, rows in zip(emptied, map(np.unique, emptied.values()), strict=True)
            for run in np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
            if len(run)
        ]
        edits += [TabEdit(tab, blocks)] if blocks else []
    return edits


def merge_matrix(source: Matrix, target: Matrix, log: Log) -> list[TabEdit]:
    """The edits that copy an imported matrix into ours.

    New places get a row and a column at the end. A gap in the source leaves the cell as it is.
    """
    if target.layout == "long" or target.mirrored:
        message = _("Figures can be merged only into a whole square table. Import into a new workbook instead.")
        log.error(message, target.tab)
        return []
    labels = list(filter(None, source.origins))
    new = source.between(labels)
    differs = ~np.isnan(new) & ~np.isclose(new, target.between(labels), rtol=0, atol=1e-3)
    return matrix_edits([MatrixChange(target, labels, new, differs, decimals=4)], ())


def _other_triangle(matrix: Matrix) -> MatrixChange:
    """Writes out the mirrored half of a matrix, which is no longer implied once some pairs are given both ways."""
    cells = matrix.grid.cells
    zeros = holding(matrix, np.isin(cells.types, (Type.NUMBER, Type.TIME)) & (cells.numbers == 0))
    implied = ~np.isnan(matrix.values) & (~matrix.filled | (zeros & (matrix.values != 0)))
    rows, columns = matrix.paired()
    block = np.ix_(rows, columns)
    return MatrixChange(matrix, [matrix.origins[row] for row in rows], matrix.values[block], implied[block])


def _free(used: NDArray, spans: Sequence[tuple[int, int]], after: int, last: int) -> Iterator[int]:
    """The rows, or the columns, that hold nothing of the user's."""
    taken = set(np.unique(used).tolist()).union(*(range(first, end + 1) for first, end in spans))
    return (number for number in range(after + 1, last + 1) if number not in taken)


def _free_rows(matrix: Matrix, after: int) -> Iterator[int]:
    spans = [(area.top, area.bottom) for area in matrix.grid.merged]
    return _free(matrix.grid.cells.rows, spans, after, LAST_ROW)


def _free_columns(matrix: Matrix, after: int) -> Iterator[int]:
    cells, top = matrix.grid.cells, matrix.header_row
    spans = [(area.left, area.right) for area in matrix.grid.merged if area.bottom >= top]
    return _free(cells.columns[cells.rows >= top], spans, after, LAST_COLUMN)


class _Axis:
    """The rows of a square matrix, or its columns, by label."""

    def __init__(self, index: Labels, numbers: list[int], free: Iterator[int], retired: Sequence[str]) -> None:
        self._index, self._numbers, self._free = index, numbers, free
        self._spare = sorted((numbers[at] for label in retired if (at := index.find(label)) is not None), reverse=True)
        self.relabelled: dict[int, str | None] = dict.fromkeys(self._spare)

    def number(self, label: str) -> int | None:
        """The row or column of a label, or None if there is no room. It is asked once for a label that is new."""
        if matches := self._index.matches(label):
            return self._numbers[matches[0]]
        if number := self._spare.pop() if self._spare else next(self._free, None):
            self.relabelled[number] = label
        return number


class _Square:
    """Collects the edits to a matrix in square form."""

    def __init__(self, matrix: Matrix, retired: Sequence[str]) -> None:
        self._matrix, self._values = matrix, list[Block]()
        top, left = matrix.header_row, matrix.label_columns[0]
        rows = [row for row in matrix.grid.column(left) if row > top]
        columns = [column for column in matrix.grid.row(top) if column > left]
        down, across = matrix.paired()
        bottom = max((rows[at] for at in down), default=top)
        right = max((columns[at] for at in across), default=left)
        free_rows = islice(_free_rows(matrix, bottom), limits.MAX_PLACES - len(rows))
        free_columns = islice(_free_columns(matrix, right), limits.MAX_PLACES - len(columns))
        self._rows = _Axis(matrix.origin_index, rows, free_rows, retired)
        self._columns = _Axis(matrix.destination_index, columns, free_columns, retired)

    @property
    def blocks(self) -> list[Block]:
        top, left = self._matrix.header_row, self._matrix.label_columns[0]
        corner = [] if self._matrix.grid.row_numbers else [Block(top, left, [[MATRIX_CORNER]])]
        down = [Block(row, left, [[label]]) for row, label in sorted(self._rows.relabelled.items())]
        across = [Block(top, column, [[label]]) for column, label in sorted(self._columns.relabelled.items())]
        return [*corner, *_joined(across), *_joined(down), *self._values]

    def put(self, change: MatrixChange) -> None:
        places = np.flatnonzero(change.chosen.any(axis=0) | change.chosen.any(axis=1))
        found = [[axis.number(change.labels[at]) for at in places.tolist()] for axis in (self._rows, self._columns)]
        if None in found[0] or None in found[1]:
            raise limits.too_many_places(self._matrix.tab)
        rows, columns = np.array(found)
        chosen, values = (each[np.ix_(places, places)] for each in (change.chosen, change.values))
        is_new = np.isin(rows, list(self._rows.relabelled)) | np.isin(columns, list(self._columns.relabelled))
        kept = (chosen & ~np.isnan(values)).sum(axis=1) > 0
        own = np.flatnonzero(is_new)
        chosen[own, own], values[own, own] = True, np.where(kept[own], 0, np.nan)

        # A new place may have the row and the column of a retired one, so the emptying comes first.
        notation, order = Notation(self._matrix, change.decimals), columns.argsort()
        for cells in (chosen & np.isnan(values), chosen & ~np.isnan(values)):
            blocks = []
            for at in rows.argsort():
                wanted = order[cells[at, order]]
                for run in np.split(wanted, np.flatnonzero(np.diff(columns[wanted]) != 1) + 1) if len(wanted) else ():
                    blocks.append(Block(int(rows[at]), int(columns[run[0]]), [notation.cells(values[at, run])]))
            self._values += _joined(blocks)


class _List:
    """Collects the edits to a matrix in long form. One list may hold both the times and the distances."""

    def __init__(self, matrix: Matrix) -> None:
        self._free = _free_rows(matrix, max(matrix.header_row, int(matrix.rows.max(initial=0))))
        self._added: dict[tuple[str, str], int] = {}
        self._cells: dict[tuple[int, int], NewValue] = {}  # by (column, row)

    @property
    def blocks(self) -> list[Block]:
        return _joined([Block(row, column, [[value]]) for (column, row), value in sorted(self._cells.items())])

    def put(self, change: MatrixChange) -> None:
        matrix, known = change.matrix, change.matrix.find(change.labels)[0].tolist()
        # The list's own spelling, or it would hold one place under two labels.
        labels = [label if at < 0 else matrix.origins[at] for label, at in zip(change.labels, known, strict=True)]
        if len(matrix.origins) + (change.chosen.any(axis=1) & (np.array(known) < 0)).sum() > limits.MAX_PLACES:
            raise limits.too_many_places(matrix.tab)
        cells = Notation(matrix, change.decimals).cells(change.values[change.chosen])
        for (start, end), value in zip(np.argwhere(change.chosen).tolist(), cells, strict=True):
            row = int(matrix.rows[known[start], known[end]]) if min(known[start], known[end]) >= 0 else 0
            self._cells[matrix.value_column, row or self._row(matrix, labels[start], labels[end])] = value

    def _row(self, matrix: Matrix, origin: str, destination: str) -> int:
        if (origin, destination) not in self._added:
            if (row := next(self._free, None)) is None:
                message = _("The list would pass Excel's last row. Delete the tab, and a square table takes its place.")
                raise InputError([Diagnostic(message, matrix.tab)])
            self._added[origin, destination] = row
            self._cells[matrix.label_columns[0], row], self._cells[matrix.label_columns[1], row] = origin, destination
        return self._added[origin, destination]


def _joined(runs: Sequence[Block]) -> list[Block]:
    """Runs of one row each, joined into rectangles: a live workbook takes a block at a time, and slowly."""
    blocks: list[tuple[int, int, list[list[NewValue]]]] = []
    open_below: dict[tuple[int, int, int], list[list[NewValue]]] = {}
    for run in runs:
        values = list(run.values[0])
        row, column, last = blocks[-1] if blocks else (0, 0, [[]])
        if len(last) == 1 and (row, column + len(last[0])) == (run.row, run.column):
            del open_below[row + 1, column, len(last[0])]
            last[0] += values
            open_below[row + 1, column, len(last[0])] = last
            continue
        rows = open_below.pop((run.row, run.column, len(values)), None)
        if rows is None:
            blocks.append((run.row, run.column, rows := []))
        rows.append(values)
        open_below[run.row + 1, run.column, len(values)] = rows
    return [Block(*block) for block in blocks]
