"""The arguments of `plan_day` as the tabs of a workbook, so that the workbook's own reader checks them."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.app.outlook import outlook_of_lists
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import PLACE_NAMES, Diagnostic, InputError, PlaceNames, PlannerError
from mdvrp_xl.model.inputs import AbsenceInput, CustomerInput, PlaceInput, SettingsInput, TeamInput
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.outlook import Outlook
from mdvrp_xl.model.progress import no_progress
from mdvrp_xl.model.settings import FOR_PLAIN_DATA
from mdvrp_xl.model.units import DAY
from mdvrp_xl.travel_times.day import complete_day, road_source
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.workbook.reader.firsts import Past
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.links import Selection
from mdvrp_xl.workbook.schema import (
    ABSENCES,
    CUSTOMERS,
    DEPOTS,
    DISTANCES,
    FORMAT_SETTING,
    FORMAT_VERSION,
    MATRIX_CORNER,
    PLACES,
    SETTING_ROWS,
    SETTINGS,
    TEAMS,
    TRAVEL_TIMES,
    Kind,
    Tab,
)
from mdvrp_xl.workbook.schema.settings import as_typed
from mdvrp_xl.xlsx.grid import Cells, Grid, Type, address

LISTS: dict[str, tuple[Tab, Any]] = {
    "customers": (CUSTOMERS, CustomerInput),
    "depots": (DEPOTS, PlaceInput),
    "teams": (TEAMS, TeamInput),
    "places": (PLACES, PlaceInput),
    "absences": (ABSENCES, AbsenceInput),
}
_MATRICES = {"travel_minutes": TRAVEL_TIMES, "distances_km": DISTANCES}
_ARGUMENTS = {tab.name: name for name, (tab, _) in LISTS.items()} | {SETTINGS.name: "settings"}
_ARGUMENTS |= {tab.name: name for name, tab in _MATRICES.items()}
_FIRST = 2  # the row of the first item, and the column of a matrix's first label

_Held = str | float | bool | timedelta | None


def key_of(header: str) -> str:
    return "_".join(re.findall("[a-z0-9]+", header.lower()))


class MemoryBook(InputBook, PlaceNames):
    def __init__(self, arguments: Mapping[str, Any]) -> None:
        """Raises InputError for what no tab could hold."""
        self.name, self._grids = "plan_day", {}
        self._keys: dict[str, list[str]] = {}  # by tab: those of its columns, of its settings, or its labels
        self._faults: list[str] = []
        for name, (tab, typed) in LISTS.items():
            if tab.required or arguments.get(name) is not None:
                self._add_list(name, tab, typed, arguments[name])
        self._add_settings({} if arguments["settings"] is None else arguments["settings"])
        for name, tab in _MATRICES.items():
            if arguments[name] is not None:
                self._add_matrix(name, tab, arguments[name])
        if self._faults:
            raise InputError(map(Diagnostic, self._faults))
        self.names = list(self._grids)

    def row(self, tab: str, row: int) -> str:
        return f"{_ARGUMENTS.get(tab, tab)}[{row - _FIRST}]"

    def cell(self, tab: str, cell: str, *, with_tab: bool = True) -> str:
        """The argument, the item and the key that the cell stands for."""
        name, keys = _ARGUMENTS.get(tab, tab), dict(enumerate(self._keys.get(tab, ())))
        row, column = coordinate_to_tuple(cell) if cell else (0, 0)
        item = row - _FIRST
        path: list[int | str | None]
        if name in LISTS:
            path = [item, keys.get(column - 1)] if 0 <= item < self._length(tab) else []
        else:
            path = [keys.get(item), keys.get(column - _FIRST) if name in _MATRICES else None]
        return name + "".join(f"[{step!r}]" for step in path if step is not None)

    def _length(self, tab: str) -> int:
        return self._grids[tab].row_numbers[-1] - 1 if tab in self._grids else 0

    def _add_list(self, name: str, tab: Tab, typed: Any, items: object) -> None:
        if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
            self._faults.append(f"{name} must be a list of dicts.")
            return
        columns = {key: column for column in tab.columns if (key := key_of(column.header)) in typed.__annotations__}
        kinds = {key: column.kind for key, column in columns.items()}
        required = [key for key, column in columns.items() if column.required]
        rows = [self._cells(f"{name}[{index}]", item, kinds, required) for index, item in enumerate(items)]
        # Every column is there, so that a finding about a key that was left out can name it.
        self._keys[tab.name] = list(columns)
        headers = [column.header for column in columns.values()]
        self._grids[tab.name] = _grid(tab.name, [headers, *([row.get(key) for key in columns] for row in rows)])

    def _add_settings(self, given: object) -> None:
        settings = {key: row for row in SETTING_ROWS if (key := key_of(row.label)) in SettingsInput.__annotations__}
        cells = self._cells("settings", given, {key: setting.kind for key, setting in settings.items()})
        for key, setting in settings.items():
            if setting.field in FOR_PLAIN_DATA and cells.get(key) in (None, ""):
                cells[key] = as_typed(setting, FOR_PLAIN_DATA[setting.field])
        rows = [(setting.label, cells.get(key)) for key, setting in settings.items()]
        headers = [column.header for column in SETTINGS.columns]
        self._keys[SETTINGS.name] = list(settings)
        self._grids[SETTINGS.name] = _grid(SETTINGS.name, [headers, *rows, (FORMAT_SETTING.label, FORMAT_VERSION)])

    def _cells(
        self, where: str, item: object, kinds: Mapping[str, Kind], required: Sequence[str] = ()
    ) -> dict[str, _Held]:
        if not isinstance(item, Mapping):
            self._faults.append(f"{where} must be a dict.")
            return {}
        cells = {}
        for key, value in item.items():
            if key not in kinds:
                like = get_close_matches(str(key).lower(), kinds, 1)
                remedy = f"Did you mean {like[0]!r}?" if like else f"Use {', '.join(kinds)}."
                self._faults.append(f"{where}[{key!r}]: There is no such key. {remedy}")
                continue
            try:
                cells[key] = _as_cell(value, kinds[key])
            except (TypeError, ValueError, OverflowError):
                self._faults.append(f"{where}[{key!r}]: {value!r} cannot be used here. For a blank, give None.")
        missing = (key for key in required if item.get(key) is None or not str(item[key]).strip())
        self._faults += [f"{where}[{key!r}]: It is required." for key in missing]
        return cells

    def _add_matrix(self, name: str, tab: Tab, given: Any) -> None:
        try:
            if isinstance(given, Mapping):
                labels = list(dict.fromkeys([*given, *(label for row in given.values() for label in row)]))
                given = labels, [[given.get(start, {}).get(end) for end in labels] for start in labels]
            labels, table = given
            labels, values = [str(label) for label in labels], np.array(table, float)
        except (TypeError, ValueError, AttributeError):
            self._faults.append(f"{name} must be (labels, table) or {{from: {{to: number}}}}, and hold only numbers.")
            return
        if len(labels) > limits.MAX_PLACES:
            self._faults.append(f"{name} has more than {limits.MAX_PLACES:,} labels, which is the limit.")
        elif values.shape != (len(labels), len(labels)):
            self._faults.append(f"{name} must have a row and a column for each of its {len(labels)} labels.")
        else:
            self._keys[tab.name] = labels
            self._grids[tab.name] = _square(tab.name, labels, values)


def _as_cell(value: Any, kind: Kind) -> _Held:
    match value:
        case None | str() | timedelta():
            return value
        case bool() | np.bool_():
            return bool(value)
        case Integral() if kind in ("id", "text"):
            return str(value)
        case Real() | Decimal() if math.isfinite(value):
            return float(value)
        case datetime():
            return value.isoformat(timespec="seconds")
        case date():
            return value.isoformat()
        case time() if value.tzinfo is None:
            return value.isoformat("seconds" if value.second else "minutes")
        case Collection() if kind == "windows":
            return ", ".join(f"{_as_cell(first, 'text')}-{_as_cell(last, 'text')}" for first, last in value)
        case Collection() if kind == "position":
            return ", ".join(f"{float(degrees):.9f}" for degrees in value)
        case Collection() if kind in ("skills", "weekdays") and not isinstance(value, Mapping):
            return ", ".join(value)
    raise TypeError(value)


def _grid(name: str, rows: Iterable[Sequence[_Held]]) -> Grid:
    cells: list[tuple[int, int, int, float]] = []
    texts: list[str] = []
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, timedelta):
                cells.append((row, column, Type.TIME, value.total_seconds() / DAY))
            elif isinstance(value, int | float):
                cells.append((row, column, Type.BOOLEAN if isinstance(value, bool) else Type.NUMBER, value))
            elif value and value.strip():
                cells.append((row, column, Type.TEXT, len(texts)))
                texts.append(value)
    return Grid(name, Cells.of(cells), texts)


def _square(name: str, labels: Sequence[str], values: np.ndarray) -> Grid:
    """Built as arrays, since it may have millions of cells. nan is a blank."""
    texts = [MATRIX_CORNER, *labels, "x"]
    numbers = np.pad(values, (1, 0))
    is_text = np.isposinf(numbers)
    numbers[is_text] = len(texts) - 1
    numbers[0] = numbers[:, 0] = np.arange(len(numbers))
    is_text[0] = is_text[:, 0] = True
    rows, columns = np.nonzero(filled := ~np.isnan(numbers))
    types = np.where(is_text[filled], np.uint8(Type.TEXT), np.uint8(Type.NUMBER))
    return Grid(name, Cells(rows.astype(np.int32) + 1, columns.astype(np.int16) + 1, types, numbers[filled]), texts)


def day_from_arguments(arguments: Mapping[str, Any]) -> tuple[Day, Outlook | None]:
    """The day that the arguments of `plan_day` describe, and its outlook. Findings name arguments, and no cells."""
    book = MemoryBook(arguments)
    naming = PLACE_NAMES.set(book)
    try:
        lists = read_lists(book, None, Selection(past=Past()))
        _refuse_passed_over(lists)
        source = road_source(lists, Path.cwd())
        if source is None and arguments["travel_minutes"] is None:
            message = "Give travel_minutes, or coordinates and a road_source in settings, such as 'estimate'."
            raise InputError([*lists.log.errors, Diagnostic(message)])
        day = complete_day(book, Locator(book, lists, map_of(source)).locate_day(), source, no_progress).day
        bad_rows = tuple(replace(row, diagnostics=_in_words(row.diagnostics)) for row in day.bad_rows)
        day = replace(day, warnings=_in_words(day.warnings), bad_rows=bad_rows)
        to_do = (row for row in lists.customer_rows if row.status not in (*CLOSED, "on hold"))
        return day, outlook_of_lists(day, book, lists, to_do) if day.settings.looks_ahead else None
    except PlannerError as error:
        raise (InputError if isinstance(error, InputError) else PlannerError)(_in_words(error.findings)) from None
    finally:
        PLACE_NAMES.reset(naming)


def _in_words(findings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(str(finding)) for finding in findings)


def _refuse_passed_over(lists: Lists) -> None:
    """A tab may hold totals and notes. A list holds only items, and none may go missing."""
    for table in lists.tables.values():
        read = {table.header_row, *(record.row for record in table.records)}
        for row in sorted(set(table.grid.row_numbers) - read):
            message = "This ID reads as a total, a header or a note. Use another."
            lists.log.error(message, table.name, address(row, min(table.columns.values())))
