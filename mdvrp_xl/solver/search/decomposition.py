"""Searches a big instance in subproblems of neighbouring routes, drawn anew in each round.

A subproblem's matrix fits the processor's cache, and subproblems can be searched side by side.
"""

import math
from functools import partial

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import SEARCH_STREAM, new_rng
from mdvrp_xl.solver.core.instance import Instance, Tours, has_links, job_nodes
from mdvrp_xl.solver.core.links import fits, is_linked, link_groups, with_links_held
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.core.routes import UNSERVED, new_routes, tours_of
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.search.annealer import SAVE_TIME_FROM, Annealer, PenaltyManager
from mdvrp_xl.solver.search.state import MOST_TEAMS
from mdvrp_xl.solver.three_stage.repair import make_feasible

_JOBS_IN_SUBPROBLEM = 250
_SHORTEST_RUN = 0.06  # seconds; in less, setting up a subproblem would take the search's time


def subproblem_count(tours: Tours) -> int:
    by_jobs = min(round(sum(map(len, tours)) / _JOBS_IN_SUBPROBLEM), len(tours) // 4)
    return max(1, by_jobs, math.ceil(len(tours) / MOST_TEAMS))


def decompose(instance: Instance, tours: Tours, rng: np.random.Generator) -> list[Subproblem]:
    """Splits a plan into groups of neighbouring routes.

    Each route stands where one of its jobs is. An unserved job goes with the nearest route that may take it.
    """
    picks = zip(tours, rng.random(len(tours)), instance.teams.start_node, strict=True)
    spots = np.array([tour[int(draw * len(tour))] if tour else start for tour, draw, start in picks])
    between = instance.travel[np.ix_(spots, spots)].astype(float)
    groups = _bisect(between + between.T, rng.permutation(len(tours)), subproblem_count(tours), rng)
    jobs, team_of = job_nodes(instance), new_routes(instance, tours).team_of
    unserved = jobs[team_of[jobs] == UNSERVED]
    reach = np.where(instance.jobs.allowed[unserved], instance.travel_into[np.ix_(unserved, spots)], np.inf)
    team_of[unserved] = (reach * rng.uniform(1, 1.5, reach.shape)).argmin(axis=1)
    if has_links(instance):
        instance = _held_between(instance, tours, team_of, groups)
    subproblems = [Subproblem(instance, teams, np.flatnonzero(np.isin(team_of, teams))) for teams in groups]
    return [subproblem for subproblem in subproblems if len(subproblem.jobs)]


def _held_between(instance: Instance, tours: Tours, team_of: Ints, groups: list[Ints]) -> Instance:
    """Sends each unserved linked job to a team of its group, and holds the links that then run between subproblems."""
    linked, group, side = np.flatnonzero(is_linked(instance)), link_groups(instance), np.zeros(len(tours), np.int64)
    for number, teams in enumerate(groups):
        side[teams] = number
    unserved = np.setdiff1d(linked, [job for tour in tours for job in tour])
    team_of[unserved] = team_of[group[unserved]]
    split = group[linked[side[team_of[linked]] != side[team_of[group[linked]]]]]
    return with_links_held(instance, tours, np.isin(group, split))


def _bisect(between: np.ndarray, teams: Ints, count: int, rng: np.random.Generator) -> list[Ints]:
    """Splits the teams into so many groups, by cutting across the line from a random route to a far one."""
    if count == 1:
        return [teams]
    one = rng.choice(teams)
    far = teams[(between[one, teams] * rng.uniform(0.6, 1, len(teams))).argmax()]
    in_line = teams[np.argsort(between[one, teams] - between[far, teams], kind="stable")]
    half = count // 2
    near_side, far_side = np.split(in_line, [len(teams) * half // count])
    return _bisect(between, near_side, half, rng) + _bisect(between, far_side, count - half, rng)


class Decomposition:
    rounds = 60

    def __init__(self, instance: Instance, tours: Tours, seed: int, threads: int) -> None:
        self.instance, self.tours, self.manager = instance, list(tours), PenaltyManager.for_plan(instance, tours)
        self._best, self._rng = tours, np.random.default_rng([seed, SEARCH_STREAM])
        self.shortest_round = _SHORTEST_RUN * math.ceil(subproblem_count(tours) / threads)

    def round(self, span: tuple[float, float], iterations: int, budget: Budget) -> Tours:
        """Searches each subproblem once, and returns the best plan so far."""
        if span[0] >= SAVE_TIME_FROM:
            self.tours = list(self._best)
        subproblems = decompose(self.instance, self.tours, self._rng)
        key = int(self._rng.integers(1 << 62))

        def search(subproblem: Subproblem, own_budget: Budget) -> Annealer:
            rng = new_rng(key, int(subproblem.teams[0]))
            manager = self.manager.for_teams(subproblem.teams)
            annealer = Annealer(subproblem.instance, subproblem.read(self.tours), manager, rng)
            annealer.run(span, iterations // len(subproblems), own_budget)
            return annealer

        annealers = budget.each(search, subproblems)
        bests = list(self.tours)
        for subproblem, annealer in zip(subproblems, annealers, strict=True):
            current, best = tours_of(annealer.routes), tours_of(annealer.state.best_paths)
            subproblem.write_back(current, self.tours)
            if not annealer.has_feasible_plan:  # past the round's time too, or one lost priority would spoil it
                best = make_feasible(subproblem.instance, current, Budget())
            subproblem.write_back(best, bests)
        parts = [(part.teams, annealer.manager) for part, annealer in zip(subproblems, annealers, strict=True)]
        self.manager = self.manager.merged(parts)
        if has_links(self.instance):  # Only a plan that fits has times at which its links can be held.
            self.tours = list(bests if fits(self.instance, bests) else self._best)
        self._best = min(self._best, bests, key=partial(objective, self.instance))
        return self._best
