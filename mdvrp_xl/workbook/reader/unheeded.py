"""Stops a plan on the days on which a column that is not read would change who works. On other days it only warns."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.problem import Team
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.questions import AbsenceQuestion
from mdvrp_xl.workbook.reader.table import Row
from mdvrp_xl.workbook.reader.times import Calendar, parse_moment, parse_weekdays
from mdvrp_xl.workbook.reader.unread import header_words
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.xlsx.grid import Value

_AT_WORK = re.compile(r"\b(available|disponible|working|works|workdays|travailles|ouvres)\b")
_FROM = re.compile(r"\b(from|since|start|starts|first|du|depuis|debut|partir|من|بداية)\b")
_UNTIL = re.compile(r"\b(until|till|to|end|ends|last|au|jusqu|fin|dernier|حتى|الى|نهاية)\b")
_BACK = re.compile(r"\b(back|returns?|retour|(ال)?عودة)\b")


def stop_for_teams(rows: Sequence[Row], teams: Sequence[Team], today: date, log: Log) -> None:
    """Checks the rows of Teams against the teams as they would be planned."""
    if rows and (asked := _asked(rows[0], log)):
        doubtful = [row for row, team in zip(rows, teams, strict=True) if _is_in_doubt(row, team, asked, today)]
        _stop(asked, [row.id for row in doubtful], today, log)
        for row in (row for row in doubtful if today <= (row.off_until or date.min)):
            message = _("This keeps {team} off from today on. For leave that begins later, clear it.", team=row.id)
            log.errors.append(row.diagnostic("off_until", message))


def stop_for_absences(rows: Sequence[Row], today: date, log: Log) -> None:
    """Checks the rows of Absences that may hold today."""
    if rows and (asked := _asked(rows[0], log)):
        doubtful = [row.team or _("all teams") for row in rows if any(_cells(row, asked))]
        _stop(asked, doubtful, today, log)


def _asked(row: Row, log: Log) -> list[AbsenceQuestion]:
    return [it for it in log.warnings if isinstance(it, AbsenceQuestion) and it.tab == row.table.name]


def _stop(asked: Sequence[AbsenceQuestion], teams: Sequence[str], today: date, log: Log) -> None:
    if teams:
        doubt = _("Until then, the hours of {teams} on {date} are in doubt.", teams=listed(teams), date=today)
        log.warnings[:] = [it for it in log.warnings if it not in asked]
        log.errors += [replace(it, message=f"{it.message} {doubt}") for it in asked]


def _cells(row: Row, asked: Sequence[AbsenceQuestion]) -> Iterator[tuple[str, Value]]:
    cells = row.table.grid.row(row.number)
    return ((header_words(it.header), cells[it.column]) for it in asked if it.column in cells)


def _is_in_doubt(row: Row, team: Team, asked: Sequence[AbsenceQuestion], today: date) -> bool:
    """Says whether the team would be planned while it is away, or be off before its leave begins."""
    is_at_work, order = team.available and not team.away, row.table.own.day_first
    for day_first in (True, False) if order is None else (order,):
        firsts, lasts = list[date](), [row.off_until] if row.off_until else []
        for header, cell in _cells(row, asked):
            if (day := _day(cell, Calendar(day_first, row.table.grid.epoch))) is None:
                if is_at_work and _holds_on(cell, today) is (not _AT_WORK.search(header)):
                    return True
            elif _BACK.search(header) or (_AT_WORK.search(header) and not _UNTIL.search(header)):
                lasts.append(day - timedelta(1))
            elif _AT_WORK.search(header):
                firsts.append(day + timedelta(1))
            elif _UNTIL.search(header):
                lasts.append(day)
            elif _FROM.search(header):
                firsts.append(day)
            elif is_at_work and day == today:
                return True
        if today < min(firsts, default=today):
            if today <= (row.off_until or date.min):
                return True
        elif is_at_work and (firsts or lasts) and today <= max(lasts, default=today):
            return True
    return False


def _day(cell: Value, calendar: Calendar) -> date | None:
    with suppress(CellProblem):
        return parse_moment(cell, calendar).date()
    return None


def _holds_on(cell: Value, today: date) -> bool | None:
    """Reads days of the week, or Yes or No."""
    with suppress(CellProblem):
        return today.weekday() in parse_weekdays(cell)
    with suppress(CellProblem):
        return bool(parse(cell, "yes_no", CellContext()))
    return None
