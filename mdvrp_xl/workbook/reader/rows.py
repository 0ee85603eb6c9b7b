"""A table's records with their cells parsed, and what is wrong with each."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from math import inf

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import PLACE_NAMES, Diagnostic
from mdvrp_xl.model.labels import key, words
from mdvrp_xl.model.units import DAY, clock
from mdvrp_xl.workbook.reader.appointments import (
    DatedTime,
    Window,
    date_of_night,
    parse_dated_time,
    parse_window,
    window_between,
)
from mdvrp_xl.workbook.reader.intervals import unit_in
from mdvrp_xl.workbook.reader.map_links import find_link
from mdvrp_xl.workbook.reader.meanings import apply_values
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.table import BOUNDS, RawRow, Row, Table
from mdvrp_xl.workbook.reader.times import Calendar, bare_number, dated_time, shows_day_first
from mdvrp_xl.workbook.reader.values import CellProblem, decimal_mark, parse_latitude, parse_position, shown
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, in_any_language, without_unit
from mdvrp_xl.workbook.schema import CUSTOMERS, Column
from mdvrp_xl.xlsx.grid import Value

_HALF_POSITIONS = (
    ("latitude", "longitude", N_("There is a latitude but no longitude. Give both.")),
    ("longitude", "latitude", N_("There is a longitude but no latitude. Give both.")),
)
DASHES = ("-", "–", "—")
_NO_JOB = frozenset(map(key, ("None", "No", "N/A", "Null", "Aucun", "Aucune", "Néant", "Non", "لا", "لا يوجد")))
_DATED = ("date", "moment", "clock", "windows")
_NEED_CONTEXT = ("number", "minutes", "hours", *_DATED)


def parse_rows(table: Table, plan_date: date | None = None) -> list[Row]:
    """Gives a table's rows, which are parsed once. They are copies, which the caller may change.

    A row has its own log, so that it can be dropped together with its problems.
    """
    if plan_date not in table.parsed:
        table.parsed[plan_date] = _parse_table(table, plan_date)
    return [row.copy() for row in table.parsed[plan_date]]


def _parse_table(table: Table, plan_date: date | None) -> list[Row]:
    """Parses each cell. One that cannot be read becomes an error only at the end, as Values may know its word."""
    columns = [table.tab.column(name) for name in table.columns]
    context = {column.field: _context(table, column, plan_date) for column in columns}
    rows = [_parse_row(table, record, columns, context) for record in table.records]
    apply_values(table, rows)
    for column in columns:
        if column.advisory or table.may_be_own(column.field):
            _pass_over_faults(rows, column)
    for row in rows:
        row.log.errors += [fault for faults in row.unreadable.values() for fault in faults]
    if table.tab.name == CUSTOMERS.name:
        calendar = context.get("visit_date", CellContext()).calendar
        for row, record in zip(rows, table.records, strict=True):
            _settle_appointment(row, record.values.get("visit_date"), calendar)
    return rows


def is_own_column(column: Column, faulty: int, sound: int) -> bool:
    """Whether a column with so many cells of each kind is the office's own. One fault alone may be a slip.

    Nothing reads as an interval by chance, so one such cell settles it.
    """
    return faulty > max(1, sound) and not (sound and column.kind == "interval")


def _pass_over_faults(rows: list[Row], column: Column) -> None:
    """Turns a column's faults into warnings. If most cells have one, it is the office's own and is not read at all."""
    field = column.field
    faulty = [row for row in rows if field in row.unreadable]
    is_foreign = is_own_column(column, len(faulty), sum(field in row.values for row in rows))
    for row in faulty:
        for fault in row.unreadable.pop(field):
            if (fault.tab, fault.cell) != (row.table.name, row.table.cell(row.number, field)):
                row.log.errors.append(fault)  # It stands on Values.
            elif not is_foreign:
                row.pass_over(field, fault.message)
    for row in rows if is_foreign else ():
        row.values.pop(field, None)
        message = _(
            "Most of this column cannot be read as the planner's {column}, so it is passed over.",
            column=_(column.header),
        )
        row.log.warn(message, row.table.name, row.table.cell(row.table.header_row, field))


def refuse_repeated_ids(rows: list[Row]) -> None:
    first: dict[str, Row] = {}
    for row in rows:
        if "id" in row.values and (earlier := first.setdefault(row.id.casefold(), row)) is not row:
            row.log.errors.append(repeated_id(row, earlier))
            row.unreadable["id"] = []


def repeated_id(row: Row, earlier: Row) -> Diagnostic:
    there = PLACE_NAMES.get().row(earlier.table.name, earlier.number)
    return row.diagnostic("id", _('The ID "{id}" is also in {row}. Give each row its own.', id=row.id, row=there))


def _context(table: Table, column: Column, plan_date: date | None) -> CellContext:
    if column.kind == "interval":
        return CellContext(period=unit_in(table.headers[column.field]))
    if column.kind not in _NEED_CONTEXT:
        return CellContext(plan_date=plan_date)
    # Due and Reported come from one source, so either may show the order of day and month.
    is_date = column.kind in _DATED
    alike = [c.field for c in table.tab.columns if c is column or (is_date and c.kind in _DATED)]
    texts = {text for record in table.records for name in alike if isinstance(text := record.values.get(name), str)}
    order = shows_day_first(texts) if table.own.day_first is None else table.own.day_first
    header = table.headers[column.field]
    return CellContext(
        header_unit(header, TIME_UNITS),
        decimal_mark(texts),
        order,
        table.grid.epoch,
        plan_date,
        table.own.zone,
        in_utc=words(header)[-1:] in (["utc"], ["gmt"]),
        counts_minutes=column.field in BOUNDS and _counts_minutes(table),
    )


def _counts_minutes(table: Table) -> bool:
    """Whether Earliest and Latest are mostly numbers such as 480 and 1020, which cannot all be hours or HHMM."""
    cells = [record.values[name] for record in table.records for name in BOUNDS if name in record.values]
    large = [number for number in map(bare_number, cells) if number and number > 24]
    return 2 * len(large) >= len(cells) and any(number < 1000 or number % 100 >= 60 for number in large)


def _parse_row(table: Table, record: RawRow, columns: list[Column], context: dict[str, CellContext]) -> Row:
    row = Row(table, record.row)
    has_both = "latitude" in record.values and _holds_both(record)
    for column in columns:
        value = record.values.get(column.field)
        if has_both and column.field in ("latitude", "longitude", "position"):
            if column.field == "latitude":
                _take_position(row, "latitude", record.values["latitude"])
            continue
        if value is not None and not is_placeholder(value, column):
            _parse_cell(row, column, value, context[column.field])
        if column.required and row.is_blank(column.field):
            row.error(
                column.field,
                _("The {column} is blank. Fill it in, or delete the row.", column=table.header(column.field)),
            )
    for given, other, message in _HALF_POSITIONS:
        if given in row.values and row.is_blank(other):
            row.error(other if other in table.columns else given, _(message))
    if find_link(row.address) and all(map(row.is_blank, ("latitude", "longitude", "position"))):
        _take_position(row, "address", row.address)
    return row


def _holds_both(record: RawRow) -> bool:
    """Whether Latitude holds a whole position. A link that is pasted there beats the old Longitude beside it."""
    value = record.values["latitude"]
    if not isinstance(value, str):
        return False
    if "longitude" in record.values or value.strip() in DASHES:
        return bool(find_link(value))
    try:
        parse_latitude(value)
    except CellProblem:
        return bool(find_link(value)) or len(re.findall("[0-9]+(?:[.][0-9]+)?", value)) > 1
    return False


def _take_position(row: Row, name: str, value: Value) -> None:
    try:
        row.values["position"] = parse_position(value)
    except CellProblem as problem:
        if name == "address":  # which can still be printed
            (row.error if row.table.own.is_strict else row.warn)(name, str(problem))
        else:
            row.refuse(name, row.diagnostic(name, str(problem)))


def is_placeholder(value: Value, column: Column) -> bool:
    """Tells whether a cell says 'nothing here': with a dash, or in After with a word such as None."""
    if column.field == "after" and isinstance(value, str) and key(value) in _NO_JOB:
        return True
    return column.kind not in ("text", "yes_no") and isinstance(value, str) and value.strip() in DASHES


def _is_at_midnight(value: Value) -> bool:
    return isinstance(value, datetime) and value.time() == time()


def _closes_at_an_hour(row: Row) -> bool:
    """Excel keeps no difference between a date and its 00:00, so only Latest can tell that a window opens then."""
    latest = row.table.grid.row(row.number).get(row.table.columns.get("latest", 0))
    return isinstance(latest, datetime) and not _is_at_midnight(latest)


def _parse_clock(row: Row, name: str, value: Value, context: CellContext) -> int:
    if name in BOUNDS and row.table.tab.name == CUSTOMERS.name and dated_time(value, context.calendar):
        if name == "earliest" and _is_at_midnight(value) and not _closes_at_an_hour(row):
            raise CellProblem(
                _(
                    "{value} is a date with no time. Put it under {visit_date} or {available_from}.",
                    value=shown(value),
                    **row.headers("visit_date", "available_from"),
                )
            )
        day, seconds = parse_dated_time(value, context.calendar)
        row.days |= {name: day} if day else {}
        return seconds
    seconds = parse(value, "clock", context)
    if isinstance(value, timedelta) and value > timedelta(1):
        message = _(
            "The cell holds {value}, which is more than a day, and is read as {time}. Type the time again to be sure.",
            value=shown(value),
            time=clock(seconds),
        )
        row.warn(name, message)
    return seconds or (DAY if name == "end" else 0)  # A shift's End of 00:00 is midnight.


def _words_for_none(word: str) -> set[str]:
    return {key(it) for english in (word, "never", "No") for it in in_any_language(english)} | {"aucun", "sans"}


def _parse_cell(row: Row, column: Column, value: Value, context: CellContext) -> None:
    if column.field == "visit_date":
        value = date_of_night(value) or value
    try:
        if column.kind == "clock":
            row.values[column.field] = _parse_clock(row, column.field, value, context)
        elif column.none and isinstance(value, str) and key(value) in _words_for_none(column.none):
            row.values[column.field] = inf
        elif (parsed := parse(value, column.kind, context, column.choices)) != "":
            row.values[column.field] = parsed
    except CellProblem as problem:
        header = row.table.headers[column.field]
        is_ours = without_unit(header) in map(without_unit, in_any_language(column.header))
        aside = "" if is_ours else " " + _('("{header}" is read as {column}.)', header=header, column=_(column.header))
        if column.kind == "text":  # A name or a note that cannot be read does not change the plan.
            row.refuse(column.field)
            row.warn(column.field, f"{problem}{aside}")
        else:
            row.refuse(column.field, row.diagnostic(column.field, f"{problem}{aside}"))


def _settle_appointment(row: Row, visit_cell: Value | None, calendar: Calendar) -> None:
    """Settles Earliest, Latest and Visit date, wherever in the row the appointment is written.

    Afterwards Windows holds only what Earliest and Latest cannot, so the row can be planned or copied as it is.
    """
    _take_bounds(row)
    if "windows" in row.values:
        _take_window(row, row.values.pop("windows"), "windows")
    elif visit_cell and "visit_date" in row.values and all(row.is_blank(f) or f in row.derived for f in BOUNDS):
        with suppress(CellProblem):  # The Visit date may come with its time.
            if any((window := parse_window(visit_cell, calendar))._replace(day=None)):
                _take_window(row, window._replace(day=row.visit_date), "visit_date")


def _take_bounds(row: Row) -> None:
    start, end = (DatedTime(row.days.get(name), row.get(name)) if name in row.values else None for name in BOUNDS)
    try:
        window = window_between(start, end)
    except CellProblem as problem:
        _report(row, "latest", str(problem))
        if row.table.may_be_own("latest"):
            del row.values["earliest"], row.values["latest"]
        return
    if end:
        row.values["latest"] = window.latest
    _take_day(row, window, "earliest" if start and start.day else "latest")


def _take_window(row: Row, window: Window, source: str) -> None:
    """Puts a window into the row. Its own Earliest and Latest beat the window, which beats what Values derives."""
    is_derived = source in row.derived
    if window.spans:
        own = [name for name in BOUNDS if name in row.values and name not in row.derived]
        if not (is_derived and own):
            row.values["windows"] = window.spans
            for name in row.derived.intersection(BOUNDS):
                row.values.pop(name, None)
    for name, seconds in zip(BOUNDS, (window.earliest, window.latest), strict=True):
        if seconds is None:
            continue
        if row.is_blank(name) or (name in row.derived and not is_derived):
            row.values[name] = seconds
            (row.derived.add if is_derived else row.derived.discard)(name)
        elif row.get(name, seconds) != seconds and not is_derived:
            ours, theirs = row.table.header(name), row.table.headers[source]
            message = _(
                '{ours} says {time}, and "{theirs}" says {other}. {ours} counts. Clear the one that is wrong.',
                ours=ours,
                time=clock(row.get(name)),
                theirs=theirs,
                other=clock(seconds),
            )
            row.warn(source, message)
    _take_day(row, window, source)


def _take_day(row: Row, window: Window, source: str) -> None:
    row.days |= {source: window.day} if window.day else {}
    if window.day is None or (visit_date := row.values.setdefault("visit_date", window.day)) == window.day:
        return
    _report(
        row,
        source,
        _(
            "The appointment is on {day}, but the {column} is {visit_date}. Change one of them.",
            day=window.day,
            column=row.table.header("visit_date"),
            visit_date=visit_date,
        ),
    )
    if not row.table.may_be_own(source):
        del row.values["visit_date"]  # A job that is held for another day would keep its fault to itself.


def _report(row: Row, source: str, message: str) -> None:
    (row.warn if row.table.may_be_own(source) else row.error)(source, message)
