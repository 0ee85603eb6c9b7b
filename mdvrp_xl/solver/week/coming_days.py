"""Plans the coming days twice: backwards, to learn how long each job can wait, and forwards, to pencil them in."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from statistics import fmean

import numpy as np

from mdvrp_xl.model.outlook import ComingJob, Outlook, PencilledDay
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import WEEK_STREAM
from mdvrp_xl.solver.core.instance import BOUND, MADE, PackedProblem, Tours, job_nodes, pack, unserved_count
from mdvrp_xl.solver.core.promises import with_promises_bound
from mdvrp_xl.solver.week.sketch import inserted, may_all_fit, searched
from mdvrp_xl.solver.week.wait_costs import LikelyVisits, wait_costs

_MOST_JOBS = 3_000  # on one coming day, as on any
_LONGEST_WAIT = 10  # working days. A job with more time, or with no due date, is priced as if it had so many
_CROWDED = 1.5  # Waiting costs so much more for a job that competes with those that cannot.
_BACKLOG_VISITED = 0.1  # With no history: the share of the other open jobs that a day is taken to pass by.


class ComingDays:
    """The known jobs and one draw of the likely ones. A job's number is its place in `jobs`: today's come first."""

    def __init__(self, outlook: Outlook, seed: int) -> None:
        self.outlook, self._seed, rng = outlook, seed, np.random.default_rng([seed, WEEK_STREAM])
        self.jobs = [*outlook.known, *(job for day in outlook.days for job in outlook.likely(day, rng))]
        self._last_days: dict[int, date] = {}  # of the jobs that must go before they are due, for want of room
        self._crowded_until = date.min  # Every day up to this one has more due than it can do.

    @property
    def has_later_dates(self) -> bool:
        """Whether anything is due or booked after today. If not, the coming days have no say in today's plan."""
        later = self.outlook.later
        open_jobs = self.outlook.today.problem.customers[: len(self.outlook.known) - len(later)]
        has_later_due = any(job.due and not job.due_today for job in open_jobs)
        return has_later_due or any(job.is_fixed or self.outlook.job(job).due for job in later)

    def find_last_days(self, today: Problem, budget: Budget) -> None:
        """Puts each job on its last day, from the last day back. What finds no room there must go a day sooner."""
        days, due_on = self.outlook.days, self._due_on(today)
        pushed: list[int] = []
        for at in reversed(range(len(days))):
            numbers = (due_on[at] + pushed)[:_MOST_JOBS]
            pushed = self._pushed_out(at, numbers, today, budget.share(1 / (at + 1)))
            self._last_days |= dict.fromkeys(pushed, days[at - 1] if at else self.outlook.today.plan_date)
            self._crowded_until = max(self._crowded_until, days[at]) if pushed else date.min

    def priced(self, day: date, problem: Problem, numbers: Sequence[int]) -> Problem:
        """The day of these jobs, in which each that may wait has a wait cost, or says that it cannot after all."""
        customers, free = list(problem.customers), []
        for at, number in enumerate(numbers):
            if self._last_days.get(number, date.max) <= day:
                customers[at] = replace(customers[at], cannot_wait=True)
            elif _may_wait(customers[at]):
                free.append(at)
        if free:
            dates = np.array(self.outlook.working_days(_LONGEST_WAIT, day), "datetime64[D]")
            last = np.array(
                [self._last_days.get(numbers[at], customers[at].due or date.max) for at in free], dates.dtype
            )
            costs = wait_costs(
                self.outlook.today.problem,
                problem,
                [customers[at] for at in free],
                np.array([self.jobs[numbers[at]].customer for at in free]),
                np.maximum(1, dates.searchsorted(last, "right")),
                self._visits(day, dates),
            )
            for at, cost, is_crowded in zip(free, costs.tolist(), last <= self._crowded_until, strict=True):
                customers[at] = replace(customers[at], wait_cost=int(cost * _CROWDED) if is_crowded else cost)
        return replace(problem, customers=tuple(customers))

    def pencil(self, today: Plan, budget: Budget) -> tuple[PencilledDay, ...]:
        """Plans each day as its own morning would, with the jobs that the days before it have left."""
        done, pencil = set[int]().union(*today), []
        for at, day in enumerate(self.outlook.days):
            numbers = [n for n, job in enumerate(self.jobs) if n not in done and _is_open_on(day, job)]
            if len(numbers) > _MOST_JOBS:
                numbers = sorted(sorted(numbers, key=self._urgency)[:_MOST_JOBS])
            pencil.append(self._pencilled(day, numbers, budget.share(1 / (len(self.outlook.days) - at))))
            done.update(numbers[index] for route in pencil[-1].plan for index in route)
        return tuple(pencil)

    def _pencilled(self, day: date, numbers: list[int], budget: Budget) -> PencilledDay:
        jobs = tuple(self.jobs[number] for number in numbers)
        coming = self.outlook.on(day, jobs)
        tours = inserted((packed := pack(coming.problem)).instance, budget)
        if is_roomy := may_all_fit(packed.instance, tours):
            tours = searched(packed.instance, tours, self._seed, budget.share(1 / 2))
        if unserved_count(packed.instance, tours) or not is_roomy:
            coming = replace(coming, problem=self.priced(day, coming.problem, numbers))
            tours = searched((packed := pack(coming.problem)).instance, tours, self._seed, budget)
        return PencilledDay(coming, jobs, packed.plan(tours))

    def _urgency(self, number: int) -> tuple[bool, bool, date]:
        job = self.outlook.job(coming := self.jobs[number])
        return not (job.priority or coming.is_fixed), coming.is_likely, job.due or date.max

    def _due_on(self, today: Problem) -> list[list[int]]:
        """The jobs of which each coming day is the last. Those that today must serve anyway are on none."""
        outlook, open_jobs = self.outlook, today.customers
        left = {
            n: outlook.job(job) for n, job in enumerate(self.jobs) if n >= len(open_jobs) or _may_wait(open_jobs[n])
        }
        due_on = []
        for day in outlook.days:
            following = outlook.today.calendar.next_working_day(day)
            near = [
                number
                for number, job in left.items()
                if _is_open_on(day, coming := self.jobs[number])
                and (job.priority or job.has_window or coming.is_fixed or (job.due or date.max) <= following)
            ]
            near = sorted(near, key=self._urgency)[:_MOST_JOBS]
            jobs = outlook.on(day, [self.jobs[number] for number in near]).problem.customers
            due_on.append([n for n, job in zip(near, jobs, strict=True) if job.priority or job.booked or job.due_today])
            for number in due_on[-1]:
                del left[number]
        return due_on

    def _pushed_out(self, at: int, numbers: list[int], today: Problem, budget: Budget) -> list[int]:
        """Those of the jobs that a coming day cannot do in time, and that an earlier one might."""
        outlook, rota = self.outlook, self.outlook.rota.with_all_available()
        earlier = [(outlook.today.plan_date, today.teams), *((day, rota.teams_on(day)) for day in outlook.days[:at])]
        skills_on = [(day, {team.skills for team in teams if team.available}) for day, teams in earlier]
        problem = outlook.on(outlook.days[at], jobs := [self.jobs[number] for number in numbers]).problem
        can_move = [
            any(coming.first <= day and any(job.skills <= own for own in skills) for day, skills in skills_on)
            for coming, job in zip(jobs, problem.customers, strict=True)
        ]
        if not any(can_move):
            return []
        # The others have no choice, so they take their room first.
        ranked = (
            replace(job, due_today=not moves, important=False)
            for job, moves in zip(problem.customers, can_move, strict=True)
        )
        packed = pack(replace(problem, customers=tuple(ranked)))
        tours = inserted(packed.instance, budget)
        if _missed(packed, tours):
            tours = searched(packed.instance, tours, self._seed, budget)
        return [numbers[index] for index in _missed(packed, tours) if can_move[index]]

    def _visits(self, day: date, dates: np.ndarray) -> LikelyVisits:
        outlook = self.outlook
        later = [job for job in outlook.later if job.first > day]
        firsts = dates.searchsorted(np.array([job.first for job in later], dates.dtype)) + 1
        usual = np.array([*range(len(outlook.known)), *outlook.past_tickets], np.int64)
        a_day = max(fmean([count for count in outlook.arrivals if count] or [0]), _BACKLOG_VISITED * len(outlook.known))
        return LikelyVisits(usual, a_day, np.array([job.customer for job in later], np.int64), firsts)


def _may_wait(job: Customer) -> bool:
    """Whether the job is free to go on another day. One that a team was given for today is not."""
    is_given = job.planned_team is not None and job.planned_team >= 0
    return not (job.priority or job.booked or job.due_today or job.important or is_given)


def _is_open_on(day: date, job: ComingJob) -> bool:
    return job.first == day or (job.first < day and not job.is_fixed)


def _missed(packed: PackedProblem, tours: Tours) -> list[int]:
    """The customers that are unserved, or served after their deadlines."""
    promises, served = with_promises_bound(packed.instance, tours).jobs.promises, set[int]().union(*tours)
    jobs = job_nodes(packed.instance).tolist()
    return [index for index, job in enumerate(jobs) if job not in served or promises[job, MADE] != promises[job, BOUND]]
