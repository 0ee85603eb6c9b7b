"""Settles a job's Earliest, Latest and Visit date, wherever in its row the appointment is written."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from mdvrp_xl.i18n import _
from mdvrp_xl.model.units import clock
from mdvrp_xl.workbook.reader.appointments import DatedTime, Window, parse_window, window_between
from mdvrp_xl.workbook.reader.times import Calendar
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.xlsx.grid import Value

if TYPE_CHECKING:
    from mdvrp_xl.workbook.reader.rows import Row

BOUNDS = ("earliest", "latest")


def settle_appointment(row: Row, visit_cell: Value | None, calendar: Calendar) -> None:
    """Afterwards Windows holds only what Earliest and Latest cannot, so the row can be planned or copied as it is."""
    _take_bounds(row)
    if "windows" in row.values:
        _take_window(row, row.values.pop("windows"), "windows")
    elif visit_cell and "visit_date" in row.values and all(row.is_blank(f) or f in row.derived for f in BOUNDS):
        with suppress(CellProblem):  # The Visit date may come with its time.
            _take_window(row, parse_window(visit_cell, calendar)._replace(day=None), "visit_date")


def _take_bounds(row: Row) -> None:
    start, end = (DatedTime(row.days.get(name), row.get(name)) if name in row.values else None for name in BOUNDS)
    try:
        window = window_between(start, end)
    except CellProblem as problem:
        _report(row, "latest", str(problem))
        if _is_offices_own(row, "latest"):
            del row.values["earliest"], row.values["latest"]
        return
    if end:
        row.values["latest"] = window.latest
    _take_day(row, window, "earliest" if start and start.day else "latest")


def _take_window(row: Row, window: Window, source: str) -> None:
    """A row's own Earliest and Latest beat its window, which beats what Values derives."""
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
    if not _is_offices_own(row, source):
        del row.values["visit_date"]  # A job that is held for another day would keep its fault to itself.


def _is_offices_own(row: Row, source: str) -> bool:
    return source in row.table.maybe_own


def _report(row: Row, source: str, message: str) -> None:
    (row.warn if _is_offices_own(row, source) else row.error)(source, message)
