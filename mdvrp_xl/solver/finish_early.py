"""Chooses, among plans with the same jobs, moves and minutes, the one whose teams are back sooner."""

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.compiled import ONE, compiled, inlined, inner
from mdvrp_xl.solver.core.instance import MOVED, Instance, Tours
from mdvrp_xl.solver.core.links import with_links_held
from mdvrp_xl.solver.core.promises import with_promises_bound
from mdvrp_xl.solver.core.routes import (
    UNSERVED,
    Routes,
    can_carry,
    copy_route,
    detour,
    insert,
    is_move,
    new_routes,
    remove,
    tours_of,
    update_route,
)
from mdvrp_xl.solver.core.timing.exact import back_at, overtime_at, start_clocks, visit
from mdvrp_xl.solver.core.two_opt import reverse
from mdvrp_xl.solver.run import Step

_MOST_SWEEPS = 20


class FinishEarly(Step):
    """Brings the teams back sooner on a day with windows or breaks."""

    parts = ("finish_early",)

    def applies(self) -> bool:
        run = self.run
        # Holding jobs to their starts makes any day a timed one, and so may longer shifts.
        return not run.is_paper and (run.instance.timed or bool(run.asap) or run.allows_overtime)

    def take(self, budget: Budget) -> None:
        run = self.run
        if run.instance.timed and (sooner := finish_early(run.instance, run.tours, run.budget)) != run.tours:
            run.adopt(sooner)
            run.repair(run.tours)


def finish_early(instance: Instance, tours: Tours, budget: Budget) -> Tours:
    """Changes the plan until no team gets back sooner. It sweeps once even if the time is up."""
    instance = with_promises_bound(with_links_held(instance, tours), tours)
    routes, trial = new_routes(instance, tours), new_routes(instance, tours)
    for _ in range(_MOST_SWEEPS):
        if not _sweep(instance, routes, trial, np.zeros(len(tours), np.int64)) or budget.spent():
            break
    return tours_of(routes)


@compiled
def _sweep(instance: Instance, routes: Routes, trial: Routes, back: Ints) -> bool:
    """Tries each change that leaves the driving as long as it was. Only the paths of `trial` are used."""
    teams, changed = instance.teams, False
    for team in range(len(back)):
        back[team] = _cost_and_back(instance, trial, team)[1]
    for one in range(len(back)):
        changed |= _reverse_parts(instance, routes, trial, back, one)
        for two in range(one):
            if teams.start_node[one] == teams.start_node[two] and teams.end_node[one] == teams.end_node[two]:
                for source, target in ((one, two), (two, one)):
                    trial.size[target] = routes.size[source]
                    for position in range(1, routes.size[source] + 1):
                        trial.path[target, position] = routes.path[source, position]
                changed |= _keep_if_sooner(instance, routes, trial, back, one, two)
    for job in range(instance.first_job, len(instance.travel)):
        if routes.team_of[job] != UNSERVED:
            changed |= _relocate(instance, routes, trial, back, job)
    return changed


@inlined
def _reverse_parts(instance: Instance, routes: Routes, trial: Routes, back: Ints, team: int) -> bool:
    path, leg, travel, changed = routes.path[team], routes.leg[team], instance.travel, False
    for first in range(1, routes.size[team]):
        inside = 0  # what the legs between first and last take more when they are driven backwards
        for last in range(first + 1, routes.size[team] + 1):
            inside += travel[path[last], path[last - 1]] - leg[last - 1]
            ends = travel[path[first - 1], path[last]] + travel[path[first], path[last + 1]]
            if inside + ends == leg[first - 1] + leg[last]:
                reverse(trial.path[team], first, last)
                if _keep_if_sooner(instance, routes, trial, back, team, team):
                    changed = True
                    break
    return changed


@inlined
def _relocate(instance: Instance, routes: Routes, trial: Routes, back: Ints, job: int) -> bool:
    one, at = routes.team_of[job], routes.position_of[job]
    shortcut = instance.travel[routes.path[one, at - 1], routes.path[one, at + 1]]
    saved = routes.leg[one, at - 1] + routes.leg[one, at] - shortcut
    for two in range(len(back)):
        if routes.size[two] + 3 > routes.path.shape[1]:
            continue
        for after in range(routes.size[two] + 1):
            if not (one == two and at - 1 <= after <= at) and detour(instance, routes, two, after, job) == saved:
                remove(trial, one, at, ONE)
                insert(trial, two, after - (one == two and after > at), job)
                if _keep_if_sooner(instance, routes, trial, back, one, two):
                    return True
    return False


@inner
def _keep_if_sooner(instance: Instance, routes: Routes, trial: Routes, back: Ints, one: int, two: int) -> bool:
    """Takes over the two teams' trial routes if they cost the same and end sooner.

    The later of the two teams counts first. They may be the same. Afterwards `trial` is as `routes` again.
    """
    cost_one, back_one = _cost_and_back(instance, trial, one)
    cost_two, back_two = _cost_and_back(instance, trial, two)
    cost = (routes.moved[one] + routes.moved[two]) * MOVED + routes.duration[one] + routes.duration[two]
    before = max(back[one], back[two]), min(back[one], back[two])
    sooner = cost_one + cost_two == cost and (max(back_one, back_two), min(back_one, back_two)) < before
    if sooner:
        back[one], back[two] = back_one, back_two
    for team in (one, two):
        if sooner:
            copy_route(trial, routes, team)
            update_route(instance, routes, team)
        else:
            copy_route(routes, trial, team)
    return sooner


@inner
def _cost_and_back(instance: Instance, trial: Routes, team: int) -> tuple[int, int]:
    """The cost of a trial route, and when it ends: at 0 if it is empty, and NEVER if it breaks a rule."""
    jobs, teams, previous = instance.jobs, instance.teams, trial.path[team, 0]
    leave, cost, load = start_clocks(instance, team), 0, 0.0
    for position in range(1, trial.size[team] + 1):
        job = trial.path[team, position]
        if not jobs.allowed[job, team]:
            return 0, NEVER
        cost += instance.travel[previous, job] + jobs.service[job] + MOVED * is_move(instance, job, team)
        leave, load, previous = visit(instance, team, leave, previous, job), load + jobs.load[job], job
    cost += instance.travel[previous, teams.end_node[team]]
    if trial.size[team] == 0:
        return cost, 0
    back = back_at(instance, team, leave, previous)
    fits = overtime_at(instance, team, back) == 0 and can_carry(instance, team, trial.size[team], load)
    return cost, (back if fits else NEVER)
