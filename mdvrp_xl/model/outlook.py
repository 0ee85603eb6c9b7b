"""What is known of the coming days, and what usually comes in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.rota import Rota


class ComingJob(NamedTuple):
    """A job that a coming day may get."""

    customer: int  # its number among the outlook's customers
    first: date  # the first day on which it may be visited
    is_fixed: bool = False  # to that day, by its Visit date
    is_likely: bool = False  # It has not come in yet. A ticket of the past stands for it.
    available_from: date | None = None  # Its appointment may not be moved to an earlier day.
    barred_visit: date | None = None  # a Visit date that will not be kept, since Available from is later

    def is_open_on(self, day: date) -> bool:
        return self.first == day or (self.first < day and not self.is_fixed)


@dataclass(frozen=True, eq=False)
class Outlook:
    """Today, widened by the jobs of later days and by tickets of the past.

    Its customers are today's, in the same order, then those of `later`, then those of `days_to_due`. A drive to one
    that is not today's may be a rough figure.
    """

    today: Day
    rota: Rota
    later: tuple[ComingJob, ...] = ()  # those that wait for a Visit date or Available from, or failed today
    days_to_due: tuple[int | None, ...] = ()  # of each past ticket: for how many working days it could wait, if known
    arrivals: tuple[float, ...] = (0,) * 7  # by weekday: how many tickets are new to a morning's plan, on average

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

    def on(self, day: date, jobs: Sequence[ComingJob]) -> Day:
        """A coming day with these jobs as its customers, in this order, and with the teams that work then."""
        rota = self.rota.with_all_available()
        problem = self.today.problem.only([coming.customer for coming in jobs])
        customers = tuple(_as_on(day, self.job(coming), coming) for coming in jobs)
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


def _as_on(day: date, job: Customer, coming: ComingJob) -> Customer:
    is_its_day = coming.is_fixed and coming.first == day
    is_past = job.has_past_visit_date or (job.has_visit_date and not is_its_day and job.due is not None)
    return replace(job, has_visit_date=is_its_day, has_past_visit_date=is_past, planned_team=None, sent_window=None)


class PencilledDay(NamedTuple):
    """A coming day as it would be planned, with all the jobs that are open by then. It binds nobody."""

    day: Day
    jobs: tuple[ComingJob, ...]  # its customers
    plan: Plan
