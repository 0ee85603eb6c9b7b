"""Tells apart the rounds of a job that repeats. They share their ID, their customer and their place."""

from collections.abc import Iterable
from datetime import date

from mdvrp_xl.jobs.identity import checksum, is_later_job, is_later_round, is_same_job
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import JobFacts, LastRound
from mdvrp_xl.model.labels import loose

_NO_WORK = checksum(("", ""))


def is_untouched(job: Job) -> bool:
    """Whether the planner added the job, and no team, export or dispatcher has said a word on it since."""
    return job.known.follows is not None and not (job.known.said or job.known.ticket or job.stops)


def is_overtaken(job: Job, others: Iterable[Job]) -> bool:
    """Whether a job has left, and a later round has since been given to a team or closed. It then never comes back."""
    if not (job.known.next_key and (left := job.known.left)):
        return False
    return any(
        bool(other.life.attempts or other.life.closing)
        if other.key == job.known.next_key
        else (last := other.known.follows) is not None and last.done > left and loose(other.id) == loose(job.id)
        for other in others
    )


def shows_last_round(row: JobFacts, last: LastRound) -> bool:
    """Whether a row has the dates of the round before, as when an old list is pasted over the new one."""
    return row.due == last.facts.due and (row.due is not None or row.available_from == last.facts.available_from)


def is_ticket_for(job: JobFacts, last: LastRound, ticket: JobFacts) -> bool:
    """Whether a ticket of its ID is the round that the planner added, and neither the last nor other work there."""
    if not (ticket.every or ticket.work == job.work or ticket.reported is None):
        return False
    if ticket.due:
        return is_later_round(ticket._replace(every=job.every), last.facts, last.done)
    return is_later_job(ticket, last.facts, last.done) or not is_same_job(ticket, last.facts)


def is_brought_by(ticket: JobFacts, job: JobFacts, last: LastRound, due: date, *, is_new: bool) -> bool:
    """Whether an imported job is the round after `last`, which falls `due`.

    In doubt it is not, since a double can be seen and a lost series cannot. So one that is not near that day must
    repeat by itself and be new, or it could be the customer's other boiler.
    """
    every, day = job.every, ticket.due or ticket.visit_date
    is_there = bool(job.name or job.address or job.position) and is_same_job(
        ticket._replace(reported=None), job, "none"
    )
    if not (every and is_there and ticket.work == job.work):
        return False
    first = every.after(last.facts.due or last.done)
    reach = min(every.length / 2, every.lead)
    is_near = day is not None and any(abs(day - it) < reach for it in (first, due, every.after(last.done)))
    if ticket.every:
        is_later = day is None or first - day < every.length / 2
        return ticket.every.length == every.length and (is_near or (is_new and is_later))
    return is_near and (loose(ticket.id) == loose(job.id) or job.work != _NO_WORK)
