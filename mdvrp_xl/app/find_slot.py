"""Find a slot: when could one job be visited? Nothing is changed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from mdvrp_xl.app.caller_outlook import APPOINTMENT, outlook_for_caller
from mdvrp_xl.app.mailed import mailed_on
from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.app.spare import refuse_if_superseded
from mdvrp_xl.app.workbook_day import day_of_import
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.booking import Caller, OnRoute, SlotAnswer
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import INVISIBLE, Labels
from mdvrp_xl.model.plan_clock import local_now, on_day
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.shifts import slot_windows
from mdvrp_xl.model.slot import Slot
from mdvrp_xl.model.units import DAY, NEVER
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader.bookings import typed_hours
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.writer import open_in


def find_slots(path: Path, job_id: str, on_progress: ProgressCallback = no_progress) -> SlotAnswer:
    """Looks for slots in the workbook as it was last saved."""
    unsaved = []
    if found := open_in(path):
        message = _(
            "{name} is open in {program}, so what was typed since it was last saved does not count.",
            name=path.name,
            program=found.program,
        )
        unsaved.append(Diagnostic(message))
    tabs = read_for_caller(PlannerBook(path))
    try:
        answer = slots_for(tabs, job_named(tabs, job_id), on_progress)
    except InputError as error:
        raise InputError([*error.findings, *unsaved]) from None
    return replace(answer, warnings=(*unsaved, *answer.warnings))


def read_for_caller(book: PlannerBook) -> PlannedTabs:
    tabs = read_planned_tabs(book)
    refuse_if_superseded(book)
    if CUSTOMERS.name not in tabs.lists.tables:
        tabs.lists.log.raise_errors()
    return tabs


def job_named(tabs: PlannedTabs, job_id: str) -> JobRow:
    """The one job of this ID that is still to do. Raises InputError if there is none, or several."""
    job_id, table = INVISIBLE.sub("", job_id).strip(), tabs.lists.tables[CUSTOMERS.name]
    named = [tabs.jobs[at] for at in Labels(job.id for job in tabs.jobs).matches(job_id)] if job_id else []
    if not named:
        last = tabs.book.history.visits_to([job_id]).get(job_id, [])[-1:]
        if last and last[0].closed_the_job:
            message = _(
                "{job} was closed on {date}. For another visit, add a row for it.", job=job_id, date=last[0].day
            )
        else:
            message = _('There is no job with the ID "{id}". Check the ID, or add a row for the job.', id=job_id)
        raise InputError([Diagnostic(message, table.name)])
    to_do = [job for job in named if not is_closed(job)]
    if len(to_do) > 1:
        rows = listed(job.row.number for job in to_do)
        message = _('The ID "{id}" is in several rows: {rows}. Give each its own.', id=job_id, rows=rows)
        raise InputError([to_do[-1].row.diagnostic("id", message)])
    return (to_do or named)[-1]


def slots_for(
    tabs: PlannedTabs, job: JobRow, on_progress: ProgressCallback = no_progress, wanted: Slot | None = None
) -> SlotAnswer:
    """The best few slots for a job, or else the `wanted` one if it holds.

    Raises InputError if the job is closed, or its row or the teams cannot be read.
    """
    caller, settings, today = as_caller(tabs, job), tabs.lists.settings, day_of_import(tabs)
    outlook, customer = outlook_for_caller(tabs, job.row.number)
    windows = list(slot_windows(settings, outlook.rota.teams))
    if wanted and (wanted.earliest % DAY, wanted.latest % DAY) not in [(a % DAY, b % DAY) for a, b in windows]:
        windows = [(wanted.earliest, wanted.latest)]
    # In a night that is under way, and with a Plan date that is past, the workbook's day is behind the computer's.
    now = min(local_now(settings.time_zone), on_day(today, DAY - 1))
    is_planned = tabs.record is not None and tabs.record.plan_date == today

    from mdvrp_xl.slots.offer import offer_slots  # slow to import, and news of bad input should not wait for it

    offer = offer_slots(outlook, customer, windows, now, is_planned, on_progress, wanted, _pencilled(tabs))
    return SlotAnswer(caller, offer, (*_doubts(tabs, job, today), *outlook.today.warnings))


def _pencilled(tabs: PlannedTabs) -> dict[str, date]:
    days = tabs.record.week.coming if tabs.record and tabs.record.week else ()
    return {job.id: day.date for day in days for team in day.teams for job in team.jobs}


def _doubts(tabs: PlannedTabs, caller: JobRow, today: date) -> Iterator[Diagnostic]:
    """Gives what is typed elsewhere in the workbook, and makes the slots other than the dispatcher would expect."""
    settings = tabs.lists.settings_tab
    if tabs.lists.rota.is_past(today):
        past = _("Plan date is {date}, which is past, and the slots follow that day. Clear it.", date=today)
        yield settings.diagnostic("plan_date", past)
    yield from settings.passed_over.get("slots", ())
    rows = (job.row for job in tabs.jobs if job is not caller and not is_closed(job) and job.status != "on hold")
    unread = [(row, name) for row in rows for name in APPOINTMENT if name in {*row.unreadable, *row.passed_over}]
    if unread:
        message = _(
            "No room is kept for an appointment that cannot be read: {jobs}. Correct it, and look again.",
            jobs=listed(dict.fromkeys(row.id for row, _name in unread)),
        )
        yield unread[0][0].diagnostic(unread[0][1], message)


def as_caller(tabs: PlannedTabs, job: JobRow) -> Caller:
    """Says what a booking of the job would replace. Raises InputError if it cannot be booked."""
    row, life, plan = job.row, job.life, tabs.record
    if is_closed(job):
        message = _("{job} is closed. For another visit, add a row for it. If it is not, clear its Status.", job=job.id)
        raise InputError([row.diagnostic("status", message)])
    today, route = day_of_import(tabs), None
    is_running = plan is not None and plan.plan_date >= today
    if plan and is_running and job.stop and job.state not in ("open", "failed"):
        mailed, crew = mailed_on(tabs.book, plan.plan_date), [stop.team for stop in job.own_stops]
        route = OnRoute(listed(crew), plan.plan_date, bool(mailed and mailed.teams.keys() & crew))
    is_unheard = life.unconfirmed or (life.waiting and not is_running and tabs.lists.settings.unreported_jobs == "ask")
    caller = Caller(job.id, row.name, row.number, route=route)
    caller = caller._replace(doubt="unconfirmed" if is_unheard else "gone" if life.gone else None)
    has_failed = job.is_to_rebook or (job.state == "failed" and (row.shift_day or today) <= today)
    if job.facts.appointment is None or has_failed or (row.shift_day or today) < today:
        return caller
    night = DAY * row.is_for_night_before
    hours = [(max(0, first - night), last - night * (last < NEVER)) for first, last in typed_hours(row)]
    return caller._replace(visit_date=row.visit_date, hours=tuple(it for it in hours if it != (0, NEVER)))


def is_closed(job: JobRow) -> bool:
    return job.status in CLOSED or job.life.closing is not None or job.copy_of is not None
