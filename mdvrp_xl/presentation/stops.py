"""A team's day in words, for its route sheet and its mail alike."""

import re
from math import ceil
from typing import NamedTuple
from urllib.parse import quote

from mdvrp_xl.i18n import _, in_a_line, intact, listed, ngettext
from mdvrp_xl.model.job_state import JobState
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, stops
from mdvrp_xl.model.units import MINUTE, NEVER
from mdvrp_xl.presentation.deadlines import due_today_text
from mdvrp_xl.presentation.decisions import late_teams
from mdvrp_xl.presentation.verdict import named

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
_LONGEST_LINK = 2000  # Excel calls a file with a link of over 2,079 characters damaged.


class TimedLine(NamedTuple):
    time: int
    text: str


def itinerary(report: Report, schedule: Schedule) -> list[Stop | TimedLine]:
    """The departure, the stops with the break among them, and the return."""
    depots, team = report.day.problem.depots, report.team_of(schedule)
    steps: list[Stop | TimedLine] = [*stops(report, schedule)]
    if break_ := schedule.break_:
        minutes = round((break_.end - break_.start) / MINUTE)
        on_site = _("Break on site, {minutes} min, during stop {stop}", minutes=minutes, stop=break_.before)
        text = on_site if break_.on_site else _("Break, {minutes} min", minutes=minutes)
        if team.breaks_for_absence:
            text = _("Away until {time}", time=report.day.clock.text(break_.end))
        steps.insert(break_.before, TimedLine(break_.start, text))
    leave = TimedLine(schedule.depart, _("Leave {place}", place=named(depots[team.start_node])))
    end = depots[team.end_node]
    back = _("The day ends at the last job") if end.kind == "last_job" else _("Back at {place}", place=named(end))
    return [leave, *steps, TimedLine(schedule.back, back)]


def totals(report: Report, schedule: Schedule) -> str:
    count = ngettext("{n} stop", "{n} stops", len(schedule.visits))
    driving = _("{minutes} min driving", minutes=round(schedule.travel / MINUTE))
    parts = [count, period(schedule.depart, schedule.back, report.day.clock), driving]
    if overtime := overtime_text(report.team_of(schedule), schedule, report.day.clock):
        parts.insert(2, overtime)
    return in_a_line(parts if schedule.km is None else [*parts, _("{km:.0f} km", km=schedule.km)])


def period(start: int, end: int, clock: PlanClock) -> str:
    return _("{start} to {end}", start=clock.text(start), end=clock.text(end))


def idle_text(team: Team) -> str:
    return _("Idle") if team.available else _("Off")


def state_text(state: JobState) -> str:
    reported = {"open": _("Open"), "started": _("Started"), "done": _("Done"), "failed": _("Failed")}
    assumed = {"assumed_started": _("Assumed started"), "assumed_done": _("Assumed done")}
    return (reported | assumed | {"cancelled": _("Cancelled"), "held": _("On hold")}).get(state, "")


def return_visit(customer: Customer) -> str:
    if customer.visit_number < 2:
        return ""
    visit = _("Second visit") if customer.visit_number == 2 else _("Visit {n}", n=customer.visit_number)
    return _("{visit}: {remark}", visit=visit, remark=customer.last_remark) if customer.last_remark else visit


def in_lines(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def job_notes(customer: Customer) -> str:
    return in_lines(return_visit(customer), customer.notes)


def urgency(stop: Stop) -> list[str]:
    due = [_("Overdue") if stop.due == "overdue" else due_today_text(stop)] if stop.due else []
    return [_("PRIORITY"), *due] if stop.customer.priority else due


def window_text(first: int, last: int, clock: PlanClock) -> str:
    if last >= NEVER:
        return _("from {time}", time=clock.text(first))
    if first == last:
        return _("at {time}", time=clock.text(last))
    return period(first, last, clock) if first else _("by {time}", time=clock.text(last))


def appointment(customer: Customer, clock: PlanClock) -> str:
    if customer.windows:
        return _("Start {windows}", windows=_(" or ").join(window_text(*window, clock) for window in customer.windows))
    times = {"earliest": clock.text(customer.earliest), "latest": clock.text(customer.latest)}
    if customer.latest >= NEVER:
        return _("Not before {earliest}", **times) if customer.earliest else ""
    if customer.earliest == customer.latest:
        return _("Start at {latest}", **times)
    return _("Start {earliest} to {latest}", **times) if customer.earliest else _("Start by {latest}", **times)


def whole_address(customer: Customer) -> str:
    """Writes a job's address in full.

    A town or a postcode that already follows the street in Address is not repeated.
    """
    tail = " ".join(re.split("[,،\n]", customer.address.casefold())[1:])
    rest = [
        part
        for part in (customer.postcode, customer.town)
        if part
        and not re.search(rf"\b{re.escape(part.casefold())}\b", tail)
        and not customer.address.casefold().endswith(f"{customer.postcode} {customer.town}".strip().casefold())
    ]
    return ", ".join(filter(None, (customer.address, " ".join(rest))))


def position_caution(customer: Customer) -> str:
    if customer.has_moved:
        return _("The address has changed, so the drive may take longer")
    cautions = {"street": _("Only the street was found"), "town": _("Only the town was found")}
    return cautions.get(customer.located or "", "")


def map_link(customer: Customer) -> str:
    """Links to the directions to a stop. Each has its own, because phones drop all but a few waypoints."""
    if customer.position and not customer.has_moved and not (position_caution(customer) and customer.address):
        return "{}{:.6f},{:.6f}".format(_DIRECTIONS, *customer.position)
    link = _DIRECTIONS + quote(" ".join(whole_address(customer).split()), safe="", errors="ignore")
    return link if len(_DIRECTIONS) < len(link) <= _LONGEST_LINK else ""


def risk_mark(stop: Stop) -> str:
    marks = {
        "if_time_allows": _("Only if time allows"),
        "may_be_missed": _("At risk: time may run out"),
        "may_be_late": _("At risk: may be late"),
        "may_end_late": _("At risk: may end after {time}", time=stop.clock.text(stop.customer.deadline)),
    }
    return marks[stop.mark] if stop.mark else ""


def kind_of_work(job: Customer) -> list[str]:
    skills = _("Skills: {skills}", skills=listed(sorted(job.skills), len(job.skills))) if job.skills else ""
    return [line for line in (intact(job.type), skills) if line]


def printed_lines(job: Customer) -> list[str]:
    return [_("{header}: {value}", header=header, value=value) for header, value in job.printed]


def coordinates(job: Customer) -> str:
    """Writes a job's position as map programs take it, in any language.

    The middle of a street or a town would mislead, as would an earlier address, so those give no text.
    """
    return "{:.5f}, {:.5f}".format(*job.position) if job.position and not position_caution(job) else ""


def overtime_text(team: Team, schedule: Schedule, clock: PlanClock) -> str:
    """Says how much overtime a team works, if any. Minutes are rounded up, as they must be in Overtime (min)."""
    minutes = ceil(team.overtime_in(schedule) / MINUTE)
    return _("{minutes} min overtime after {end}", minutes=minutes, end=clock.text(team.end)) if minutes else ""


def overtime_lines(report: Report) -> list[str]:
    """A line for each team that uses its allowance of overtime."""
    return [
        _(
            "{team}: {overtime}, of {limit:g} allowed.",
            team=team.id,
            overtime=overtime_text(team, schedule, report.day.clock),
            limit=team.overtime / MINUTE,
        )
        for team, schedule in late_teams(report)
    ]
