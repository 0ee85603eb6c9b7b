"""A row of Teams as a team: its shift, its break, its limits, and the places between which its route runs."""

from collections.abc import Sequence

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import PLACE_NAMES, Log
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.model.problem import LAST_JOB, BreakRule, Team
from mdvrp_xl.model.shifts import Interval, fits_shift, shift_between, team_break
from mdvrp_xl.model.units import DAY, MINUTE, clock
from mdvrp_xl.workbook.reader.settings import SettingsTab, doubt_about_night
from mdvrp_xl.workbook.reader.table import Row

END_FIELDS = ("start_at", "end_at")
_LAST_JOB = {key(text) for text in (LAST_JOB.id, "last stop", "last customer", "dernière intervention", "آخر مهمة")}
_BREAK_FIELDS = ("break_length", "break_earliest", "break_latest")


def read_team(row: Row, depot: int, tab: SettingsTab) -> Team:
    """Makes a team of a row of Teams, with its times as typed. What is wrong goes to the row's log."""
    shift = _shift(row, tab)
    return Team(
        row.id,
        depot,
        *shift,
        available=row.available,
        skills=row.skills,
        capacity=row.amount("capacity"),
        name=row.name,
        email=row.email,
        break_rule=_break(row, tab, shift),
        overtime=_minutes(row, "overtime") or 0,
        max_jobs=_max_jobs(row),
        language=row.language,
    )


def _shift(row: Row, tab: SettingsTab) -> Interval:
    start = tab.settings.day_start if row.start is None else row.start
    end = tab.settings.day_end if row.end is None else row.end
    if is_shift_in_doubt(row, tab):
        return start, end
    if "end" not in row.values and end <= start:
        row.error(
            "start",
            _(
                "The shift starts at {start}, and {setting} is {end}. Type the team's {column} too.",
                start=clock(start),
                setting=tab.label("day_end"),
                end=clock(end),
                column=row.table.header("end"),
            ),
        )
        row.refuse("end")
        return start, end
    shift = shift_between(start, end - DAY if end > DAY else end)
    if (own := [name for name in ("end", "start") if name in row.values]) and (doubt := doubt_about_night(*shift)):
        row.warn(own[0], doubt)
    return shift


def is_shift_in_doubt(row: Row, tab: SettingsTab) -> bool:
    return bool(row.unreadable.keys() & {"start", "end"} or tab.faulty & {"day_start", "day_end"})


def _break(row: Row, tab: SettingsTab, shift: Interval) -> BreakRule | None:
    rule = team_break(tab.settings, shift, _minutes(row, "break_length"), row.break_earliest, row.break_latest)
    own = [name for name in _BREAK_FIELDS if name in row.values]
    if not own or row.unreadable.keys() & _BREAK_FIELDS or shift[1] <= shift[0] or is_shift_in_doubt(row, tab):
        return rule
    if rule is None:
        if "break_length" not in own:
            row.warn(
                own[0],
                _(
                    "The break has a time but no length, so there is none. Type its {break_length}.",
                    **row.headers("break_length"),
                ),
            )
        return None
    if fits_shift(rule, shift):
        return rule
    if rule.latest < rule.earliest:
        message = _(
            "{break_latest} is before {break_earliest} ({earliest}). Use the 24-hour clock, such as 13:30.",
            earliest=clock(rule.earliest),
            **row.headers("break_latest", "break_earliest"),
        )
        row.reject("break_latest", message)
    elif rule.length >= shift[1] - shift[0]:
        row.reject(
            own[0],
            _(
                "The break is no shorter than the shift, {start} to {end}. Type a shorter {break_length}, such as 30.",
                start=clock(shift[0]),
                end=clock(shift[1]),
                **row.headers("break_length"),
            ),
        )
    else:
        message = _(
            "A break of {minutes:g} minutes that begins between {earliest} and {latest} does not fit in the "
            "shift, {start} to {end}. Type a {break_earliest} and a {break_latest} between {start} and {last}, or"
            " 0 as {break_length}.",
            minutes=rule.length / MINUTE,
            earliest=clock(rule.earliest),
            latest=clock(rule.latest),
            start=clock(shift[0]),
            end=clock(shift[1]),
            last=clock(shift[1] - rule.length),
            **row.headers("break_earliest", "break_latest", "break_length"),
        )
        row.reject("break_earliest" if "break_earliest" in own else own[-1], message)
    return team_break(tab.settings, shift)


def _minutes(row: Row, name: str) -> int | None:
    if (seconds := row.get(name)) is None:
        return None
    # An Excel time that has lost its format is a small fraction.
    if seconds > DAY or 0 < seconds < MINUTE:
        message = _(
            "{column} is {minutes:g}. Type the minutes, such as 30.",
            column=row.table.header(name),
            minutes=seconds / MINUTE,
        )
        row.reject(name, message)
        return None
    return round(seconds)


def _max_jobs(row: Row) -> int | None:
    if (row.max_jobs or 0) < 0:
        row.reject(
            "max_jobs",
            _("{max_jobs} is negative. Type 0 or more, or leave it blank for no limit.", **row.headers("max_jobs")),
        )
    return row.max_jobs


class TeamEnds:
    """Turns Start at and End at into nodes: the depots, then the `places` in use, then the last job."""

    def __init__(self, depots: Sequence[Row], places: Sequence[Row], teams: Sequence[Row], log: Log) -> None:
        self._rows, self._depots, self._log = [*depots, *places], len(depots), log
        self._ids, self._names = Labels(row.id for row in self._rows), Labels(row.name for row in self._rows)
        self.has_faults = False
        found = [{name: at for name in END_FIELDS if (at := self._find(row, name)) is not None} for row in teams]
        used = sorted({at for ends in found for at in ends.values() if self._depots <= at < len(self._rows)})
        self.places = [self._rows[at] for at in used]
        node_of = {at: node for node, at in enumerate([*range(self._depots), *used, len(self._rows)])}
        self.nodes = [(node_of.get(ends.get("start_at", -1)), node_of.get(ends.get("end_at", -1))) for ends in found]

    def _find(self, team: Row, name: str) -> int | None:
        """An index into the rows, or one past them for the last job."""
        if name not in team.values or not self._depots:
            return None
        typed = team.get(name)
        matches = self._ids.matches(typed) or self._names.matches(typed)
        if not matches and key(typed) in _LAST_JOB:
            if name == "end_at":
                return len(self._rows)
            message = _("A day cannot start at the last job. Type an ID on Depots or on Places, or leave it blank.")
        elif not matches:
            message = _(
                '"{typed}" is not an ID on Depots or on Places. Add it to a tab named Places, or use one of {ids}.',
                typed=typed,
                ids=listed([LAST_JOB.id] * (name == "end_at") + [r.id for r in self._rows if r.id]),
            )
        elif len(matches) > 1:
            one, other = (self._cell(at) for at in matches[:2])
            message = _(
                '"{typed}" is in both {one} and {other}. Give each row its own ID, and type that here.',
                typed=typed,
                one=one,
                other=other,
            )
        elif (
            matches[0] >= self._depots and team.table.may_be_own(name) and (faults := self._rows[matches[0]].log.errors)
        ):
            message = str(faults[0])
        else:
            return matches[0]
        self.has_faults = True
        if team.table.may_be_own(name):
            message = _("{fault} For now, the team's depot is used.", fault=message)
        (self._log.warnings if team.table.may_be_own(name) else self._log.errors).append(team.diagnostic(name, message))
        return None

    def _cell(self, at: int) -> str:
        row = self._rows[at]
        return PLACE_NAMES.get().cell(row.table.name, row.table.cell(row.number, "id"))
