"""Timeline: each team's day as a row of coloured cells, under the hours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from openpyxl import Workbook

from mdvrp_xl.i18n import _, date_text
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import activities
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, NEVER
from mdvrp_xl.output.page import Page
from mdvrp_xl.presentation.stops import idle_text
from mdvrp_xl.presentation.style import BAND, BOLD, GREY, HEADER, INK, PALE_AMBER, QUIET, RED, TITLE, WHITE, Style
from mdvrp_xl.workbook.results import TIMELINE

_TILE = Style(size=9, align="center", wrap=False, shrink=True, tiled=True)
# Each differs from the others in lightness or by a sign, for printers without colour.
_STYLES = {
    "job": _TILE.but(fill="A9C7EE", bold=True),
    "priority": _TILE.but(fill=RED, colour=WHITE, bold=True),
    "drive": _TILE.but(fill="8C8C8C"),
    "wait": _TILE.but(fill=PALE_AMBER),
    "break": _TILE.but(fill="C6E0B4"),
    "off": _TILE.but(colour=GREY, tiled=False, ruled=True),
    "free": _TILE.but(fill=BAND, colour=GREY),
}
_PRIORITY, _APPOINTMENT, _WAIT, _BREAK = "★", "◆", "···", "○"
_NOW = Style(fill=INK)

_STEPS = tuple(minutes * MINUTE for minutes in (5, 10, 15))
_MOST_SLOTS, _SHORTEST, _LONGEST = 200, 4 * HOUR, 2 * DAY
_HOURS_WIDTH, _NOW_WIDTH = 135, 0.45
_WIDTH_PER_TEAM = 1.6  # A long page is printed smaller, which leaves room for wider hours.
# Up to so many teams: rows of two lines, a page on its side, a single page. Beyond that nobody could read it.
_ROOMY, _SIDEWAYS, _ONE_PAGE = 20, 45, 120


class _Bar(NamedTuple):
    kind: str
    left: int  # slots, without `right`
    right: int
    stops: tuple[int, ...] = ()


class _Hours:
    """The hours, cut into slots of one column each. A replan's "now" is a narrow column between two slots."""

    def __init__(self, report: Report) -> None:
        teams, now = report.day.problem.teams, report.day.replanned_at
        times = [time for team in teams if team.available for time in (team.start, team.end)]
        times += [time for schedule in report.schedules if schedule.visits for time in (schedule.depart, schedule.back)]
        times += [] if now is None else [now]
        self.start = min(times, default=8 * HOUR) // HOUR * HOUR
        length = min(_LONGEST, max(_SHORTEST, math.ceil((max(times, default=0) - self.start) / HOUR) * HOUR))
        self.step = next(step for step in _STEPS if length // step <= _MOST_SLOTS)
        self.slots = length // self.step
        self.now = None if now is None else self.slot(now)
        self.slot_width = max(_HOURS_WIDTH, _WIDTH_PER_TEAM * min(len(teams), _ONE_PAGE)) / self.slots
        self.widths = [self.slot_width] * self.slots
        if self.now is not None:
            self.widths.insert(self.now, _NOW_WIDTH)

    def slot(self, time: int) -> int:
        return max(0, min(self.slots, (time - self.start + self.step // 2) // self.step))

    def column(self, slot: int) -> int:
        return 2 + slot + (self.now is not None and slot >= self.now)

    def parts(self, left: int, right: int) -> list[tuple[int, int]]:
        """Cuts a run of slots at "now", and gives the wider part first."""
        if self.now is None or not left < self.now < right:
            return [(left, right)]
        return sorted([(left, self.now), (self.now, right)], key=lambda part: part[0] - part[1])


def add_timeline(book: Workbook, report: Report) -> None:
    teams, axis = report.day.problem.teams, _Hours(report)
    names_width = min(22, max([9, *(len(team.id) + 3 for team in teams)]))
    page = Page(book, TIMELINE, [names_width, *axis.widths], landscape=len(teams) <= _SIDEWAYS)
    page.line(_("Timeline, {date}", date=date_text(report.day.plan_date, "EEEE d MMMM y")), TITLE)
    _add_legend(page, report)
    _add_hours(page, axis, report.day.clock)
    header, roomy = page.row - 1, len(teams) <= _ROOMY
    for schedule in report.schedules:
        _add_team(page, axis, report, schedule, roomy)
        page.advance(30 if roomy else 16 if len(teams) <= _SIDEWAYS else 13)
    page.keep_in_view(header)
    page.end_print_area()
    if len(teams) <= _ONE_PAGE:
        page.fit_on_one_page()


def _add_legend(page: Page, report: Report) -> None:
    has_absence = any(team.breaks_for_absence for team in report.day.problem.teams)
    entries = [
        (_("Job"), _STYLES["job"]),
        (f"{_PRIORITY} {_('Priority')}", _STYLES["priority"]),
        (f"{_APPOINTMENT} {_('Appointment')}", _STYLES["job"]),
        (_("Drive"), _STYLES["drive"].but(colour=WHITE, bold=True)),
        (f"{_WAIT} {_('Wait')}", _STYLES["wait"]),
        (f"{_BREAK} {_('Break or absence') if has_absence else _('Break')}", _STYLES["break"]),
        (_("Free time"), _STYLES["free"]),
    ]
    if (now := report.day.replanned_at) is not None:
        entries.append(
            (_("Now: {time}", time=report.day.clock.text(now)), _TILE.but(fill=INK, colour=WHITE, bold=True))
        )
    each = (len(page.widths) - 1) // len(entries)
    for number, (text, style) in enumerate(entries):
        page.span(2 + number * each, 1 + (number + 1) * each, text, style)
    page.advance(18)
    page.line(_("A job's number is its stop on Routes and on the team's sheet."), QUIET.but(size=9), padding=5)


def _add_hours(page: Page, axis: _Hours, clock: PlanClock) -> None:
    style, per_hour = HEADER.but(size=9, wrap=False, shrink=True, tiled=True), HOUR // axis.step
    page.put(page.row, 1, _("Team"), style)
    for slot in range(0, axis.slots, per_hour):
        page.span(axis.column(slot), axis.column(slot + per_hour - 1), clock.text(axis.start + slot * axis.step), style)
    if axis.now is not None and axis.now % per_hour == 0:
        page.put(page.row, axis.column(axis.now) - 1, None, _NOW)
    page.advance(18)


def _add_team(page: Page, axis: _Hours, report: Report, schedule: Schedule, roomy: bool) -> None:
    problem = report.day.problem
    team = problem.teams[schedule.team]
    page.put(page.row, 1, team.id, BOLD.but(wrap=False, shrink=True, ruled=True))
    if axis.now is not None:
        page.put(page.row, axis.column(axis.now) - 1, None, _NOW)
    shift = (axis.slot(team.start), axis.slot(team.end)) if team.available else (0, 0)
    blocks = _filled("off", _filled("free", _blocks(axis, schedule), *shift), 0, axis.slots)
    for block in blocks:
        jobs = [problem.customers[schedule.visits[stop - 1].customer] for stop in block.stops]
        style = _STYLES["priority" if any(job.priority for job in jobs) else block.kind]
        text = _label(block.stops, jobs) if jobs else {"wait": _WAIT, "break": _BREAK}.get(block.kind, "")
        if not schedule.visits and block.kind == ("free" if team.available else "off"):
            text = idle_text(team)
        for left, right in axis.parts(block.left, block.right):
            room = (right - left) * axis.slot_width - 0.5
            detail = (
                _detail(jobs[0], room, problem.clock)
                if text and roomy and len(jobs) == 1 and len(text) + 2 < room
                else ""
            )
            shown = style.but(wrap=True, shrink=False) if detail else style
            page.span(axis.column(left), axis.column(right - 1), f"{text}\n{detail}" if detail else text, shown)
            text = ""


def _blocks(axis: _Hours, schedule: Schedule) -> list[_Bar]:
    """Lays a team's day into slots.

    A job or the break gets a slot however short it is. Jobs share one where more would push them off their time.
    """
    blocks: list[_Bar] = []
    for activity in activities(schedule):
        due = axis.slot(activity.start)
        left, right = max(due, blocks[-1].right if blocks else 0), axis.slot(activity.end)
        stops = (activity.stop,) if activity.kind == "job" else ()
        if right <= left < axis.slots and (activity.kind == "break" or (stops and left <= due + 1)):
            right = left + 1
        if left < right:
            blocks.append(_Bar(activity.kind, left, right, stops))
        elif stops and (jobs := [at for at, block in enumerate(blocks) if block.stops]):
            blocks[jobs[-1]] = blocks[jobs[-1]]._replace(stops=blocks[jobs[-1]].stops + stops)
        elif stops and left < axis.slots:
            blocks.append(_Bar("job", left, left + 1, stops))
    return blocks


def _filled(kind: str, blocks: Sequence[_Bar], start: int, end: int) -> list[_Bar]:
    """Adds blocks of this kind for the slots from `start` to `end` that lie before and after the others."""
    first, last = (min(end, blocks[0].left), max(start, blocks[-1].right)) if blocks else (end, end)
    return [block for block in (_Bar(kind, start, first), *blocks, _Bar(kind, last, end)) if block.left < block.right]


def _label(stops: Sequence[int], jobs: Sequence[Customer]) -> str:
    numbers = str(stops[0]) if stops[0] == stops[-1] else f"{stops[0]}-{stops[-1]}"
    return numbers + _PRIORITY * any(job.priority for job in jobs) + _APPOINTMENT * any(job.has_window for job in jobs)


def _detail(job: Customer, room: float, clock: PlanClock) -> str:
    """The appointment's hours or else the ID, if there is room."""
    first, last = clock.bare_text(job.earliest), clock.bare_text(job.latest)
    hours = f"≥{first}" if job.latest >= NEVER else f"≤{last}" if not job.earliest else f"{first}-{last}"
    texts = [first if first == last else hours] if job.has_window and not job.windows else []
    return next((text for text in (*texts, job.id) if len(text) <= room), "")
