"""Makes plain cell edits in the open workbook, and gives the edited rows their drop-downs."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
from openpyxl.utils import range_boundaries

from mdvrp_xl.excel.all_or_nothing import OnFailure
from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.saved_copy import front_tab, last_tab
from mdvrp_xl.excel.saved_tab import Hidden, SavedTab
from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer import Formula, NewValue, TabEdit
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_FILE_PREFIX = re.compile(r"\b_xl(?:fn|ws|pm)\.")  # which newer functions bear in a file, and not on screen
_ROWS_AT_ONCE = 200  # a whole matrix in one call runs Excel out of memory or time
_MOST_HOLES = 10  # cells written for each that has a value

_NewCells = Mapping[tuple[int, int], NewValue]


class Rectangle(NamedTuple):
    """Cells that Excel takes in one call."""

    rows: range
    columns: range

    def __str__(self) -> str:
        return f"{address(self.rows[0], self.columns[0])}:{address(self.rows[-1], self.columns[-1])}"

    @property
    def cells(self) -> Iterable[tuple[int, int]]:
        return product(self.rows, self.columns)


def apply_edits(
    live: NativeBook,
    before: WorkbookPart,
    edits: Sequence[TabEdit],
    on_failure: OnFailure,
    unfiltered: Collection[str] = (),
) -> None:
    """Writes the edits, and adds the tabs that they name. Each change to an old tab is first given a way back.

    The tabs that are `unfiltered` have had their filters cleared since `before` was saved.
    """
    for edit in one_for_each_tab(edits):
        cells, hidden, saved = _cells(edit), Hidden(), None
        if tab := before.find(edit.tab):
            saved = SavedTab(before, tab)
            hidden = hidden if tab.title in unfiltered else saved.hidden
            cells = _padded(cells, saved.last_used)
            for step in _ways_back(live, edit.tab, cells, hidden):
                on_failure(step)
            for name, area in _tables(saved).items():
                on_failure(partial(live.resize_table, edit.tab, name, area))
            _grow_tables(live, saved, cells)
        else:
            _add_tab(live, before, edit)
        for rows, columns in rectangles(cells, hidden):
            typed = [[_as_typed(cells[row, column]) for column in columns] for row in rows]
            live.write(edit.tab, str(Rectangle(rows, columns)), typed)
        times = (at for at, value in cells.items() if isinstance(value, time | timedelta))
        for bare in rectangles((at for at in times if not (saved and saved.shows_times(*at))), hidden):
            live.set_on_cells(edit.tab, str(bare), "number_format", "[h]:mm")
        moments = (at for at, value in cells.items() if isinstance(value, datetime) and value.time() != time())
        for dated in rectangles((at for at in moments if saved and saved.hides_times(*at)), hidden):
            live.set_on_cells(edit.tab, str(dated), "number_format", "yyyy-mm-dd hh:mm")  # English
        _fill_down(live, edit.tab, cells, hidden)


def add_drop_downs(live: NativeBook, edits: Sequence[TabEdit], saved: Callable[[], WorkbookPart]) -> None:
    """Gives the edited rows their drop-downs. An answer can be typed without, so none is vital.

    Excel parts a list at the region's separator or at commas, by how it was called. Only a `saved` copy shows which.
    """
    wanted = [(edit.tab, *cell) for edit in edits for cell in _cells_with_choices(edit)]
    separator, added = live.list_separator() if wanted else ",", []
    for tab, cell, words in wanted:
        with suppress(Exception):  # Excel refuses a second rule, so one that is there stays.
            live.add_drop_down(tab, cell, separator.join(words), anew=False)
            added.append((tab, cell, words))
    if added and separator != "," and not live.needs_saving():
        lists = _saved_lists(saved(), {tab for tab, _cell, _words in added})
        for tab, cell, words in added:
            if f'"{separator.join(words)}"' in lists:
                live.add_drop_down(tab, cell, ",".join(words), anew=True)


def _cells(edit: TabEdit) -> _NewCells:
    return {
        (row, column): value
        for block in edit.blocks
        for row, values in enumerate(block.values, block.row)
        for column, value in enumerate(values, block.column)
    }


def _padded(cells: _NewCells, last_used: int) -> _NewCells:
    """Fills the holes in the rows that are added below all others, so that Excel takes those in one piece."""
    added = [(row, column) for row, column in cells if row > last_used]
    rows, columns = {row for row, _column in added}, {column for _row, column in added}
    is_dense = len(rows) * len(columns) <= _MOST_HOLES * len(added)
    return {**dict.fromkeys(product(rows, columns)), **cells} if is_dense else cells


def _add_tab(live: NativeBook, before: WorkbookPart, edit: TabEdit) -> None:
    live.add_tab(edit.tab, after=last_tab(before))
    live.activate(front_tab(before))
    if edit.hidden:
        live.set_visible(edit.tab, False)
    for column, width in edit.widths.items():
        live.set_on_cells(edit.tab, address(1, column), "column_width", width)


def _tables(saved: SavedTab) -> dict[str, str]:
    """Gives the cells of each table that can grow, by its name."""
    return {it.get("displayName"): it.get("ref") for it in saved.tables if it.get("totalsRowCount", "0") == "0"}


def _grow_tables(live: NativeBook, saved: SavedTab, cells: _NewCells) -> None:
    """Extends tables over the rows added below them and the columns added beside them.

    It comes first, as Excel then overwrites calculated columns and headers.
    """
    for name, area in _tables(saved).items():
        left, top, right, bottom = (edge or 0 for edge in range_boundaries(area))
        edge, last = right, bottom
        while isinstance(header := cells.get((top, edge + 1)), str) and header:
            edge += 1
        columns = range(left, right + 1)
        while any(cells.get((last + 1, column)) is not None for column in columns):
            last += 1
        last = last if bottom >= saved.last_used else bottom
        if (last, edge) != (bottom, right):
            live.resize_table(saved.tab.title, name, str(Rectangle(range(top, last + 1), range(left, edge + 1))))


def _fill_down(live: NativeBook, tab: str, cells: _NewCells, hidden: Hidden) -> None:
    copies = defaultdict(list)
    for (row, column), formula in cells.items():
        if isinstance(formula, Formula) and formula.copy_of:
            copies[address(formula.copy_of, column)].append((row, column))
        elif isinstance(formula, Formula):
            kind = "formula_array" if formula.is_array else "formula"
            live.set_on_cells(tab, address(row, column), kind, f"={_FILE_PREFIX.sub('', formula.text)}")
    for source, targets in copies.items():
        for area in rectangles(targets, hidden):
            live.copy_cells(tab, source, str(area))


def _ways_back(live: NativeBook, tab: str, cells: _NewCells, hidden: Hidden) -> Iterator[Callable[[], None]]:
    """Reads what the cells hold now. A number's format goes with it, where a date or time would bring its own."""
    for area in rectangles(cells, hidden):
        formulas, values = (flat(live.get_from_cells(tab, str(area), name)) for name in ("formula", "value2"))
        for at, value in zip(area.cells, values, strict=True):
            if isinstance(value, float) and isinstance(cells[at], date | time | timedelta):
                shown = live.get_from_cells(tab, address(*at), "number_format")
                yield partial(live.set_on_cells, tab, address(*at), "number_format", shown)
        old = np.array(list(map(_as_it_was, formulas, values)), object).reshape(len(area.rows), -1)
        yield partial(live.write, tab, str(area), old.tolist())


def flat(rows: object) -> list[Any]:
    return np.array(rows, object).ravel().tolist()


def _as_it_was(formula: object, value: NewValue) -> object:
    is_formula_or_error = str(formula).startswith(("=", "#")) and formula != value
    return formula if is_formula_or_error else _as_typed(value)


def _as_typed(value: NewValue) -> str | float | bool | datetime:
    """Spells a value as one would type it. Without an apostrophe, Excel turns 00123 into 123 and =1+1 into 2."""
    match value:
        case None | "" | Formula():
            return ""
        case str():
            return f"'{value}"
        case bool() | datetime():
            return value
        case date():
            return datetime.combine(value, time())
        case time():
            return _as_typed(datetime.combine(datetime.min, value) - datetime.min)
        case timedelta():
            return value / timedelta(days=1)
    return float(value)


def rectangles(cells: Iterable[tuple[int, int]], hidden: Hidden) -> Iterator[Rectangle]:
    """Groups the cells. Each group is all hidden or all in sight: under a filter, Excel changes only what shows."""
    rows_by_column, columns_by_rows = defaultdict(list), defaultdict(list)
    for row, column in sorted(cells):
        rows_by_column[column].append(row)
    for column in sorted(rows_by_column):
        for rows in _runs(rows_by_column[column], hidden.rows):
            columns_by_rows[rows].append(column)
    for rows, all_columns in columns_by_rows.items():
        for columns, top in product(_runs(all_columns, hidden.columns), range(0, len(rows), _ROWS_AT_ONCE)):
            yield Rectangle(rows[top : top + _ROWS_AT_ONCE], columns)


def _runs(numbers: Sequence[int], hidden: Collection[int]) -> Iterator[range]:
    for _key, run in groupby(enumerate(numbers), lambda it: (it[1] - it[0], it[1] in hidden)):
        found = [number for _position, number in run]
        yield range(found[0], found[-1] + 1)


def _cells_with_choices(edit: TabEdit) -> list[tuple[str, Sequence[str]]]:
    rows = {block.row + offset for block in edit.blocks for offset in range(len(block.values))} - {1}
    return [(address(row, column), words) for column, words in edit.choices.items() for row in sorted(rows)]


def _saved_lists(book: WorkbookPart, titles: set[str]) -> set[str]:
    sheets = (book.package.read(tab.part) for tab in map(book.find, titles) if tab)
    return {formula.text for sheet in sheets for formula in sheet.iter("{*}formula1")}
