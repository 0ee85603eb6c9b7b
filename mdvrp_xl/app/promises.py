"""What a workbook's customers have been promised, and who has been phoned about it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from mdvrp_xl.app.mailed import mailed_on
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.promises import windows_given, word_on, words_by_job
from mdvrp_xl.mail.sent_log import last_word
from mdvrp_xl.model.calls import Call, SentWindow
from mdvrp_xl.model.crew import members
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.parts import SentDay
from mdvrp_xl.workbook.results import TO_PHONE
from mdvrp_xl.workbook.to_phone_tab import CallAnswer, call_mark, read_answers


def told_on(tabs: PlannedTabs, day: date) -> SentDay | None:
    """The day's mail, with all that customers were told: by mail, or by phone, which may come before any mail."""
    mailed, recorded = mailed_on(tabs.book, day) or SentDay(), tabs.book.record.mail
    if tabs.record and tabs.record.plan_date == day:
        if recorded and not recorded.entries:  # Those of a record with mail are among the day's already.
            mailed.windows = tuple(dict.fromkeys((*recorded.windows, *mailed.windows)))
        mailed.windows += () if tabs.record.knows_windows else tuple(_mailed_unrecorded(tabs, mailed))
        mailed.windows += tuple(_phoned(tabs, mailed.windows, day))
    return mailed if mailed.entries or mailed.windows else None


def with_promises(day: Day, tabs: PlannedTabs, told: SentDay | None) -> Day:
    """Gives the day's customers the windows that went out."""
    if not (told and told.windows):
        return day
    words, customers = words_by_job((*tabs.jobs, *tabs.absent), told.windows), day.problem.customers
    by_row = {customer.row: customer for customer in customers}
    given = {
        job.row.number: windows
        for job in tabs.jobs
        if (windows := windows_given(job, words.get(job, ()), by_row.get(job.row.number)))
    }
    customers = tuple(replace(c, sent_window=given[c.row][-1]) if c.row in given else c for c in customers)
    return replace(day, problem=replace(day.problem, customers=customers), windows_given=given)


def with_answers(calls: Iterable[Call], jobs: Mapping[int, Job], book: PlannerBook) -> tuple[Call, ...]:
    """Gives each call what was typed beside it, for as long as there is the same to tell. `jobs` go by their rows."""
    answers, answered = read_answers(book), []
    for call in (call for call in calls if call.row in jobs):
        job = jobs[call.row]
        mark = call_mark(job.key, (call.day, job.facts.hours if call.kind == "confirm" else call.new))
        text, is_phoned = answers.get(mark, CallAnswer())
        answered.append(call._replace(mark=mark, answer=text, is_phoned=is_phoned))
    return tuple(answered)


def tab_for(calls: Sequence[Call], book: PlannerBook) -> str:
    """The name of the tab to draw the calls on, or '' if there are none and the workbook shows none."""
    tab = book.parts.find(name) if (name := book.result_tab(TO_PHONE)) else None
    return book.name_to_be(TO_PHONE) if calls or (tab and (not tab.is_hidden or read_answers(book))) else ""


def _mailed_unrecorded(tabs: PlannedTabs, mailed: SentDay) -> Iterator[SentWindow]:
    """Earlier releases listed no windows. Routes still has them, for the stops that were mailed as they stand there."""
    known = words_by_job(tabs.jobs, mailed.windows)
    for job in (job for job in tabs.jobs if job not in known):
        entry, visit = mailed.teams.get(job.team), job.visit
        told = {(stop.id, stop.minute) for stop in entry.stops or ()} if entry and entry.addresses else ()
        if visit and visit.window and (visit.customer, visit.start // MINUTE) in told:
            yield word_on(job, job.team, visit.window)._replace(hours=None)


def _phoned(tabs: PlannedTabs, words: Sequence[SentWindow], day: date) -> Iterator[SentWindow]:
    """A new window that was told by phone is a promise too. It is as old as its plan, so later mail beats it."""
    answers, at = read_answers(tabs.book), 1 + last_word(tabs.book.record.mail or SentDay())
    by_job = words_by_job(tabs.jobs, words)
    for job in tabs.jobs if answers else ():
        window, own = job.visit.window if job.visit else None, by_job.get(job, [])
        is_phoned = answers.get(call_mark(job.key, (day, window)), CallAnswer()).is_phoned
        if is_phoned and windows_given(job, own)[-1:] != (window,):
            yield word_on(job, members(job.team)[0], window, at)
