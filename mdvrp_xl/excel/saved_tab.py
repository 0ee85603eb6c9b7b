"""One of the user's tabs in a saved copy. Its rows are read as text: as a tree, a year of visits takes a gigabyte."""

import re
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import coordinate_to_tuple, get_column_letter

from mdvrp_xl.xlsx.archive import Element, SheetPart
from mdvrp_xl.xlsx.writer.cell_editor import column_styles
from mdvrp_xl.xlsx.writer.cells import attribute, has_values, split_rows
from mdvrp_xl.xlsx.writer.markup import parse, tag
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

_ROWS_START = re.compile(rb"<((?:\w+:)?)sheetData\s*>")
_HIDDEN = re.compile(rb"""[^>]*\shidden=["'](?:1|true)""")


class Hidden(NamedTuple):
    rows: Collection[int] = ()
    columns: Collection[int] = ()


class SavedTab:
    def __init__(self, book: WorkbookPart, tab: SheetPart) -> None:
        self.book, self.tab, self.xml = book, tab, book.package.raw(tab.part)
        opening = _ROWS_START.search(self.xml)
        self._start, self._end = (opening.end(), self.xml.rindex(b"</%ssheetData>" % opening[1])) if opening else (0, 0)
        self.frame = parse(self.xml[: self._start] + self.xml[self._end :], book.package.strict)  # all but the rows

    @cached_property
    def _rows(self) -> dict[int, memoryview]:
        return split_rows(self.xml, self._start, self._end)

    @cached_property
    def last_used(self) -> int:
        return next((number for number in sorted(self._rows, reverse=True) if has_values(self._rows[number])), 0)

    @cached_property
    def hidden(self) -> Hidden:
        entries = (it for it in self.frame.iter(tag("col")) if it.get("hidden") in ("1", "true"))
        columns = {number for it in entries for number in range(int(it.get("min")), int(it.get("max")) + 1)}
        return Hidden({number for number, row in self._rows.items() if _HIDDEN.match(row)}, columns)

    @property
    def cursor_row(self) -> int:
        """The row of the active cell. With frozen headers, each pane has one, and that of the active pane counts."""
        pane = next((it.get("activePane") for it in self.frame.iter(tag("pane"))), None) or "topLeft"
        cells = (it.get("activeCell") for it in self.frame.iter(tag("selection")) if it.get("pane", "topLeft") == pane)
        return coordinate_to_tuple(next(cells, None) or "A1")[0]

    @cached_property
    def tables(self) -> list[Element]:
        return [self.book.package.read(part) for part in self.book.package.linked(self.tab.part, "table")]

    def shows_times(self, row: int, column: int) -> bool:
        """Whether the cell has the format of a time of day or a duration."""
        code = self._number_format(row, column)
        return is_date_format(code) and "d" not in code.lower()

    def hides_times(self, row: int, column: int) -> bool:
        """Whether the cell has the format of a date alone."""
        code = self._number_format(row, column)
        return is_date_format(code) and "h" not in code.lower()

    def _number_format(self, row: int, column: int) -> str:
        xml = str(self._rows.get(row, b""), "utf-8")
        if cell := re.search(rf"""<[^<>]*\sr=["']{get_column_letter(column)}{row}["'][^>]*>""", xml):
            style = int(attribute(cell[0], "s") or 0)
        elif attribute(start_tag := xml.partition(">")[0], "customFormat") in ("1", "true"):
            style = int(attribute(start_tag, "s") or 0)
        else:
            style = self._column_styles.get(column, 0)
        return self.book.styles.number_format(style)

    @cached_property
    def _column_styles(self) -> dict[int, int]:
        return column_styles(self.frame)
