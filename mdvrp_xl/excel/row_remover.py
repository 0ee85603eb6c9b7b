"""Takes rows out of a list in the open workbook, by copying the others up and emptying the rest.

Deleting or cutting rows would shrink each formula that points at the list, or turn it into #REF!.
"""

import re
from functools import partial
from itertools import count

from openpyxl.worksheet.cell_range import CellRange

from mdvrp_xl.excel.all_or_nothing import WORKING, OnFailure, options
from mdvrp_xl.excel.cell_editor import Rectangle, flat, rectangles
from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.excel.saved_copy import last_tab
from mdvrp_xl.excel.saved_tab import Hidden, SavedTab
from mdvrp_xl.workbook.row_removal import RowRemoval, RowSteps
from mdvrp_xl.xlsx.archive import is_set
from mdvrp_xl.xlsx.writer.cell_notes import linked, noted
from mdvrp_xl.xlsx.writer.markup import tag

_FILLED_TOGETHER = re.compile(rb"""<(?:\w+:)?f\s(?![^>]*t=["']shared)[^>]*ref=["'](\w+:\w+)""")


class RemovalError(Exception):
    """The rows are not where they should be. For the log: it names the tab, never what it holds."""


def clear_filters(live: NativeBook, saved: SavedTab) -> None:
    """Takes the criteria off the tab's filters, whose arrows stay. Excel leaves filtered rows out of a copy."""
    for found in (it for table in saved.tables for it in table.iter(tag("autoFilter"))):
        for column in found.iter(tag("filterColumn")):
            if len(column):
                live.add_filter(saved.tab.title, found.get("ref"), int(column.get("colId")) + 1)
    criteria = saved.frame.find(f"{tag('autoFilter')}/{tag('filterColumn')}/*")
    if (criteria is not None or is_set(saved.frame, "sheetPr", "filterMode")) and live.is_filtered(saved.tab.title):
        live.show_all_rows(saved.tab.title)


def remove_rows(live: NativeBook, saved: SavedTab, removal: RowRemoval, steps: RowSteps, on_failure: OnFailure) -> None:
    """Takes the steps on a tab whose filters are cleared, after copying the list to a tab from which to undo them."""
    tab, columns, rows = removal.tab, removal.columns, removal.rows
    ids = partial(live.get_from_cells, tab, str(Rectangle(rows, range(removal.id_column, removal.id_column + 1))))
    with options(live, copy_objects_with_cells=False):
        _back_up(live, saved, removal, on_failure)
        old_ids = flat(ids("value2")) if removal.closes_up else []
        for clear, areas in ((live.clear_notes, noted(saved.book, saved.tab)), (live.clear_links, linked(saved.frame))):
            for area in filter(removal.takes, areas):
                clear(tab, area.coord)
        for source, target in steps.copies:
            live.copy_cells(tab, str(Rectangle(source, columns)), str(Rectangle(target, columns)))
    for free in rectangles(((row, column) for row, own in steps.emptied.items() for column in own), Hidden()):
        if all(map(CellRange(str(free)).isdisjoint, _merged(saved))):
            live.clear_contents(tab, str(free))
        else:  # Excel clears no part of a merged cell.
            live.write(tab, str(free), [[""] * len(free.columns)] * len(free.rows))
    if removal.closes_up:
        new_ids = flat(ids("value2"))
        wanted = dict.fromkeys(steps.emptied) | {new: old_ids[old - rows[0]] for old, new in removal.moved.items()}
        if any((new_ids[row - rows[0]] or None) != (value or None) for row, value in wanted.items()):
            raise RemovalError(tab)


def show_rows(live: NativeBook, saved: SavedTab, removal: RowRemoval) -> None:
    """Shows the list's hidden rows, which now hold other entries than those that were hidden."""
    if any(row in removal.rows for row in saved.hidden.rows):
        live.set_on_cells(removal.tab, f"{removal.rows[0]}:{removal.rows[-1]}", "hidden", False)


def _back_up(live: NativeBook, saved: SavedTab, removal: RowRemoval, on_failure: OnFailure) -> None:
    backup = next(name for n in count() if not saved.book.find(name := f"{WORKING}{saved.tab.index}_{n}"))
    cells = _uncut(saved, CellRange(str(Rectangle(removal.rows, removal.columns)))).coord
    live.add_tab(backup, after=last_tab(saved.book))
    live.copy_cells(removal.tab, cells, cells, to=backup)

    def put_back() -> None:
        with options(live, copy_objects_with_cells=False):
            live.copy_cells(backup, cells, cells, to=removal.tab)

    on_failure(put_back)


def _merged(saved: SavedTab) -> list[CellRange]:
    return [CellRange(found.get("ref")) for found in saved.frame.iter(tag("mergeCell"))]


def _uncut(saved: SavedTab, area: CellRange) -> CellRange:
    """Widens an area until it cuts through no merged cell or array formula, of which Excel copies no part."""
    wholes = _merged(saved)
    if b"array" in saved.xml or b"dataTable" in saved.xml:
        wholes += [CellRange(found.decode()) for found in _FILLED_TOGETHER.findall(saved.xml)]
    while cut := [whole for whole in wholes if not area.isdisjoint(whole) and not area.issuperset(whole)]:
        area = area.union(cut[0])
    return area
