"""The Absences tab: leave, part days and holidays."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import chain

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.units import DAY
from mdvrp_xl.workbook.reader.appointments import parse_window
from mdvrp_xl.workbook.reader.headers import find_header_row, find_tab, match_header
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.locating import locate
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.table import Dialect, Row, Table
from mdvrp_xl.workbook.reader.times import Calendar, parse_clock
from mdvrp_xl.workbook.reader.unheeded import stop_for_absences
from mdvrp_xl.workbook.reader.values import CellProblem, shown
from mdvrp_xl.workbook.schema import ABSENCES
from mdvrp_xl.workbook.schema.tabs import AbsenceCells
from mdvrp_xl.xlsx.grid import Grid, Value

_LONGEST_NIGHT = timedelta(hours=14)
_DATE = re.compile(r"\d[/.-]\d\d?[/.-]\d")  # even if it cannot be read
_SEPARATOR = re.compile("[,;،؛\n&+]| (?:and|et|و) ")
_OTHER_NAMES = re.compile("holiday|leave|vacation|daysoff|timeoff|vacances|ferie|عطل|اجاز")
_EVERYONE = {key(word) for word in ("all", "all teams", "everyone", "tous", "toutes", "الكل", "الجميع")}


def read_absences(book: InputBook, teams: Sequence[Team], today: date, log: Log) -> tuple[Table | None, list[Absence]]:
    """Gives the tab and its absences. Unless it is read strictly, it may be the office's own, and is then not read."""
    own, found = book.dialect(ABSENCES), Log()
    table, absences, current = _find_table(book, own, found), list[Absence](), list[Row]()
    rows = parse_rows(table) if table else []
    cells = {record.row: record.values for record in table.records} if table else {}
    known = _TeamNames(teams)
    _warn_of_other_tabs(book, own, log)
    for row in rows:
        if span := _span(row, cells[row.number], today):
            first, last = span
            begins_in, ends_in = _date_of(first) - today, _date_of(last or first) - today
            named = known.named_in(row, begins_in, ends_in)
            absences += [_absence(team, first, last) for team in named if not row.log.errors]
            current += [row] * (begins_in.days <= 0 and (last is None or ends_in.days >= 0))
        found.add(row.log)
    if not own.is_strict and (not table or _is_offices_own(rows, cells, known)):
        for fault in (*found.errors, *found.warnings)[:1]:
            aside = " " + _("This tab is not read. If it is your own, give it another name.") if table else ""
            log.warn(fault.message + aside, fault.tab, fault.cell)
        return None, []
    stop_for_absences(current, today, found)
    log.add(found)
    return table, absences


def _is_offices_own(rows: Sequence[Row], cells: Mapping[int, Mapping[str, Value]], known: "_TeamNames") -> bool:
    """It is if no row has both a team and a date, and most are no holidays either."""
    typed = {row.number: " ".join(str(cells[row.number].get(name)) for name in ("first", "last")) for row in rows}
    dated = [row for row in rows if AbsenceCells.first.of(row) or _DATE.search(typed[row.number])]
    if any(known.resembles(name) for row in dated for name in known.names_in(row)):
        return False
    return 2 * sum(not known.names_in(row) for row in dated) < len(rows)


def _absence(team: Team | None, first: date, last: date | None) -> Absence:
    """A blank To is that one day. To a team that leaves in the small hours, it is the rest of that night."""
    day = _date_of(first)
    if team and isinstance(first, datetime) and first < on_day(day, team.end + team.overtime - DAY):
        day -= timedelta(1)
    return Absence(team.id if team else "", first, last or day)


def _find_table(book: InputBook, own: Dialect, log: Log) -> Table | None:
    # The template's own is hidden, so an office may have added another beside it.
    names = [name for name in book.names if not find_tab([name], ABSENCES, Log()) or _has_rows(book, name)]
    if (name := find_tab(names, ABSENCES, log)) is None:
        return None
    if {"team", "first"} <= (fields := _fields(book.grid(name), own)):
        return locate(book.grid(name), ABSENCES, log, own)
    if own.is_strict or len(fields) > 1:
        message = _("This tab is not read. To list absences here, head three columns Team, From and To.")
        (log.error if len(fields) > 1 else log.warn)(message, name, "A1")
    return None


def _fields(grid: Grid, own: Dialect) -> set[str]:
    headers = grid.texts_in(find_header_row(grid, ABSENCES, own) or 0).values()
    return {match.field for header in headers if (match := match_header(header, ABSENCES, own))}


def _warn_of_other_tabs(book: InputBook, own: Dialect, log: Log) -> None:
    for name in book.names:
        if _OTHER_NAMES.search(key(name)) and {"team", "first"} <= _fields(book.grid(name), own):
            message = _("This tab is not read. Type absences on the Absences tab. If it is your own, rename it.")
            log.warn(message, name, "A1")


def _has_rows(book: InputBook, name: str) -> bool:
    grid = book.grid(name)
    return any(row != find_header_row(grid, ABSENCES, book.dialect(ABSENCES)) for row in grid.row_numbers[:2])


def _span(row: Row, cells: Mapping[str, Value], today: date) -> tuple[date, date | None] | None:
    """Gives From and To. One that has no time of day is a date, and counts whole."""
    if "last" not in cells and (hours := _hours(cells.get("first"), row.table)):
        row.log.errors = [error for error in row.log.errors if error not in row.unreadable.get("first", ())]
        return hours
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
    first = _whole(start)
    if last and (last <= start if isinstance(last, datetime) else last < start.date()):
        if start.date() < today - timedelta(1):
            return None  # It is over whichever way it is read.
        message = _(
            "The absence ends before it begins. Correct {first} or {last}, with times on the 24-hour clock.",
            **row.headers("first", "last"),
        )
        row.error("last", message)
        return None
    # "The 5th, until 02:00" is in the night that leads into the 5th.
    return start if isinstance(last, datetime) and last.date() == first else first, last


def _hours(value: Value | None, table: Table) -> tuple[datetime, datetime] | None:
    """Reads a date with both its times in one cell, as 2027-01-06 09:00-11:00."""
    with suppress(CellProblem):
        day, first, last, spans = parse_window(value or "", Calendar(table.own.day_first, zone=table.own.zone))
        first, last = spans[0] if len(spans) == 1 else (first, last)
        if day and first is not None and last is not None and first != last:
            return on_day(day, first), on_day(day, last + DAY * (last < first))
    return None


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
        self._teams, self._ids = teams, [team.id for team in teams]
        self._by_id, self._by_name = Labels(self._ids), Labels(team.name for team in teams)

    def names_in(self, row: Row) -> list[str]:
        """Gives the names as they are typed, and none for a holiday."""
        if self._find(row.team):
            return [row.team]
        if not row.team or key(row.team) in _EVERYONE:
            return []
        return [name.strip() for name in _SEPARATOR.split(row.team) if name.strip()] or [row.team]

    def resembles(self, name: str) -> bool:
        """Says whether a name is a team's, or would be but for its digits."""
        return bool(self._find(name)) or (not key(name).isalpha() and _stem(name) in map(_stem, self._ids))

    def named_in(self, row: Row, begins_in: timedelta, ends_in: timedelta) -> Sequence[Team | None]:
        """Gives the teams, or None for all. One that is unknown stops only the plans that its absence bears on."""
        found = {name: self._find(name) for name in self.names_in(row)}
        unknown = next((name for name, team in found.items() if not team), None)
        if unknown and self._ids and ends_in.days >= 0:
            message = _(
                '"{typed}" is not an ID in Teams. Use one of {ids}, or leave it blank for a holiday for all.',
                typed=unknown,
                ids=listed(filter(None, self._ids)),
            )
            (row.warn if begins_in.days > 0 else row.error)("team", message)
        return [team for team in found.values() if team] if found else [None]

    def _find(self, name: str) -> Team | None:
        matches = (self._by_id.matches(name) or self._by_name.matches(name)) if name else []
        return self._teams[matches[0]] if len({self._ids[at] for at in matches}) == 1 else None


def _stem(name: str) -> str:
    return re.sub(r"\d", "", key(name))
