"""Prices the jobs that may wait, and pencils in the coming days."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from statistics import fmean

import numpy as np

from mdvrp_xl.model.links import with_planned_starts
from mdvrp_xl.model.outlook import Ends, Outlook, PencilledDay
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import WEEK_STREAM
from mdvrp_xl.solver.core.instance import Instance, Tours
from mdvrp_xl.solver.core.links import planned_starts
from mdvrp_xl.solver.core.packing import PackedProblem, pack
from mdvrp_xl.solver.least_overtime import Overtime
from mdvrp_xl.solver.week.ends import ends_of
from mdvrp_xl.solver.week.last_days import LastDays, most_urgent
from mdvrp_xl.solver.week.sketch import inserted, lacking_room, may_all_fit, searched
from mdvrp_xl.solver.week.wait_costs import LikelyVisits, wait_costs

_LONGEST_WAIT = 10  # working days. A job with more time, or with no due date, is priced as if it had so many
_BACKLOG_VISITED = 0.1  # With no history: the share of the other open jobs that a day is taken to pass by.


class ComingDays:
    """The known jobs and one draw of the likely ones. A job's number is its place in `jobs`: today's come first."""

    def __init__(self, outlook: Outlook, seed: int) -> None:
        self.outlook, self._seed, rng = outlook, seed, np.random.default_rng([seed, WEEK_STREAM])
        self.jobs = [*outlook.known, *(job for day in outlook.days for job in outlook.likely(day, rng))]
        self.last_days = LastDays(outlook, self.jobs, seed)

    @property
    def has_later_dates(self) -> bool:
        """Whether anything is due or booked after today. If not, the coming days have no say in today's plan."""
        open_jobs = self.outlook.today.problem.customers[: len(self.outlook.open_jobs)]
        has_later_due = any(job.due and not job.due_today for job in open_jobs)
        return has_later_due or any(job.is_fixed or self.outlook.job(job).due for job in self.outlook.later)

    def is_a_passing_peak(self, left: set[int], budget: Budget) -> bool:
        """Whether the next day has room for these of today's jobs, on top of its own and the usual tickets."""
        pressing = self.last_days.sooner.keys() | self.last_days.in_danger
        if not self.outlook.past_tickets or left & pressing:
            return False
        day, open_jobs = self.outlook.days[0], self.outlook.open_jobs
        own = [n for n, job in enumerate(self.jobs) if n not in open_jobs and job.is_open_on(day)]
        jobs = [self.jobs[number] for number in most_urgent(self.outlook, self.jobs, [*sorted(left), *own])]
        instance = pack(self.outlook.on(day, jobs).problem).instance
        tours = inserted(instance, budget)
        return any(tours) and not lacking_room(instance, searched(instance, tours, self._seed, budget))

    def priced(self, day: date, problem: Problem, numbers: Sequence[int]) -> Problem:
        """The day of these jobs, in which each that may wait has a wait cost, or says that it cannot after all."""
        customers, sooner, free = list(problem.customers), self.last_days.sooner, []
        for at, number in enumerate(numbers):
            job = customers[at]
            if sooner.get(number, date.max) <= day:
                customers[at] = replace(job, cannot_wait=True)
            elif job.may_wait and not job.is_given and number not in self.last_days.in_danger:
                free.append(at)
        if free:
            dates = np.array(self.outlook.working_days(_LONGEST_WAIT, day), "datetime64[D]")
            last = np.array([sooner.get(numbers[at], customers[at].due or date.max) for at in free], dates.dtype)
            costs = wait_costs(
                self.outlook.today.problem,
                problem,
                [customers[at] for at in free],
                np.array([self.jobs[numbers[at]].customer for at in free]),
                np.maximum(1, dates.searchsorted(last, "right")),
                self._visits(day, dates),
            )
            for at, cost in zip(free, costs.tolist(), strict=True):
                customers[at] = replace(customers[at], wait_cost=cost)
        return replace(problem, customers=tuple(customers))

    def pencil(self, problem: Problem, today: Plan, budget: Budget) -> tuple[PencilledDay, ...]:
        """Plans each day as its own morning would, with the jobs that the days before it have left."""
        done, pencil, ends = set[int]().union(*today), [], dict[int, datetime]()
        last = PencilledDay(
            replace(self.outlook.today, problem=problem), tuple(self.jobs[: len(problem.customers)]), today
        )
        for day in self.outlook.days:
            seconds = ends_of(last.day.problem, last.plan, self.outlook.firsts_among(last.jobs))
            ends |= {first: last.day.clock.moment(end) for first, end in seconds.items()}
            numbers = [n for n, job in enumerate(self.jobs) if n not in done and job.is_open_on(day)]
            numbers = most_urgent(self.outlook, self.jobs, numbers)
            to_do = (job for n, job in enumerate(self.outlook.known) if n not in done)
            matters = any(job.first >= day or not job.is_fixed for job in to_do)  # No time goes on likely jobs alone.
            pencil.append(
                last := self._pencilled(day, numbers, ends, budget if matters else replace(budget, deadline=0))
            )
            done.update(numbers[index] for route in pencil[-1].plan for index in route)
        return tuple(pencil)

    def _pencilled(self, day: date, numbers: list[int], ends: Ends, budget: Budget) -> PencilledDay:
        jobs = tuple(self.jobs[number] for number in numbers)
        coming = self.outlook.on(day, jobs, ends)
        tours = inserted((packed := pack(coming.problem)).instance, budget)
        if is_roomy := may_all_fit(packed.instance, tours):
            tours = searched(packed.instance, tours, self._seed, budget)
        if not is_roomy or lacking_room(packed.instance, tours):
            packed = pack(self.priced(day, coming.problem, numbers))
            tours = searched(packed.instance, tours, self._seed, budget)
        instance, tours = self._with_overtime(packed, tours, budget)
        problem = with_planned_starts(coming.problem, planned_starts(replace(packed, instance=instance), tours))
        return PencilledDay(replace(coming, problem=problem), jobs, packed.plan(tours))

    def _with_overtime(self, packed: PackedProblem, tours: Tours, budget: Budget) -> tuple[Instance, Tours]:
        """Uses the overtime that the teams allow. It need not be the least, so no short search is spent on that."""

        def search(instance: Instance, start: Tours, effort: int, own: Budget) -> Tours:
            return searched(instance, start, self._seed, own) if effort > 1 else start

        if not any(packed.problem.teams[team].overtime for team in packed.teams):
            return packed.instance, tours
        granted = (overtime := Overtime(packed)).grant(tours, search, budget)
        return overtime.trim(*granted) if granted else (packed.instance, tours)

    def _visits(self, day: date, dates: np.ndarray) -> LikelyVisits:
        outlook = self.outlook
        later = [job for job in outlook.later if job.first > day]
        firsts = dates.searchsorted(np.array([job.first for job in later], dates.dtype)) + 1
        usual = np.array([*range(len(outlook.known)), *outlook.past_tickets], np.int64)
        a_day = max(fmean([count for count in outlook.arrivals if count] or [0]), _BACKLOG_VISITED * len(outlook.known))
        return LikelyVisits(usual, a_day, np.array([job.customer for job in later], np.int64), firsts)
