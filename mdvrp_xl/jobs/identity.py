"""Says when two things are the same job: a row and a job in the record, a visit in History, or a ticket.

An ID cannot say so alone. Some offices number their jobs from 1 each day, or use the customer's number.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from itertools import count
from typing import Literal

from mdvrp_xl.jobs.register import JobFacts, KnownJob, KnownJobs, Standing
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.model.problem import LatLon

# How much of a job's name and place may have changed, by how likely it is to be the same job. With `none`, neither.
# With `some`, as for a closed job, one of them, if the other agrees. With `much`, one even if the other is not given.
Doubt = Literal["none", "some", "much"]

_SAME_SPOT, _SAME_TOWN = 0.001, 0.05  # degrees, about 100 m and 5 km
# What a job was and what a row of its ID is, the likeliest pair first. A job is more often closed than reopened.
_LIKELIEST_FIRST: tuple[tuple[Standing | None, Standing], ...] = (
    *(("closed", "closed"), ("held", "held"), ("open", "closed"), ("open", "open"), ("open", "held")),
    *((None, "open"), (None, "held"), (None, "closed")),
    *(("held", "open"), ("held", "closed"), ("closed", "open"), ("closed", "held")),
)


def signature(name: str, address: str, position: LatLon | None) -> str:
    """A short text that changes with the customer or the place."""
    return checksum((name, address, [round(float(degree), 5) for degree in position or (0, 0)]))


def signature_of(job: JobFacts) -> str:
    return signature(job.name, job.address, job.position)


def details_of(job: JobFacts) -> str:
    """Tells apart two jobs of one customer."""
    return checksum((job.reported and job.reported.isoformat(timespec="minutes"), job.work))


def identify(rows: Sequence[tuple[JobFacts, Standing]], known: KnownJobs) -> list[KnownJob]:
    """Gives each row its job as it was known, or a new job with a new key.

    The ID and the customer together count most, then all else if the ID was retyped, and last the ID alone.
    """
    found: dict[int, KnownJob] = {}
    free = {job.key: job for job in known.jobs}

    def pair(at: int, job: KnownJob) -> None:
        if at not in found and job.key in free:
            found[at] = free.pop(job.key)

    namesakes = sorted(_namesakes(rows, known.jobs), key=lambda found: found[0])
    for (is_other_customer, *_rest), at, job in namesakes:
        if not is_other_customer:
            pair(at, job)
    for at, job in _retyped({at: row for at, row in enumerate(rows) if at not in found}, tuple(free.values())):
        pair(at, job)
    for _unlikeness, at, job in namesakes:
        pair(at, job)
    keys = count(known.last_key + 1)
    return [found.get(at) or KnownJob(next(keys), facts.id, None) for at, (facts, _standing) in enumerate(rows)]


def is_same_job(one: JobFacts | PastVisit, other: JobFacts | PastVisit, doubt: Doubt = "some") -> bool:
    """Whether two of one ID are one job. Another Reported makes another job, and so do another name and place.

    What only one of them has decides nothing.
    """
    if (ours := one.reported) and (theirs := other.reported):
        has_times = time() not in (ours.time(), theirs.time())
        if ours.date() != theirs.date() or (has_times and abs(ours - theirs).total_seconds() >= 60):
            return False
    who = _agree(one.name, other.name)
    where = _is_same_place(one, other)
    if who is None and where is False:  # With no name to go by, the phone tells a move from another customer.
        who = _agree(one.phone, other.phone) if doubt != "none" else None
    if where is None and who is False and all(job.address or job.position for job in (one, other)):
        return False
    agreed = [answer for answer in (who, where) if answer is not None]
    return all(agreed) or (doubt != "none" and any(agreed)) or (doubt == "much" and len(agreed) == 1)


def _agree(ours: str, theirs: str) -> bool | None:
    return key(ours) == key(theirs) if ours and theirs else None


def _is_same_place(one: JobFacts | PastVisit, other: JobFacts | PastVisit) -> bool | None:
    """None if they have nothing to compare. Under one address, a position may be only that of its town."""
    street = _agree(one.address, other.address)
    found = [street, _agree(one.town, other.town), _agree(one.postcode, other.postcode)]
    if one.position and other.position:
        apart = max(abs(a - b) for a, b in zip(one.position, other.position, strict=True))
        if street and apart < _SAME_SPOT:  # however its town is spelt
            return True
        found.append(apart < (_SAME_TOWN if street else _SAME_SPOT))
    return None if all(answer is None for answer in found) else False not in found


def is_later_job(job: JobFacts, closed: JobFacts | PastVisit, closed_on: date) -> bool:
    """Whether a date shows the job to be newer than one that was closed. A date that both have does not."""
    if job.reported and not closed.reported and job.reported.date() > closed_on:
        return True
    if is_later_round(job, closed, closed_on):
        return True
    dates = [(job.visit_date, closed.visit_date)]
    # An old row that is pasted over its next round may leave that one's Available from.
    if not (job.every and job.due and job.due == _due_day(closed)):
        dates.append((job.available_from, closed.available_from))
    return any(ours and ours > closed_on and ours != theirs for ours, theirs in dates)


def is_later_round(job: JobFacts, closed: JobFacts | PastVisit, closed_on: date) -> bool:
    """Whether the job repeats, and its Due is nearer to a later round than to the one that was closed."""
    if not (job.every and job.due):
        return False
    return (job.due - (_due_day(closed) or closed_on)) * 2 > job.every.length


def _due_day(job: JobFacts | PastVisit) -> date | None:
    return job.due.date() if isinstance(job.due, datetime) else job.due


def lives_in(visits: Sequence[PastVisit]) -> list[list[PastVisit]]:
    """Sorts one ID's visits, given oldest first, by job: each since it was last opened, the latest job first."""
    lives: list[list[PastVisit]] = []
    for visit in visits:
        own = next((life for life in lives if is_same_job(life[-1], visit)), [])
        lives = [life for life in lives if life is not own]
        is_over = bool(own) and own[-1].closed_the_job and not own[-1].assumed
        lives.insert(0, [visit] if is_over else [*own, visit])
    return lives


def own_visits(job: JobFacts, visits: Sequence[PastVisit]) -> list[PastVisit]:
    """The job's own visits since it was last opened, among those to its ID."""
    own = next(iter(lives_in([visit for visit in visits if is_same_job(job, visit)])), [])
    return [] if own and own[-1].closed_the_job and is_later_job(job, own[-1], own[-1].day) else own


def _namesakes(
    rows: Sequence[tuple[JobFacts, Standing]], known: Sequence[KnownJob]
) -> Iterator[tuple[tuple[int, ...], int, KnownJob]]:
    """Each pair of a row and a job with one ID, after how unlikely it is."""
    ids, claimed = Labels(facts.id for facts, _standing in rows), {(job.id, job.signature) for job in known}
    marks = [(signature_of(facts), details_of(facts)) for facts, _standing in rows]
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
            alike[signature_of(facts), details_of(facts)][0].append(at)
    for job in known:
        alike[job.signature, job.details][1].append(job)
    for places, jobs in alike.values():
        if len(places) == len(jobs) == 1:
            (facts, standing), job = rows[places[0]], jobs[0]
            if (facts.reported or facts.row == job.row) and (job.standing != "closed" or standing == "closed"):
                yield places[0], job


def checksum(value: object) -> str:
    return f"{zlib.crc32(ascii(value).encode()):x}"
