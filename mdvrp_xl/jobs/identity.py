"""Says when two things are the same job: a row and a job in the record, a visit in History, or a ticket.

An ID cannot say so alone. Some offices number their jobs from 1 each day, or use the customer's number.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from itertools import count
from typing import Literal, NamedTuple

from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.model.problem import LatLon

Standing = Literal["open", "held", "closed"]

_SAME_SPOT = 0.001  # degrees, about 100 m
# What a job was and what a row of its ID is, the likeliest pair first. A job is more often closed than reopened.
_LIKELIEST_FIRST: tuple[tuple[Standing | None, Standing], ...] = (
    *(("closed", "closed"), ("held", "held"), ("open", "closed"), ("open", "open"), ("open", "held")),
    *((None, "open"), (None, "held"), (None, "closed")),
    *(("held", "open"), ("held", "closed"), ("closed", "open"), ("closed", "held")),
)


class JobFacts(NamedTuple):
    """What a row says about which job it is."""

    id: str
    name: str = ""
    address: str = ""
    position: LatLon | None = None
    reported: datetime | None = None
    visit_date: date | None = None
    available_from: date | None = None
    work: str = ""  # what is to be done there, in any words
    row: int = 0

    @property
    def signature(self) -> str:
        return signature(self.name, self.address, self.position)

    @property
    def details(self) -> str:
        """Tells apart two jobs of one customer."""
        return _checksum((self.reported and self.reported.isoformat(timespec="minutes"), self.work))


class KnownJob(NamedTuple):
    """A job as the record last saw it. What the record does not know is blank."""

    key: int  # its identity: no other job of the workbook has had it, or will
    id: str
    standing: Standing | None
    signature: str = ""
    details: str = ""
    row: int = 0


class KnownJobs(NamedTuple):
    jobs: tuple[KnownJob, ...] = ()
    last_key: int = 0  # that was given, perhaps to a job that has left since


def signature(name: str, address: str, position: LatLon | None) -> str:
    """A short text that changes with the customer or the place."""
    return _checksum((name, address, [round(float(degree), 5) for degree in position or (0, 0)]))


def identify(rows: Sequence[tuple[JobFacts, Standing]], known: KnownJobs) -> list[KnownJob]:
    """Gives each row its job as it was known, or a new job with a new key.

    The ID and the customer together count most, then all else if the ID was retyped, and last the ID alone.
    """
    found: dict[int, KnownJob] = {}
    free = set(known.jobs)

    def pair(at: int, job: KnownJob) -> None:
        if at not in found and job in free:
            found[at] = job
            free.remove(job)

    namesakes = sorted(_namesakes(rows, known.jobs))
    for (is_other_customer, *_rest), at, job in namesakes:
        if not is_other_customer:
            pair(at, job)
    for at, job in _retyped({at: row for at, row in enumerate(rows) if at not in found}, tuple(free)):
        pair(at, job)
    for _unlikeness, at, job in namesakes:
        pair(at, job)
    keys = count(known.last_key + 1)
    return [found.get(at) or KnownJob(next(keys), facts.id, None) for at, (facts, _standing) in enumerate(rows)]


def is_same_job(one: JobFacts | PastVisit, other: JobFacts | PastVisit) -> bool:
    """Whether two of one ID agree. What only one has decides nothing, and positions count only for want of words."""
    if (ours := one.reported) and (theirs := other.reported):
        has_times = time() not in (ours.time(), theirs.time())
        if ours.date() != theirs.date() or (has_times and abs(ours - theirs).total_seconds() >= 60):
            return False
    texts = [(a, b) for a, b in ((one.name, other.name), (one.address, other.address)) if a and b]
    if texts or not (one.position and other.position):
        return all(key(a) == key(b) for a, b in texts)
    return all(abs(a - b) < _SAME_SPOT for a, b in zip(one.position, other.position, strict=True))


def is_later_job(job: JobFacts, closed: JobFacts | PastVisit, closed_on: date) -> bool:
    """Whether a date shows the job to be newer than one that was closed. A date that both have does not."""
    if job.reported and not closed.reported and job.reported.date() > closed_on:
        return True
    dates = (job.visit_date, closed.visit_date), (job.available_from, closed.available_from)
    return any(ours and ours > closed_on and ours != theirs for ours, theirs in dates)


def last_visit(job: JobFacts, visits: Sequence[PastVisit]) -> PastVisit | None:
    """The job's own last visit among those to its ID, which come the oldest first."""
    visit = next((visit for visit in reversed(visits) if is_same_job(job, visit)), None)
    return None if visit and visit.closed_the_job and is_later_job(job, visit, visit.day) else visit


def _namesakes(
    rows: Sequence[tuple[JobFacts, Standing]], known: Sequence[KnownJob]
) -> Iterator[tuple[tuple[int, ...], int, KnownJob]]:
    """Each pair of a row and a job with one ID, after how unlikely it is."""
    ids, claimed = Labels(facts.id for facts, _standing in rows), {(job.id, job.signature) for job in known}
    marks = [(facts.signature, facts.details) for facts, _standing in rows]
    per_id = Counter(job.id for job in known)
    for job in known:
        for at in ids.matches(job.id) if job.id else ():
            (own, details), standing = marks[at], rows[at][1]
            is_other_customer = job.signature not in ("", own)
            is_anothers = not job.signature and (job.id, own) in claimed
            is_newly_closed = (job.standing, standing) == ("open", "closed")  # New rows go below old ones.
            rank = _LIKELIEST_FIRST.index((job.standing, standing))
            # Details tell known jobs apart, but not a row from its copy: a remark is often typed with a Status.
            is_other_work = per_id[job.id] > 1 and job.details != details
            order = job.key, -at if is_newly_closed else at
            yield (is_other_customer, rank, is_other_work, is_anothers, *order), at, job


def _retyped(rows: dict[int, tuple[JobFacts, Standing]], known: Sequence[KnownJob]) -> Iterator[tuple[int, KnownJob]]:
    """The rows that differ from one job in nothing but the ID.

    So may the same customer's next job. It would have a row of its own, and another Reported.
    """
    alike: dict[tuple[str, str], tuple[list[int], list[KnownJob]]] = defaultdict(lambda: ([], []))
    for at, (facts, _standing) in rows.items():
        if facts.id and (facts.name or facts.address or facts.position):
            alike[facts.signature, facts.details][0].append(at)
    for job in known:
        alike[job.signature, job.details][1].append(job)
    for places, jobs in alike.values():
        if len(places) == len(jobs) == 1:
            (facts, standing), job = rows[places[0]], jobs[0]
            if (facts.reported or facts.row == job.row) and (job.standing != "closed" or standing == "closed"):
                yield places[0], job


def _checksum(value: object) -> str:
    return f"{zlib.crc32(ascii(value).encode()):x}"
