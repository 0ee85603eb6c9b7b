"""Brings each ASAP job forward as far as the other priority jobs allow.

The start that is reached becomes the job's latest start, so that every later stage keeps it as it keeps any window.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import NO_TEAM, PRIORITY, Instance, PackedProblem, Subproblem, Tours, job_nodes
from mdvrp_xl.solver.core.routes import ARRIVE_BY, LEAVE, UNSERVED, new_routes
from mdvrp_xl.solver.exact import is_small, solve_exactly
from mdvrp_xl.solver.three_stage.repair import make_feasible

_SEARCHES_PER_JOB = 4  # a guess, by which a time limit is shared out

Search = Callable[[Instance, Tours, Budget], Tours]


def asap_jobs(packed: PackedProblem) -> list[int]:
    customers, depots = packed.problem.customers, len(packed.problem.depots)
    return [job for job in job_nodes(packed.instance).tolist() if customers[packed.nodes[job] - depots].asap]


def bring_forward(
    instance: Instance, tours: Tours, jobs: list[int], told: Tours | None, search: Search, budget: Budget
) -> tuple[Instance, Tours]:
    """The instance that holds these jobs to their starts, and a plan for it with as many priority jobs as `tours`.

    Jobs that are unserved stay so. `told` has the routes that a replan started from: their jobs choose first.
    """
    served = new_routes(instance, tours).team_of != UNSERVED
    jobs = [job for job in jobs if served[job]]
    if not jobs:
        return instance, tours
    planned, weight = instance.jobs.planned_team, instance.jobs.weight
    kept = served & (weight >= PRIORITY) & (planned != NO_TEAM) & (planned < len(tours))
    kept[jobs] = True
    # Counting twice, neither an ASAP job nor a promised one is traded for another priority job.
    instance = instance._replace(jobs=instance.jobs._replace(weight=weight + PRIORITY * kept), timed=True)
    place = {job: position for tour in told or [] for position, job in enumerate(tour)}
    jobs.sort(key=lambda job: (place.get(job, NEVER), _direct_start(instance, job), instance.jobs.service[job]))
    for done, job in enumerate(jobs):
        share = 1 / (_SEARCHES_PER_JOB * (len(jobs) - done))
        while sooner := next(_sooner_plans(instance, tours, job, search, budget, share), None):
            tours = sooner
        instance = _with_latest(instance, job, _start(instance, tours, job))
    return instance, tours


def _sooner_plans(
    instance: Instance, tours: Tours, job: int, search: Search, budget: Budget, share: float
) -> Iterator[Tours]:
    """Plans that start the job sooner and drop no priority job. The quick ways to find one come first."""
    start, direct = _start(instance, tours, job), _direct_start(instance, job)
    rest = [[other for other in tour if other != job] for tour in tours]

    def repaired(tight: Instance) -> Tours:
        return make_feasible(tight, rest, budget)

    def searched(tight: Instance) -> Tours:
        urgent = tight.jobs.weight >= PRIORITY
        part = Subproblem(tight, np.arange(len(tours)), np.flatnonzero(urgent))
        found = [[other for other in tour if urgent[other]] for tour in rest]
        own = make_feasible(part.instance, part.read(found), budget)
        part.write_back(search(part.instance, own, budget.share(share)), found)
        return make_feasible(tight, found, budget)

    attempts: list[tuple[Callable[[Instance], Tours], int]] = []
    if direct < start:
        attempts += [(repaired, direct), (repaired, (direct + start) // 2), (repaired, start - 1)]
    if is_small(instance):  # even if `direct` is reached: the way past another job may be quicker
        attempts.append((solve_exactly, start - 1))
    elif direct < start:
        attempts += [(searched, direct), (searched, start - 1)]
    missed = _missed(instance, tours)
    for attempt, latest in attempts:
        if budget.spent():
            return
        found = attempt(_with_latest(instance, job, latest))
        now = _missed(instance, found)
        if len(now) <= len(missed) and (now < 2 * PRIORITY).all():
            yield found


def _missed(instance: Instance, tours: Tours) -> np.ndarray:
    """The weights of the unserved priority jobs."""
    weight = instance.jobs.weight
    return weight[(new_routes(instance, tours).team_of == UNSERVED) & (weight >= PRIORITY)]


def _with_latest(instance: Instance, job: int, time: int) -> Instance:
    latest = instance.jobs.latest.copy()
    latest[job] = time
    return instance._replace(jobs=instance.jobs._replace(latest=latest))


def _start(instance: Instance, tours: Tours, job: int) -> int:
    """Before the break if the rest of the route allows that, or else after it."""
    routes = new_routes(instance, tours)
    clocks = routes.clocks[routes.team_of[job], routes.position_of[job]]
    starts = clocks[LEAVE] - instance.jobs.service[job]
    return int(starts[starts <= clocks[ARRIVE_BY]].min())


def _direct_start(instance: Instance, job: int) -> int:
    """When the nearest team could start, if it drove straight there and had nothing else to do."""
    teams = instance.teams
    arrivals = teams.start + instance.travel[teams.start_node, job]
    start = max(arrivals[instance.jobs.allowed[job]].min(), instance.jobs.earliest[job])
    return int(max([start, *(opens for closes, opens in instance.jobs.gaps[job].reshape(-1, 2) if closes < start)]))
