"""Summary's lists of customers and teams by name, to which its decisions link."""

from collections.abc import Iterable, Sequence

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.report import Report
from mdvrp_xl.output.page import ROW_HEIGHT, Page, text_height, time_of_day
from mdvrp_xl.presentation.decisions import TeamStop, Topic, due_stops, idle_teams, late_teams, stops_at_risk
from mdvrp_xl.presentation.overtime import overtime_lines
from mdvrp_xl.presentation.risk import risk_mark
from mdvrp_xl.presentation.stops import appointment, period
from mdvrp_xl.presentation.style import CLOCK, FAULT, HEADER, ID, TEXT, Style
from mdvrp_xl.presentation.verdict import named
from mdvrp_xl.presentation.violations import violation_text

_MOST_RULES = 12
_WideColumn = tuple[str, int, Style]  # a header, how many of Summary's columns it takes, and the style below it
_ListEntry = Sequence[str | float]


def add_lists(page: Page, report: Report) -> dict[Topic, int]:
    """Returns the first row of each list that a decision may link to."""
    rows: dict[Topic, int] = {}
    _add_rules(page, report)
    if due := due_stops(report):
        today = _("Due today")
        texts = (today if s.deadline == "today" else _("Overdue since {date}", date=s.customer.due) for _t, s in due)
        rows["overdue"] = _add_stops(page, _("Planned jobs that are overdue or due today"), _("Due"), due, texts)
    if at_risk := stops_at_risk(report):
        texts = ("\n".join(filter(None, (risk_mark(stop), appointment(stop.customer)))) for _t, stop in at_risk)
        rows["at_risk"] = _add_stops(page, _("Appointments and urgent jobs at risk"), _("Why"), at_risk, texts)
    if late_teams(report):
        page.heading(_("Overtime"))
        rows["overtime"] = page.row
        for line in overtime_lines(report):
            page.line(line)
    if idle := idle_teams(report):
        depots = report.day.problem.depots
        spans = (_("Team"), 3, ID), (_("Depot"), 3, ID), (_("Working hours"), 3, TEXT)
        teams = [(named(team), named(depots[team.depot]), period(team.start, team.end)) for team in idle]
        rows["idle"] = _add_list(page, _("Teams with no work"), spans, teams)
    _add_held(page, report)
    return rows


def _add_rules(page: Page, report: Report) -> None:
    if report.violations:
        page.heading(_("Rules broken"))
    for violation in report.violations[:_MOST_RULES]:
        page.line(violation_text(report.day.problem, violation, with_names=True), FAULT)
    if (more := len(report.violations) - _MOST_RULES) > 0:
        page.line(ngettext("Checks lists {n} more.", "Checks lists {n} more.", more), FAULT)


def _add_stops(page: Page, title: str, header: str, stops: Sequence[TeamStop], texts: Iterable[str]) -> int:
    customer = (_("Name"), 1, TEXT), (_("Customer"), 2, ID), (_("Team"), 1, ID), (_("Start"), 1, CLOCK)
    rows = [
        (stop.customer.name, stop.customer.id, team.id, time_of_day(stop.visit.start), stop.customer.phone, text)
        for (team, stop), text in zip(stops, texts, strict=True)
    ]
    return _add_list(page, title, (*customer, (_("Phone"), 2, ID), (header, 2, TEXT)), rows)


def _add_held(page: Page, report: Report) -> None:
    held = sorted(report.day.held, key=lambda job: (str(job.hold.day), not job.priority))
    if rows := [(job.name, job.id, _("Yes") if job.priority else "", _hold_text(job.hold)) for job in held]:
        spans = (_("Name"), 1, TEXT), (_("Customer"), 2, ID), (_("Priority"), 1, TEXT), (_("Why"), 5, TEXT)
        _add_list(page, _("Not for today"), spans, rows)


def _hold_text(hold: Hold) -> str:
    match hold.reason:
        case "on_hold":
            return _("On hold")
        case "visit_date":
            return _("Booked for {date}", date=hold.day)
        case "available_from":
            return _("Available from {date}", date=hold.day)
    return _(
        "Closed on {date}, as {tab} says. For a new job under the same ID, fill in its Visit date.",
        date=hold.day,
        tab=hold.tab,
    )


def _add_list(page: Page, title: str, spans: Sequence[_WideColumn], rows: Sequence[_ListEntry]) -> int:
    """Returns its first row below the header."""
    headers = [(header, count, HEADER.but(align=style.align)) for header, count, style in spans]
    with page.together():
        page.heading(title)
        _add_row(page, headers, [header for header, *_rest in spans])
        first = page.row
        _add_row(page, spans, rows[0])
    for row in rows[1:]:
        with page.together():
            _add_row(page, spans, row)
    return first


def _add_row(page: Page, spans: Sequence[_WideColumn], row: _ListEntry) -> None:
    left, height = 1, ROW_HEIGHT
    for (_header, count, style), content in zip(spans, row, strict=True):
        for column in range(left, left + count):
            page.put(page.row, column, content if column == left else None, style.but(ruled=True))
        if count > 1:
            page.merge(page.row, left, page.row, left + count - 1)
        if isinstance(content, str):
            height = max(height, text_height(content, sum(page.widths[left - 1 : left - 1 + count]), style))
        left += count
    page.advance(height)
