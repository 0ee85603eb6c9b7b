"""Gives each row its job in the register, and a row that is new there the past that it may have."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import count

from mdvrp_xl.jobs.hearing import adopt_history, hear_history, hear_removed_closing
from mdvrp_xl.jobs.identity import identify, is_later_job, is_same_job, lives_in, own_visits
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import JobFacts, KnownJob, KnownJobs, LastRound, VisitTrace
from mdvrp_xl.jobs.rounds import shows_last_round
from mdvrp_xl.jobs.statements import DispatcherRuled, ExportSaid
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED, WORKED, Hold
from mdvrp_xl.model.labels import loose

_SHARED = ("name", "address", "town", "postcode", "phone", "position", "reported", "visit_date", "available_from")


def open_register(jobs: Sequence[Job], known: KnownJobs, today: date, *, is_running: bool) -> tuple[list[Job], int]:
    """Gives each row its job. Returns the jobs that have no row, and the last key.

    While a plan `is_running`, any change to a row is a correction. Later its ID may have gone to another customer.
    """
    found = identify([(job.facts, job.standing) for job in jobs], known)
    keys = count(max([known.last_key, *(was.key for was in found)]) + 1)
    for job, was in zip(jobs, found, strict=True):
        if _is_another(job, was) and not (is_running and was.said):
            was = KnownJob(next(keys), job.id, None)
        job.known, job.saved, job.known_id = was, was, was.id
    _disown_traces(jobs, known.jobs)
    present = {job.key for job in jobs}
    without_row = [was for was in (*known.absent, *known.jobs) if was.key not in present and was.said]
    absent = [
        Job(was.facts, today, was.status, was._replace(left=was.left or today), was, known_id=was.id)
        for was in without_row
        if was.facts
    ]
    return absent, next(keys) - 1


def _disown_traces(jobs: Sequence[Job], known: Sequence[KnownJob]) -> None:
    """Where other rows were pasted beside a job's trace, each job gets its own again."""
    now = {job.key: job.facts.trace for job in jobs}
    left_behind = {was.row: was.facts.trace for was in known if was.facts and now.get(was.key) != was.facts.trace}
    for job in jobs:
        if left_behind.get(job.facts.row) == job.facts.trace != VisitTrace():
            job.facts = job.facts._replace(trace=job.known.facts.trace if job.known.facts else VisitTrace())


def _is_another(job: Job, was: KnownJob) -> bool:
    if was.facts is None:
        return False
    if was.follows and not was.said and shows_last_round(job.facts, was.follows):
        return True
    # The Reported of an imported job is the export's to change, so another one was typed as a correction.
    before = was.facts._replace(reported=None) if was.ticket else was.facts
    return not is_same_job(job.facts, before, "much")


def recall(jobs: Sequence[Job], absent: Sequence[Job], past: Mapping[str, Sequence[PastVisit]]) -> list[Job]:
    """Holds the rows against the jobs that have left and against History. Returns those that still have no row."""
    by_id = defaultdict(list)
    for other in reversed(absent):
        by_id[loose(other.id)].append(other)
    returned = set()
    for job in jobs:
        visits = job.among(past)
        if job.known.facts is None and not job.known.said:
            former = next((o for o in by_id[loose(job.id)] if o not in returned and _is_its_row(job, o)), None)
            if former:
                job.known = former.known._replace(key=job.key, left=None, cells=None, status=None)
                hear_history(job, visits)
                hear_removed_closing(job, visits)
            else:
                adopt_history(job, own_visits(job.facts, visits))
            _judge_return(job)
            returned |= {former} if former and not job.copy_of else set()
            job.saved = job.known
        else:
            hear_history(job, visits)
        firm = sum(not entry.assumed for entry in job.known.logged)
        job.note(first_visit=max(1, job.facts.trace.visit_number - firm))
    return [other for other in absent if other not in returned]


def mark_copies(jobs: Sequence[Job]) -> None:
    """Once a day is over, a new row for a job that was closed on it is a copy, as if History had that job already."""
    closed = defaultdict(list)
    for job in (job for job in jobs if job.saved.standing and job.life.closing):
        closed[loose(job.id)].append(job)
    for job in (job for job in jobs if job.saved.standing is None and not job.known.said):
        alike = (other for other in closed[loose(job.id)] if other.facts.work == job.facts.work)
        if original := next((other for other in alike if _is_its_row(job, other)), None):
            job.copy_of = Hold("closed_before", original.life.closing and original.life.closing.day)


def forgotten_jobs(visits: Sequence[PastVisit], known: Sequence[Job], keys: Iterator[int], today: date) -> list[Job]:
    """The closed jobs among the visits to one ID that none of the `known` jobs of that ID accounts for."""
    logged, found = {(entry.day, loose(entry.team)) for job in known for entry in job.known.logged}, list[Job]()
    for life in lives_in([visit for visit in visits if (visit.day, loose(visit.team)) not in logged]):
        last = life[-1]
        about = JobFacts(last.id, priority=last.priority or last.asap, due=last.due and last.due.date())._replace(
            **{name: getattr(last, name) for name in _SHARED}
        )
        later = [job for job in known if job.facts.every and is_later_job(job.facts, about, last.day)]
        alike = [job for job in (*known, *found) if is_same_job(about, job.facts)]
        if last.closed_the_job and all(job in later for job in alike):
            was = KnownJob(next(keys), last.id, None, left=last.day, first_visit=life[0].visit_number)
            # Its next round is not to be taken for it, even if the record was lost.
            for job in sorted(alike, key=lambda job: job.facts.due or date.max, reverse=True):
                job.note(follows=job.known.follows or LastRound(about, last.day))
                was = was._replace(next_key=job.key)
            adopt_history(job := Job(about, today, known=was, known_id=last.id), life)
            found.append(job)
    return found


def _is_its_row(job: Job, other: Job) -> bool:
    closing = other.life.closing
    return is_same_job(job.facts, other.facts) and not (closing and is_later_job(job.facts, other.facts, closing.day))


def _judge_return(job: Job) -> None:
    """A row for a job that History has as closed is a copy. If that was only assumed, the job is in doubt again."""
    closing = job.life.closing
    if closing is None or all(entry.turn != closing.turn for entry in job.known.logged):
        job.note(status=job.status if closing and job.status in CLOSED else None)
    elif job.stop and job.reported in WORKED:
        job.hear(DispatcherRuled(day=job.today, ruling="reopened"))
    elif not closing.assumed:
        job.copy_of = Hold("closed_before", closing.day)
    elif job.status not in CLOSED:
        job.hear(ExportSaid(day=job.today, listing="open"))
        job.note(status=job.status)
        if job.stop:
            job.hear(DispatcherRuled(day=job.today, ruling="open"))
