"""Inserting and removing jobs, where a job fits, and the repair that offers every unserved job a place."""

from collections.abc import Sequence

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.compiled import ONE, compiled, inlined, inner, unsigned
from mdvrp_xl.solver.core.instance import MOVED, Instance, Tours, job_nodes
from mdvrp_xl.solver.core.routes import (
    ARRIVE_BY,
    LEAVE,
    UNSERVED,
    Routes,
    clocks_at,
    is_move,
    new_routes,
    tours_of,
    update_route,
)
from mdvrp_xl.solver.core.timing import fits_between, overtime_of_sum

NOWHERE = -ONE
NO_FIT = 1 << 62


def repair_order(instance: Instance, urgent_first: bool = True) -> Ints:
    """The order in which unserved jobs are offered a place. Short ones go first among equals, since more fit."""
    jobs = job_nodes(instance)
    return jobs[np.lexsort((instance.jobs.service[jobs], -instance.jobs.weight[jobs] * urgent_first))]


def with_inserted(instance: Instance, tours: Tours | None, jobs: Sequence[int] | Ints) -> Tours:
    """The tours with those of the jobs that fit, offered in this order. The others keep their places."""
    repair(instance, routes := new_routes(instance, tours), np.array(jobs, np.int64))
    return tours_of(routes)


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


@inlined
def is_time_feasible(instance: Instance, routes: Routes, team: int, after: int, job: int) -> bool:
    """Whether the job fits there on a timed day, within `max_overtime`."""
    leave, by = clocks_at(routes, team, after, LEAVE), clocks_at(routes, team, after + 1, ARRIVE_BY)
    return fits_between(instance, team, leave, routes.path[team, after], job, routes.path[team, after + 1], by)


@inner
def cheapest_place(instance: Instance, routes: Routes, team: int, job: int) -> tuple[int, int]:
    """Finds the job's cheapest place in a route: the added cost and the position before, or NO_FIT and NOWHERE."""
    best, place = NEVER, NOWHERE
    if may_take(instance, routes, team, job):
        for after in range(routes.size[team] + 1):
            added = detour(instance, routes, team, after, job) + instance.jobs.service[job]
            if added >= best or overtime_of_sum(instance, team, routes.duration[team] + added) > 0:
                continue
            if not instance.timed or is_time_feasible(instance, routes, team, after, job):
                best, place = added, after
    return (NO_FIT if place == NOWHERE else best + MOVED * is_move(instance, job, team)), place


@inner
def cheapest_team(instance: Instance, routes: Routes, job: int, barred_depot: int) -> tuple[int, int, int]:
    """Finds the job's cheapest place outside one depot: the added cost, the team and the position."""
    best = NO_FIT, NOWHERE, NOWHERE
    for team in range(len(routes.size)):
        if instance.teams.depot[team] != barred_depot:
            added, place = cheapest_place(instance, routes, team, job)
            if added < best[0]:
                best = added, team, place
    return best


@compiled
def repair(instance: Instance, routes: Routes, order: Ints) -> int:
    """Inserts until nothing more fits, and tells how many did. One job can open the way to another."""
    inserted, before = 0, -1
    while inserted > before:
        before = inserted
        for job in order:
            if routes.team_of[job] == UNSERVED:
                _, team, place = cheapest_team(instance, routes, job, NOWHERE)
                if team != NOWHERE:
                    insert(routes, team, place, job)
                    update_route(instance, routes, team)
                    inserted += 1
    return inserted
