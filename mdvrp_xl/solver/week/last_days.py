"""Plans the coming days backwards, to learn which jobs must go before they are due."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import DAY
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import (
    BOUND,
    DUE,
    IMPORTANT,
    MADE,
    REGULAR,
    Instance,
    Tours,
    lead_nodes,
    with_weights,
)
from mdvrp_xl.solver.core.packing import PackedProblem, pack
from mdvrp_xl.solver.core.promises import with_promises_bound
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.week.sketch import fits_alone, inserted, searched

_MOST_JOBS = 3_000  # on a coming day, as on any


class LastDays:
    """What the coming days have no room for. Jobs go by their places in `jobs`."""

    def __init__(self, outlook: Outlook, jobs: Sequence[ComingJob], seed: int) -> None:
        self._outlook, self._jobs, self._seed = outlook, jobs, seed
        self.sooner: dict[int, date] = {}  # the last day, where that is before the job is due
        self.in_danger: set[int] = set()  # Today has no room for all that must go, so any of these may be late.

    def find(self, today: PackedProblem, tours: Tours, budget: Budget) -> None:
        """Puts each job on its last day, from the last day back. What finds no room there must go a day sooner."""
        days, due_on = self._outlook.days, self._due_on(today)
        pushed: list[int] = []
        crowd: set[int] = set()  # the jobs of the days from this one on, for as long as each is too full
        for at in reversed(range(len(days))):
            self.sooner |= dict.fromkeys(pushed, days[at])
            numbers = most_urgent(self._outlook, self._jobs, due_on[at] + pushed)
            pushed, is_full = self._pushed_out(at, numbers, today.problem, budget.share(1 / (at + 2)))
            crowd = crowd.union(numbers) if is_full else set()
        left_out = self._left_out_today(today, tours, pushed, budget)
        self.sooner |= dict.fromkeys(set(pushed) - left_out, self._outlook.today.plan_date)
        self.in_danger = left_out | crowd if left_out else set()
        self._bring_firsts_forward()

    def _bring_firsts_forward(self) -> None:
        """A follower that must go sooner takes its first along, far enough ahead for the gap."""
        outlook, jobs = self._outlook, self._outlook.today.problem.customers
        days = [outlook.today.plan_date, *outlook.days]
        for follower in sorted(outlook.firsts, key=lambda follower: -len(outlook.chain(follower))):
            first = outlook.firsts[follower]
            if last := self.sooner.get(follower):
                # The same hour on both days leaves the plans their choice of times.
                in_time = (day for day in days if (last - day).days * DAY >= jobs[follower].gap)
                day = max(outlook.known[first].first, max(in_time, default=days[0]))
                self.sooner[first] = min(day, self.sooner.get(first, day))

    def _due_on(self, today: PackedProblem) -> list[list[int]]:
        """The jobs of which each coming day is the last. Those that today must serve, or has served, are on none."""
        free = [today.number(job) for job in lead_nodes(today.instance) if today.customer(job).may_wait]
        outlook, later = self._outlook, range(len(today.problem.customers), len(self._jobs))
        left = {number: outlook.job(self._jobs[number]) for number in (*free, *later)}
        due_on = []
        for day in outlook.days:
            following = outlook.today.calendar.next_working_day(day)
            near = [
                number
                for number, job in left.items()
                if (coming := self._jobs[number]).is_open_on(day)
                and (job.priority or job.has_window or coming.is_fixed or (job.due or date.max) <= following)
                and outlook.may_be_ready(coming.customer, day)
            ]
            jobs = outlook.on(day, [self._jobs[number] for number in near]).problem.customers
            due_on.append([n for n, job in zip(near, jobs, strict=True) if job.priority or job.booked or job.due_today])
            for number in due_on[-1]:
                del left[number]
        return due_on

    def _pushed_out(self, at: int, numbers: list[int], today: Problem, budget: Budget) -> tuple[list[int], bool]:
        """The jobs that a coming day cannot do in time and an earlier one might, and whether any only lacks room."""
        outlook, rota = self._outlook, self._outlook.rota.with_all_available()
        earlier = [(outlook.today.plan_date, today.teams), *((day, rota.teams_on(day)) for day in outlook.days[:at])]
        skills_on = [(day, {team.skills for team in teams if team.available}) for day, teams in earlier]
        packed = pack(outlook.on(outlook.days[at], jobs := [self._jobs[number] for number in numbers]).problem)
        can_move = [
            any(
                coming.first <= day and _has_skills(job, skills) and outlook.may_be_ready(coming.customer, day)
                for day, skills in skills_on
            )
            for coming, job in zip(jobs, packed.problem.customers, strict=True)
        ]
        # Jobs that teams were given go back to today first, since they displace nothing there.
        given, first = {n for n, job in enumerate(today.customers) if job.is_given}, packed.instance.first_job
        others = IMPORTANT if given else REGULAR
        movable = {first + int(i): REGULAR if numbers[i] in given else others for i in np.flatnonzero(can_move)}
        missed = self._left_out(packed.instance, movable, None, budget)
        return [numbers[job - first] for job in missed], any(fits_alone(packed.instance, job) for job in missed)

    def _left_out_today(self, today: PackedProblem, tours: Tours, pushed: list[int], budget: Budget) -> set[int]:
        """Those of the jobs that find no room beside the ones that may not wait at all."""
        if not (pushed and today.teams):
            return set(pushed)
        jobs, offered = lead_nodes(today.instance).tolist(), set(pushed)
        chosen = [job for job in jobs if today.number(job) in offered or not today.customer(job).may_wait]
        part = Subproblem.with_jobs(today.instance, np.isin(np.arange(len(today.nodes)), chosen))
        own = {at: REGULAR for at in lead_nodes(part.instance).tolist() if today.number(part.nodes[at]) in offered}
        return {today.number(part.nodes[job]) for job in self._left_out(part.instance, own, part.read(tours), budget)}

    def _left_out(self, instance: Instance, movable: dict[int, int], start: Tours | None, budget: Budget) -> list[int]:
        """Those of the movable jobs that a sketch does not serve in time, if they have these weights.

        The others take their room first.
        """
        if not movable:
            return []
        weight = instance.jobs.weight + DUE * (instance.jobs.weight > 0)
        weight[list(movable)] = list(movable.values())
        instance = with_weights(instance, weight)
        tours = inserted(instance, budget, start)
        if _missed(instance, tours, lead_nodes(instance).tolist()):
            tours = searched(instance, tours, self._seed, budget)
        return _missed(instance, tours, list(movable))


def most_urgent(outlook: Outlook, jobs: Sequence[ComingJob], numbers: list[int]) -> list[int]:
    """As many of these jobs as a day may have."""

    def urgency(number: int) -> tuple[bool, bool, date]:
        job = outlook.job(coming := jobs[number])
        return not (job.priority or coming.is_fixed), coming.is_likely, job.due or date.max

    return numbers if len(numbers) <= _MOST_JOBS else sorted(numbers, key=urgency)[:_MOST_JOBS]


def _has_skills(job: Customer, of_teams: set[frozenset[str]]) -> bool:
    if job.teams_needed > 1:
        return job.skills <= frozenset[str]().union(*of_teams)
    return any(job.skills <= own for own in of_teams)


def _missed(instance: Instance, tours: Tours, jobs: list[int]) -> list[int]:
    """Those of the jobs that are unserved, or served after their deadlines."""
    promises, served = with_promises_bound(instance, tours).jobs.promises, set[int]().union(*tours)
    return [job for job in jobs if job not in served or promises[job, MADE] != promises[job, BOUND]]
