"""The appointments that wait for a caller's job, and by when it must end for them."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.shifts import last_end


class BookedFollower(NamedTuple):
    end_by: datetime  # of the caller's job
    customer: int
    day: date


def booked_day(outlook: Outlook, coming: ComingJob, next_day: date) -> date | None:
    """The day of a job's appointment. A window with no date is for whichever day is planned next."""
    job = outlook.job(coming)
    if coming.is_fixed or (coming.first <= outlook.today.plan_date and job.has_appointment):
        return coming.first if coming.is_fixed or job.has_visit_date else next_day
    return None


def booked_followers(outlook: Outlook, customer: int, next_day: date) -> Iterator[BookedFollower]:
    """Those that follow the job directly, or through others."""
    jobs = outlook.today.problem.customers
    for follower in outlook.firsts:
        chain, day = outlook.chain(follower), booked_day(outlook, outlook.known[follower], next_day)
        if day and customer in chain[1:]:
            job, between = jobs[follower], chain[1 : chain.index(customer)]
            start = min(job.latest, last_end(outlook.rota.teams) - job.service)
            ahead = job.gap + sum(jobs[other].service + jobs[other].gap for other in between)
            yield BookedFollower(outlook.rota.clock(day).moment(start - ahead), follower, day)
