"""Sets fields in the rows of a user's list, in the form in which the reader takes them back without doubt."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import count
from math import inf
from typing import Any

from mdvrp_xl.model.units import DAY, HOUR, MINUTE
from mdvrp_xl.workbook.reader import Row, Table, parse_rows
from mdvrp_xl.workbook.reader.appointments import windows_text
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, width_for, word_in
from mdvrp_xl.workbook.schema import YES_NO
from mdvrp_xl.xlsx.writer import NewValue, TabEdit


@dataclass(frozen=True)
class Verbatim:
    """A cell to write as it is, such as one of the office's own words."""

    value: Any


class TableEditor:
    """Gathers the edits of one list. Use one for all of them, or two new columns would take the same place."""

    def __init__(self, table: Table) -> None:
        self.table, self.columns = table, dict(table.columns)
        self._language = table.language
        self.cells: dict[tuple[int, int], NewValue] = {}
        self._widths: dict[int, int] = {}
        used = table.grid.columns_from(table.header_row)
        self._free = (column for column in count(max(self.columns.values()) + 1) if column not in used)

    @property
    def edits(self) -> list[TabEdit]:
        return [replace(TabEdit.of_cells(self.table.name, self.cells), widths=self._widths)] if self.cells else []

    def set(self, row: int, field: str, value: Any) -> None:
        """Sets a field to a value as the reader gives it. None empties the cell. A column that is lacking is added."""
        if self._is_offices_own(row, field):
            return
        if field not in self.columns:
            if value is None:
                return
            self.columns[field] = self.add_column(self.word(self.table.tab.column(field).header))
            self._widths[self.columns[field]] = width_for(self.table.tab.column(field), self._language)
        self.cells[row, self.columns[field]] = None if value is None else self.cell_value(field, value)

    def add_column(self, header: str) -> int:
        column = next(self._free)
        self.cells[self.table.header_row, column] = header
        return column

    def word(self, english: str) -> str:
        """A header or a choice in the list's own language, which its drop-downs and the user's formulas expect."""
        return word_in(self._language, english)

    @cached_property
    def _rows(self) -> list[Row]:
        return parse_rows(self.table)

    def _is_offices_own(self, row: int, field: str) -> bool:
        """Whether the reader passes over this cell, as one in a sense of the office's. It is then not replaced."""
        column = self.table.tab.column(field)
        if not (column.advisory and self.table.may_be_own(field) and field in self.table.columns):
            return False
        read = {parsed.number for parsed in self._rows if field in parsed.values}
        unread = {record.row for record in self.table.records if record.values.get(field) is not None} - read
        return row in unread or (len(unread) > 1 and not read)

    def cell_value(self, field: str, value: Any) -> NewValue:
        """What `set` would write."""
        if isinstance(value, Verbatim):
            return value.value
        match self.table.tab.column(field).kind:
            case "yes_no":
                return self.word(YES_NO[not value])
            case "choice":
                return self.word(value if value in self.table.tab.column(field).choices else value.capitalize())
            case "skills":
                return ", ".join(sorted(value))
            case "interval":
                return value.text
            case "position":
                return f"{value[0]:.7f}, {value[1]:.7f}"
            case "minutes":
                return self._duration(field, value, MINUTE)
            case "hours" if value == inf:
                return self.word(self.table.tab.column(field).none)
            case "hours":
                return self._duration(field, value, HOUR)
            case "clock":
                return (datetime.min + timedelta(seconds=value)).time() if value < DAY else "24:00"
            case "windows" if not isinstance(value, str):
                return windows_text(value)
            case "moment" if value.time() == time():
                return value.date()
        return value

    @cached_property
    def _fields_of_times(self) -> frozenset[str]:
        cells = (cell for record in self.table.records for cell in record.values.items())
        return frozenset(field for field, value in cells if isinstance(value, timedelta))

    def _duration(self, field: str, seconds: float, unit: int) -> NewValue:
        if field in self._fields_of_times:  # There, a plain 30 would be 30 days.
            return timedelta(seconds=seconds)
        return round(seconds / (header_unit(self.table.headers.get(field, ""), TIME_UNITS) or unit), 9)
