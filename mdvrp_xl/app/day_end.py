"""Closes a day: what that does to the jobs and the teams."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from mdvrp_xl.app.current_plan import CurrentPlan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.mailed import mailed_on
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.workbook_day import is_draft, running_day
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.day_end import end_day
from mdvrp_xl.jobs.hearing import hear_plan
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.crew import crew_name
from mdvrp_xl.model.errors import Diagnostic, Log
from mdvrp_xl.model.job_state import CLOSED, WORKED
from mdvrp_xl.model.labels import Labels, loose
from mdvrp_xl.model.settings import UnreportedJobs
from mdvrp_xl.presentation.violations import broken_rules
from mdvrp_xl.review.audit import audit_route, link_violations
from mdvrp_xl.travel_times import big_day
from mdvrp_xl.workbook.reader import Row, parse_rows
from mdvrp_xl.workbook.record.migrations import with_breaks_as_planned
from mdvrp_xl.workbook.record.plan import with_drives_as_planned
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.row_removal import rows_with_formula
from mdvrp_xl.workbook.schema import TEAMS
from mdvrp_xl.workbook.table_editor import TableEditor


@dataclass
class ClosedDay:
    day: date
    warnings: list[Diagnostic] = field(default_factory=list)
    is_early: bool = False  # closed by Next day, to look ahead


def close_day(work: JobList, unreported: UnreportedJobs, *, all_teams: bool = False) -> ClosedDay:
    """Ends the day in the register and in the rows. With `all_teams`, every team that is off now comes back."""
    tabs = work.tabs
    _refuse_unclear_statuses(tabs)
    closed = ClosedDay(running_day(tabs) or tabs.lists.plan_date, list(tabs.disagreements()))
    jobs = [job for job in (*work.jobs, *work.absent) if not job.copy_of]
    if is_draft(tabs, closed.day):
        for job in jobs:
            hear_plan(job, closed.day, None, is_ahead=False)
    else:
        _hear_the_mail(work, closed.day)
    doubts = _with_followers(tabs, set(_doubts(tabs, closed))) if unreported == "done" else set()
    for job in jobs:
        row = work.rows.get(job)
        was_tried = bool(job.life.today) or job.status in ("failed", "started")
        end_day(job, closed.day, "ask" if job in doubts else unreported)
        status, job.stops, job.visits, job.known_status = job.status, [], {}, None
        if row:
            work.set_status(job, None if _is_spent(job, status) else status)
            for name in ("actual_start", "actual_end", "team_remark") if was_tried and status not in CLOSED else ():
                if name in row.values:
                    work.set(job, name, None)
            if row.team_remark and was_tried and status not in CLOSED:
                work.set(job, "last_remark", row.team_remark)
    closed.warnings += map(Diagnostic, _teams_back(work, all_teams))
    return closed


def _is_spent(job: Job, status: str | None) -> bool:
    """Whether a Status must not pass for news tomorrow. Open goes where to type it again would be an answer.

    It stays in a list that is pasted in each day, where it would come back with no such meaning.
    """
    was_typed = any(visit.word == "again" for visit in job.life.attempts)
    is_asked = bool(job.life.unconfirmed or job.life.is_to_rebook)
    return status in ("failed", "started") or (status == "open" and is_asked and bool(job.known.ticket or was_typed))


def _refuse_unclear_statuses(tabs: PlannedTabs) -> None:
    rows = tabs.lists.customer_rows
    cells = {row.table.cell(row.number, "status") for row in rows if "status" in row.unreadable}
    statuses = [diagnostic for row in rows for diagnostic in row.log.errors if diagnostic.cell in cells]
    Log([*statuses, *tabs.routes.unclear_statuses]).raise_errors()


def _hear_the_mail(work: JobList, day: date) -> None:
    """A team follows the route that it was last sent, so it may have been to a job that has left Routes since."""
    teams = work.tabs.lists.rota.teams_on(day)
    mailed, off = mailed_on(work.tabs.book, day), {team.id for team in teams if not team.available}
    given = {job.known_id for job in (*work.jobs, *work.absent) if job.life.today}
    unplanned = [job for job in work.jobs if not (job.known_id in given or job.life.closing or job.hold)]
    ids = Labels(job.known_id for job in unplanned)
    sent: dict[Job, list[str]] = defaultdict(list)
    for team, entry in mailed.teams.items() if mailed else ():
        for stop in (entry.stops or ()) if team not in off else ():
            if (at := ids.find(stop.id)) is not None and unplanned[at].facts.name == stop.name:
                sent[unplanned[at]].append(team)
    for job, told in sent.items():
        for team in [crew_name(told)] if job.teams_needed > 1 else told:
            hear_plan(job, day, team, is_ahead=True)


def _doubts(tabs: PlannedTabs, closed: ClosedDay) -> Iterator[Job]:
    """The jobs that even an office that assumes must ask about, since the plan cannot be trusted for them."""
    record, teams = tabs.record, Labels(team.id for team in tabs.lists.teams)
    planned = [job for job in tabs.jobs if job.stop]
    yield from (job for job in (*tabs.jobs, *tabs.absent) if len(job.stops) != job.teams_needed or job.has_changed)
    if record is None or not any(job.life.waiting for job in planned):
        return
    keep = [job.row.number for job in planned if job.state in (*WORKED, "assumed_done") or job.life.gone]
    settings = record.overrides | {"skip_bad_rows": True}
    if not record.drives and len(planned) + len(record.unserved) + len(tabs.lists.depots) <= big_day.MOST_PLACES:
        settings["road_source"] = ""  # The workbook has the times.
    only = frozenset(job.row.number for job in planned)  # so that tomorrow's jobs need no travel times yet
    day = with_drives_as_planned(load_day(tabs.book, settings, tabs=tabs, keep=keep, only=only).day, record)
    current = CurrentPlan(tabs, record, with_breaks_as_planned(day, record), ())
    customers = {stop: index for index, job in enumerate(current.jobs) for stop in job.stops}
    yield from (job for job in planned for stop in job.stops if stop not in customers or teams.find(stop.team) is None)
    problem, stops = current.day.problem, [stop for stop in tabs.routes.rows if stop in customers]
    numbers = range(len(problem.teams))
    plan = tuple(tuple(customers[stop] for stop in stops if teams.find(stop.team) == at) for at in numbers)
    for at, (team, route) in enumerate(zip(problem.teams, plan, strict=True)):
        is_off = not team.available and (not tabs.is_for_another_date or team.id in record.teams_off)
        violations = [] if not team.available else audit_route(problem, at, route).violations
        closed.warnings += [Diagnostic(text, ROUTES) for text in broken_rules(problem, violations)]
        if is_off or violations:
            yield from (current.jobs[customer] for customer in route)
    yield from (current.jobs[it.customer] for it in link_violations(problem, plan) if it.customer is not None)


def _with_followers(tabs: PlannedTabs, doubts: set[Job]) -> set[Job]:
    """Nor can a job be assumed done if its first is neither reported nor assumed so."""
    planned = [job for job in tabs.jobs if job.stop and not job.life.closing]
    undone = [job for job in planned if job in doubts or job.reported or job.life.unconfirmed]
    for first in undone:  # It grows, along a chain.
        followers = (job for job in planned if job.row.after and loose(job.row.after) == loose(first.id))
        undone += [job for job in followers if job not in undone]
    return doubts | {job for job in undone if not job.reported}


def _teams_back(work: JobList, all_teams: bool) -> list[str]:
    """Available = No holds for one day. One that was typed since the plan was made is meant for the new day."""
    book, table = work.tabs.book, work.tabs.lists.tables.get(TEAMS.name)
    if table is None:
        return []
    editor, rows, plan = TableEditor(table), parse_rows(table), book.record.plan
    off = [row for row in rows if not row.available and (all_teams or (plan and row.id in plan.teams_off))]
    computed = rows_with_formula(book.original, table, "available") if off else set()
    away = {team.id for team in work.tabs.lists.rota.with_all_available().teams_on(work.today) if not team.available}
    for row in off:
        if row.number not in computed:
            editor.set(row.number, "available", True)
    work.edits += editor.edits
    lines = []
    if back := [row for row in off if row.number not in computed and row.id not in away]:
        message = _("Off the day before, and available again on {date}: {teams}.", date=work.today, teams=_ids(back))
        lines.append(message + " " + _("For a longer absence, type Team, From and To on the Absences tab."))
    if left := [row for row in off if row.number in computed]:
        message = _("Off by a formula in Available, which stays as it is: {teams}.", teams=_ids(left))
        lines.append(message + " " + _("Check that it is right for {date}.", date=work.today))
    return lines


def _ids(rows: list[Row]) -> str:
    return listed((row.id or _("row {row}", row=row.number) for row in rows), 50)
