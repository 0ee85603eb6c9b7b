"""Builds the outlook for Find a slot, quickly and from rows that need not be ready to plan."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mdvrp_xl.app.day_loader import Overrides, given
from mdvrp_xl.app.outlook import first_day, is_to_do, later_rows, widened
from mdvrp_xl.app.past_tickets import as_every_day
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.selection import selection_of
from mdvrp_xl.app.workbook_day import day_of_import, is_to_close
from mdvrp_xl.i18n import _
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import CLOSED, Hold, Holdup
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.outlook import Outlook
from mdvrp_xl.model.problem import LAST_JOB, Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.model.slot import DEVIATIONS
from mdvrp_xl.workbook.job_rows import HOURS, JobRow
from mdvrp_xl.workbook.reader import Lists, Row, read_lists
from mdvrp_xl.workbook.record.plan import RecordedRoute
from mdvrp_xl.workbook.schema import CUSTOMERS

APPOINTMENT = ("visit_date", *HOURS)  # the fields of a row


def outlook_for_caller(tabs: PlannedTabs, row_number: int, overrides: Overrides = None) -> tuple[Outlook, int]:
    """Gives the outlook in which to find a slot for a row of Customers, and that job's number in it.

    Today's customers are the open jobs that no plan serves. The caller's job is the last of the later ones, without
    the appointment that it may have. Nothing is fetched or stored, and other jobs' faults do not matter.
    """
    book = tabs.book
    chosen = {"plan_date": day_of_import(tabs), **given(overrides), "skip_bad_rows": False}
    lists = read_lists(book, chosen, selection_of(tabs, only=frozenset()))
    lists.log.raise_errors()
    today, caller = lists.plan_date, _callers_row(lists, row_number)
    has_plan = tabs.record is not None and (tabs.record.plan_date == today or is_to_close(tabs, today))
    is_planned = {job: has_plan and _is_served(job) and not _is_booked_after(job, caller) for job in tabs.jobs}
    to_do = [job.row for job in tabs.jobs if is_to_do(job) and not is_planned[job]]
    to_do = [row for row in to_do if row.number != row_number]
    open_rows = [row for row in to_do if first_day(row, today) == today]
    depots = [*lists.depots, *[LAST_JOB] * any(team.end_at == len(lists.depots) for team in lists.teams)]
    jobs = tuple(map(lists.reader().read_leniently, open_rows))
    rules = lists.settings.assignment, lists.settings.appointments_first, lists.clock
    problem = Problem(tuple(depots), tuple(lists.teams), jobs, np.zeros((0, 0), np.int32), None, *rules)
    day = Day(problem, lists.settings, today, absences=tuple(lists.rota.absences))
    served = [job.row for job in tabs.jobs if has_plan and job.stop and job.row.number != row_number]
    like_today = as_every_day(served or open_rows, lists)
    outlook = widened(day, book, lists, [*later_rows(to_do, today), caller], is_loaded=False, unless_known=like_today)
    planned = [job for job in tabs.jobs if is_planned[job] and is_to_do(job) and job.row.number != row_number]
    return _after_planned(outlook, planned, tabs), outlook.later[-1].customer


def _after_planned(outlook: Outlook, planned: list[JobRow], tabs: PlannedTabs) -> Outlook:
    """Has the followers of planned jobs wait for their ends, with a margin. An earlier day's visit may be in doubt."""
    today, firsts = outlook.today, {job.id: job for job in planned}
    is_past = tabs.record is not None and tabs.record.plan_date < today.plan_date
    jobs, holds = list(today.problem.customers), dict(outlook.holds)
    routes = tabs.record.routes if tabs.record else {}
    for index, job in enumerate(jobs):
        if not (job.after and (first := firsts.get(job.after))):
            continue
        if is_past and today.settings.unreported_jobs != "done":
            holds[index] = Hold("after", first=first.id, wait=Holdup("unconfirmed"))
            continue
        end = (
            first.clock.moment(first.visit.leave) if first.visit else today.clock.moment(last_end(today.problem.teams))
        )
        ready = today.clock.after(end, job.gap)
        not_before = today.clock.seconds(ready) + _margin(first, routes, today.settings)
        jobs[index] = replace(job, after="", not_before=max(0, not_before))
        holds[index] = Hold("after", first=first.id, wait=Holdup("gap_runs", ready.date(), ready.time()))
    return replace(outlook, today=replace(today, problem=replace(today.problem, customers=tuple(jobs))), holds=holds)


def _margin(first: JobRow, routes: Mapping[str, RecordedRoute], settings: Settings) -> int:
    """How long after its planned end a job may end, for the overruns of all that its teams have yet to do by then."""
    variance = 0.0
    for team in first.visits:
        left = routes[team].depart
        for visit in routes[team].visits:
            if visit.state not in CLOSED:
                variance += (settings.job_spread / 100 * (visit.leave - visit.start)) ** 2
                variance += (settings.travel_spread / 100 * (visit.arrive - left)) ** 2
            if visit.key == first.key:
                break
            left = visit.leave
    return round(DEVIATIONS * variance**0.5)


def _is_booked_after(job: JobRow, caller: Row) -> bool:
    """Whether a stop is an appointment that a booking of the caller's job would take off its route."""
    return job.state == "planned" and job.facts.appointment is not None and loose(job.row.after) == loose(caller.id)


def _callers_row(lists: Lists, number: int) -> Row:
    """The row as if it had no appointment, which is about to be replaced. Raises InputError for its other faults."""
    table = lists.tables[CUSTOMERS.name]
    if (row := next((row for row in lists.customer_rows if row.number == number), None)) is None:
        raise InputError([Diagnostic(_("There is no job in this row."), table.name, table.cell(number, "id"))])
    cells = {table.cell(number, name) for name in APPOINTMENT if name in table.columns}
    row.log.errors[:] = [fault for fault in row.log.errors if fault.cell not in cells]
    for name in APPOINTMENT:
        for part in (row.values, row.unreadable, row.days):
            part.pop(name, None)
    row.is_for_night_before = False
    lists.reader().read(row, row.log)
    row.log.raise_errors()
    return row


def _is_served(job: JobRow) -> bool:
    return job.state in ("planned", "started", "assumed_started", "assumed_done")
