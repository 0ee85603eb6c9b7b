"""Stage 3, first half: Boundary Relocate (Algorithm 3 of the paper)."""

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.compiled import ONE, YES, compiled
from mdvrp_xl.solver.core.insertion import cheapest_team
from mdvrp_xl.solver.core.instance import MOVED, Instance
from mdvrp_xl.solver.core.routes import NO_FIT, UNSERVED, Routes, insert, is_move, remove, update_route
from mdvrp_xl.solver.core.two_opt import new_scratch, two_opt


def boundary_jobs(instance: Instance, routes: Routes, paper: PaperParameters) -> Ints:
    """The served jobs that another depot is about as near to (equation 20, with the absolute gap)."""
    jobs = np.flatnonzero(routes.team_of != UNSERVED)
    depots, assigned = np.unique(instance.teams.depot), instance.teams.depot[routes.team_of[jobs]]
    own = instance.travel[assigned, jobs]
    other = np.where(depots[:, None] == assigned, np.inf, instance.travel[np.ix_(depots, jobs)]).min(axis=0)
    return jobs[(other < paper.boundary_ratio * own) & (np.abs(own - other) > paper.boundary_gap)]


def relocate_boundary(
    instance: Instance, routes: Routes, paper: PaperParameters, rng: np.random.Generator, budget: Budget
) -> None:
    """Moves boundary jobs to other depots while that saves time.

    Only feasible gains are candidates, so the paper's test after each move always accepts.
    """
    scratch = new_scratch(routes)
    idle, gaining = 0, False
    for iteration in range(paper.relocate_iterations):
        if idle >= paper.relocate_patience or budget.spent():
            break
        if iteration % paper.relocate_refresh == 0:
            jobs, gaining = boundary_jobs(instance, routes, paper), True
        if gaining:  # otherwise nothing has changed since the last look
            changes = np.zeros(len(jobs), np.int64)
            _evaluate_moves(instance, routes, jobs, changes)
            shortlist = np.argsort(changes, kind="stable")[: min(paper.relocate_shortlist, (changes < 0).sum())]
            gaining = len(shortlist) > 0
        if gaining:
            _relocate(instance, routes, jobs[rng.choice(shortlist)], scratch)
        idle = 0 if gaining else idle + 1


@compiled
def _evaluate_moves(instance: Instance, routes: Routes, jobs: Ints, changes: Ints) -> None:
    for index in range(len(jobs)):
        job = jobs[index]
        team, position = routes.team_of[job], routes.position_of[job]
        before = routes.duration[team] + MOVED * is_move(instance, job, team)
        remove(routes, team, position, ONE)
        update_route(instance, routes, team)
        # A road that skips a stop can be longer, or closed.
        added = NO_FIT if routes.overtime[team] else cheapest_team(instance, routes, job, instance.teams.depot[team])[0]
        changes[index] = added - (before - routes.duration[team])
        insert(routes, team, position - 1, job)
        update_route(instance, routes, team)


@compiled
def _relocate(instance: Instance, routes: Routes, job: int, scratch: Ints) -> None:
    giver = routes.team_of[job]
    _, taker, place = cheapest_team(instance, routes, job, instance.teams.depot[giver])
    remove(routes, giver, routes.position_of[job], ONE)
    insert(routes, taker, place, job)
    for team in (giver, taker):
        update_route(instance, routes, team)
        two_opt(instance, routes, team, YES, scratch)
