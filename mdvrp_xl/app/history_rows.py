"""Brings Visit history into line with the register."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.hearing import logged_row
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import Entry
from mdvrp_xl.model.crew import crew_name, members
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.due_today import first_start, yields_to_appointment
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import Labels, loose
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.problem import Located
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook.history import AS_IN_CUSTOMERS, NOT_VISITED, History
from mdvrp_xl.workbook.reader import Lists, Row
from mdvrp_xl.workbook.reader.appointments import windows_text
from mdvrp_xl.workbook.reader.lists import deadline_in
from mdvrp_xl.workbook.reader.windows import first_opening
from mdvrp_xl.workbook.reader.words import visible

_LONGEST_PAUSE = timedelta(days=62)


@dataclass
class HistoryNews:
    visits: list[PastVisit] = field(default_factory=list)
    corrections: dict[int, dict[str, Any]] = field(default_factory=dict)  # by row
    logged: dict[Job, list[Entry]] = field(default_factory=dict)  # the entries that are new or corrected


def log_visits(work: JobList, located: Mapping[int, Located]) -> HistoryNews:
    """Works out the rows to add and to correct, and notes them as written. Today's wait until the day is closed."""
    news, teams = HistoryNews(), work.tabs.lists.teams
    names = Labels(team.id for team in teams)
    due = {job: _due(job, work.today) for job in (*work.jobs, *work.absent) if not job.copy_of}
    due = {job: entries for job, entries in due.items() if entries != job.known.logged}
    past = work.tabs.book.history.visits_to({id_ for job in due if job.known.logged for id_ in job.ids})
    for job, entries in due.items():
        stale, visits = [entry for entry in job.known.logged if entry not in entries], job.among(past)
        for entry in (entry for entry in entries if entry not in job.known.logged):
            news.logged.setdefault(job, []).append(entry)
            old = next((old for old in stale if (old.day, loose(old.team)) == (entry.day, loose(entry.team))), None)
            said: dict[str, Any] = {"outcome": entry.outcome, "assumed": entry.assumed}
            own = work.rows.get(job)
            ended = actual_end(entry, job, own)
            if old:
                stale.remove(old)
            if old and (row := logged_row(job, old, visits)):
                more = {"actual_minutes": entry.minutes, "remark": entry.remark, "ended": ended}
                said |= {
                    name: it or None
                    for name, it in more.items()
                    if it or (entry.outcome != old.outcome and getattr(row, name))
                }
                news.corrections[row.row] = {name: it for name, it in said.items() if it != getattr(row, name)}
                continue
            visit = (
                visit_to(own, entry.day, work.tabs.lists) if own else next(reversed(work.past(job)), None) or _bare(job)
            )
            crew = (it if (at := names.find(it)) is None else teams[at].id for it in members(entry.team))
            news.visits.append(
                visit._replace(
                    **said,
                    day=entry.day,
                    team=visible(crew_name(crew)),
                    planned_end=None if entry.outcome == "cancelled" else entry.planned_end,
                    ended=ended,
                    actual_minutes=entry.minutes or (job.details[0] if own else None),
                    remark=entry.remark or (own.team_remark if own else ""),
                    visit_number=job.known.first_visit + sum(not e.assumed and e.turn < entry.turn for e in entries),
                    located=located.get(own.number) if own else visit.located,
                )
            )
        for row in filter(None, (logged_row(job, old, visits) for old in stale)):
            news.corrections[row.row] = {"outcome": NOT_VISITED, "assumed": False}
        job.note(logged=entries)
    news.visits.sort(key=lambda visit: visit.day)
    return news


def _due(job: Job, today: date) -> tuple[Entry, ...]:
    """Today's entries wait for the day to close, as long as the job has a row to show for them."""
    logged, is_in_sight = {entry.turn for entry in job.known.logged}, not job.saved.left
    entries = (it for it in job.life.entries.values() if it.day != today or it.turn in logged or not is_in_sight)
    # A visit that is disputed after its row was written keeps that row, as Assumed, for the answer to correct.
    disputed = {it.turn: it in job.life.waiting for it in job.life.attempts if it.is_disputed}
    kept = {it.turn: it._replace(assumed=disputed[it.turn]) for it in job.known.logged if it.turn in disputed}
    return tuple(entry for _turn, entry in sorted((kept | {it.turn: it for it in entries}).items()))


def actual_end(entry: Entry, job: Job, row: Row | None) -> datetime | None:
    """A reported time of day falls on the visit's day or in the night after it, whichever is nearer to the plan."""
    is_last = row is not None and all(visit.turn <= entry.turn for visit in job.life.attempts)
    end = row.actual_end if row and is_last and row.actual_end is not None else entry.actual_end
    if end is None:
        return None
    planned = entry.planned_end or on_day(entry.day, end)
    return min(on_day(entry.day, end), on_day(entry.day, end + DAY), key=lambda moment: abs(moment - planned))


def visit_to(row: Row, day: date, lists: Lists) -> PastVisit:
    """Gives what Visit history keeps of a row that was done on a day."""
    service = lists.settings.default_service if row.service is None else row.service
    typed = {name: row.get(name) for name in AS_IN_CUSTOMERS if name in row.values and name != "id"}
    visit = PastVisit(day, row.id or _("row {row}", row=row.number), "done", **typed)._replace(
        planned_minutes=None if service is None else round(service / MINUTE, 2),
        position=row.position,
        windows=windows_text(row.windows),
    )
    due = deadline_in(row, lists)
    if due and due.moment and visit.had_appointment and day <= due.day:
        clock, at_work = lists.rota.clock(day), [team for team in lists.rota.teams_on(day) if team.available]
        start = first_start(at_work, lists.settings)
        soonest_end = max(start, first_opening(row, lists.rota.teams, clock)) + round(service or 0)
        if yields_to_appointment(clock.seconds(due.moment), start, soonest_end, row.due is None):
            due = Deadline(due.day)  # The report could not tell afterwards that the hour did not count.
    return visit._replace(due=due.as_cell if due else None)


def _bare(job: Job) -> PastVisit:
    """For a job whose row was deleted or typed over."""
    about = job.facts
    where = {"name": about.name, "address": about.address, "position": about.position, "reported": about.reported}
    return PastVisit(date.min, about.id, "done", priority=about.priority)._replace(**where)  # type: ignore[arg-type]


def believable(day: date, earlier: Sequence[date]) -> date:
    """The day by which things expire. One far beyond both the calendar and the earlier days has a mistyped year."""
    latest = max([date.today(), *(other for other in earlier if other < day)])
    return day if day - latest <= _LONGEST_PAUSE else latest


def expired_rows(history: History, closed: date, days_kept: int, firsts: Collection[str]) -> set[int]:
    """The last visit to a job stays for as long as an After names it."""
    days = history.column("day")
    last = believable(closed, list(set(days.values())))
    named = {visits[-1].row for visits in history.visits_to(firsts).values()} if firsts else ()
    return {row for row, day in days.items() if (last - day).days >= days_kept and row not in named}
