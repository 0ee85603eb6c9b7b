"""The Absences tab: leave, part days and holidays."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import chain

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.problem import Team
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, match_header
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.table import Dialect, Row, Table
from mdvrp_xl.workbook.reader.times import parse_clock
from mdvrp_xl.workbook.reader.values import CellProblem, shown
from mdvrp_xl.workbook.schema import ABSENCES
from mdvrp_xl.workbook.schema.tabs import AbsenceCells
from mdvrp_xl.xlsx.grid import Value

_LONGEST_NIGHT = timedelta(hours=14)


def read_absences(book: InputBook, teams: Sequence[Team], today: date, log: Log) -> tuple[Table | None, list[Absence]]:
    """Gives the tab and its absences. Unless it is read strictly, it may be the office's own, and stops no plan."""
    own, found = book.dialect(ABSENCES), Log()
    table, absences = _find_table(book, own, found), list[Absence]()
    rows = parse_rows(table) if table else []
    cells = {record.row: record.values for record in table.records} if table else {}
    known = _TeamNames(teams)
    for row in rows:
        if span := _span(row, cells[row.number], today):
            names = known.named_in(row, _date_of(span[0]) - today, _date_of(span[1]) - today)
            absences += [Absence(name, *span) for name in names if not row.log.errors]
        found.add(row.log)
    faulty = sum(bool(row.log.errors or row.log.warnings) for row in rows)
    if not own.is_strict and table and not any(it.team for it in absences) and faulty > len(absences):
        first = (*found.errors, *found.warnings)[0]
        message = _("{fault} This tab is not read. If it is your own, give it another name.", fault=first.message)
        log.warn(message, first.tab, first.cell)
        return None, []
    log.warnings += found.warnings
    (log.errors if own.is_strict else log.warnings).extend(found.errors)
    return table, absences


def _find_table(book: InputBook, own: Dialect, log: Log) -> Table | None:
    # The template's own is hidden, so an office may have added another beside it.
    names = [name for name in book.names if not find_tab([name], ABSENCES, Log()) or _has_rows(book, name)]
    if (name := find_tab(names, ABSENCES, log)) is None:
        return None
    grid = book.grid(name)
    headers = grid.texts_in(find_header_row(grid, ABSENCES, own) or 0).values()
    fields = {match.field for header in headers if (match := match_header(header, ABSENCES, own))}
    if {"team", "first"} <= fields:
        return locate(grid, ABSENCES, log, own)
    if own.is_strict or len(fields) > 1:
        message = _("This tab is not read. To list absences here, head three columns Team, From and To.")
        (log.error if len(fields) > 1 else log.warn)(message, name, "A1")
    return None


def _has_rows(book: InputBook, name: str) -> bool:
    grid = book.grid(name)
    return any(row != find_header_row(grid, ABSENCES, book.dialect(ABSENCES)) for row in grid.row_numbers[:2])


def _span(row: Row, cells: Mapping[str, Value], today: date) -> tuple[date, date] | None:
    """Gives From and To. One that has no time of day is a date, and counts whole."""
    start, end = AbsenceCells.first.of(row), AbsenceCells.last.of(row)
    if start and "last" in row.unreadable and (seconds := _bare_time(cells["last"])) is not None:
        row.log.errors = [error for error in row.log.errors if error not in row.unreadable["last"]]
        end = on_day(start.date(), seconds)
        if end < start and end + timedelta(1) - start <= _LONGEST_NIGHT and end.hour < 12 < start.hour:
            end += timedelta(1)
        last: date | None = end
    else:
        last = end and _whole(end)
    if "first" in row.unreadable and (seconds := _bare_time(cells["first"])) is not None:
        row.log.errors = [error for error in row.log.errors if error not in chain(*row.unreadable.values())]
        message = _(
            "{value} has no date. Type the day with it, as {example}.",
            value=shown(cells["first"]),
            example=f"{on_day(end.date() if end else today, seconds):%Y-%m-%d %H:%M}",
        )
        row.error("first", message)
    if start is None or row.log.errors:
        return None
    first, last = _whole(start), last or start.date()
    if last <= start if isinstance(last, datetime) else last < start.date():
        message = _(
            "The absence ends before it begins. Correct {first} or {last}, with times on the 24-hour clock.",
            **row.headers("first", "last"),
        )
        row.error("last", message)
        return None
    # "The 5th, until 02:00" is in the night that leads into the 5th.
    return start if isinstance(last, datetime) and last.date() == first else first, last


def _bare_time(value: Value) -> int | None:
    with suppress(CellProblem):
        return None if isinstance(value, float) and value >= 1 else parse_clock(value)
    return None


def _whole(moment: datetime) -> date:
    return moment.date() if moment.time() == time() else moment


def _date_of(bound: date) -> date:
    return bound.date() if isinstance(bound, datetime) else bound


class _TeamNames:
    """Finds the teams that a row names, by ID or else by name."""

    def __init__(self, teams: Sequence[Team]) -> None:
        self._ids = [team.id for team in teams]
        self._by_id, self._by_name = Labels(self._ids), Labels(team.name for team in teams)

    def named_in(self, row: Row, begins_in: timedelta, ends_in: timedelta) -> list[str]:
        """Gives their IDs, or '' for all. One that is unknown stops only the plans that its absence bears on."""
        if not row.team:
            return [""]
        names = [row.team] if self._find(row.team) else filter(None, map(str.strip, re.split("[,;،؛\n]", row.team)))
        found = {name: self._find(name) for name in names}
        unknown = next((name for name, team in found.items() if not team), None if found else row.team)
        if unknown and self._ids and ends_in.days >= 0:
            message = _(
                '"{typed}" is not an ID in Teams. Use one of {ids}, or leave it blank for a holiday for all.',
                typed=unknown,
                ids=listed(filter(None, self._ids)),
            )
            (row.warn if begins_in.days > 0 else row.error)("team", message)
        return list(filter(None, found.values()))

    def _find(self, name: str) -> str:
        ids = {self._ids[at] for at in self._by_id.matches(name) or self._by_name.matches(name)}
        return ids.pop() if len(ids) == 1 else ""
