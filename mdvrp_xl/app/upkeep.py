"""Brings a workbook up to date with all that has been said: it closes an earlier day, moves closed jobs to Visit
history, brings back reopened ones, and lists what is left to ask. Every command that plans or imports does this first.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from openpyxl import Workbook

from mdvrp_xl.app.dated_copy import keep_dated_copy
from mdvrp_xl.app.day_end import ClosedDay, close_day
from mdvrp_xl.app.history_rows import HistoryNews, believable, expired_rows, log_visits
from mdvrp_xl.app.inquiries import inquiries_of
from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.mailed import origin_of
from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.app.promises import tab_for, with_answers
from mdvrp_xl.app.questions import finding_questions
from mdvrp_xl.app.repeats import bring_round, hear_corrected_rounds, unclear_repeat
from mdvrp_xl.app.spare import notice_of
from mdvrp_xl.app.tidying import (
    bring_back_open_jobs,
    carry_out_verdicts,
    follow_renamed_ids,
    is_with_a_team,
    restore_traces,
    tidy_row,
)
from mdvrp_xl.app.workbook_day import (
    about_a_past_day,
    has_outlived_next_day,
    is_to_close,
    plan_date_edit,
    refuse_closed_day,
    workbook_day,
)
from mdvrp_xl.geocoding.address_upkeep import addresses_after_day
from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.jobs.editions import Export
from mdvrp_xl.jobs.inquiries import is_lagging
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import KnownJob, KnownJobs
from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.errors import Diagnostic, InputError, Log
from mdvrp_xl.model.inquiry import Inquiry
from mdvrp_xl.output import render_empty
from mdvrp_xl.output.to_ask import add_to_ask
from mdvrp_xl.output.to_phone import add_to_phone
from mdvrp_xl.presentation.calls import reminders
from mdvrp_xl.presentation.day import Departures, closing_lines
from mdvrp_xl.presentation.inquiries import inquiry_lines
from mdvrp_xl.workbook.cell_values import own_name
from mdvrp_xl.workbook.change import Change, as_moved, changed
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change
from mdvrp_xl.workbook.reader import Table, read_lists
from mdvrp_xl.workbook.reader.bookings import bookings, day_to_confirm
from mdvrp_xl.workbook.record.migrations import exports_of
from mdvrp_xl.workbook.results import RESULT_NAMES, TO_ASK, TO_PHONE
from mdvrp_xl.workbook.row_removal import removal_of
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab

_T = TypeVar("_T")
_DAYS_REMEMBERED = 10  # after a job has left. Later it comes back with no more than Visit history has of it.
_NOT_KEPT = ("status", "actual_start", "actual_end", "team_remark", "visit_number")


@dataclass(frozen=True)
class Upkeep:
    change: Change = field(default_factory=Change)
    shows: bool = False  # whether it changes anything but the record and the list of things to ask
    closed: date | None = None
    lines: tuple[str, ...] = ()  # what has become of which jobs
    to_ask: tuple[str, ...] = ()
    to_phone: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    def before_saving(self, book: PlannerBook, output: Path | None = None, home: Path | None = None) -> tuple[str, ...]:
        """Keeps the dated copy, if a day is closed in the workbook itself. Returns all that there is to tell."""
        if self.closed is None or (output and output.resolve() != book.home.resolve()):
            return self.lines
        copy = keep_dated_copy(home or book.home, book.original.content, self.closed)
        return *self.lines, _("The workbook as it was is kept as {file}.", file=copy)


def after_upkeep(
    book: PlannerBook, work: Callable[[PlannerBook], _T], *, closes: bool
) -> tuple[Upkeep, PlannerBook, _T]:
    """Does some work on the workbook as it will be once it is up to date, and saves nothing."""

    upkeep, after = _kept(book, closes, closes_up=True)
    try:
        return upkeep, after, work(after)
    except InputError:
        if any(old != new for removal in upkeep.change.removals for old, new in removal.moved.items()):
            work(_kept(book, closes, closes_up=False)[1])  # Nothing is saved, so a fault must name its cell as it is.
        raise


def as_it_will_be(book: PlannerBook) -> PlannerBook:
    """The workbook as a plan would find it, but with each row in its present place."""
    return _kept(book, closes=True, closes_up=False)[1]


def _kept(book: PlannerBook, closes: bool, *, closes_up: bool) -> tuple[Upkeep, PlannerBook]:
    with finding_questions(book):
        tabs = read_planned_tabs(book)
        if not can_be_kept(tabs):
            return Upkeep(), book
        if closes:
            refuse_closed_day(tabs)
        upkeep = finish(*begin(tabs, workbook_day(tabs, afresh=closes), closes=closes), closes_up=closes_up)
    if closes:
        upkeep = replace(upkeep, lines=(*upkeep.lines, *about_a_past_day(tabs)))
    if not upkeep.shows:
        return Upkeep(lines=upkeep.lines, warnings=upkeep.warnings), book
    after, warnings = changed(book.original, upkeep.change)
    return replace(upkeep, warnings=upkeep.warnings + warnings), PlannerBook(after, book.home, is_adrift=book.is_adrift)


def can_be_kept(tabs: PlannedTabs) -> bool:
    """Without the list or the date, the command's own reading says what is wrong."""
    return CUSTOMERS.name in tabs.lists.tables and "plan_date" not in tabs.lists.settings_tab.faulty


def begin(tabs: PlannedTabs, today: date, *, closes: bool) -> tuple[JobList, ClosedDay | None]:
    """Takes up the answers, and with `closes` an earlier day that is due."""
    Log(tabs.asked.faults).raise_errors()
    work, closed = JobList(tabs, today), None
    carry_out_verdicts(work)
    restore_traces(work)
    follow_renamed_ids(work)
    if closes and has_outlived_next_day(tabs):
        work.edits += [plan_date_edit(tabs, None), *tabs.book.record_tab.edits(given_date=None)]
    if closes and is_to_close(tabs, today):
        closed = close_day(work, work.settings.unreported_jobs)
        closed.warnings += [Diagnostic(notice_of(spare))] if (spare := tabs.book.record.spare) else []
    work.refresh()
    return work, closed


def finish(
    work: JobList, closed: ClosedDay | None, *, closes_up: bool = True, exports: Sequence[Export] | None = None
) -> Upkeep:
    """Works out the whole change to the workbook."""
    book, settings = work.tabs.book, work.settings
    hear_corrected_rounds(work)
    back = bring_back_open_jobs(work)
    work.refresh()
    leaving = [job for job in work.rows if _is_leaving(job, work.today, bool(closed))]
    unclear = {job: warning for job in leaving if (warning := unclear_repeat(job, work.rows[job]))}
    leaving = [job for job in leaving if job not in unclear]
    located: dict[int, Any] = {}
    if leaving or closed:
        forgotten = [work.rows[job] for job in leaving if not job.facts.every]  # The next round needs its address.
        edits, located = addresses_after_day(work.book, read_lists(work.book), forgotten)
        work.edits += edits
    news = log_visits(work, located)
    for job in leaving:
        values = {name: it for name, it in work.cells.values(work.rows[job]).items() if name not in _NOT_KEPT}
        job.note(left=work.today, cells=work.cells.packed(values))
    rounds = bring_round(work, leaving)
    work.refresh()
    staying = [job for job in work.rows if not job.known.left]
    for job in (job for job in staying if not job.copy_of):
        tidy_row(work, job, work.rows[job])
    work.refresh()
    for job in staying:  # It is what the cell says now that any other Status will be held against.
        job.in_customers = work.rows[job].status
    absent = [*work.absent, *(job for job in leaving if not job.copy_of)]
    inquiries = inquiries_of({job: work.rows[job] for job in staying}, absent, work.tabs.lists.calendar)

    is_sound = not any(error.tab == work.tabs.lists.settings_tab.name for error in work.tabs.lists.log.errors)
    firsts = {row.after for job in staying if (row := work.rows[job]).after}
    expired = expired_rows(book.history, closed.day, settings.history_days, firsts) if closed and is_sound else set()
    history, tab, warnings = history_change(book, news.visits, news.corrections, expired, renames=bool(closed))
    rows = sorted([*(work.rows[job].number for job in leaving if job in work.rows), *rounds.spare_rows])
    removals = [removal_of(book.parts, _with_own_columns(work), rows, closes_up=closes_up)] if rows else []
    parts = _record_parts(work, staying, absent, removals[0].moved if removals else {}, inquiries, closed)
    parts["exports"] = tuple(exports_of(book.record) if exports is None else exports)
    edits = [*book.record_tab.repairs(), *work.edits, *history.edits, *book.record_tab.edits(**parts)]
    # A plan draws its own list. While there is none, each import may book or cancel an appointment.
    draws_calls = bool(closed) or (exports is not None and book.record.plan is None)
    calls = _to_confirm(work, staying, closed) if draws_calls else None
    change = replace(
        history,
        edits=tuple(one_for_each_tab([edit for edit in edits if edit.blocks])),
        removals=(*history.removals, *removals),
        tabs=_result_tabs(work, inquiries, calls, is_closed=bool(closed)),
    )
    carried = [job for job in staying if not job.life.closing and (job in back or job.key <= work.tabs.last_key)]
    lines = closing_lines(closed.day if closed else None, _departures(leaving, carried, back, news), tab)
    warnings += [*_vanished(work), *unclear.values()]
    if closed:
        warnings = [*work.tabs.losses, *closed.warnings, *warnings, *book.history.faults()]
    return Upkeep(
        change,
        shows=bool(closed or work.edits or history.edits or removals or work.tabs.verdicts),
        closed=closed.day if closed else None,
        lines=(*lines, *rounds.lines(), *_trimmed(len(expired), settings.history_days, tab)),
        to_ask=tuple(inquiry_lines(inquiries, book.name_to_be(TO_ASK))),
        to_phone=tuple(reminders(calls or (), book.name_to_be(TO_PHONE))),
        warnings=tuple(as_moved(warning, change) for warning in warnings),
    )


def _to_confirm(work: JobList, staying: Sequence[Job], closed: ClosedDay | None) -> tuple[Call, ...]:
    """The coming appointments, which stay in sight while no plan is. Next day goes on to the day that they are for."""
    day = work.today if closed and closed.is_early else day_to_confirm(work.tabs.lists, work.today)
    jobs = {work.rows[job].number: job for job in staying if not (job.life.closing or job.life.gone)}
    return with_answers(bookings((work.rows[job] for job in jobs.values()), day), jobs, work.tabs.book)


def _with_own_columns(work: JobList) -> Table:
    """The list, with every column that an import fills or the teams see, even one that an empty column sets apart."""
    cells, printed = work.cells, map(own_name, re.split("[,;،؛\n]", work.settings.print_columns))
    names = {*printed, *(name for job in work.jobs if job.known.ticket for name in job.known.ticket.digests)}
    own = {name: at for name, at in cells.own.items() if name in names}
    return replace(cells.table, columns={**cells.table.columns, **own})


def _vanished(work: JobList) -> list[Diagnostic]:
    """Names the jobs that a team was given and that have lost their rows while still open, once."""
    changed = (job for job in work.absent if not job.saved.left or job.known.said is not job.saved.said)
    jobs = [job for job in changed if not job.life.closing and any(visit.over for visit in job.life.attempts)]
    jobs = list(filter(work.may_come_back, jobs))
    message = _(
        "These were not closed, and their rows were deleted or typed over: {jobs}. Add any that is still to do.",
        jobs=listed((f"{job.id} ({job.facts.name})" if job.facts.name else job.id for job in jobs), 30),
    )
    return [Diagnostic(message)] if jobs else []


def _is_leaving(job: Job, today: date, is_day_closed: bool) -> bool:
    """A job that was closed today stays in sight until the day is."""
    if job.copy_of:
        return is_day_closed
    return job.life.closing is not None and job.life.closing.day != today and not is_with_a_team(job)


def _record_parts(
    work: JobList,
    staying: Sequence[Job],
    absent: Sequence[Job],
    moved: Mapping[int, int],
    inquiries: Sequence[Inquiry],
    closed: ClosedDay | None,
) -> dict[str, Any]:
    record, asked = work.tabs.book.record, {(inquiry.key, inquiry.cell) for inquiry in inquiries}
    for job in staying:
        job.facts = job.facts._replace(row=moved.get(job.facts.row, job.facts.row))
        if (ticket := job.known.ticket) and ticket.conflicts:
            conflicts = {name: it for name, it in ticket.conflicts.items() if (job.key, name) in asked}
            job.note(ticket=ticket._replace(conflicts=conflicts))
    today = believable(work.today, [job.known.left for job in absent if job.known.left])
    days = min(_DAYS_REMEMBERED, work.settings.history_days + 1)
    remembered = tuple(filter(None, (_remembered(job, today, days) for job in absent)))
    parts: dict[str, Any] = {"jobs": KnownJobs(tuple(job.as_known() for job in staying), work.last_key, remembered)}
    parts |= {"tickets": {}, "reports": tuple(it for it in record.reports if (today - it.day).days <= _DAYS_REMEMBERED)}
    return parts | (
        {"plan": None, "spare": "", "mail": None, "closed_day": closed.day, "origin": origin_of(work.tabs.book)}
        if closed
        else {}
    )


def _remembered(job: Job, today: date, days: int) -> KnownJob | None:
    """What to keep of a job with no row. One that the export still has open is known for as long as that lasts."""
    known = job.as_known()
    if known.left and (today - known.left).days <= days:
        return known
    seen = known.ticket.seen if known.ticket and (is_lagging(job) or job.life.stays_closed) else None
    return known._replace(cells=None) if seen and (today - seen).days <= _DAYS_REMEMBERED else None


def _result_tabs(
    work: JobList, inquiries: Sequence[Inquiry], calls: Sequence[Call] | None, *, is_closed: bool
) -> Workbook | None:
    parts, asked = work.tabs.book.parts, work.tabs.asked
    tabs = render_empty(it for it in RESULT_NAMES if is_closed and (tab := parts.find(it)) and parts.is_ours(tab))
    is_heard = any(job.known.said is not job.saved.said for job in work.jobs if job.life.unconfirmed)
    if not asked.shows(inquiries) or is_heard:
        add_to_ask(tabs, inquiries)
    if calls is not None and tab_for(calls, work.tabs.book):
        add_to_phone(tabs, calls)
    return tabs if tabs.sheetnames else None


def _departures(leaving: Sequence[Job], staying: Sequence[Job], back: Sequence[Job], news: HistoryNews) -> Departures:
    groups: Departures = defaultdict(list)
    for job in leaving:
        closing = job.life.closing
        groups["copy" if job.copy_of else "assumed" if closing and closing.assumed else "closed"].append(job.id)
    for job in staying:
        is_failed = any(entry.outcome == "failed" for entry in news.logged.get(job, ()))
        groups["back" if job in back else "failed" if is_failed else "staying"].append(job.id)
    return groups


def _trimmed(rows: int, days: int, tab: str) -> Iterator[str]:
    if rows:
        yield ngettext(
            "{n} row leaves {tab}, being older than History (days), {days}.",
            "{n} rows leave {tab}, being older than History (days), {days}.",
            rows,
            days=days,
            tab=tab,
        )
