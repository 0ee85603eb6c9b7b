"""Anneals patches of a few neighbouring routes, each from hot to cold.

One long cooling must get every corner of the day right at once. Many short ones keep each corner's best.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import RngState, new_rng
from mdvrp_xl.solver.core.instance import Instance, Tours, job_nodes
from mdvrp_xl.solver.core.routes import UNSERVED, new_routes, tours_of
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.search.annealer import Annealer, PenaltyManager

_ROUTES, _MOST_JOBS, _ITERATIONS_PER_JOB = (4, 5), 60, 200
_MOST_UNSERVED = 20
_USUAL_ROUND = 0.1  # seconds


class _AnnealedPatch(NamedTuple):
    change: tuple[int, ...]  # in each term of the objective; negative for a gain
    patch: Subproblem
    before: Tours
    after: Tours


def intensify(
    instance: Instance, tours: Tours, iterations: int, rng: np.random.Generator, budget: Budget, chains: int = 1
) -> Iterator[tuple[float, Tours]]:
    """Improves a plan in rounds, in which every chain takes one patch. It yields the progress and the plan.

    No plan is worse than the last. A time limit takes the place of `iterations`.
    """
    manager = PenaltyManager.for_plan(instance, tours)

    def anneal(task: tuple[Subproblem, RngState, int], own_budget: Budget) -> _AnnealedPatch:
        patch, own_rng, steps = task
        before = patch.read(tours)
        annealer = Annealer(patch.instance, before, manager.for_teams(patch.teams), own_rng)
        first = annealer.best
        annealer.run((0, 1), steps, own_budget)
        change = tuple(now - then for now, then in zip(annealer.best, first, strict=True))
        return _AnnealedPatch(change, patch, before, tours_of(annealer.state.best_paths))

    allotted, done, last_round = budget.left(), 0, _USUAL_ROUND
    while any(tours) and (left := budget.left()) > 0 and (budget.limited or iterations - done >= chains):
        patches = [_draw_patch(instance, tours, rng) for _ in range(chains)]
        steps = _ITERATIONS_PER_JOB * sum(len(patch.jobs) for patch in patches) // chains  # so that no chain waits
        steps = steps if budget.limited else min(steps, (iterations - done) // chains)
        tasks = [(patch, new_rng(int(rng.integers(1 << 62))), steps) for patch in patches]
        pace = budget if left < last_round else replace(budget, deadline=np.inf)  # The last round goes by the clock.
        tours, done = _merge(pace.each(anneal, tasks), tours), done + steps * chains
        last_round = left - budget.left() if budget.limited else 0
        yield 1 - budget.left() / allotted if budget.limited else done / iterations, tours


def _merge(results: list[_AnnealedPatch], tours: Tours) -> Tours:
    """Puts the patches into the plan: the greatest gain first, then each that changes other teams and jobs."""
    merged = list(tours)
    taken_teams: set[int] = set()
    taken_jobs: set[int] = set()
    for change, patch, before, after in sorted(results, key=lambda result: result.change):
        changed = [own for own, tour in enumerate(after) if tour != before[own]]
        routes = {int(patch.teams[own]): patch.nodes[after[own]].tolist() for own in changed}
        jobs = {job for route in routes.values() for job in route}
        if change < (0,) * len(change) and taken_teams.isdisjoint(routes) and taken_jobs.isdisjoint(jobs):
            taken_teams.update(routes)
            taken_jobs.update(jobs)
            for team, route in routes.items():
                merged[team] = route
    return merged


def _draw_patch(instance: Instance, tours: Tours, rng: np.random.Generator) -> Subproblem:
    """The routes around a job, an idle team from each depot, and the unserved jobs nearest to those routes."""
    jobs, team_of = job_nodes(instance), new_routes(instance, tours).team_of
    served, unserved = jobs[team_of[jobs] != UNSERVED], jobs[team_of[jobs] == UNSERVED]
    centre = rng.choice(served)
    far = (instance.travel[centre, served] + instance.travel_into[centre, served]) * rng.uniform(1, 1.5, len(served))
    teams = list(dict.fromkeys(team_of[served[far.argsort()]].tolist()))[: rng.choice(_ROUTES)]
    while len(teams) > 2 and sum(len(tours[team]) for team in teams) > _MOST_JOBS:
        teams.pop()
    idle = {instance.teams.depot[team]: team for team in rng.permutation(len(tours)) if not tours[team]}
    own = np.concatenate([tours[team] for team in teams])
    reach = instance.travel[np.ix_(own, unserved)].min(axis=0) + instance.jobs.service[unserved]
    offered = unserved[reach.argsort(kind="stable")[:_MOST_UNSERVED]]
    return Subproblem(instance, np.array([*teams, *idle.values()]), np.r_[own, offered])
