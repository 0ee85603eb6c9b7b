"""A workbook as it will read once some edits are saved."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.units import DAY
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.xlsx import limits
from mdvrp_xl.xlsx.grid import Cells, Grid, Type
from mdvrp_xl.xlsx.writer import NewValue, TabEdit

_EMPTY = 255  # in place of a Type


class Preview(InputBook):
    """A book with edits laid over its tabs, in memory."""

    def __init__(self, book: InputBook, edits: Sequence[TabEdit]) -> None:
        self.name, self._book, self._edits = book.name, book, edits
        self.names = list(dict.fromkeys([*book.names, *(edit.tab for edit in edits)]))

    def in_history(self, ids: Collection[str]) -> Collection[str]:
        return self._book.in_history(ids)

    def grid(self, name: str, max_cells: int = limits.MAX_LIST_CELLS, merges_texts: bool = True) -> Grid:
        grid = self._book.grid(name, max_cells, merges_texts) if name in self._book.names else Grid.of_text(name, [])
        for edit in self._edits:
            grid = _edited(grid, edit) if edit.tab == name and edit.blocks else grid
        return grid


def cell_keys(rows: NDArray, columns: NDArray) -> NDArray[np.int64]:
    """One number for each cell, rising in reading order."""
    return rows.astype(np.int64) << 15 | columns


def _edited(grid: Grid, edit: TabEdit) -> Grid:
    texts = list(grid.texts)
    runs = [
        _run(row, block.column, values, texts)
        for block in edit.blocks
        for row, values in enumerate(block.values, block.row)
    ]
    # Latest first, because np.unique finds the first of equals.
    cells = Cells(*map(np.concatenate, zip(*reversed(runs), grid.cells, strict=True)))
    latest = np.unique(cell_keys(cells.rows, cells.columns), return_index=True)[1]
    return replace(grid, cells=cells.take(latest[cells.types[latest] != _EMPTY]), texts=texts)


def _as_held(value: NewValue) -> timedelta | str | None:
    """A value that is no number, as a preview holds it: a duration or a text."""
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    return value if value is None or isinstance(value, timedelta) else str(value)


def _run(row: int, column: int, values: Sequence, texts: list[str]) -> Cells:
    types, numbers = np.full(len(values), Type.NUMBER, np.uint8), list(values)
    for at in [at for at, value in enumerate(values) if isinstance(value, bool) or not isinstance(value, int | float)]:
        if isinstance(value := _as_held(values[at]), timedelta):
            types[at], numbers[at] = Type.TIME, value.total_seconds() / DAY
        elif value:
            types[at], numbers[at] = Type.TEXT, len(texts)
            texts.append(value)
        else:
            types[at], numbers[at] = _EMPTY, 0
    columns = np.arange(column, column + len(values), dtype=np.int16)
    return Cells(np.full(len(values), row, np.int32), columns, types, np.array(numbers, np.float64))
