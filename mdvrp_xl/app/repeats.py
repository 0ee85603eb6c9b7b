"""Brings round the jobs that repeat. The next takes over the row, and so keeps the office's columns and formulas."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.tidying import open_again
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.identity import is_later_round, is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import LastRound
from mdvrp_xl.jobs.rounds import is_brought_by, is_untouched
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.labels import key, loose
from mdvrp_xl.model.recurrence import Recurrence, meant_day
from mdvrp_xl.workbook.cell_values import own_name
from mdvrp_xl.workbook.reader import Row

_OF_ONE_VISIT = ("reported", "visit_date", "actual_start", "actual_end", "team_remark", "last_remark", "visit_number")


@dataclass
class Rounds:
    """What one upkeep does to the jobs that repeat."""

    added: list[Job] = field(default_factory=list)
    brought: list[Job] = field(default_factory=list)  # by an export, so that the planner adds none
    ended: list[str] = field(default_factory=list)  # IDs, as are the next two
    unread: list[str] = field(default_factory=list)
    overtaken: list[str] = field(default_factory=list)
    spare_rows: list[int] = field(default_factory=list)  # of added jobs whose place an export's has taken

    def lines(self) -> Iterator[str]:
        def dated(job: Job) -> str:
            return _("{job} (due {date})", job=job.id, date=job.facts.due) if job.facts.due else job.id

        for kind, jobs in (
            (_("Come round again"), [dated(job) for job in self.added]),
            (_("Come round again with the export"), [dated(job) for job in dict.fromkeys(self.brought)]),
            (_("Cancelled, deleted or cleared, and so no longer repeated"), self.ended),
            (_("Not repeated, since Repeat every cannot be read"), self.unread),
            (_("Not done after all, but a later visit stands in"), self.overtaken),
        ):
            if jobs:
                yield _("{kind} ({n}): {jobs}.", kind=kind, n=len(jobs), jobs=listed(jobs, 30))


def hear_corrected_rounds(work: JobList) -> None:
    """Hears Visit history on the last rounds, whose rows are taken, so that they cannot simply be typed again."""
    waiting = {job.key for job in work.jobs if is_untouched(job)}
    if jobs := [job for job in work.absent if job.known.next_key in waiting]:
        work.hear_corrections(jobs, work.tabs.book.history.visits_to({id_ for job in jobs for id_ in job.ids}))


def unclear_repeat(job: Job, row: Row) -> Diagnostic | None:
    """The warning on a job that is done, and must keep its row because nobody knows when it comes round."""
    if not (_done_on(job) and _is_unreadable(row)):
        return None
    message = _(
        "{job} is done, but stays here until this cell can be read. Type how often it comes round, such as 3 weeks, "
        "or clear the cell.",
        job=job.id,
    )
    return row.diagnostic("repeat_every", message)


def _is_unreadable(row: Row) -> bool:
    return "repeat_every" in (*row.unreadable, *row.passed_over)


def bring_round(work: JobList, leaving: Sequence[Job]) -> Rounds:
    """Adds the next job for each that leaves as done, unless it is there already."""
    rounds, tickets = Rounds(), defaultdict(list)
    for job in (job for job in work.jobs if job.known.ticket):
        tickets[key(job.facts.name)].append(job)

    def is_brought(job: Job, last: LastRound, due: date, since_key: int = 0) -> bool:
        """Hands the series over to an imported job, if one is its round that falls due."""
        assert job.facts.every is not None
        for other in (other for other in tickets[key(job.facts.name)] if other is not job and other.key > since_key):
            is_new, is_open = job.key <= work.tabs.last_key < other.key, other.life.closing is None
            if (is_open or other.facts.every) and is_brought_by(other.facts, job.facts, last, due, is_new=is_new):
                job.note(next_key=other.key)
                if is_open:
                    _hand_over(work, other, job.facts.every, last.done)
                    rounds.brought.append(other)
                return True
        return False

    for job in [job for job in work.jobs if is_untouched(job) and job.facts.every]:
        last, due = job.known.follows, job.facts.due
        if last and due and is_brought(job, last, due, work.tabs.last_key):
            rounds.spare_rows.append(job.facts.row)
            work.withdraw(job)
    for job in (job for job in leaving if job.facts.every and (job.copy_of or not job.known.next_key)):
        if (done := _done_on(job)) is None:
            rounds.ended += [job.id] * (not job.copy_of)
            continue
        due, day_of_month = _next_due(job, done, work.tabs.lists.calendar)
        last = LastRound(job.facts, done, day_of_month)
        if not (is_brought(job, last, due) or _has_next_row(work, job, done)):
            rounds.added.append(_add_next(work, job, last, due))
    rounds.ended += [*_deleted(work), *_cleared(work)]
    rounds.unread = _unread(work, leaving)
    rounds.overtaken = [job.id for job in open_again(work)]  # All others have come back.
    return rounds


def _done_on(job: Job) -> date | None:
    closing = job.life.closing
    return closing.day if closing and closing.outcome == "done" else None


def _next_due(job: Job, done: date, calendar: OfficeCalendar) -> tuple[date, int]:
    """The next Due, and the day of the month that it stands for. A job with no Due counts from its visit."""
    assert job.facts.every is not None
    due, last = job.facts.due or done, job.known.follows
    day_of_month = meant_day(due, last.day_of_month if last else 0)
    return job.facts.every.next_due(due, done, calendar, day_of_month), day_of_month


def _has_next_row(work: JobList, job: Job, done: date) -> bool:
    """Whether the list has the next round under the same ID, be it typed or from before this row was pasted in."""
    other = work.open_job(job.id)
    if other is None or not (other.facts.every and is_same_job(other.facts._replace(reported=None), job.facts)):
        return False
    return bool(job.copy_of) or is_later_round(other.facts, job.facts, done)


def _add_next(work: JobList, job: Job, last: LastRound, due: date) -> Job:
    row, cells = work.rows[job], work.cells
    assert job.facts.every is not None
    new = work.take_over_row(job, last)
    for name in (*_OF_ONE_VISIT, *cells.hours):
        if cells.is_filled(row.number, name) or (name in cells.own and name in cells.values(row)):
            work.set(new, name, None)
    work.set(new, "due", datetime.combine(due, row.due.time() if row.due else time()))
    work.set(new, "available_from", job.facts.every.opening(due, last.done, work.tabs.lists.calendar))
    # Values may read Done from a column of the office's own, which still tells of the last round.
    status: Status | None = "open" if "status" in row.derived else None
    work.set(new, "status", status)
    new.set_status(status)
    return new


def _hand_over(work: JobList, job: Job, every: Recurrence, done: date) -> None:
    """Gives an export's next round what the planner's own would have had."""
    facts = job.facts
    if not facts.every:
        work.set(job, "repeat_every", every)
    if facts.due and not (facts.available_from or facts.visit_date or facts.priority or job.life.attempts):
        work.set(job, "available_from", every.opening(facts.due, done, work.tabs.lists.calendar))


def _unread(work: JobList, leaving: Sequence[Job]) -> list[str]:
    """The jobs that leave as done with a Repeat every that counts as the office's own column."""
    header = work.cells.table.own.unread_repeats
    done = (job for job in leaving if header and _done_on(job) and not job.copy_of)
    return [job.id for job in done if own_name(header) in (job.known.cells or ())]


def _cleared(work: JobList) -> Iterator[str]:
    """The jobs that have lost their Repeat every since the record was saved, as by an export or a renamed header."""
    for job, row in work.rows.items():
        if job.saved.facts and job.saved.facts.every and not (job.facts.every or _is_unreadable(row)):
            yield job.id


def _deleted(work: JobList) -> list[str]:
    """The jobs that repeat and have lost their rows since the record was saved."""
    repeating = {loose(job.id) for job in work.jobs if job.facts.every}
    present = {job.key for job in work.tabs.jobs}
    lost = (was for was in work.tabs.book.record.jobs.jobs if was.key not in present and not was.next_key)
    return [was.id for was in lost if was.facts and was.facts.every and loose(was.id) not in repeating]
