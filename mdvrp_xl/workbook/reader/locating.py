"""Finds a list on a tab, among titles, blank rows, notes and totals."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import replace

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import key, plain
from mdvrp_xl.workbook.limits import MAX_CUSTOMERS, MAX_LIST_ROWS
from mdvrp_xl.workbook.reader.doubts import report_doubts
from mdvrp_xl.workbook.reader.headers import (
    columns_in,
    find_header_row,
    header_cells,
)
from mdvrp_xl.workbook.reader.table import STANDARD, Dialect, RawRow, Table
from mdvrp_xl.workbook.reader.values import parse_text, shown, together
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit
from mdvrp_xl.workbook.schema import ABSENCES, Tab
from mdvrp_xl.xlsx.grid import CellError, Grid, Value, address
from mdvrp_xl.xlsx.limits import over_limit

_FAR = 50  # blank rows, after which a lone cell is no part of the list
_FORMAT_HINTS = {"hhmm", "yesno", "yn", "ouinon", "deg", "degrees", "kg", "date", "", *TIME_UNITS}
_TOTAL = re.compile(
    r"(grand |sub-? ?|sous[- ])?(totals?|totaux|sum|somme|المجموع)( general| (of )?\w+s)?[ :=(]*([0-9]+( \w+)?\)?)?"
)


def locate(grid: Grid, tab: Tab, log: Log, own: Dialect = STANDARD) -> Table | None:
    """The list that `tab` describes, or None, with an error logged, if a required column is not there.

    The tab's first column is the one that identifies a row.
    """
    if len(grid.row_numbers) > MAX_LIST_ROWS:
        remedy = _("A day can have {limit:,} customers. Move the other rows to another workbook.", limit=MAX_CUSTOMERS)
        raise over_limit(
            _("There are more than {limit:,} filled rows, which is the limit.", limit=MAX_LIST_ROWS), remedy, grid.name
        )
    required = [column for column in tab.columns if column.required]
    header_row = find_header_row(grid, tab, own)
    if header_row is None:
        names = together([_(column.header) for column in required])
        log.error(
            _("No header row was found. Put headers above the data, with at least {names}.", names=names),
            grid.name,
            "A1",
        )
        return None
    cells = header_cells(grid, header_row)
    columns, joined = columns_in(grid, header_row, tab, own, log)
    if any(column.field not in columns for column in required):
        return None
    headers = {field: str(cells[column]) for field, column in columns.items()}
    rows = _rows_below(grid, header_row, columns)
    taken = {row.row for row in rows if not _is_filler(row.values, tab.columns[0].field)}
    if rows and _is_units_row(rows[0].values, tab.columns[0].field):
        units = {field: unit for field, unit in rows.pop(0).values.items() if header_unit(str(unit), TIME_UNITS)}
        headers |= {field: f"{headers[field]} ({str(unit).strip('()[]')})" for field, unit in units.items()}
    for field, header in headers.items():
        if (named := own.units.get(key(header))) and not header_unit(header, TIME_UNITS):
            headers[field] = f"{header} ({named})"
    table = Table(tab, grid, header_row, columns, headers, (), None, frozenset(taken), own=own)
    records, totals_row = _records_and_totals(rows, table, log)
    if hidden := [record.row for record in records if record.row in grid.hidden_rows]:
        message = _(
            "Hidden or filtered rows are read like the others: {rows}. Delete any that should not be.",
            rows=listed(hidden),
        )
        log.warn(message, grid.name, address(hidden[0], min(columns.values())))
    for column in joined:
        records = _with_notes(records, grid.column(column))
    table = replace(table, records=tuple(records), totals_row=totals_row, joined=joined)
    report_doubts(table, own, log)
    return table


def _with_notes(records: list[RawRow], more: Mapping[int, Value]) -> list[RawRow]:
    def extended(record: RawRow) -> RawRow:
        cells = (record.values.get("notes"), more.get(record.row))
        first, second = ("" if cell is None or isinstance(cell, CellError) else parse_text(cell) for cell in cells)
        if not second or f"\n{second}\n" in f"\n{first}\n":
            return record
        return RawRow(record.row, {**record.values, "notes": f"{first}\n{second}".strip()})

    return list(map(extended, records))


def _rows_below(grid: Grid, header_row: int, columns: Mapping[str, int]) -> list[RawRow]:
    rows: dict[int, dict[str, Value]] = {row: {} for row in grid.row_numbers if row > header_row}
    numbers = list(rows)
    for field, column in columns.items():
        cells = grid.column(column)
        # A cell that is merged downwards holds for each row that it covers.
        for area in grid.merged:
            if area.left == column and area.top in cells:
                covered = numbers[bisect_left(numbers, area.top) : bisect_right(numbers, area.bottom)]
                cells |= dict.fromkeys(covered, cells[area.top])
        for row, value in cells.items():
            if row > header_row:
                rows[row][field] = value
    return [RawRow(row, values) for row, values in rows.items() if values]


def _records_and_totals(rows: list[RawRow], table: Table, log: Log) -> tuple[list[RawRow], int | None]:
    grid, columns, identifier = table.grid, table.columns, table.tab.columns[0].field
    banners = {area.top for area in grid.merged if area.right > area.left}
    sum_rows = {row for row, _ in grid.sums}
    typed = header_cells(grid, table.header_row)  # without the units that `headers` may have gained
    records: list[RawRow] = []
    totals_row = None
    for record in rows:
        row, values = record
        own_id = identifier in values and (row, columns[identifier]) not in grid.sums
        gap = row - (records[-1].row if records else table.header_row) - 1
        if _is_total(values, identifier, grid.row(row) if not own_id else {}) or (row in sum_rows and not own_id):
            totals_row = totals_row or row
        elif all(value == typed[columns[field]] for field, value in values.items()) or _is_filler(values, identifier):
            continue
        elif (
            len(columns) > 1
            and not _is_holiday(values, table)
            and _is_note(values, records, row in banners or gap >= _FAR)
        ):
            field, value = next(iter(values.items()))
            message = _(
                "{value} stands alone, so it is taken as a note and not as a row of the list.", value=shown(value)
            )
            log.warn(message, grid.name, address(row, columns[field]))
        else:
            records.append(record)
            totals_row = None
    return records, totals_row


def _is_total(values: Mapping[str, Value], identifier: str, whole_row: Mapping[int, Value]) -> bool:
    """Tells whether a row is a label such as Total beside nothing but numbers. A customer may well be named Total."""
    label = values.get(identifier, next(iter(whole_row.values()), None))
    if not isinstance(label, str) or not _TOTAL.fullmatch(plain(label)):
        return False
    return not any(
        isinstance(value, str) and value != label and re.search(r"[^\W\d]", value) for value in values.values()
    )


def _is_units_row(values: Mapping[str, Value], identifier: str) -> bool:
    return identifier not in values and all(isinstance(v, str) and key(v) in _FORMAT_HINTS for v in values.values())


def _is_filler(values: Mapping[str, Value], identifier: str) -> bool:
    """Tells whether a row has only formulas and tick boxes that were copied down past the last one."""
    return identifier not in values and all(isinstance(value, CellError) or not value for value in values.values())


def _is_holiday(values: Mapping[str, Value], table: Table) -> bool:
    """On Absences, a date alone is a whole row."""
    return table.tab.name == ABSENCES.name and bool(re.search(r"\d", str(values.get("first", ""))))


def _is_note(values: Mapping[str, Value], records: list[RawRow], stands_apart: bool) -> bool:
    """Tells whether a row is a lone cell that stands apart, or a sentence or a ruled line below fuller rows."""
    value, *others = values.values()
    is_no_id = isinstance(value, str) and (len(value.split()) > 2 or not key(value))
    return not others and (stands_apart or (is_no_id and bool(records) and len(records[-1].values) > 2))
