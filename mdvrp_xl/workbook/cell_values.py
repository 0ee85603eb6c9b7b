"""The cells of a row of Customers or of an export by name, in a form that can be compared, kept and written back.

A column of the planner's goes by its field. One of the office's own goes by its header, after a #.
"""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, cast

from mdvrp_xl.model.labels import digest, key
from mdvrp_xl.workbook.job_rows import HOURS
from mdvrp_xl.workbook.reader import Row, Table
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS
from mdvrp_xl.workbook.reader.meanings import slot_columns, word_key
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.table_editor import TableEditor, Verbatim
from mdvrp_xl.xlsx.grid import CellError
from mdvrp_xl.xlsx.writer import NewValue

CellValues = Mapping[str, Any]  # as `TableEditor.set` takes them; a blank is absent or None

POSITION_FIELDS = ("latitude", "longitude", "position")
_APART = ("id", "located", *POSITION_FIELDS)


class NamedCells:
    """Reads and writes the cells of one table by name."""

    def __init__(self, table: Table) -> None:
        self.table, self.editor, self._records = table, TableEditor(table), dict(table.records)
        headers, read = table.grid.texts_in(table.header_row), {*table.columns.values(), *table.joined}
        self.own = {own_name(header): at for at, header in reversed(headers.items()) if at not in read}
        self._headers = {own_name(header): " ".join(header.split()) for header in headers.values()}
        self.hours = (*HOURS, *(name for name, at in self.own.items() if at in slot_columns(table)))

    def has(self, name: str) -> bool:
        return name in self.own or name in self.table.columns

    def header(self, name: str) -> str:
        if name.startswith("#"):
            return self._headers.get(name, name[1:])
        return self.table.headers.get(name) or self.editor.word(self.table.tab.column(name).header)

    def is_filled(self, row: int, name: str) -> bool:
        return name in self._records.get(row, ())

    def values(self, row: Row) -> dict[str, Any]:
        """What the row's cells say. The office's own words stay words, and what Values derives is left out."""
        cells, found = self._records.get(row.number, {}), dict[str, Any]()
        for name in (*row.values, *row.own_words):
            if name in row.own_words or self._has_meanings(row, name):
                found[name] = Verbatim(row.own_words.get(name, cells.get(name)))
            elif name not in _APART and name not in row.derived:
                found[name] = row.get(name)
        if row.position not in (None, (0, 0)) and not row.derived.intersection(POSITION_FIELDS):
            found["position"] = row.position  # Some systems write 0, 0 for none.
        own = ((name, self.table.grid.value(row.number, column)) for name, column in self.own.items())
        return found | {name: Verbatim(it) for name, it in own if it is not None and not isinstance(it, CellError)}

    def add_column(self, header: str) -> None:
        self.own[own_name(header)], self._headers[own_name(header)] = self.editor.add_column(header), header

    def set(self, row: int, name: str, value: Any) -> None:
        if name in self.own:
            self.editor.cells[row, self.own[name]] = value and value.value
        elif name == "position" and not (self.has(name) and not self.has("latitude")):
            for field, degrees in zip(POSITION_FIELDS, (*(value or (None, None)), None), strict=True):
                if degrees is not None or self.is_filled(row, field):
                    self.editor.set(row, field, degrees)
        elif not name.startswith("#"):
            self.editor.set(row, name, value)

    def packed(self, values: CellValues) -> dict[str, str]:
        """Values as text that the record can keep."""
        return {name: _pack(self._as_cell(name, value)) for name, value in values.items()}

    def set_packed(self, row: int, cells: Mapping[str, str]) -> None:
        for name, text in cells.items():
            value = _unpack(text)
            if name == "position" and isinstance(value, str):
                self.set(row, name, tuple(map(float, value.split(","))))
            else:
                self.set(row, name, None if value is None else Verbatim(value))

    def _as_cell(self, name: str, value: Any) -> NewValue:
        if isinstance(value, Verbatim):
            return cast(NewValue, value.value)
        return None if value is None else self.editor.cell_value(name, value)

    def _has_meanings(self, row: Row, name: str) -> bool:
        """A word that is plain by itself, such as Urgent, may give other fields through Values."""
        cell = self._records.get(row.number, {}).get(name)
        if not (cell is not None and row.derived and self.table.tab.column(name).kind in ("yes_no", "choice")):
            return False
        return any(rule.word == word_key(cell) for rule in self.table.own.words)


def own_name(header: str) -> str:
    return f"#{key(header) or header}"


def comparable(name: str, value: Any) -> Any:
    """A value without what differs between a file and a cell that says the same."""
    if isinstance(value, Verbatim):
        return parse_text(value.value) if name.startswith("#") else word_key(value.value)
    match value:
        case _ if name in ADDRESS_FIELDS:
            return key(value or "")
        case (north, east) if name == "position":
            return round(north, 7), round(east, 7)
        case False:
            return None
        case float() | int() if not isinstance(value, bool):
            return round(float(value), 3)
        case datetime() if name == "due" and value.time() == time():  # The register holds digests of such dates.
            return value.date()
        case datetime():
            return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
        case frozenset():
            return sorted(value)
        case str():
            return " ".join(value.split())
    return value


def digest_of(names: Iterable[str], values: CellValues) -> str:
    """Stands for what these cells say."""
    said = [comparable(name, values.get(name)) for name in names]
    return digest(said[0] if len(said) == 1 else said)


def shown(cells: Mapping[str, str]) -> str:
    """Packed cells, for the dispatcher to read."""
    return ", ".join(_text(value) for value in map(_unpack, cells.values()) if value is not None)


def _text(value: Any) -> str:
    return f"{value:%H:%M}" if isinstance(value, time) else str(value) if type(value) is date else parse_text(value)


def _pack(value: NewValue) -> str:
    match value:
        case None:
            return ""
        case bool():
            return f"b{value:d}"
        case float() | int():
            return f"n{value!r}"
        case datetime() | date() | time():
            return {datetime: "m", date: "d", time: "c"}[type(value)] + value.isoformat()
        case timedelta():
            return f"l{value.total_seconds()}"
    return f"t{value}"


def _unpack(packed: str) -> NewValue:
    text = packed[1:]
    match packed[:1]:
        case "b":
            return text == "1"
        case "n":
            return float(text)
        case "m":
            return datetime.fromisoformat(text)
        case "d":
            return date.fromisoformat(text)
        case "c":
            return time.fromisoformat(text)
        case "l":
            return timedelta(seconds=float(text))
    return text or None
