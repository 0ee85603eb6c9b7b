"""Route sheets: a printed page for each team with work, in the team's language."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from openpyxl import Workbook

from mdvrp_xl.i18n import _, in_a_line, in_language, intact, is_right_to_left
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import FINISHED, Stop
from mdvrp_xl.output.page import Content, Link, Page, text_height, time_of_day
from mdvrp_xl.output.qr_code import qr_code
from mdvrp_xl.output.route_map import add_team_map, room_for_map
from mdvrp_xl.presentation import style
from mdvrp_xl.presentation.absences import clock_change
from mdvrp_xl.presentation.links import link_lines
from mdvrp_xl.presentation.stops import (
    TimedLine,
    appointment,
    coordinates,
    in_lines,
    itinerary,
    job_notes,
    kind_of_work,
    map_link,
    position_caution,
    printed_lines,
    risk_mark,
    state_text,
    totals,
    urgency,
    whole_address,
)
from mdvrp_xl.presentation.style import CLOCK, GREY, HEADER, QUIET, TEXT, Style
from mdvrp_xl.presentation.verdict import estimates, long_date, named
from mdvrp_xl.presentation.violations import broken_rules
from mdvrp_xl.workbook.report_words import outcome_names
from mdvrp_xl.workbook.results import ROUTE_SHEETS

_WIDTHS = (8, 8, 14, 26, 20, 13, 20, 12, 14, 8)
_NUMBER, _TIME, _JOB, _WHO, _PHONE, _APPOINTMENT, _NOTES, _MAP, _OUTCOME, _ACTUAL = range(1, 11)
_BAND_HEIGHT = 20
_CODE_SIZE = 60  # points, which print as 14 mm
_MOST_CODES = 400  # Excel grows slow with many pictures. A team's attachment counts on its own.
_MOST_MAPPED = 500  # stops; with more, the teams' maps would make the workbook too big to mail
_ROOM_TO_WRITE, _TALLEST_PADDED = 9, 34  # points added to a row where the page has them, and up to which height
_TEXTS = [TEXT.but(size=size) for size in (12, 11, 10, 9)]  # A long day gets smaller letters before a second page.
_SMALL = TEXT.but(size=10)
_LINKS = style.LINKED.but(size=11, ruled=True)
_BOX, _BLANK_TIME = "☐", "___:___"


class _TwoWayColumns:
    """Columns for a tab on which some pages run from left to right and others from right to left.

    A tab has one direction and one set of widths. To serve both directions, it is cut at the edges of both.
    """

    def __init__(self, widths: Sequence[float], both_ways: bool) -> None:
        self._tab_is_right_to_left = is_right_to_left()
        self._edges = [0, *accumulate(widths)]
        self._cuts = sorted({*self._edges, *(self._edges[-1] - edge for edge in self._edges if both_ways)})
        self.widths = [right - left for left, right in pairwise(self._cuts)]

    def span(self, first: int, last: int | None = None) -> tuple[int, int]:
        """The tab's first and last columns under these of a page in the present language."""
        left, right = self._edges[first - 1], self._edges[last or first]
        if is_right_to_left() != self._tab_is_right_to_left:
            left, right = self._edges[-1] - right, self._edges[-1] - left
        return self._cuts.index(left) + 1, self._cuts.index(right)


class _Sheets(Page):
    def __init__(self, book: Workbook, both_ways: bool, has_codes: bool, has_maps: bool) -> None:
        self.has_maps = has_maps
        self.columns, self.has_codes = _TwoWayColumns(_WIDTHS, both_ways), has_codes
        super().__init__(book, ROUTE_SHEETS, self.columns.widths)

    def box(self, column: int, content: Content, look: Style, down: int = 0, rows: int = 1, last: int = 0) -> None:
        """Fills a column of the team's page, or those up to `last`, from `down` rows below the next free one."""
        self.span(*self.columns.span(column, last), content, look, down, rows)


def add_route_sheets(
    book: Workbook, report: Report, schedules: Sequence[Schedule], on_team: Callable[[float], None] = lambda done: None
) -> None:
    working = [(report.team_of(schedule), schedule) for schedule in schedules if schedule.visits]
    both_ways = any(_reads_right_to_left(team) != is_right_to_left() for team, _schedule in working)
    visits = sum(len(schedule.visits) for schedule in schedules)
    page = _Sheets(book, both_ways, visits <= _MOST_CODES, visits <= _MOST_MAPPED)
    for done, (team, schedule) in enumerate(working):
        on_team(done / len(working))
        with in_language(team.language):
            _open_page(page, report, schedule, named(team))
            _add_stops(page, report, schedule, named(team))
            if page.has_maps:
                add_team_map(page, report, schedule.team, among=len(working))
    if not working:
        page.line(_("No team has work in this plan."), QUIET)


def _reads_right_to_left(team: Team) -> bool:
    with in_language(team.language):
        return is_right_to_left()


def _add_stops(page: _Sheets, report: Report, schedule: Schedule, team: str) -> None:
    steps = itinerary(report, schedule)
    # The departure, the break and the return need their room too.
    jobs, room = [step for step in steps if isinstance(step, Stop)], page.room - 3 * _BAND_HEIGHT
    beside_map = room - room_for_map(page, report) * page.has_maps
    room = beside_map if sum(_height(page, job, _TEXTS[-2]) for job in jobs) <= beside_map else room
    needs = ((text, sum(_height(page, job, text) for job in jobs)) for text in _TEXTS)
    one_page, needed = next(((text, height) for text, height in needs if height <= room), (None, room))
    padding = min(_ROOM_TO_WRITE, (room - needed) // (2 * len(jobs)))
    for step in steps:
        if isinstance(step, TimedLine):
            _add_band(page, step, report.day.clock)
            continue
        if not one_page and _height(page, step, TEXT) > page.room - 2 * _BAND_HEIGHT:
            _open_page(page, report, schedule, _("{team}, continued", team=team))
        _add_stop(page, step, one_page or TEXT, padding)


def _open_page(page: _Sheets, report: Report, schedule: Schedule, title: str) -> None:
    page.new_page()
    page.line(title, style.TITLE)
    page.line(in_a_line((long_date(report.day.plan_date), totals(report, schedule))), QUIET.but(size=11), padding=6)
    customers = {visit.customer for visit in schedule.visits}
    own = (v for v in report.violations if v.team == schedule.team or (v.team is None and v.customer in customers))
    for line in broken_rules(report.day.problem, own):
        page.line(line, style.ALARM)
    for line in estimates(report) + clock_change([report.team_of(schedule)], report.day.clock):
        page.line(line, style.CAUTION)
    headers = (
        *(_("Stop"), _("Time"), _("Job"), _("Customer and address"), _("Phone and position"), _("Appointment")),
        *(_("Notes"), _("Scan for directions") if page.has_codes else "", _("Outcome"), _("Actual")),
    )
    for column, header in enumerate(headers, 1):
        page.box(column, header, HEADER.but(align="center") if column in (_NUMBER, _TIME, _MAP, _ACTUAL) else HEADER)
    page.advance(3 + max(text_height(header, width, HEADER) for header, width in zip(headers, _WIDTHS, strict=True)))


def _add_band(page: _Sheets, line: TimedLine, clock: PlanClock) -> None:
    band = {"size": 11, "fill": style.BAND, "ruled": True}
    page.box(_NUMBER, None, QUIET.but(**band))
    page.box(_TIME, time_of_day(line.time, clock), CLOCK.but(bold=True, **band))
    page.box(_JOB, line.text, QUIET.but(**band), last=_ACTUAL)
    page.advance(_BAND_HEIGHT)


def _marks(stop: Stop) -> str:
    return in_lines(*urgency(stop)) if stop.is_ahead else state_text(stop.state)


def _timing(stop: Stop) -> str:
    return in_lines(appointment(stop.customer, stop.clock), risk_mark(stop))


def _where(stop: Stop) -> str:
    caution = position_caution(stop.customer)
    return in_lines(intact(whole_address(stop.customer)), caution and f"({caution})")


def _notes(stop: Stop) -> str:
    return in_lines(*printed_lines(stop.customer), job_notes(stop.customer))


def _outcomes() -> str:
    return in_lines(*(f"{_BOX} {name}" for name in outcome_names().values()))


def _links(stop: Stop) -> str:
    return "" if stop.state in FINISHED else in_lines(*link_lines(stop))


def _links_height(stop: Stop) -> float:
    return text_height(text, sum(_WIDTHS[_JOB - 1 :]), _LINKS) + 2 if (text := _links(stop)) else 0


def _height(page: _Sheets, stop: Stop, text: Style) -> float:
    return sum(_heights(page, stop, text)) + _links_height(stop)


def _heights(page: _Sheets, stop: Stop, text: Style) -> tuple[float, float]:
    def tallest(*cells: tuple[int, str, Style]) -> float:
        return max(text_height(words, _WIDTHS[column - 1], look) for column, words, look in cells)

    customer, bold, small_bold = stop.customer, text.but(bold=True), _SMALL.but(bold=True)
    above = tallest((_JOB, customer.id, text), (_WHO, customer.name, bold), (_PHONE, customer.phone, text))
    below = tallest((_JOB, _marks(stop), small_bold), (_WHO, _where(stop), text))
    work = tallest((_NOTES, in_lines(*kind_of_work(customer)), small_bold))
    notes = tallest((_NOTES, _notes(stop), text))
    above, below = (max(above, work), max(below, notes)) if kind_of_work(customer) else (above, below)
    both = tallest((_APPOINTMENT, _timing(stop), small_bold), (_OUTCOME, _outcomes(), _SMALL))
    both = max(both, notes, (_CODE_SIZE + 2) * page.has_codes)
    return above, max(below, both - above)


def _add_stop(page: _Sheets, stop: Stop, text: Style, padding: float) -> None:
    """Adds a stop as two rows: the start of the work above, its end below. Its links get a third."""
    customer, to_do, is_reported = stop.customer, stop.is_ahead, stop.state in ("done", "failed")
    urgent, url = customer.priority and to_do, map_link(customer)
    upper = text.but(fill=style.PALE_RED if urgent else None, colour=style.INK if to_do else GREY, vertical="top")
    lower, time = upper.but(ruled=not _links(stop)), {"align": "center", "format": CLOCK.format}
    small, pen = lower.but(size=_SMALL.size), {"size": _SMALL.size, "colour": style.INK, "vertical": "center"}
    marked = small.but(bold=True, colour=style.RED if urgent else style.AMBER if to_do else GREY)
    blank = "" if is_reported else _BLANK_TIME
    for column, above, below in (
        (_NUMBER, (stop.number, upper.but(align="center", bold=True)), (None, lower)),
        (
            _TIME,
            (time_of_day(stop.visit.start, stop.clock), upper.but(bold=True, **time)),
            (time_of_day(stop.visit.leave, stop.clock), lower.but(colour=GREY, **time)),
        ),
        (_JOB, (customer.id, upper), (_marks(stop), marked)),
        (_WHO, (customer.name, upper.but(bold=True)), (_where(stop), lower)),
        (_PHONE, (customer.phone, upper), (Link(coordinates(customer) or _("Map"), url) if url else None, small)),
        (_ACTUAL, (blank, upper.but(align="center", **pen)), (blank, lower.but(align="center", **pen))),
    ):
        page.box(column, *above)
        page.box(column, below[0], below[1], down=1)
    booked = {"fill": style.PALE_AMBER} if to_do and customer.has_window else {}
    page.box(_APPOINTMENT, _timing(stop), small.but(bold=True, **booked), rows=2)
    if work := in_lines(*kind_of_work(customer)):
        page.box(_NOTES, work, upper.but(size=_SMALL.size, bold=True))
    page.box(_NOTES, _notes(stop), lower, down=1 if work else 0, rows=1 if work else 2)
    page.box(_MAP, None, lower, rows=2)
    page.box(_OUTCOME, "" if is_reported else _outcomes(), lower.but(**pen), rows=2)
    if page.has_codes and not is_reported and (png := qr_code(url)):
        alt = _("Directions to {job}", job=customer.id)
        page.picture(png, page.row, page.columns.span(_MAP)[0], _CODE_SIZE, alt=alt, offset=(1, 1))
    for height in _heights(page, stop, text):
        page.advance(min(height + padding, max(height, _TALLEST_PADDED)))
    if links := _links(stop):
        page.box(_NUMBER, f"▲ {stop.number}", _LINKS.but(align="center"))
        page.box(_TIME, None, _LINKS)
        page.box(_JOB, links, _LINKS, last=_ACTUAL)
        page.advance(_links_height(stop))
