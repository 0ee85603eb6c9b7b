"""What a plan leaves for the dispatcher to decide, the gravest first."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, time
from typing import Literal, NamedTuple

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.day import Day, HeldJob
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.notes import is_about_edits
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import FINISHED, Stop, due_state, stops
from mdvrp_xl.presentation.inquiries import by_kind, counted
from mdvrp_xl.presentation.safety import firm_advice, left_for_safety
from mdvrp_xl.presentation.week import risk_lines

Topic = Literal[
    "unserved",
    "rules",
    "late",
    "overdue",
    "at_risk",
    "overtime",
    "idle",
    "warnings",
    "to_phone",
    "to_ask",
    "protection",
    "week",
    "held",
]
TeamStop = tuple[Team, Stop]


class Decision(NamedTuple):
    text: str  # one line, with the count
    topic: Topic  # the list that has the names
    first: int = 0  # where in that list they begin
    grave: bool = False


def decisions(report: Report) -> list[Decision]:
    """Lists what the plan leaves to decide. A customer counts in each line that is true of it."""
    found = [
        *_commitments(report),
        *_left_out(report),
        *_waiting(report),
        *_to_phone(report),
        *_to_ask(report),
        *_planned(report),
        *(Decision(text, "week") for text in (risk_lines(report.week) if report.week else ())),
        *_teams(report),
        *_warnings(report),
    ]
    return sorted(found, key=lambda decision: not decision.grave)


def due_stops(report: Report) -> list[TeamStop]:
    """Lists the stops overdue or due today that are not done yet, the longest overdue first."""
    due = [(team, stop) for team, stop in _stops(report) if stop.due and stop.state not in ("done", "assumed_done")]

    def rank(pair: TeamStop) -> tuple[bool, date, time]:
        job = pair[1].customer
        return not job.overdue, job.due or report.day.plan_date, job.due_time or time.max

    return sorted(due, key=rank)


def late_stops(report: Report) -> list[TeamStop]:
    """Lists the unfinished stops that end after a deadline within today's shifts, the soonest deadline first."""
    late = [(team, stop) for team, stop in _stops(report) if stop.late_by and stop.state not in FINISHED]
    return sorted(late, key=lambda pair: pair[1].customer.deadline)


def stops_at_risk(report: Report) -> list[TeamStop]:
    """Lists the promised stops that are at risk, appointments first and deadlines last.

    A stop that is only for when time allows was promised to nobody.
    """
    marked = [(team, stop) for team, stop in _stops(report) if stop.mark not in (None, "if_time_allows")]
    return sorted(marked, key=lambda pair: (pair[1].mark == "may_end_late", not pair[1].customer.booked))


def held_jobs(day: Day) -> list[HeldJob]:
    """Lists the jobs that are not for today: those that need a decision, and then the soonest first."""
    return sorted(day.waiting, key=lambda job: (_need_to_decide(job) or 4, str(job.hold.day), not job.priority))


def _need_to_decide(job: HeldJob) -> int:
    """Ranks a job that waits for another from 1, the gravest, to 3. It is 0 where waiting does no harm."""
    if job.hold.wait is None:
        return 0
    return 1 if job.priority else 2 if job.is_promised else 3 * (job.hold.wait.reason in ("cancelled", "no_row"))


def linked_stops(report: Report) -> list[TeamStop]:
    """Lists the unfinished jobs that need several teams or follow another, the soonest first."""
    found = _stops(report) if report.links else ()
    waiting = [(team, stop) for team, stop in found if stop.waits_for_others and stop.state not in FINISHED]
    return sorted(waiting, key=lambda pair: pair[1].visit.start)


def idle_teams(report: Report) -> list[Team]:
    return [team for team, schedule in report.routes if team.available and not schedule.visits]


def late_teams(report: Report) -> list[tuple[Team, Schedule]]:
    """Lists the teams that use their allowance of overtime. For any other, overtime is a broken rule."""
    return [(team, schedule) for team, schedule in report.routes if team.overtime and team.overtime_in(schedule)]


def skipped_and_warnings(report: Report) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """The faults of skipped rows, and the other warnings."""
    skipped = [diagnostic for row in report.day.bad_rows for diagnostic in row.diagnostics]
    return skipped, [warning for warning in report.warnings if warning not in skipped]


def _stops(report: Report) -> Iterator[TeamStop]:
    """One stop for each job."""
    return ((team, stop) for team, route in report.routes for stop in stops(report, route) if stop.links.is_counted)


def _commitments(report: Report) -> Iterator[Decision]:
    if n := report.day.due_by_setting:
        text = ngettext(
            "{n} job is overdue or due today by the {hours} hours in Settings. Give its Type a commitment on Values.",
            "{n} jobs are overdue or due today by the {hours} hours in Settings. "
            "Give their Types a commitment on Values.",
            n,
            hours=report.day.settings.commitment_hours,
        )
        yield Decision(text, "warnings", len(report.violations) + len(skipped_and_warnings(report)[0]))


def _left_out(report: Report) -> Iterator[Decision]:
    jobs = list(enumerate(unserved.job(report.day) for unserved in report.unserved))
    if at := [row for row, unserved in enumerate(report.unserved) if unserved.priority]:
        text = ngettext("{n} priority customer is not planned.", "{n} priority customers are not planned.", len(at))
        yield Decision(text, "unserved", at[0], grave=True)
    if n := len(report.violations):
        text = ngettext("The routes break {n} rule. Correct Routes.", "The routes break {n} rules. Correct Routes.", n)
        yield Decision(text, "rules", grave=True)
    if at := [row for row, job in jobs if job.booked]:
        text = ngettext(
            "{n} appointment is not planned. Phone the customer.",
            "{n} appointments are not planned. Phone the customers.",
            len(at),
        )
        yield Decision(text, "unserved", at[0])
    if at := [row for row, job in jobs if due_state(job) == "overdue"]:
        text = ngettext("{n} overdue job is not planned.", "{n} overdue jobs are not planned.", len(at))
        yield Decision(text, "unserved", at[0])
    if at := [row for row, job in jobs if due_state(job) == "today"]:
        text = ngettext("{n} job due today is not planned.", "{n} jobs due today are not planned.", len(at))
        yield Decision(text, "unserved", at[0])
    if at := [row for row, unserved in enumerate(report.unserved) if unserved.customer is None]:
        text = ngettext(
            "{n} row of Customers has a fault and was skipped.",
            "{n} rows of Customers have faults and were skipped.",
            len(at),
        )
        yield Decision(text, "unserved", at[0])
    calm = {row for row, unserved in enumerate(report.unserved) if unserved.waits_in_good_time}
    if for_safety := [row for row, it in enumerate(report.unserved) if it.is_for_safety and row not in calm]:
        yield Decision(left_for_safety(len(for_safety)), "unserved", for_safety[0])
    told = {row for row, job in jobs if job.booked or due_state(job)}.union(for_safety, calm)
    told |= {row for row, unserved in enumerate(report.unserved) if unserved.priority or unserved.customer is None}
    at_risk = {job for trouble in report.week.coming_troubles for job in trouble.jobs} if report.week else ()
    if at := [row for row, job in jobs if row not in told and job.id not in at_risk]:
        text = ngettext("{n} customer is not planned.", "{n} customers are not planned.", len(at))
        if told:
            text = ngettext("{n} other customer is not planned.", "{n} other customers are not planned.", len(at))
        yield Decision(text, "unserved", at[0])


def _waiting(report: Report) -> Iterator[Decision]:
    ranks = Counter(map(_need_to_decide, report.day.held))
    if n := ranks[1]:
        text = ngettext("{n} priority job waits for another job.", "{n} priority jobs wait for other jobs.", n)
        yield Decision(text, "held", grave=True)
    if n := ranks[2]:
        text = ngettext(
            "{n} job that is booked or due by today waits for another job.",
            "{n} jobs that are booked or due by today wait for other jobs.",
            n,
        )
        yield Decision(text, "held", ranks[1])
    if n := ranks[3]:
        text = ngettext(
            "{n} job waits for one that will not be done.", "{n} jobs wait for ones that will not be done.", n
        )
        yield Decision(text, "held", ranks[1] + ranks[2])


def _to_phone(report: Report) -> Iterator[Decision]:
    if n := sum(call.is_broken_promise for call in report.calls):
        text = ngettext(
            "The arrival window of {n} customer has changed. Phone the customer.",
            "The arrival windows of {n} customers have changed. Phone them.",
            n,
        )
        if not (report.day.problem.is_replan or any(map(is_about_edits, report.notes))):
            text += " " + _(
                "Or click Replan first: Plan day does not keep sent windows, and Replan keeps them where it can."
            )
        yield Decision(text, "to_phone")


def _to_ask(report: Report) -> Iterator[Decision]:
    for kind, own in by_kind(report.day.inquiries).items():
        text, n = counted(kind, len(own)), len({inquiry.key for inquiry in own if inquiry.priority})
        urgent = ngettext("{count}, {n} with priority.", "{count}, {n} with priority.", n, count=text)
        yield Decision(urgent if n else f"{text}.", "to_ask", grave=bool(n))


def _planned(report: Report) -> Iterator[Decision]:
    if moved := [stop.customer.id for _team, stop in _stops(report) if stop.customer.has_moved and stop.is_ahead]:
        text = _(
            "New address, but the drive times of the old one: {jobs}. Correct the coordinates.", jobs=listed(moved)
        )
        yield Decision(text, "warnings")
    if n := len(late_stops(report)):
        text = ngettext("{n} planned job will miss its deadline.", "{n} planned jobs will miss their deadlines.", n)
        yield Decision(text, "late")
    if n := sum(stop.due == "overdue" for _team, stop in due_stops(report)):
        text = ngettext("{n} planned job is already overdue.", "{n} planned jobs are already overdue.", n)
        yield Decision(text, "overdue")
    marked = stops_at_risk(report)
    at_risk = [(team, stop) for team, stop in marked if stop.mark != "may_end_late"]
    if booked := sum(stop.customer.booked for _team, stop in at_risk):
        text = ngettext("{n} appointment may not be kept.", "{n} appointments may not be kept.", booked)
        yield Decision(text, "at_risk")
    if n := len(at_risk) - booked:
        text = ngettext("Time may run out for {n} urgent job.", "Time may run out for {n} urgent jobs.", n)
        yield Decision(text, "at_risk", booked)
    if n := len(marked) - len(at_risk):
        text = ngettext("A delay may cost {n} deadline.", "A delay may cost {n} deadlines.", n)
        yield Decision(text, "at_risk", len(at_risk))
    if any(stop.customer.priority or stop.customer.booked for _team, stop in at_risk) and (text := firm_advice(report)):
        yield Decision(text, "protection")


def _teams(report: Report) -> Iterator[Decision]:
    if n := len(late_teams(report)):
        yield Decision(ngettext("{n} team works overtime.", "{n} teams work overtime.", n), "overtime")
    if n := len(idle_teams(report)):
        yield Decision(ngettext("{n} team has no work.", "{n} teams have no work.", n), "idle")


def _warnings(report: Report) -> Iterator[Decision]:
    skipped, warnings = skipped_and_warnings(report)
    if n := len(warnings):
        text = ngettext("There is {n} warning to read.", "There are {n} warnings to read.", n)
        yield Decision(text, "warnings", len(report.violations) + len(skipped))
