"""Makes the rows of Customers show what follows from the register."""

from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import Attempt, Life, follow
from mdvrp_xl.jobs.register import VisitTrace
from mdvrp_xl.jobs.statements import VisitWord
from mdvrp_xl.model.job_state import CLOSED, WORKED, Status
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.workbook.reader import Row

_STATUSES: dict[VisitWord | None, Status] = {"done": "done", "already_done": "done", "failed": "failed", "open": "open"}


def carry_out_verdicts(work: JobList) -> None:
    """Ends the conflicts that have been answered."""
    for job, inquiry, reply in work.tabs.verdicts:
        if ticket := job.known.ticket:
            conflicts = dict(ticket.conflicts)
            conflict = conflicts.pop(inquiry.cell)
            job.note(ticket=ticket._replace(conflicts=conflicts))
            if reply == "theirs":
                work.cells.set_packed(job.facts.row, conflict.cells)


def restore_traces(work: JobList) -> None:
    """Puts right the cells that tell of another job's visits."""
    for job, row in work.rows.items():
        for name, value in job.facts.trace._asdict().items():
            if value != getattr(row, name):
                work.set(job, name, None if value == getattr(VisitTrace(), name) else value)


def follow_renamed_ids(work: JobList) -> None:
    """Gives each After the new ID of its job, where the old one is now no row's."""
    if not (followers := {job: row for job, row in work.rows.items() if row.after}):
        return
    renamed = [job for job in work.jobs if job.id and job.saved.id not in ("", job.id)]
    present, former = Labels(job.id for job in work.jobs), Labels(job.saved.id for job in renamed)
    for job, row in followers.items():
        if not present.matches(row.after) and (at := former.find(row.after)) is not None:
            work.set(job, "after", renamed[at].id)


def bring_back_open_jobs(work: JobList) -> list[Job]:
    """Gives a row again to each job that had left the list as closed, and is not."""
    back = list(filter(work.may_come_back, open_again(work)))
    for job in back:
        work.bring_back(job)
    return back


def open_again(work: JobList) -> list[Job]:
    """The jobs with no row whose closing has just been undone."""
    changed = (job for job in work.absent if job.known.said is not job.saved.said)
    return [job for job in changed if not job.life.closing and follow(job.saved.said).closing]


def is_with_a_team(job: Job) -> bool:
    """Whether today's route has the job behind its team, so that its row must stay until the day is closed."""
    return job.stop is not None and job.state in (*WORKED, "assumed_started", "assumed_done")


def tidy_row(work: JobList, job: Job, row: Row) -> None:
    life = job.life
    status = _status_of(job)
    is_unshown = row.status != job.in_customers and _matters(row.status, job.in_customers)
    if status != job.status or is_unshown or job.is_disputed_on_routes:
        work.set_status(job, status or ("open" if "status" in row.derived else None))
    if life.closing:
        return
    if (lapsed := life.lapsed) and lapsed.turn != job.known.unbooked:
        job.note(unbooked=lapsed.turn)
        if job.facts.appointment == lapsed.appointment:
            values = work.cells.values(row)
            for name in ("visit_date", *work.cells.hours):
                if name in values or work.cells.is_filled(row.number, name):
                    work.set(job, name, None)
    number = job.known.first_visit + sum(not entry.assumed for entry in job.known.logged)
    if number != row.visit_number and (job.known.logged != job.saved.logged or job.saved.left):
        work.set(job, "visit_number", number if number > 1 else None)
    last = _last_word(life)
    is_news = last is not None and last != _last_word(follow(job.saved.said)) and last.remark != row.last_remark
    if last and is_news and (last.remark or last.word == "failed"):
        work.set(job, "last_remark", last.remark or None)


def _status_of(job: Job) -> Status | None:
    life, status = job.life, job.status
    if status == "started" and (visit := life.today) and _was_disputed(job, visit):
        return life.closing.outcome if life.closing else status_after(visit)
    if life.closing:
        return status if status in CLOSED or is_with_a_team(job) else life.closing.outcome
    has_failed_before = status == "failed" and not life.today and job.known.logged != job.saved.logged
    return None if status in CLOSED or has_failed_before else status


def status_after(visit: Attempt) -> Status | None:
    """The Status that shows how a visit of the running day went. A crew that is at odds has at least been there."""
    return "started" if visit.is_disputed else _STATUSES.get(visit.word)


def _was_disputed(job: Job, visit: Attempt) -> bool:
    saved = follow(job.saved.said).today
    return saved is not None and saved.turn == visit.turn and saved.is_disputed


def _matters(*statuses: Status | None) -> bool:
    """Values may derive a Status that the register does not share."""
    return any(status in (*CLOSED, "on hold") for status in statuses)


def _last_word(life: Life) -> Attempt | None:
    return next((visit for visit in reversed(life.attempts) if visit.over and visit.last), None)
