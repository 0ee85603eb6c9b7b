"""Whether a plan with links fits, and at which times."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from mdvrp_xl.solver.core.crews import Placing, repair_linked
from mdvrp_xl.solver.core.instance import FIRST_JOB, LACKS, LEAD, NO_NODE, Instance, Tours
from mdvrp_xl.solver.core.routes import UNSERVED, Routes, new_routes
from mdvrp_xl.solver.core.timing.across_routes import Timetable
from mdvrp_xl.solver.core.timing.limits import with_own_limits

Tried = TypeVar("Tried")


class Settled(NamedTuple):
    routes: Routes
    times: Timetable


def settled(
    instance: Instance, tours: Tours | None, offered: Sequence[int] = (), max_overtime: int = 0
) -> Settled | None:
    """The routes with their times, and with those of the offered jobs that fit in. None if the tours do not fit."""
    routes = new_routes(instance := with_own_limits(instance), tours, max_overtime)
    if not _keeps_untimed_rules(instance, routes):
        return None
    placing = Placing.of(instance, routes)
    return (
        Settled(routes, placing.times)
        if repair_linked(instance, routes, placing, np.array(offered, np.int64))
        else None
    )


def fit_test(instance: Instance, tours: Tours) -> Callable[[], bool]:
    """`settled` for asking often about the same tours, while the instance's own limits change."""
    routes = new_routes(instance, tours)
    placing, is_allowed = Placing.of(instance, routes), _keeps_untimed_rules(instance, routes)
    draws = placing.times.rng.copy()

    def fits() -> bool:
        placing.times.rng[:] = draws
        return is_allowed and repair_linked(instance, routes, placing, np.zeros(0, np.int64))

    return fits


def most_that_fit(items: Sequence[Tried], fit: Callable[[list[Tried]], object]) -> list[Tried]:
    """Takes each item in turn that fits with those taken. It tries many at once, since most do."""
    taken: list[Tried] = []
    batches = [list(items)]
    while batches:
        if fit(taken + (batch := batches.pop())):
            taken += batch
        elif len(batch) > 1:
            batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]
    return taken


def _keeps_untimed_rules(instance: Instance, routes: Routes) -> bool:
    jobs, team_of, is_served = instance.jobs, routes.team_of, routes.team_of != UNSERVED
    served, linked = np.flatnonzero(is_served), np.flatnonzero(jobs.links[:, LEAD] != NO_NODE)
    too_much = (routes.load > instance.teams.capacity) | (routes.size > instance.teams.max_jobs)
    if (too_much & (routes.size > 0)).any() or not jobs.allowed[served, team_of[served]].all():
        return False
    leads, firsts = jobs.links[linked, LEAD], jobs.links[served, FIRST_JOB]
    lacks = np.full(len(team_of), -1)
    np.bitwise_and.at(lacks, leads, jobs.links[linked, LACKS + team_of[linked]] * is_served[linked])
    is_whole = (is_served[linked] == is_served[leads]).all() and is_served[firsts[firsts != NO_NODE]].all()
    return bool(is_whole and not lacks[leads].any())
