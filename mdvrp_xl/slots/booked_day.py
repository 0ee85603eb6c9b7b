"""A coming day with what is promised on it, and whether one more job fits."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.shifts import Interval, with_windows
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.slots.margins import able_alone, with_margins
from mdvrp_xl.slots.reserve import usual_priority_jobs
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.insertion import repair_order, with_inserted
from mdvrp_xl.solver.core.instance import CLOSES, OPENS, Instance, Tours, has_links, leads_of, parts_of
from mdvrp_xl.solver.core.links import fits, is_linked, link_groups, with_links_held, without
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.routes import new_routes
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.week.sketch import fits_alone

# The search's iterations for each job: to tidy routes that have every job, and to find room for one that is left out.
_TO_TIDY, _TO_FIND_ROOM = 20, 60
_MOST_JOBS_COUNTED = 100
_NEAR_TEAMS = 15  # In a bigger fleet, the search keeps to the routes around the caller while it can.


class Fit(NamedTuple):
    """A way to take the job."""

    tours: Tours
    added_seconds: int
    in_jobs: float  # the same, in jobs of that day with their drives. It is 0 if there are none yet.


class _Sketch(NamedTuple):
    tours: Tours
    moved: list[int]  # the jobs that found no room in their windows, and take it up elsewhere
    crowded: Mask  # [window, team]: the team is wanted then for such a job


class _Packed(NamedTuple):
    plain: Instance
    wide: Instance  # with margins


class BookedDay:
    """Sketches a day's appointments and the priority jobs that it must expect, with margins for overruns.

    Its jobs are those, then the caller's once for each window, then any that wait. The `expected` jobs will probably
    be done on this day too. They hold no room, but the caller may share a drive with them. A first that is not
    promised on this day has ended as `ends` says.
    """

    def __init__(
        self,
        outlook: Outlook,
        day: date,
        promised: Sequence[ComingJob],
        expected: Sequence[ComingJob],
        customer: int,
        windows: Sequence[Interval],
        effort: float,
        ends: Ends,
    ) -> None:
        self._outlook, self._day, self._windows, self._effort = outlook, day, windows, effort
        self._expected, self._ends = expected, ends
        reserve = usual_priority_jobs(outlook, day)
        self._coming = [*promised, *reserve, *[ComingJob(customer, day, is_fixed=True)] * len(windows)]
        self._problem = outlook.on(day, self._coming).problem
        jobs, taken = self._problem.customers, len(promised) + len(reserve)
        self._promised = {job.customer for job in promised}
        linked = tuple(self._linked(job, coming.customer) for job, coming in zip(jobs, promised, strict=False))
        self._jobs = (
            *_as_promised(replace(self._problem.only(range(len(promised))), customers=linked)),
            *(_bare(job, priority=True) for job in jobs[len(promised) : taken]),
            *(self._linked(with_windows(_bare(jobs[-1]), [window]), customer) for window in windows),
        )
        self._too_soon = {
            it.customer for it, a, b in zip(promised, linked, self._jobs, strict=False) if a.not_before > b.not_before
        }
        nodes = len(self._problem.depots) + np.arange(len(jobs))
        self._reserve, self._callers = nodes[len(promised) : taken], nodes[taken:]
        self._packs: dict[tuple[ComingJob, ...], _Packed] = {}
        self._shifts = sum(team.end - team.start for team in self._problem.teams if team.available)

    @cached_property
    def share_taken(self) -> float:
        """How much of the shifts the promises take, with their drives."""
        if not self._shifts:
            return 0
        real = _without(self._sketch.tours, *self._reserve.tolist())
        return new_routes(self._packed().plain, real).duration.sum() / self._shifts

    @cached_property
    def kept(self) -> set[int]:
        """The promised jobs that hold, by their numbers in the outlook."""
        if not self._shifts:
            return set()
        held = set(_served(self._sketch.tours)).difference(self._sketch.moved)
        jobs = {job.customer for node, job in enumerate(self._coming, len(self._problem.depots)) if node in held}
        return jobs & self._promised - self._too_soon

    def fit(self, window: int) -> Fit | None:
        """Finds a way to start the job in one of the windows, at no cost to what is promised."""
        if not self._shifts or self._jobs[window - len(self._windows)].not_before > self._windows[window][1]:
            return None
        job, tours = int(self._callers[window]), self._sketch.tours
        instance = _any_time(self._packed().wide, self._sketch.moved)
        allowed = instance.jobs.allowed.copy()
        allowed[list(parts_of(instance, job))] &= able_alone(instance)[job] & ~self._sketch.crowded[window]
        if not allowed[job].any():
            return None
        instance = instance._replace(jobs=instance.jobs._replace(allowed=allowed))
        found = with_inserted(instance, tours, [job])
        if _left_out([job], found):
            found = self._searched(instance, tours, [job], _NEAR_TEAMS)
        if _left_out([job, *_served(tours)], found):
            return None
        return self._priced(instance, found, job)

    def left_waiting(self, waiting: Sequence[ComingJob], fit: Fit | None = None) -> list[ComingJob]:
        """Fills the day with these jobs, in their order, and gives those that find no room."""
        if not (self._shifts and waiting):
            return list(waiting)
        served = set(_served(self._filled(fit.tours if fit else self._sketch.tours, waiting)[1]))
        served &= set(range(self._callers[-1] + 1, self._callers[-1] + 1 + len(self._worth_trying(waiting))))
        return [job for node, job in enumerate(waiting, self._callers[-1] + 1) if node not in served]

    def _linked(self, job: Customer, customer: int) -> Customer:
        """The job after its first, if this day has both and they can be in order, or else after the time in `ends`."""
        outlook, own = self._outlook, self._outlook.today.problem.customers[customer]
        if not (own.after or own.not_before):
            return job
        is_here = outlook.firsts.get(customer) in self._promised and outlook.may_be_ready(customer, self._day)
        if is_here and outlook.ready(customer, self._day, outlook.soonest_ends) <= job.latest:
            return replace(job, after=own.after, gap=own.gap, not_before=0)
        return replace(job, after="", not_before=min(outlook.ready(customer, self._day, self._ends), NEVER - 1))

    def _worth_trying(self, waiting: Sequence[ComingJob]) -> tuple[ComingJob, ...]:
        """No more are tried than could fill the shifts twice, so that a long backlog costs no time."""
        work = np.cumsum([self._outlook.job(job).service for job in waiting])
        return tuple(waiting[: 1 + int(work.searchsorted(2 * self._shifts))])

    def _filled(self, tours: Tours, waiting: Sequence[ComingJob]) -> tuple[Instance, Tours]:
        """Adds those of the jobs that fit, in their order. Gives the routes, and their day without margins."""
        plain, wide = self._packed(tried := self._worth_trying(waiting))
        nodes = self._callers[-1] + 1 + np.arange(len(tried))
        # These jobs come in before the other parts of the joint ones.
        tours = [[node + len(tried) * int(node > self._callers[-1]) for node in tour] for tour in tours]
        return plain, with_inserted(_any_time(wide, self._sketch.moved), tours, nodes)

    @cached_property
    def _sketch(self) -> _Sketch:
        plain, wide = self._packed()
        able = able_alone(plain)
        jobs = [job for job in repair_order(wide).tolist() if job not in self._callers and able[job].any()]
        linked = is_linked(plain)
        jobs = [job for job in jobs if not linked[job] or fits_alone(plain, job)]
        tours = with_inserted(wide, None, sorted(jobs, key=lambda job: wide.jobs.latest[job]))
        left_out = _left_out(jobs, tours)
        tours = self._searched(wide, tours, left_out, len(tours) if left_out else _NEAR_TEAMS)
        moved = _left_out(jobs, tours := with_inserted(wide, tours, jobs))
        tours = with_inserted(_any_time(wide, moved), tours, moved)
        opens, closes = plain.jobs.earliest[moved], np.maximum(plain.jobs.latest, plain.jobs.earliest + 1)[moved]
        is_nowhere = np.isin(moved, _left_out(moved, tours))
        rivals = np.array([is_nowhere | ((opens < last) & (first < closes)) for first, last in self._windows])
        return _Sketch(tours, moved, rivals @ able[moved])

    def _packed(self, waiting: tuple[ComingJob, ...] = ()) -> _Packed:
        if waiting not in self._packs:
            problem, jobs = self._problem, self._jobs
            if waiting:
                own = zip(self._outlook.on(self._day, waiting).problem.customers, waiting, strict=True)
                ready = ((job, self._outlook.ready(it.customer, self._day, self._ends)) for job, it in own)
                jobs += tuple(_by_deadline(job, min(time, NEVER - 1)) for job, time in ready)
                roads = self._outlook.today.problem.only([job.customer for job in (*self._coming, *waiting)])
                problem = replace(problem, travel=roads.travel)
            plain = pack(replace(problem, customers=jobs, appointments_first=False)).instance
            nodes = np.arange(len(plain.travel))
            is_typical = (nodes >= plain.first_job) & (nodes <= self._callers[0])
            wide = with_margins(
                plain, self._outlook.today.settings, is_typical, ~np.isin(leads_of(plain, nodes), self._callers)
            )
            self._packs[waiting] = _Packed(plain, wide)
        return self._packs[waiting]

    def _searched(self, instance: Instance, tours: Tours, left_out: list[int], most_teams: int) -> Tours:
        """Searches for better routes around the caller, with room for the jobs that are left out."""
        to_caller = instance.travel_into[self._callers[0]]
        nearness = np.array(
            [to_caller[[start, *tour]].min() for start, tour in zip(instance.teams.start_node, tours, strict=True)]
        )
        teams = np.sort(np.lexsort((nearness, ~instance.jobs.allowed[self._callers[0]]))[:most_teams])
        near, teams = _held_beyond(instance, tours, teams, left_out)
        jobs = [*_all_parts(instance, left_out), *(job for team in teams for job in tours[team])]
        if len(jobs) < 2:
            return tours
        part, found = Subproblem(near, teams, np.array(sorted(jobs))), list(tours)
        iterations = max(_TO_TIDY * len(jobs), _TO_FIND_ROOM * min(len(jobs), _MOST_JOBS_COUNTED) * bool(left_out))
        params = SearchParams(int(self._effort * iterations), 0, warm_start=True, most_rounds=1)
        part.write_back(improve(part.instance, part.read(tours), params, Budget()), found)
        return found if near is instance or fits(instance, found) else tours

    def _priced(self, instance: Instance, tours: Tours, job: int) -> Fit:
        """Finds the job's least detour among the real jobs, since nobody knows where the others will be."""
        real = _without(tours, *self._reserve.tolist())
        others = without(instance, real, [job])
        cheapest, plain = with_inserted(instance, others, [job]), self._packed().plain
        real = real if cheapest == others else cheapest
        added = _detour(plain, real, job)
        if self._expected:
            added = min(added, _detour(*self._filled(real, self._expected), job))
        return Fit(tours, added, added * len(_served(others)) / max(1, new_routes(plain, others).duration.sum()))


def _held_beyond(instance: Instance, tours: Tours, teams: Ints, left_out: list[int]) -> tuple[Instance, Ints]:
    """Adds the teams that are linked to the jobs left out. Links that reach any other team keep their times."""
    if not has_links(instance) or len(teams) == len(tours):
        return instance, teams
    if not fits(instance, tours):
        return instance, np.arange(len(tours))
    group, team_of = link_groups(instance), new_routes(instance, tours).team_of
    served = np.array(_served(tours), np.int64)
    teams = np.union1d(teams, team_of[served[np.isin(group[served], group[left_out])]])
    beyond = served[~np.isin(team_of[served], teams)]
    return with_links_held(instance, tours, is_linked(instance) & np.isin(group, group[beyond])), teams


def _detour(instance: Instance, tours: Tours, job: int) -> int:
    before, after = (new_routes(instance, plan).duration.sum() for plan in (without(instance, tours, [job]), tours))
    return max(0, int(after - before - instance.jobs.service[_all_parts(instance, [job])].sum()))


def _all_parts(instance: Instance, leads: Sequence[int]) -> list[int]:
    return [part for lead in leads for part in parts_of(instance, lead)]


def _without(tours: Tours, *jobs: int) -> Tours:
    gone = set(jobs)
    return [[node for node in tour if node not in gone] for tour in tours]


def _as_promised(problem: Problem) -> list[Customer]:
    """The jobs with windows that keep their deadlines and their gaps, where a team could keep those at all."""
    jobs = [replace(job, deadline=NEVER, due_today=False, important=False) for job in problem.customers]
    in_time = [
        job if job.windows or due == NEVER else replace(job, latest=min(job.latest, due - job.service))
        for job, due in zip(jobs, (job.deadline for job in problem.customers), strict=True)
    ]
    jobs = [replace(job, not_before=0) if job.not_before else job for job in jobs]
    if in_time == jobs:
        return jobs
    able = able_alone(pack(replace(problem, customers=tuple(in_time))).instance)[len(problem.depots) :][: len(jobs)]
    return [
        it if can.any() and it.earliest <= it.latest else job for job, it, can in zip(jobs, in_time, able, strict=True)
    ]


def _bare(job: Customer, priority: bool = False) -> Customer:
    """The job with no times of its own."""
    return Customer(
        job.id,
        job.service,
        priority,
        skills=job.skills,
        load=job.load,
        depot=job.depot,
        team=job.team,
        locked=job.locked,
        teams_needed=job.teams_needed,
    )


def _by_deadline(job: Customer, ready: int) -> Customer:
    """The job with its deadline as a window, unless it has windows of its own."""
    latest = job.latest if job.has_window or job.deadline == NEVER else job.deadline - job.service
    return replace(_bare(job), earliest=job.earliest, latest=latest, windows=job.windows, not_before=ready)


def _any_time(instance: Instance, jobs: list[int]) -> Instance:
    """The same day, in which these jobs have no windows."""
    earliest, latest, gaps = instance.jobs.earliest.copy(), instance.jobs.latest.copy(), instance.jobs.gaps.copy()
    jobs, promises = _all_parts(instance, jobs), instance.jobs.promises.copy()
    earliest[jobs], latest[jobs], gaps[jobs] = 0, NEVER - 1, 0
    promises[:, OPENS], promises[:, CLOSES] = earliest, latest
    own = instance.jobs._replace(earliest=earliest, latest=latest, gaps=gaps, promises=promises)
    return instance._replace(jobs=own)


def _served(tours: Tours) -> list[int]:
    return [job for tour in tours for job in tour]


def _left_out(jobs: Sequence[int], tours: Tours) -> list[int]:
    served = set(_served(tours))
    return [job for job in jobs if job not in served]
