"""What is known of the coming days, and what usually comes in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.model.units import NEVER

Ends = Mapping[int, datetime]  # when firsts end, by their numbers among the outlook's customers


class ComingJob(NamedTuple):
    """A job that a coming day may get."""

    customer: int  # its number among the outlook's customers
    first: date  # the first day on which it may be visited
    is_fixed: bool = False  # to that day, by its Visit date
    is_likely: bool = False  # It has not come in yet. A ticket of the past stands for it.
    available_from: date | None = None  # Its appointment may not be moved to an earlier day.
    barred_visit: date | None = None  # a Visit date that will not be kept, for its Available from or its After

    def is_open_on(self, day: date) -> bool:
        return self.first == day or (self.first < day and not self.is_fixed)


@dataclass(frozen=True, eq=False)
class Outlook:
    """Today, widened by the jobs of later days and by tickets of the past.

    Its customers are today's, in the same order, then those of `later`, then those of `days_to_due`. A drive to one
    that is not today's may be a rough figure. Each `not_before` is on today's clock.
    """

    today: Day
    rota: Rota
    later: tuple[ComingJob, ...] = ()  # those that wait for a later day or for another job, or failed today
    days_to_due: tuple[int | None, ...] = ()  # of each past ticket: for how many working days it could wait, if known
    arrivals: tuple[float, ...] = (0,) * 7  # by weekday: how many tickets are new to a morning's plan, on average
    holds: Mapping[int, Hold] = field(default_factory=dict)  # of the followers whose firsts are held, or whose gaps run

    @cached_property
    def days(self) -> list[date]:
        """The working days that the plan looks at after today."""
        return self.working_days(self.today.settings.days_ahead - 1)

    @property
    def past_tickets(self) -> range:
        customers = len(self.today.problem.customers)
        return range(customers - len(self.days_to_due), customers)

    @property
    def open_jobs(self) -> range:
        """Today's own customers."""
        return range(self.past_tickets.start - len(self.later))

    @cached_property
    def known(self) -> list[ComingJob]:
        """Today's jobs and the later ones, by their numbers as customers."""
        return [*(ComingJob(index, self.today.plan_date) for index in self.open_jobs), *self.later]

    @cached_property
    def firsts(self) -> dict[int, int]:
        """For each follower, its first, if that is among the known jobs. A circle is cut open."""
        jobs, found = self.today.problem.customers[: len(self.known)], dict[int, int]()
        numbers = {job.id: index for index, job in reversed(list(enumerate(jobs))) if job.status != "failed"}
        for index, job in enumerate(jobs):
            if job.after in numbers and job.after and index not in _chain(found, numbers[job.after]):
                found[index] = numbers[job.after]
        return found

    def chain(self, customer: int) -> list[int]:
        """The job, its first, and so on."""
        return _chain(self.firsts, customer)

    def is_stranded(self, customer: int) -> bool:
        """Whether a job waits, by itself or through others, for one that none of these days can have."""
        return bool(self.today.problem.customers[self.chain(customer)[-1]].after)

    def hold(self, customer: int) -> Hold:
        """What a follower waits for. It has no `wait` if that is only a first which may be planned."""
        follower = self.chain(customer)[-1] if self.is_stranded(customer) else customer
        if follower in self.firsts or follower not in self.holds:
            return Hold("after", first=self.today.problem.customers[follower].after)
        return self.holds[follower]

    def ready(self, customer: int, day: date, ends: Ends) -> int:
        """From when a job may start, on the clock of a day. It is NEVER unless its first has ended."""
        job, ready = self.today.problem.customers[customer], 0
        if job.not_before:
            ready = self.rota.clock(day).seconds(self.today.clock.moment(job.not_before))
        if job.after:
            end = ends.get(self.firsts.get(customer, -1))
            ready = max(ready, self.rota.clock(day).seconds(end) + job.gap if end else NEVER)
        return min(max(0, ready), NEVER)

    @cached_property
    def soonest_ends(self) -> Ends:
        """When each first would end if nothing else had to be done, and driving took no time."""
        ends: dict[int, datetime] = {}
        for first in sorted(set(self.firsts.values()), key=lambda first: len(self.chain(first))):
            day, job = self.known[first].first, self.today.problem.customers[first]
            if (ready := self.ready(first, day, ends)) < NEVER:
                start = max(ready, job.earliest, self.rota.first_start)
                ends[first] = self.rota.clock(day).moment(start + job.service)
        return ends

    def may_be_ready(self, customer: int, day: date) -> bool:
        """Whether a job's first and its gap could be over in time for it to be done on a day."""
        ready = self.ready(customer, day, self.soonest_ends)
        return not ready or ready + self.today.problem.customers[customer].service <= last_end(self.rota.teams)

    def firsts_among(self, jobs: Iterable[ComingJob]) -> dict[int, int]:
        """The customers that others wait for, by their places among these jobs."""
        firsts = set(self.firsts.values())
        return {at: job.customer for at, job in enumerate(jobs) if job.customer in firsts}

    def working_days(self, count: int, after: date | None = None) -> list[date]:
        calendar, days = self.today.calendar, [after or self.today.plan_date]
        for _ in range(count):
            days.append(calendar.next_working_day(days[-1]))
        return days[1:]

    def likely(self, day: date, rng: np.random.Generator) -> list[ComingJob]:
        """Draws the tickets that are new on a day. Priority ones have their usual share, to the nearest ticket."""
        tickets, count = rng.permutation(self.past_tickets).tolist(), self.arrivals[day.weekday()]
        if not tickets or not count:
            return []
        tickets.sort(key=lambda index: self.today.problem.customers[index].priority)
        picks = np.arange(rng.random(), count) * len(tickets) / count
        return [ComingJob(tickets[int(pick)], day, is_likely=True) for pick in picks]

    def job(self, coming: ComingJob) -> Customer:
        """The job, with the due date that it would have if it is only likely."""
        job = self.today.problem.customers[coming.customer]
        if not coming.is_likely:
            return job
        wait = self.days_to_due[coming.customer - self.past_tickets.start]
        return replace(job, due=None if wait is None else self._day_after(coming.first, wait), due_time=None)

    def on(self, day: date, jobs: Sequence[ComingJob], ends: Ends | None = None) -> Day:
        """A coming day with these jobs as its customers, in this order, and with the teams that work then.

        A first that is not among them has ended as `ends` says, or without that, as soon as it could.
        """
        rota, present = self.rota.with_all_available(), {coming.customer for coming in jobs}
        ends = self.soonest_ends if ends is None else ends

        def linked(job: Customer, customer: int) -> Customer:
            if not (job.after or job.not_before):
                return job
            if self.firsts.get(customer) in present or (ready := self.ready(customer, day, ends)) == NEVER:
                return replace(job, not_before=0)
            return replace(job, after="", not_before=ready)

        problem = self.today.problem.only([coming.customer for coming in jobs])
        customers = tuple(_as_on(day, linked(self.job(it), it.customer), it) for it in jobs)
        problem = replace(problem, teams=tuple(rota.teams_on(day)), customers=customers, clock=rota.clock(day))
        return with_deadlines(Day(problem, self.today.settings, day, absences=tuple(rota.absences)), rota)

    def _day_after(self, day: date, working_days: int) -> date:
        chain = self._chains.setdefault(day, [day])
        if working_days >= len(chain):
            chain += self.working_days(working_days + 1 - len(chain), chain[-1])
        return chain[working_days]

    @cached_property
    def _chains(self) -> dict[date, list[date]]:
        return {}


def _chain(firsts: Mapping[int, int], customer: int) -> list[int]:
    chain = [customer]
    while chain[-1] in firsts:
        chain.append(firsts[chain[-1]])
    return chain


def _as_on(day: date, job: Customer, coming: ComingJob) -> Customer:
    is_its_day = coming.is_fixed and coming.first == day
    is_past = job.has_past_visit_date or (job.has_visit_date and not is_its_day and job.due is not None)
    return replace(
        job,
        has_visit_date=is_its_day,
        has_past_visit_date=is_past,
        planned_team=None,
        planned_with=(),
        planned_start=None,
        sent_window=None,
    )


class PencilledDay(NamedTuple):
    """A coming day as it would be planned, with all the jobs that are open by then. It binds nobody."""

    day: Day
    jobs: tuple[ComingJob, ...]  # its customers
    plan: Plan
