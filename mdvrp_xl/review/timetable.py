"""The audit's times for routes that wait for each other.

Each route is timed by itself. Where two then disagree about a link, either the sooner job waits, or the later one must
be sooner, as by a break in another place. Both narrow a window, so branch and bound settles one link after another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from mdvrp_xl.model.links import crews, firsts, linked_jobs, visits_by_job
from mdvrp_xl.model.plan import Plan, Schedule, Violation, Visit
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.review.schedule import AuditedRoute, promises_missed, schedule_route

# After so many trials, the best times that were found stand.
_TRIALS_PER_LINK, _SPARE_TRIALS = 6, 300

_Cost = tuple[int, ...]  # in the order of `schedule_route`
_Narrowed = dict[int, Customer]


class _Trial(NamedTuple):
    problem: Problem  # with the windows that were narrowed
    routes: list[AuditedRoute]
    costs: list[_Cost]

    @property
    def cost(self) -> _Cost:
        return tuple(map(sum, zip(*self.costs, strict=True)))


class _Conflict(NamedTuple):
    job: int
    start: int  # the soonest that all agree with
    first: int | None = None  # the job that ends too late, unless the crew is at odds


def timetable(problem: Problem, plan: Plan) -> tuple[list[AuditedRoute], list[Violation]]:
    """Times all routes so that their links hold. It also returns the deadlocks, whose links are left aside."""
    routes = [schedule_route(problem, team, route) for team, route in enumerate(plan)]
    if not linked_jobs(problem):
        return routes, []
    links = _Links(problem, plan)
    return links.best(_Trial(problem, routes, [_cost(problem, route) for route in routes])).routes, links.deadlocks


def hold_links(problem: Problem, schedules: Sequence[Schedule]) -> Problem:
    """The same day, in which a route may change by itself: the linked jobs keep the times that others count on.

    A follower that is not planned may start once its first has ended, if that is planned.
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
            if index in visits:
                jobs[first] = _ending_by(jobs[first], max(visits[first].leave, ready - jobs[index].gap))
    return replace(problem, customers=tuple(jobs))


class _Links:
    """The links that bind the work ahead, in an order in which no job hangs on a later one."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan, self._crews = problem, plan, crews(plan)
        begun = crews(tuple(tuple(team.so_far.customers) for team in problem.teams))
        self._crews |= {job: tuple(team for team in crew if job in plan[team]) for job, crew in begun.items()}
        ahead = linked_jobs(problem).intersection(self._crews).difference(begun)
        self._firsts = {job: first for job, first in firsts(problem).items() if first is not None}
        self.deadlocks: list[Violation] = []
        while True:
            try:
                self._order = self._in_order(ahead)
                break
            except CycleError as error:
                circle = tuple(error.args[1][:-1])
                self.deadlocks.append(Violation("deadlock", None, circle[0], circle=circle))
                ahead -= set(circle)
        self._firsts = {job: first for job, first in self._firsts.items() if first in ahead or first in begun}

    def best(self, root: _Trial) -> _Trial:
        best = root
        while conflict := self._conflict(best):
            best = self._narrowed(best, _waiting(best.problem, conflict))
        stack, trials = [(root, _Narrowed())], _TRIALS_PER_LINK * len(self._order) + _SPARE_TRIALS
        while stack and trials and best.cost > root.cost:
            trial, trials = self._narrowed(*stack.pop()), trials - 1
            if trial.cost < best.cost and self._keeps_own_limits(trial):
                if conflict := self._conflict(trial):
                    stack += [(trial, branch) for branch in _branches(trial.problem, conflict)]
                else:
                    best = trial
        return best

    def _in_order(self, ahead: set[int]) -> list[int]:
        order = TopologicalSorter({job: [first] for job, first in self._firsts.items() if {job, first} <= ahead})
        for job in sorted(ahead):
            order.add(job)
        for route in self._plan:
            for before, job in pairwise(job for job in dict.fromkeys(route) if job in ahead):
                order.add(job, before)
        return list(order.static_order())

    def _visits(self, trial: _Trial, job: int) -> list[Visit]:
        return [trial.routes[team].schedule.visits[self._plan[team].index(job)] for team in self._crews[job]]

    def _conflict(self, trial: _Trial) -> _Conflict | None:
        for index in self._order:
            job, starts = self._problem.customers[index], [visit.start for visit in self._visits(trial, index)]
            if (first := self._firsts.get(index)) is not None and self._crews[first]:
                ready = max(visit.leave for visit in self._visits(trial, first)) + job.gap
                if min(starts) < ready:
                    return _Conflict(index, ready, first)
            if job.teams_needed > 1 and min(starts) < max(starts):
                return _Conflict(index, max(starts))
        return None

    def _narrowed(self, trial: _Trial, jobs: _Narrowed) -> _Trial:
        customers, routes, costs = list(trial.problem.customers), list(trial.routes), list(trial.costs)
        for index, job in jobs.items():
            customers[index] = job
        problem = replace(trial.problem, customers=tuple(customers))
        for team in {team for index in jobs for team in self._crews[index]}:
            routes[team] = schedule_route(problem, team, self._plan[team])
            costs[team] = _cost(problem, routes[team])
        return _Trial(problem, routes, costs)

    def _keeps_own_limits(self, trial: _Trial) -> bool:
        """Whether no job is late for a limit that only this search has set."""
        late = (it.customer for route in trial.routes for it in route.violations if it.rule == "late_start")
        limits = ((trial.problem.customers[job], self._problem.customers[job]) for job in late if job is not None)
        return all((own.latest, own.end_by) == (given.latest, given.end_by) for own, given in limits)


def _cost(problem: Problem, route: AuditedRoute) -> _Cost:
    schedule = route.schedule
    asap = sum(visit.start for visit in schedule.visits if problem.customers[visit.customer].asap)
    overtime = problem.teams[schedule.team].overtime_in(schedule)
    return len(route.violations), asap, overtime, *promises_missed(problem, schedule)


def _waiting(problem: Problem, conflict: _Conflict) -> _Narrowed:
    return {conflict.job: _from(problem.customers[conflict.job], conflict.start)}


def _branches(problem: Problem, conflict: _Conflict) -> Iterator[_Narrowed]:
    """Both ways out. The last is tried first, and keeps the planned start: times that fit need no step back."""
    job, last = problem.customers[conflict.job], conflict.start - 1
    sooner = {conflict.job: _by(job, last)}
    if conflict.first is not None:
        sooner[conflict.first] = _ending_by(problem.customers[conflict.first], last - job.gap)
    is_planned_sooner = job.planned_start is not None and job.planned_start <= last
    yield from (_waiting(problem, conflict), sooner) if is_planned_sooner else (sooner, _waiting(problem, conflict))


def _from(job: Customer, time: int) -> Customer:
    return replace(job, not_before=max(job.not_before, time))


def _by(job: Customer, time: int) -> Customer:
    return replace(job, latest=min(job.latest, time))


def _ending_by(job: Customer, time: int) -> Customer:
    return replace(_by(job, time - job.service), end_by=min(job.end_by, time))
