"""A plan in the making, with the sums that make a trial insertion cost one step."""

from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.plan import Score
from mdvrp_xl.solver.core.compiled import ONE, compiled, inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import BOUND, IN_WINDOW, MADE, MOVED, NO_TEAM, ON_TIME, Instance, Tours, as_score
from mdvrp_xl.solver.core.timing.exact import (
    OWED,
    RESTED,
    Clocks,
    end_clocks,
    latest_arrival,
    overtime_from,
    overtime_of_sum,
    start_clocks,
    visit,
)
from mdvrp_xl.solver.core.timing.limits import shift_lengths

UNSERVED = -1
NOWHERE = -ONE
NO_FIT = 1 << 62
LEAVE, ARRIVE_BY = range(2)  # the soonest departure from a position, and the latest arrival there
TeamPosition = tuple[int, int]


class Routes(NamedTuple):
    """Every team's route with its sums. A path is the start node at position 0, `size` jobs, then the end node."""

    path: Ints  # [team, position]
    size: Ints
    leg: Ints  # [team, position]: travel to the next position
    duration: Ints  # travel plus service
    load: Floats
    moved: Ints
    overtime: Ints
    clocks: Ints  # [team, position, LEAVE or ARRIVE_BY, OWED or RESTED]; timed days only
    team_of: Ints  # by node
    position_of: Ints
    max_overtime: int  # the overtime that an insertion may cause


class Paths(NamedTuple):
    """Routes without their sums."""

    path: Ints
    size: Ints

    @classmethod
    def of(cls, routes: Routes) -> "Paths":
        return cls(routes.path.copy(), routes.size.copy())


def new_routes(instance: Instance, tours: Tours | None = None, max_overtime: int = 0) -> Routes:
    teams, nodes = len(instance.teams.depot), len(instance.travel)
    longest_shift = shift_lengths(instance).max(initial=0) + max_overtime
    most_jobs = np.sort(instance.jobs.service[instance.first_job :]).cumsum().searchsorted(longest_shift, side="right")
    width = max([int(most_jobs), *map(len, tours or [])]) + 3  # the two ends, and one job on trial
    size, duration, moved, overtime = np.zeros((4, teams), np.int64)
    load = np.zeros(teams)
    path, leg = np.zeros((2, teams, width), np.int64)
    clocks = np.zeros((teams, width if instance.timed else 0, 2, 2), np.int64)
    team_of, position_of = np.full((2, nodes), UNSERVED, np.int64)
    path[:, 0] = instance.teams.start_node
    for team, tour in enumerate(tours or []):
        size[team] = len(tour)
        path[team, 1 : len(tour) + 1] = tour
    routes = Routes(path, size, leg, duration, load, moved, overtime, clocks, team_of, position_of, max_overtime)
    update_routes(instance, routes)
    return routes


def tours_of(routes: Routes | Paths) -> Tours:
    return [row[1 : size + 1] for row, size in zip(routes.path.tolist(), routes.size.tolist(), strict=True)]


def score(instance: Instance, routes: Routes) -> Score:
    """How good the routes are. A promise counts as kept only if it is bound."""
    jobs, is_served = instance.jobs, routes.team_of != UNSERVED
    missed = jobs.promises[:, MADE] ^ jobs.promises[:, BOUND] * is_served
    late, broken = (int(np.count_nonzero(missed & promise)) for promise in (ON_TIME, IN_WINDOW))
    cost = int(routes.moved.sum() * MOVED + routes.duration.sum() + jobs.wait_cost[~is_served].sum())
    return as_score((int(jobs.weight[~is_served].sum()), late, broken), cost)


@compiled
def update_routes(instance: Instance, routes: Routes) -> None:
    for node in range(len(routes.team_of)):
        routes.team_of[node] = UNSERVED
    for team in range(len(routes.size)):
        update_route(instance, routes, team)


@inlined
def is_move(instance: Instance, job: int, team: int) -> bool:
    planned_team = instance.jobs.planned_team[unsigned(job)]
    return planned_team != NO_TEAM and planned_team != team


@inner
def update_route(instance: Instance, routes: Routes, team: int) -> None:
    """Brings the sums up to date after a change to the team's path or size."""
    update_route_inline(instance, routes, team)


@inlined
def update_route_inline(instance: Instance, routes: Routes, team: int) -> None:
    """`update_route` for the search's hottest calls, where passing the arguments would take longer than the work."""
    row, size = unsigned(team), routes.size[team]
    routes.path[row, size + 1] = instance.teams.end_node[row]
    duration, load, moved = 0, 0.0, 0
    previous = unsigned(routes.path[row, 0])
    for position in range(1, size + 1):
        job = routes.path[row, unsigned(position)]
        node = unsigned(job)
        leg = instance.travel[previous, node]
        routes.leg[row, unsigned(position - 1)] = leg
        duration += leg + instance.jobs.service[node]
        load += instance.jobs.load[node]
        moved += is_move(instance, job, team)
        routes.team_of[node], routes.position_of[node] = team, position
        previous = node
    routes.leg[row, size] = instance.travel[previous, instance.teams.end_node[row]]
    duration += routes.leg[row, size]
    routes.duration[row], routes.load[row], routes.moved[row] = duration, load, moved
    if instance.timed:
        set_clocks(routes, team, 0, LEAVE, start_clocks(instance, team))
        set_clocks(routes, team, size + 1, ARRIVE_BY, end_clocks(instance, team, routes.max_overtime))
        overtime = _update_clocks(instance, routes, team, ONE, size)
    else:
        overtime = overtime_of_sum(instance, team, duration)
    routes.overtime[row] = overtime if size else 0


@inlined
def insert_and_update(instance: Instance, routes: Routes, team: int, after: int, job: int) -> None:
    """`insert` and `update_route` in one, without recounting the route. The sums must be up to date before."""
    row, node, size = unsigned(team), unsigned(job), routes.size[team] + 1
    for position in range(size, after, -1):
        source, target = unsigned(position), unsigned(position + 1)
        routes.path[row, target], routes.leg[row, target] = routes.path[row, source], routes.leg[row, source]
        routes.position_of[unsigned(routes.path[row, target])] += position < size
    there = instance.travel_into[node, unsigned(routes.path[row, after])]
    onward = instance.travel[node, unsigned(routes.path[row, after + 1])]
    routes.duration[row] += there + instance.jobs.service[node] + onward - routes.leg[row, after]
    routes.path[row, after + 1], routes.leg[row, after], routes.leg[row, after + 1] = job, there, onward
    routes.size[row], routes.team_of[node], routes.position_of[node] = size, team, after + 1
    routes.load[row] += instance.jobs.load[node]
    routes.moved[row] += is_move(instance, job, team)
    if instance.timed:
        for position in range(size, after, -1):
            set_clocks(routes, team, position + 1, ARRIVE_BY, clocks_at(routes, team, position, ARRIVE_BY))
        routes.overtime[row] = _update_clocks(instance, routes, team, after + 1, after + 1)
    else:
        routes.overtime[row] = overtime_of_sum(instance, team, routes.duration[row])


@inlined
def _update_clocks(instance: Instance, routes: Routes, team: int, first: int, last: int) -> int:
    """Brings the clocks up to date after a change from the first position to the last, and returns the overtime."""
    row, size, path = unsigned(team), routes.size[team], routes.path
    leave = clocks_at(routes, team, first - 1, LEAVE)
    for position in range(first, size + 1):
        leave = visit(instance, team, leave, path[row, unsigned(position - 1)], path[row, unsigned(position)])
        set_clocks(routes, team, position, LEAVE, leave)
    arrive_by = clocks_at(routes, team, last + 1, ARRIVE_BY)
    for position in range(last, 0, -1):
        at = unsigned(position)
        arrive_by = latest_arrival(instance, team, path[row, at], routes.leg[row, at], arrive_by)
        set_clocks(routes, team, position, ARRIVE_BY, arrive_by)
    return overtime_from(instance, team, leave, path[row, size])


@inlined
def set_clocks(routes: Routes, team: int, position: int, event: int, clocks: Clocks) -> None:
    row, at = unsigned(team), unsigned(position)
    routes.clocks[row, at, event, OWED], routes.clocks[row, at, event, RESTED] = clocks


@inlined
def clocks_at(routes: Routes, team: int, position: int, event: int) -> Clocks:
    row, at = unsigned(team), unsigned(position)
    return routes.clocks[row, at, event, OWED], routes.clocks[row, at, event, RESTED]


@inlined
def copy_route(source: Routes | Paths, target: Routes | Paths, team: int) -> None:
    """Copies a team's path, but not its sums: `update_route` must follow."""
    size = target.size[team] = source.size[team]
    for position in range(size + 1):
        target.path[unsigned(team), unsigned(position)] = source.path[unsigned(team), unsigned(position)]


@inlined
def back_up(routes: Routes, backup: Paths, is_changed: Mask, team: int) -> None:
    """Keeps a copy of the route before its first change."""
    if not is_changed[team]:
        is_changed[team] = True
        copy_route(routes, backup, team)


@inlined
def insert(routes: Routes, team: int, after: int, job: int) -> None:
    """Puts a job into a path, but not into its sums: `update_route` must follow."""
    for position in range(routes.size[team], after, -1):
        routes.path[team, position + 1] = routes.path[team, position]
    routes.path[team, after + 1] = job
    routes.size[team] += 1


@inlined
def remove(routes: Routes, team: int, first: int, count: int) -> None:
    """Takes jobs out of a path, but not out of its sums: `update_route` must follow."""
    for position in range(first, first + count):
        routes.team_of[routes.path[team, position]] = UNSERVED
    routes.size[team] -= count
    for position in range(first, routes.size[team] + 1):
        routes.path[team, position] = routes.path[team, position + count]


@inlined
def can_carry(instance: Instance, team: int, jobs: int, load: float) -> bool:
    """Whether so many jobs, with this load in all, are within the team's Max jobs and Capacity."""
    return jobs <= instance.teams.max_jobs[unsigned(team)] and load <= instance.teams.capacity[unsigned(team)]


@inlined
def may_take(instance: Instance, routes: Routes, team: int, job: int) -> bool:
    load = routes.load[team] + instance.jobs.load[job]
    return instance.jobs.allowed[job, team] and can_carry(instance, team, routes.size[team] + 1, load)


@inlined
def detour(instance: Instance, routes: Routes, team: int, after: int, job: int) -> int:
    row, at = unsigned(team), unsigned(after)
    previous, following = unsigned(routes.path[row, at]), unsigned(routes.path[row, unsigned(after + 1)])
    node = unsigned(job)
    return instance.travel_into[node, previous] + instance.travel[node, following] - routes.leg[row, at]
