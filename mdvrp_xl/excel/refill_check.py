"""Compares the tabs of a saved workbook with those that were rendered.

Excel rewrites all that it saves, so only what a reader would miss is compared: not styles, sizes or a picture's bytes.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from math import isclose
from pathlib import Path

from mdvrp_xl.excel.saved_copy import PRINTED, layout_of, shapes
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.xlsx.archive import SheetPart
from mdvrp_xl.xlsx.grid import Grid, Type, address
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_PAGE_SET_UP = ("page_tops", "landscape", "fit", "right_to_left")
_ONE_CELL = re.compile(r"!(\w+):\1$")


class RefillError(Exception):
    """The open tabs are not those that were rendered. For the log: it names tabs and cells, never their contents."""


def differences(rendered: Path, saved: Path, names: Mapping[str, str]) -> list[str]:
    """Lists how each tab of `rendered` differs from the one that `names` finds in `saved`, but for users' pictures."""
    ours, theirs = (WorkbookPart(path.read_bytes(), path.name) for path in (rendered, saved))
    found = []
    with open_book(rendered) as wanted_cells, open_book(saved) as saved_cells:
        for wanted in ours.tabs:
            if (tab := theirs.find(names[wanted.title])) is None:
                found.append(f"{wanted.title}: missing")
                continue
            faults = list(_wrong_values(wanted_cells.grid(wanted.title), saved_cells.grid(tab.title)))
            if _charts(ours, wanted) != _charts(theirs, tab):
                faults.append("charts")
            if len(shapes(ours, wanted, ours=True)) != len(shapes(theirs, tab, ours=True)):
                faults.append("pictures")
            one, other = layout_of(ours, wanted), layout_of(theirs, tab)
            if any(one.page_texts.get(key) != other.page_texts.get(key) for key in PRINTED):
                faults.append("printed cells")
            faults += [f"page set-up ({key})" for key in _PAGE_SET_UP if getattr(one, key) != getattr(other, key)]
            found += [f"{wanted.title}: {fault}" for fault in faults]
    return found


def _wrong_values(wanted: Grid, saved: Grid) -> Iterator[str]:
    ours, theirs = _values(wanted), _values(saved)
    formulas = {cell for cell, value in ours.items() if value is None}
    wrong = [cell for cell in (ours.keys() | theirs.keys()) - formulas if not _same(ours.get(cell), theirs.get(cell))]
    if wrong:
        yield f"values ({len(wrong)}, from {address(*min(wrong))})"


def _values(grid: Grid) -> dict[tuple[int, int], str | float | None]:
    """Gives each cell's value, with dates as numbers. None is an error, or a formula that is not worked out."""
    values: dict[tuple[int, int], str | float | None] = {}
    for row, column, kind, number in zip(*(part.tolist() for part in grid.cells), strict=True):
        if kind == Type.TEXT:
            values[row, column] = " ".join(grid.texts[int(number)].split())
        else:
            values[row, column] = None if kind == Type.ERROR else number
    return values


def _same(one: str | float | None, other: str | float | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return isclose(one, other, rel_tol=1e-12, abs_tol=1e-9)  # Excel keeps 15 digits.
    return one == other


def _charts(book: WorkbookPart, tab: SheetPart) -> Counter[frozenset[str]]:
    """Describes each chart by the cells that it plots, so one that shows another tab is not the same."""
    package, own = book.package, f"{tab.title.casefold()}!"
    parts = (part for drawing in package.linked(tab.part, "drawing") for part in package.linked(drawing, "chart"))
    return Counter(
        frozenset(
            _ONE_CELL.sub(r"!\1", re.sub("[$']", "", cells.text or "").casefold()).removeprefix(own)
            for values in package.read(part).iter("{*}val", "{*}yVal")
            for cells in values.iter("{*}f")
        )
        for part in parts
    )
