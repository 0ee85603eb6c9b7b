"""The audit's times for routes that wait for each other.

Each route is timed by itself. Where two then disagree about a link, either the sooner job waits, or the later one must
be sooner, as by a break in another place. Both narrow a window, so branch and bound settles one link after another.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from mdvrp_xl.model.links import crews, firsts, linked_jobs, visits_by_job
from mdvrp_xl.model.plan import Plan, Schedule, Violation, Visit
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.review.schedule import AuditedRoute, promises_missed, schedule_route

# After so many trials, the best times that were found stand.
_TRIALS_PER_LINK, _SPARE_TRIALS = 3, 200

_Cost = tuple[int, ...]  # in the order of `schedule_route`
_Narrowed = dict[int, Customer]


class _TrialTimes(NamedTuple):
    jobs: list[Customer]  # with the windows that were narrowed
    routes: list[AuditedRoute]
    costs: list[_Cost]
    cost: _Cost
    conflicts: set[int]  # the jobs about which routes disagree
    overrun: set[int]  # the jobs that are late for a limit that only this search has set


def timetable(problem: Problem, plan: Plan) -> tuple[list[AuditedRoute], list[Violation]]:
    """Times all routes so that their links hold. It also returns the deadlocks, whose links are left aside."""
    if not linked_jobs(problem):
        return [schedule_route(problem, team, route) for team, route in enumerate(plan)], []
    links = _Links(problem, plan)
    return links.best().routes, links.deadlocks


def hold_links(problem: Problem, schedules: Sequence[Schedule], adding: int | None = None) -> Problem:
    """The same day, in which a route may change by itself: the linked jobs keep the times that others count on.

    A follower that is not planned may start once its first has ended, if that is planned. For the one that a route is
    `adding`, the first keeps that end.
    """
    if not (linked := linked_jobs(problem)):
        return problem
    jobs, visits = list(problem.customers), visits_by_job(schedules)
    for index in linked.intersection(visits):
        if jobs[index].teams_needed > 1:
            jobs[index] = _by(_from(jobs[index], visits[index].start), visits[index].start)
    for index, first in firsts(problem).items():
        if first is not None and first in visits:
            ready = visits[index].start if index in visits else visits[first].leave + jobs[index].gap
            jobs[index] = _from(jobs[index], ready)
            if index in visits or index == adding:
                jobs[first] = _ending_by(jobs[first], max(visits[first].leave, ready - jobs[index].gap))
    return replace(problem, customers=tuple(jobs))


class _Links:
    """The links that bind the work ahead, in an order in which no job hangs on a later one."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan, self._crews = problem, plan, crews(plan)
        begun = crews(tuple(tuple(team.so_far.customers) for team in problem.teams))
        self._crews |= begun
        ahead = linked_jobs(problem).intersection(self._crews).difference(begun)
        self._firsts = {job: first for job, first in firsts(problem).items() if first is not None}
        self.deadlocks: list[Violation] = []
        while True:
            try:
                self._places = {job: place for place, job in enumerate(self._in_order(ahead))}
                break
            except CycleError as error:
                circle = tuple(error.args[1][:-1])
                self.deadlocks.append(Violation("deadlock", None, circle[0], circle=circle))
                ahead -= set(circle)
        self._firsts = {job: first for job, first in self._firsts.items() if first in ahead or first in begun}
        self._hanging_on: dict[int, set[int]] = defaultdict(set)  # by team
        for job in ahead:
            for team in (*self._crews[job], *self._crews.get(self._firsts.get(job, -1), ())):
                self._hanging_on[team].add(job)

    def best(self) -> _TrialTimes:
        """Narrowing never lowers the cost. So the cheapest trial goes on first, and of equals the newest."""
        jobs = list(self._problem.customers)
        timed = [self._timed(jobs, team) for team in range(len(self._plan))]
        routes, costs = [route for route, _cost in timed], [cost for _route, cost in timed]
        root = _TrialTimes(jobs, routes, costs, _total(costs), set(), set())
        root.conflicts.update(job for job in self._places if self._branches(root, job))
        best, heap = self._without_stepping_back(root), [(root.cost, 0, root)]
        trials = _TRIALS_PER_LINK * len(self._places) + _SPARE_TRIALS
        while heap and heap[0][0] < best.cost and trials > 0:
            if not (trial := heappop(heap)[-1]).conflicts:
                return trial
            for way in reversed([self._narrowed(trial, branch) for branch in self._next_branches(trial)]):
                trials -= 1
                if not way.overrun:
                    heappush(heap, (way.cost, trials, way))
        return best

    def _without_stepping_back(self, trial: _TrialTimes) -> _TrialTimes:
        """Keeps to the planned starts unless that breaks more rules. So where those fit, these times do."""
        let_go: set[int] = set()
        while trial.conflicts or trial.overrun:
            if trial.overrun:
                let_go |= trial.overrun
                given = ((job, self._problem.customers[job]) for job in trial.overrun)
                lifted = {job: replace(trial.jobs[job], latest=it.latest, end_by=it.end_by) for job, it in given}
                trial = self._narrowed(trial, lifted)
                continue
            index = min(trial.conflicts, key=self._places.__getitem__)
            terms = None if trial.jobs[index].planned_start is None else 1
            ways = []
            for way, is_pressed in self._ways(trial, let_go):
                ways += [] if is_pressed and way.overrun else [way]
                if not way.overrun and way.cost[:terms] <= trial.cost[:terms]:
                    break
            trial = min(ways, key=lambda way: (bool(way.overrun), way.cost[:terms]))
        return trial

    def _ways(self, trial: _TrialTimes, let_go: Collection[int]) -> Iterator[tuple[_TrialTimes, bool]]:
        """The next branches, and whether each sets a limit. None does so for a job that has overrun one."""
        for branch in self._next_branches(trial):
            pressed = [index for index, job in branch.items() if _limits(job) != _limits(trial.jobs[index])]
            if not any(index in let_go for index in pressed):
                yield self._narrowed(trial, branch), bool(pressed)

    def _in_order(self, ahead: set[int]) -> list[int]:
        order = TopologicalSorter({job: [first] for job, first in self._firsts.items() if {job, first} <= ahead})
        for job in sorted(ahead):
            order.add(job)
        for route in self._plan:
            for before, job in pairwise(job for job in dict.fromkeys(route) if job in ahead):
                order.add(job, before)
        return list(order.static_order())

    def _visits(self, trial: _TrialTimes, job: int) -> list[Visit]:
        return [trial.routes[team].schedule.visits[self._plan[team].index(job)] for team in self._crews[job]]

    def _next_branches(self, trial: _TrialTimes) -> list[_Narrowed]:
        branches = self._branches(trial, min(trial.conflicts, key=self._places.__getitem__))
        return [branch for branch in branches if any(job != trial.jobs[index] for index, job in branch.items())]

    def _branches(self, trial: _TrialTimes, index: int) -> list[_Narrowed]:
        """Both ways out, if routes disagree about the job. The one that keeps its planned start comes first."""
        job, visits = trial.jobs[index], self._visits(trial, index)
        starts, first, sooner = [visit.start for visit in visits], self._firsts.get(index), _Narrowed()
        ready = 0 if first is None else max(visit.leave for visit in self._visits(trial, first)) + job.gap
        if first is not None and min(starts) < ready:
            if first not in self._places:
                return [{index: _from(job, ready)}]
            sooner[first] = _ending_by(trial.jobs[first], ready - 1 - job.gap)
        elif job.teams_needed > 1 and min(starts) < max(starts):
            ready = max(starts)
        elif visits[0].leave <= job.deadline < max(visit.leave for visit in visits) and job.teams_needed > 1:
            # A helper's break on site makes it late: either that counts, or the break goes elsewhere.
            return [{index: replace(job, deadline=-1)}, {index: _ending_by(job, job.deadline)}]
        else:
            return []
        branches = [{index: _from(job, ready)}, sooner | {index: _by(job, ready - 1)}]
        return branches[::-1] if job.planned_start is not None and job.planned_start < ready else branches

    def _narrowed(self, trial: _TrialTimes, narrowed: _Narrowed) -> _TrialTimes:
        jobs, routes, costs, overrun = list(trial.jobs), list(trial.routes), list(trial.costs), set[int]()
        for index, job in narrowed.items():
            jobs[index] = job
        teams = {team for index in narrowed for team in self._crews[index]}
        for team in teams:
            routes[team], costs[team] = self._timed(jobs, team)
        for route in routes:
            late = (it.customer for it in route.violations if it.rule == "late_start" and it.customer is not None)
            overrun.update(job for job in late if _limits(jobs[job]) != _limits(self._problem.customers[job]))
        touched = set[int]().union(*(self._hanging_on[team] for team in teams))
        trial = _TrialTimes(jobs, routes, costs, _total(costs), trial.conflicts - touched, overrun)
        trial.conflicts.update(job for job in touched if self._branches(trial, job))
        return trial

    def _timed(self, jobs: Sequence[Customer], team: int) -> tuple[AuditedRoute, _Cost]:
        """A joint job's promises count once, for the first of its crew."""
        seen = list(jobs)
        for index in self._plan[team]:
            if index in self._places and jobs[index].teams_needed > 1 and self._crews[index][0] != team:
                seen[index] = replace(jobs[index], deadline=NEVER, sent_window=None)
        problem = replace(self._problem, customers=tuple(seen))
        schedule, violations = route = schedule_route(problem, team, self._plan[team])
        asap = sum(visit.start for visit in schedule.visits if jobs[visit.customer].asap)
        overtime = problem.teams[team].overtime_in(schedule)
        return route, (len(violations), asap, overtime, *promises_missed(problem, schedule))


def _total(costs: Sequence[_Cost]) -> _Cost:
    return tuple(map(sum, zip(*costs, strict=True)))


def _limits(job: Customer) -> tuple[int, int]:
    return job.latest, job.end_by


def _from(job: Customer, time: int) -> Customer:
    return replace(job, not_before=max(job.not_before, time))


def _by(job: Customer, time: int) -> Customer:
    return replace(job, latest=min(job.latest, time))


def _ending_by(job: Customer, time: int) -> Customer:
    return replace(_by(job, time - job.service), end_by=min(job.end_by, time))
