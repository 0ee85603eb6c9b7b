"""Where a job fits, and the repair that offers every unserved job a place."""

from collections.abc import Sequence

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.compiled import compiled, inlined, inner
from mdvrp_xl.solver.core.instance import MOVED, Instance, Tours, has_links, lead_nodes, leads_of
from mdvrp_xl.solver.core.routes import (
    ARRIVE_BY,
    LEAVE,
    NO_FIT,
    NOWHERE,
    UNSERVED,
    Routes,
    clocks_at,
    detour,
    insert,
    is_move,
    may_take,
    new_routes,
    tours_of,
    update_route,
)
from mdvrp_xl.solver.core.timetable import settled
from mdvrp_xl.solver.core.timing.exact import fits_between, overtime_of_sum


def repair_order(instance: Instance, urgent_first: bool = True) -> Ints:
    """The order in which unserved jobs are offered a place. Short ones go first among equals, since more fit."""
    jobs = lead_nodes(instance)
    work = np.bincount(leads_of(instance, np.arange(len(instance.travel))), instance.jobs.service)
    return jobs[np.lexsort((work[jobs], -instance.jobs.weight[jobs] * urgent_first))]


def with_inserted(instance: Instance, tours: Tours | None, jobs: Sequence[int] | Ints) -> Tours:
    """The tours with those of the jobs that fit, offered in this order. The others keep their places.

    A follower brings its unserved firsts along.
    """
    if has_links(instance):
        found = settled(instance, tours, leads_of(instance, np.array(jobs, np.int64)).tolist())
        return tours_of(found.routes if found else new_routes(instance, tours))
    repair(instance, routes := new_routes(instance, tours), np.array(jobs, np.int64))
    return tours_of(routes)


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
