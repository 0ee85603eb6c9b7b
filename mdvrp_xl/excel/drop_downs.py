"""Gives the edited rows of the open workbook their drop-downs. An answer can be typed without, so none is vital."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from mdvrp_xl.excel.native import NativeBook
from mdvrp_xl.xlsx.grid import address
from mdvrp_xl.xlsx.writer import TabEdit
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart


def add_drop_downs(live: NativeBook, edits: Sequence[TabEdit], saved: Callable[[], WorkbookPart]) -> None:
    """Excel parts a list at the region's separator or at commas, by how it was called. Only a copy shows which."""
    wanted = [(edit.tab, *cell) for edit in edits for cell in _cells(edit)]
    separator, added = live.list_separator() if wanted else ",", []
    for tab, cell, words in wanted:
        with suppress(Exception):  # Excel refuses a second rule, so one that is there stays.
            live.add_drop_down(tab, cell, separator.join(words), anew=False)
            added.append((tab, cell, words))
    if added and separator != "," and not live.needs_saving():
        lists = _lists(saved(), {tab for tab, _cell, _words in added})
        for tab, cell, words in added:
            if f'"{separator.join(words)}"' in lists:
                live.add_drop_down(tab, cell, ",".join(words), anew=True)


def _cells(edit: TabEdit) -> list[tuple[str, Sequence[str]]]:
    rows = {block.row + offset for block in edit.blocks for offset in range(len(block.values))} - {1}
    return [(address(row, column), words) for column, words in edit.choices.items() for row in sorted(rows)]


def _lists(book: WorkbookPart, titles: set[str]) -> set[str]:
    sheets = (book.package.read(tab.part) for tab in map(book.find, titles) if tab)
    return {formula.text for sheet in sheets for formula in sheet.iter("{*}formula1")}
