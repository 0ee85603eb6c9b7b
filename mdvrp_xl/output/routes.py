"""Routes: one flat table with a row for each stop, which the dispatcher may edit."""

from openpyxl import Workbook

from mdvrp_xl.i18n import _
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, stops
from mdvrp_xl.model.units import DAY, hours_and_minutes, to_minutes
from mdvrp_xl.output.page import Content, Page, PageColumn, Styled, time_of_day
from mdvrp_xl.presentation.deadlines import lateness, stop_deadline
from mdvrp_xl.presentation.links import link_lines
from mdvrp_xl.presentation.stops import appointment, in_lines, period, return_visit, risk_mark, state_text
from mdvrp_xl.presentation.style import AMBER, BAND, CENTRED, CLOCK, DECIMAL, FAULT, ID, PERCENT, RED, TEXT
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.workbook.results import ROUTES, ROUTES_KEY
from mdvrp_xl.workbook.schema import CUSTOMERS

_SAFE_TO_TELL = 0.9


def add_routes(book: Workbook, report: Report) -> None:
    has_hours = any(job.due_time is not None for job in report.day.problem.customers)
    columns = (
        *map(PageColumn, map(_, ROUTES_KEY), (ID, CENTRED, ID), (10, 10, 12)),
        PageColumn(_("Name"), TEXT, 24),
        PageColumn(_("Address"), TEXT, 32),
        PageColumn(_("Priority"), CENTRED.but(bold=True, colour=RED), 10),
        PageColumn(_("Due"), CENTRED, 17 if has_hours else 11),
        *(PageColumn(header, CLOCK, 9) for header in (_("Arrive"), _("Start"), _("Leave"))),
        *(PageColumn(header, DECIMAL, 10) for header in (_("Travel (min)"), _("Service (min)"))),
        PageColumn(_("km"), DECIMAL, 8),
        PageColumn(_("Depot"), CENTRED, 9),
        PageColumn(_("Status"), TEXT, 11),
        PageColumn(_("Remarks"), TEXT, 40 if report.links else 28),
        # As text, because a mail merge shows a time as a fraction of a day, and drops a number's leading zero.
        PageColumn(_("Phone"), ID, 17),
        *(PageColumn(header, ID.but(align="center"), 10) for header in (_("Arrival from"), _("Arrival to"))),
        PageColumn(_("Chance"), PERCENT.but(align="center"), 11),
    )
    page = Page(book, ROUTES, [column.width for column in columns], landscape=True)
    page.header(columns)
    for number, schedule in enumerate(i for i in report.schedules if i.visits):
        for stop in stops(report, schedule):
            page.cells(columns, _row(report, schedule, stop), BAND if number % 2 else None)
    page.pin_header(1)
    if page.row > 2:
        page.offer([_(choice) for choice in CUSTOMERS.column("status").choices], f"O2:O{page.row - 1}")


def _row(report: Report, schedule: Schedule, stop: Stop) -> list[Content | Styled]:
    problem, customer, visit = report.day.problem, stop.customer, stop.visit
    team = problem.teams[schedule.team]
    return [
        *(team.id, stop.number, customer.id, customer.name, customer.address),
        _("Yes") if customer.priority else None,
        stop_deadline(stop) or None,
        *(time_of_day(time, stop.clock) for time in (visit.arrive, visit.start, visit.leave)),
        *(to_minutes(stop.leg.seconds), to_minutes(customer.service), stop.leg.km),
        *(problem.depots[team.depot].id, state_text(stop.state), _remarks(report, schedule, stop)),
        *(customer.phone, *_arrival(report, stop)),
    ]


def _arrival(report: Report, stop: Stop) -> tuple[Content, Content, Content | Styled]:
    arrival = report.risk.arrivals.get(stop.visit.customer)
    # A joint job has its window on one row, or a mail merge would write to the customer twice.
    if arrival is None or not stop.is_ahead or not stop.links.is_counted:
        return None, None, None
    chance = round(arrival.chance, 2)
    shown = Styled(chance, PERCENT.but(align="center", colour=AMBER, bold=True)) if chance < _SAFE_TO_TELL else chance
    first, last = (hours_and_minutes(stop.clock.time_of_day(time) % DAY) for time in (arrival.first, arrival.last))
    return first, last, shown


def _remarks(report: Report, schedule: Schedule, stop: Stop) -> Content | Styled:
    """Fills a stop's Remarks. A rule that the whole route breaks stands at its last stop."""
    here = (stop.visit.customer, None) if stop.number == len(schedule.visits) else (stop.visit.customer,)
    broken = (
        v for v in report.violations if v.team in (schedule.team, None) and (v.customer in here or here[0] in v.circle)
    )
    faults = [violation_text(report.day.problem, violation).removesuffix(".") for violation in broken]
    remarks = [
        *faults,
        lateness(stop),
        risk_mark(stop),
        appointment(stop.customer, stop.clock),
        *link_lines(stop),
        return_visit(stop.customer),
    ]
    if (break_ := schedule.break_) and stop.number == max(break_.before, 1):
        after = _("Break after this, at {time}", time=stop.clock.text(break_.start))
        if break_.on_site:
            after = _("Break during this, at {time}", time=stop.clock.text(break_.start))
        before = _("Break before this, at {time}", time=stop.clock.text(break_.start))
        if report.team_of(schedule).breaks_for_absence:
            hours = period(break_.start, break_.end, stop.clock)
            after, before = _("Away after this, {hours}", hours=hours), _("Away before this, {hours}", hours=hours)
        remarks.append(after if break_.before else before)
    text = in_lines(*remarks)
    if faults:
        return Styled(text, FAULT)
    return Styled(text, TEXT.but(colour=AMBER, bold=True)) if stop.mark or stop.late_by else text
