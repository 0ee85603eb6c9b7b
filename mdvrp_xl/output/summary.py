"""Summary: what needs a decision, the day's figures, the load of teams and depots, and how the plan was made."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from openpyxl import Workbook

from mdvrp_xl.i18n import _, in_a_line, ngettext, number
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import break_of
from mdvrp_xl.model.stops import stops
from mdvrp_xl.model.units import clock, to_minutes
from mdvrp_xl.output.charts import bar_chart, make_room
from mdvrp_xl.output.checks import FIRST_FINDING
from mdvrp_xl.output.page import ROW_HEIGHT, Content, Link, Page, PageColumn, Styled, text_height, time_of_day
from mdvrp_xl.presentation.absences import calendar_lines
from mdvrp_xl.presentation.calls import reminders
from mdvrp_xl.presentation.day import next_rounds_line
from mdvrp_xl.presentation.deadlines import due_text, lateness
from mdvrp_xl.presentation.decisions import (
    Decision,
    TeamStop,
    Topic,
    decisions,
    due_stops,
    held_jobs,
    idle_teams,
    late_stops,
    late_teams,
    linked_stops,
    stops_at_risk,
)
from mdvrp_xl.presentation.links import crew_text, first_text, urgency_text
from mdvrp_xl.presentation.notes import LATE_JOBS, LINKED_JOBS, REPLAN_GROUNDS, choice_text, note_texts, risk_texts
from mdvrp_xl.presentation.stops import appointment, idle_text, in_lines, overtime_lines, period, risk_mark
from mdvrp_xl.presentation.style import CAUTION, CENTRED, CLOCK, COUNT, FAULT, HEADER, ID, PERCENT, QUIET, TEXT, Style
from mdvrp_xl.presentation.verdict import estimates, long_date, named, urgent_shares, verdict, verdict_style
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.presentation.waits import holdup_text
from mdvrp_xl.presentation.week import good_time_text, week_lines
from mdvrp_xl.workbook.results import CHECKS, SUMMARY, UNSERVED, WEEK
from mdvrp_xl.workbook.schema.settings import SETTING_ROWS

_WIDTHS = (27, 10, 10, 13, 14, 10, 12, 12, 12)
_SHARE = PERCENT.but(bold=True, format="0.0%")
_CHANGE = COUNT.but(format="+#,##0;-#,##0;0")
_MOST_BARS = 40
_LINK_COLUMN = 8
_LOAD_BARS = (5, 4)  # the columns of service and of travel, in both tables
_MOST_RULES = 12
_WideColumn = tuple[str, int, Style]  # a header, how many of Summary's columns it takes, and the style below it
_ListEntry = Sequence[str | float]


def add_summary(book: Workbook, report: Report) -> None:
    page = Page(book, SUMMARY, _WIDTHS)
    to_decide = decisions(report)
    _add_verdict(page, report, len(to_decide))
    _add_figures(page, report)
    first_decision = _add_decisions(page, to_decide)
    if lines := list(calendar_lines(report.day)):
        _add_lines(page, _("Absences and hours"), lines)
    _add_lines(page, _("The coming days"), week_lines(report))
    notes = note_texts(report) | risk_texts(report)
    for title in (LATE_JOBS, LINKED_JOBS):  # They have lists.
        notes.pop(_(title), None)
    grounds = notes.pop(_(REPLAN_GROUNDS), [])
    for title, lines in notes.items():
        _add_lines(page, title, lines)
    if tab := report.day.calls_tab:
        _add_lines(page, _("Calls"), reminders(report.calls, tab))
    lists = _add_lists(page, report)
    for row, decision in enumerate(to_decide, first_decision):
        page.put(
            row,
            _LINK_COLUMN,
            _link(decision, lists, report.day),
            _style(decision).but(bold=False, size=10, align="right"),
        )
    _add_load(page, report)
    _add_lines(page, _(REPLAN_GROUNDS), grounds)
    with page.together():
        page.heading(_("Technical details"))
        page.line(in_a_line(_settings(report.day.settings)), QUIET)
        _add_stages(page, report)
    page.end_print_area()


def _add_verdict(page: Page, report: Report, count: int) -> None:
    """Always three rows, so that users' formulas find the figures below in the same cells every day."""
    lead = ngettext("{n} point needs your decision.", "{n} points need your decision.", count)
    outcome = " ".join(filter(None, (verdict(report, by_name=True), good_time_text(report))))
    headline = lead if count else _("Nothing needs your decision."), outcome
    page.line("\n".join(headline), verdict_style(report).but(size=14), padding=12)
    date = long_date(report.day.plan_date)
    replanned = any(team.progress for team in report.day.problem.teams)
    text = _("Plan for {date}, replanned during the day", date=date) if replanned else _("Plan for {date}", date=date)
    page.line(text, QUIET.but(size=11), padding=8)
    if lines := estimates(report):
        page.line("\n".join(lines), CAUTION, padding=6)
    else:
        page.advance(2)
    page.advance(6)


def _add_figures(page: Page, report: Report) -> None:
    kpis = report.kpis
    customers, teams = (_("Customers"), kpis.served, kpis.customers), (_("Teams"), kpis.teams_used, kpis.teams)
    totals = (
        (_("Travel (min)"), to_minutes(kpis.travel)),
        (_("Service (min)"), to_minutes(kpis.service)),
        (_("Travel and service (min)"), to_minutes(kpis.travel + kpis.service)),
        (_("Distance (km)"), None if kpis.km is None else round(kpis.km, 3)),
    )
    headers = _("Coverage"), _("Planned"), _("Of"), _("Share"), "", _("Totals"), "", "", ""
    styles = TEXT, COUNT, COUNT, _SHARE, TEXT, TEXT.but(wrap=False), TEXT, TEXT, COUNT
    rows = (
        (name, part, whole, part / whole if whole else None, None, total, None, None, figure)
        for (name, part, whole), (total, figure) in zip((customers, *urgent_shares(kpis), teams), totals, strict=True)
    )
    area = page.table([*map(PageColumn, headers, styles)], rows)
    for row in (area.start - 1, *area):
        page.put(row, 5, None)
        page.merge(row, 6, row, 8)


def _add_decisions(page: Page, to_decide: Sequence[Decision]) -> int:
    """Lists the decisions, and returns the row of the first. The links are filled in once the lists have rows."""
    if to_decide:
        page.heading(_("To decide"))
    first = page.row
    for decision in to_decide:
        page.span(1, _LINK_COLUMN - 1, decision.text, _style(decision))
        page.span(_LINK_COLUMN, len(_WIDTHS), None, _style(decision))
        page.advance(3 + text_height(decision.text, sum(_WIDTHS[: _LINK_COLUMN - 1]), _style(decision)))
    return first


def _style(decision: Decision) -> Style:
    return (FAULT if decision.grave else CAUTION).but(size=11, bold=True, ruled=True)


def _link(decision: Decision, lists: Mapping[Topic, int], day: Day) -> Link | None:
    if decision.topic == "to_ask":
        return Link(_("Answer on {tab}", tab=day.inquiries_tab), tab=day.inquiries_tab, cell="A1")
    if decision.topic == "to_phone":  # The managers' copy has no such tab.
        return Link(_("See the list"), tab=day.calls_tab, cell="A1") if day.calls_tab else None
    if decision.topic == "week":
        return Link(_("See the list"), tab=day.week_tab or WEEK, cell="A1")
    if decision.topic == "protection" and day.protection_cell:
        return Link(_("Go to the cell"), tab=day.protection_cell[0], cell=day.protection_cell[1])
    elsewhere = (UNSERVED, 2) if decision.topic == "unserved" else (CHECKS, FIRST_FINDING)
    tab, top = (SUMMARY, lists[decision.topic]) if decision.topic in lists else elsewhere
    return Link(_("See the list"), tab=tab, cell=f"A{top + decision.first}")


def _add_lines(page: Page, title: str, lines: Sequence[str]) -> None:
    if lines:
        page.heading(title)
    for line in lines:
        page.line(line)


def _add_load(page: Page, report: Report) -> None:
    problem = report.day.problem
    load = [PageColumn(header, COUNT) for header in (_("Stops"), _("Travel (min)"), _("Service (min)"), _("km"))]
    load.append(PageColumn(_("Shift used"), PERCENT))
    with page.together():
        page.heading(_("Load by team and depot"))
        chart_row = make_room(page) if report.kpis.served else None
    with page.together():
        columns = (PageColumn(_("Depot")), PageColumn(_("Teams"), COUNT), *load)
        depots = page.table(columns, (_depot_row(report, depot) for depot in range(len(problem.real_depots))))
    if any(links.partners for links in report.links.values()):
        page.line(_("A job for several teams is a stop of each team, but counts once in the depots' stops."), QUIET)
    page.advance(10)
    with page.together():
        times = PageColumn(_("Leaves"), CLOCK), PageColumn(_("Back"), CLOCK)
        columns = (PageColumn(_("Team")), PageColumn(_("Depot"), COUNT), *load, *times)
        teams = page.table(columns, (_team_row(report, schedule) for schedule in report.schedules))
    if chart_row:
        bars = teams if len(problem.teams) <= _MOST_BARS else depots
        bar_chart(page, chart_row, bars, _LOAD_BARS, _("Minutes"), stacked=True)


def _load(report: Report, schedules: Sequence[Schedule]) -> list[Content]:
    """Travel, service, km, and the share of the shifts that travel and service fill."""
    teams = report.day.problem.teams
    travel, service = sum(i.travel for i in schedules), sum(i.service for i in schedules)
    known = report.day.problem.km is not None and all(i.km is not None for i in schedules)
    shifts = sum(teams[i.team].end - teams[i.team].start for i in schedules if teams[i.team].available or i.visits)
    return [
        to_minutes(travel),
        to_minutes(service),
        round(sum(i.km or 0 for i in schedules), 3) if known else None,
        round((travel + service) / shifts, 3) if shifts else None,
    ]


def _depot_row(report: Report, depot: int) -> list[Content]:
    problem = report.day.problem
    own = [schedule for schedule in report.schedules if problem.teams[schedule.team].depot == depot]
    jobs = sum(stop.links.is_counted for schedule in own for stop in stops(report, schedule))
    return [named(problem.depots[depot]), sum(bool(schedule.visits) for schedule in own), jobs, *_load(report, own)]


def _team_row(report: Report, schedule: Schedule) -> list[Content | Styled]:
    team = report.team_of(schedule)
    names = team.id, report.day.problem.depots[team.depot].id
    if not schedule.visits:
        return [*names, 0, None, None, None, None, Styled(idle_text(team), CENTRED.but(italic=True)), None]
    late = FAULT if team.overtime_in(schedule) > team.overtime else CAUTION
    style = late.but(align="center", format=CLOCK.format) if schedule.back > team.end else CLOCK
    return [
        *names,
        len(schedule.visits),
        *_load(report, [schedule]),
        time_of_day(schedule.depart, report.day.clock),
        Styled(time_of_day(schedule.back, report.day.clock), style),
    ]


def _add_stages(page: Page, report: Report) -> None:
    if not report.stages:
        return
    titles = {
        "depot_routing": _("First plan, depot by depot"),
        "cross_depot": _("Moves across depots"),
        "search": _("Search over all depots"),
        "preferences": _("Preferences"),
        "protection": _("Delay protection"),
    }
    scores = [stage.score for stage in report.stages]
    gains = [(old.unserved - new.unserved, to_minutes(new.seconds - old.seconds)) for old, new in pairwise(scores)]
    rows = (
        (titles[stage.name], score.priority_missed, score.due_missed, score.unserved, to_minutes(score.seconds), *gain)
        for stage, score, gain in zip(report.stages, scores, [(None, None), *gains], strict=True)
    )
    figures = _("Priority\nmissed"), _("Due\nmissed"), _("Not planned"), _("Total (min)")
    changes = PageColumn(_("Change in\nserved"), _CHANGE), PageColumn(_("Change in\nminutes"), _CHANGE)
    page.advance(6)
    page.table((PageColumn(_("Planning stage")), *(PageColumn(header, COUNT) for header in figures), *changes), rows)
    if report.is_chosen_for_later_days:
        page.line(choice_text(), QUIET, padding=6)


def _settings(settings: Settings) -> Iterator[str]:
    yield _("Method {method}", method=_(settings.method))
    yield _("Assignment {assignment}", assignment=_(settings.assignment))
    limit = settings.time_limit
    yield _("Effort {effort}", effort=_(settings.effort)) if limit is None else _("Time limit {limit:g} s", limit=limit)
    yield _("Seed {seed}", seed=settings.seed)
    yield _("Day {start} to {end}", start=clock(settings.day_start), end=clock(settings.day_end))
    if rule := break_of(settings):
        values = {"minutes": to_minutes(rule.length), "earliest": clock(rule.earliest), "latest": clock(rule.latest)}
        yield _("Break {minutes:g} min, begun between {earliest} and {latest}", **values)
    if settings.travel_factor != 1:
        yield _("Travel factor {factor:g}", factor=settings.travel_factor)
    if settings.same_place_travel:
        yield _("{minutes:g} min between jobs at one place", minutes=to_minutes(settings.same_place_travel))
    if settings.stop_time:
        yield _("Stop time {minutes:g} min", minutes=to_minutes(settings.stop_time))
    yield _("Delay protection {level}", level=_(settings.protection))
    yield from [_("Appointments first")] * settings.appointments_first
    yield from [_("Even workloads")] * settings.even_workloads + [_("Priority early")] * settings.priority_early
    yield from [_("Skip bad rows")] * settings.skip_bad_rows
    labels = {setting.field: setting.label for setting in SETTING_ROWS}
    for name, value in settings.paper.model_dump(exclude_defaults=True).items():
        figure = to_minutes(value) if name == "boundary_gap" else value
        shown = (_("Yes") if value else _("No")) if isinstance(value, bool) else number(figure, "g")
        yield f"{_(labels[f'paper.{name}'])} {shown}"


def _add_lists(page: Page, report: Report) -> dict[Topic, int]:
    """Adds the lists of customers and teams, and returns the first row of each that a decision may link to."""
    rows: dict[Topic, int] = {}
    _add_rules(page, report)
    if late := late_stops(report):
        rows["late"] = _add_stops(page, _(LATE_JOBS), _("Due"), late, (lateness(stop) for _team, stop in late))
    if due := due_stops(report):
        texts = (due_text(stop) for _team, stop in due)
        rows["overdue"] = _add_stops(page, _("Planned jobs that are overdue or due today"), _("Due"), due, texts)
    if at_risk := stops_at_risk(report):
        texts = (in_lines(risk_mark(stop), appointment(stop.customer, stop.clock)) for _t, stop in at_risk)
        rows["at_risk"] = _add_stops(page, _("Appointments and urgent jobs at risk"), _("Why"), at_risk, texts)
    if waiting := linked_stops(report):
        _add_linked(page, waiting)
    if late_teams(report):
        page.heading(_("Overtime"))
        rows["overtime"] = page.row
        for line in overtime_lines(report):
            page.line(line)
    if idle := idle_teams(report):
        depots = report.day.problem.depots
        spans = (_("Team"), 3, ID), (_("Depot"), 3, ID), (_("Working hours"), 3, TEXT)
        teams = [
            (named(team), named(depots[team.depot]), period(team.start, team.end, report.day.clock)) for team in idle
        ]
        rows["idle"] = _add_list(page, _("Teams with no work"), spans, teams)
    return rows | {"held": _add_held(page, report)}


def _add_rules(page: Page, report: Report) -> None:
    if report.violations:
        page.heading(_("Rules broken"))
    for violation in report.violations[:_MOST_RULES]:
        page.line(violation_text(report.day.problem, violation, with_names=True), FAULT)
    if (more := len(report.violations) - _MOST_RULES) > 0:
        page.line(ngettext("Checks lists {n} more.", "Checks lists {n} more.", more), FAULT)


def _add_stops(page: Page, title: str, header: str, jobs: Sequence[TeamStop], texts: Iterable[str]) -> int:
    customer = (_("Name"), 1, TEXT), (_("Customer"), 2, ID), (_("Team"), 1, ID), (_("Start"), 1, CLOCK)
    rows = [
        (
            stop.customer.name,
            stop.customer.id,
            crew_text(team, stop),
            time_of_day(stop.visit.start, stop.clock),
            stop.customer.phone,
            in_lines(text, urgency_text(stop.customer)),
        )
        for (team, stop), text in zip(jobs, texts, strict=True)
    ]
    return _add_list(page, title, (*customer, (_("Phone"), 2, ID), (header, 2, TEXT)), rows)


def _add_linked(page: Page, waiting: Sequence[TeamStop]) -> None:
    spans = (_("Name"), 1, TEXT), (_("Customer"), 2, ID), (_("Team"), 1, ID), (_("Start"), 1, CLOCK)
    rows = []
    for team, stop in waiting:
        why = in_lines(_("The teams start together.") * bool(stop.links.partners), first_text(stop))
        start = time_of_day(stop.visit.start, stop.clock)
        rows.append((stop.customer.name, stop.customer.id, crew_text(team, stop), start, why))
    _add_list(page, _(LINKED_JOBS), (*spans, (_("Why"), 4, TEXT)), rows)


def _add_held(page: Page, report: Report) -> int:
    held = held_jobs(report.day)
    rows = [(job.name, job.id, _("Yes") if job.priority else "", _hold_text(job.hold)) for job in held]
    rows += [("", "", "", line) for line in next_rounds_line(report.day)]
    spans = (_("Name"), 1, TEXT), (_("Customer"), 2, ID), (_("Priority"), 1, TEXT), (_("Why"), 5, TEXT)
    return _add_list(page, _("Not for today"), spans, rows) if rows else 0


def _hold_text(hold: Hold) -> str:
    match hold.reason:
        case "after":
            return holdup_text(hold)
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
    """Adds a list under its title, and returns its first row below the header."""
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
        page.span(left, left + count - 1, content, style.but(ruled=True))
        if isinstance(content, str):
            height = max(height, text_height(content, sum(page.widths[left - 1 : left - 1 + count]), style))
        left += count
    page.advance(height)
