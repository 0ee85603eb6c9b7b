"""Timeline: each team's day as a row of coloured cells, under the hours."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from mdvrp_xl.i18n import _, date_text, intact
from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, activities, stops
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, NEVER
from mdvrp_xl.output.page import Page
from mdvrp_xl.presentation.decisions import linked_stops
from mdvrp_xl.presentation.links import office_text
from mdvrp_xl.presentation.stops import idle_text
from mdvrp_xl.presentation.style import (
    BAND,
    BOLD,
    GREY,
    HEADER,
    INK,
    LILAC,
    LINKED,
    PALE_AMBER,
    QUIET,
    RED,
    TITLE,
    WHITE,
    Style,
)
from mdvrp_xl.workbook.results import TIMELINE

_TILE = Style(size=9, align="center", wrap=False, shrink=True, tiled=True)
# Each differs from the others in lightness or by a sign, for printers without colour.
_STYLES = {
    "job": _TILE.but(fill="A9C7EE", bold=True),
    "priority": _TILE.but(fill=RED, colour=WHITE, bold=True),
    "linked": _TILE.but(fill=LILAC, bold=True),
    "link_wait": _TILE.but(fill=LINKED.fill, colour=LINKED.colour, bold=True),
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
_MOST_KEYS = 30


class _Bar(NamedTuple):
    kind: str
    left: int  # slots, without `right`
    right: int
    stops: tuple[int, ...] = ()
    before: int = 0  # the stop that a wait is for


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
    letters = _letters(report)
    _add_legend(page, report, bool(letters))
    _add_hours(page, axis, report.day.clock)
    header, roomy = page.row - 1, len(teams) <= _ROOMY
    for schedule in report.schedules:
        _add_team(page, axis, report, schedule, letters, roomy)
        page.advance(30 if roomy else 16 if len(teams) <= _SIDEWAYS else 13)
    _add_keys(page, report, letters)
    page.keep_in_view(header)
    page.end_print_area()
    if len(teams) <= _ONE_PAGE:
        page.fit_on_one_page()


def _letters(report: Report) -> dict[int, str]:
    """Gives the planned jobs that depend on each other one letter, in the order of the day."""
    first_of, letters = firsts(report.day.problem), dict[int, str]()
    planned = {job for _team, job in report.links}
    groups = 0
    for _team, stop in linked_stops(report):
        chain = [stop.visit.customer]
        while (first := first_of.get(chain[-1])) is not None and first in planned and first not in chain:
            chain.append(first)
        if chain[-1] not in letters:
            letters[chain[-1]] = get_column_letter(groups := groups + 1).lower()
        letters |= dict.fromkeys(chain, letters[chain[-1]])
    return letters


def _add_keys(page: Page, report: Report, letters: Mapping[int, str]) -> None:
    """Says below the teams what each letter stands for."""
    keys = [(letters[stop.visit.customer], team, stop) for team, stop in linked_stops(report)]
    keys.sort(key=lambda key: (len(key[0]), key[0]))
    if keys:
        page.advance(6)
    for letter, team, stop in keys[:_MOST_KEYS]:
        page.put(page.row, 1, letter, _STYLES["linked"])
        text = _("{job}: {text}", job=stop.customer.id, text=office_text(team, stop))
        page.span(2, len(page.widths), text, Style(size=9, wrap=False, shrink=True))
        page.advance(13)
    if len(keys) > _MOST_KEYS:
        page.line(_("Summary has the whole list."), QUIET.but(size=9))


def _add_legend(page: Page, report: Report, has_letters: bool) -> None:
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
    if has_letters:
        entries.insert(3, (f"{intact('1a')} {_('Linked')}", _STYLES["linked"]))
        entries.insert(6, (f"{intact('·a·')} {_('Wait for others')}", _STYLES["link_wait"]))
    if (now := report.day.replanned_at) is not None:
        entries.append(
            (_("Now: {time}", time=report.day.clock.text(now)), _TILE.but(fill=INK, colour=WHITE, bold=True))
        )
    each = (len(page.widths) - 1) // len(entries)
    for number, (text, style) in enumerate(entries):
        page.span(2 + number * each, 1 + (number + 1) * each, text, style)
    page.advance(18)
    notes = [_("A job's number is its stop on Routes and on the team's sheet.")]
    notes += [_("Jobs with the same letter depend on each other.")] * has_letters
    page.line(" ".join(notes), QUIET.but(size=9), padding=5)


def _add_hours(page: Page, axis: _Hours, clock: PlanClock) -> None:
    style, per_hour = HEADER.but(size=9, wrap=False, shrink=True, tiled=True), HOUR // axis.step
    page.put(page.row, 1, _("Team"), style)
    for slot in range(0, axis.slots, per_hour):
        page.span(axis.column(slot), axis.column(slot + per_hour - 1), clock.text(axis.start + slot * axis.step), style)
    if axis.now is not None and axis.now % per_hour == 0:
        page.put(page.row, axis.column(axis.now) - 1, None, _NOW)
    page.advance(18)


def _add_team(
    page: Page, axis: _Hours, report: Report, schedule: Schedule, letters: Mapping[int, str], roomy: bool
) -> None:
    problem, route = report.day.problem, stops(report, schedule)
    team = problem.teams[schedule.team]
    page.put(page.row, 1, team.id, BOLD.but(wrap=False, shrink=True, ruled=True))
    if axis.now is not None:
        page.put(page.row, axis.column(axis.now) - 1, None, _NOW)
    shift = (axis.slot(team.start), axis.slot(team.end)) if team.available else (0, 0)
    blocks = _filled("off", _filled("free", _blocks(axis, schedule), *shift), 0, axis.slots)
    for block in blocks:
        jobs = [route[number - 1].customer for number in block.stops]
        letter = ",".join(filter(None, (letters.get(route[n - 1].visit.customer) for n in block.stops)))
        style = _STYLES["priority" if any(job.priority for job in jobs) else "linked" if letter else block.kind]
        text = _label(block.stops, letter, jobs) if jobs else {"wait": _WAIT, "break": _BREAK}.get(block.kind, "")
        held = route[block.before - 1] if block.before else None
        if held and held.visit.customer in letters and _is_held_by_link(held, schedule):
            style, text = _STYLES["link_wait"], f"·{letters[held.visit.customer]}·"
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


def _is_held_by_link(stop: Stop, schedule: Schedule) -> bool:
    """Whether it is another team or job that sets a stop's start, and not its own hours or the team's break."""
    job, start = stop.customer, stop.visit.start
    own = {job.earliest, *(window[0] for window in (*job.windows, job.sent_window) if window)}
    own |= {schedule.break_.end} if schedule.break_ else set()
    return start == stop.links.ready or (bool(stop.links.partners) and start not in own)


def _blocks(axis: _Hours, schedule: Schedule) -> list[_Bar]:
    """Lays a team's day into slots.

    A job or the break gets a slot however short it is. Jobs share one where more would push them off their time.
    """
    blocks: list[_Bar] = []
    for activity in activities(schedule):
        due = axis.slot(activity.start)
        left, right = max(due, blocks[-1].right if blocks else 0), axis.slot(activity.end)
        numbers = (activity.stop,) if activity.kind == "job" else ()
        if right <= left < axis.slots and (activity.kind == "break" or (numbers and left <= due + 1)):
            right = left + 1
        if left < right:
            blocks.append(_Bar(activity.kind, left, right, numbers, activity.stop * (activity.kind == "wait")))
        elif numbers and (jobs := [at for at, block in enumerate(blocks) if block.stops]):
            blocks[jobs[-1]] = blocks[jobs[-1]]._replace(stops=blocks[jobs[-1]].stops + numbers)
        elif numbers and left < axis.slots:
            blocks.append(_Bar("job", left, left + 1, numbers))
    return blocks


def _filled(kind: str, blocks: Sequence[_Bar], start: int, end: int) -> list[_Bar]:
    """Adds blocks of this kind for the slots from `start` to `end` that lie before and after the others."""
    first, last = (min(end, blocks[0].left), max(start, blocks[-1].right)) if blocks else (end, end)
    return [block for block in (_Bar(kind, start, first), *blocks, _Bar(kind, last, end)) if block.left < block.right]


def _label(numbers: Sequence[int], letter: str, jobs: Sequence[Customer]) -> str:
    text = str(numbers[0]) if numbers[0] == numbers[-1] else f"{numbers[0]}-{numbers[-1]}"
    return (
        text
        + letter
        + _PRIORITY * any(job.priority for job in jobs)
        + _APPOINTMENT * any(job.has_window for job in jobs)
    )


def _detail(job: Customer, room: float, clock: PlanClock) -> str:
    """The appointment's hours or else the ID, if there is room."""
    first, last = clock.bare_text(job.earliest), clock.bare_text(job.latest)
    hours = f"≥{first}" if job.latest >= NEVER else f"≤{last}" if not job.earliest else f"{first}-{last}"
    texts = [first if first == last else hours] if job.has_window and not job.windows else []
    return next((text for text in (*texts, job.id) if len(text) <= room), "")
