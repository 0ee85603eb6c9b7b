"""From a plan to its bound, and to a better plan where the bound's routes lead to one."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.model.notes import Proof
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import WEIGHT, Instance, Subproblem, Tours, job_nodes, tiers_of
from mdvrp_xl.solver.core.rng import PROOF_STREAM
from mdvrp_xl.solver.core.routes import objective
from mdvrp_xl.solver.proof.bound import ColumnGeneration
from mdvrp_xl.solver.proof.master import Floor, TeamRoute
from mdvrp_xl.solver.proof.relaxation import is_too_big, relax
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible

_SECONDS, _BOUND_SHARE = 45, 0.75
_ITERATIONS_PER_JOB, _LEAST_SHARE = 2_500, (0.1, 0.7)
_ROUNDS, _SEARCHES_AT_ONCE = 20, 2  # fixed, so that the plan does not depend on the machine


class Prover:
    def __init__(
        self, loosest: Instance, tours: Tours, kept_tiers: int, budget: Budget, on_progress: Callable[[float], None]
    ) -> None:
        """`loosest` allows every plan that the rules do. Later steps keep the plan's first `kept_tiers`."""
        self._loosest, self._tours, self._kept_tiers = loosest, tours, kept_tiers
        self._generation: ColumnGeneration | None = None
        self._budget = budget if budget.limited else replace(budget, deadline=time.perf_counter() + _SECONDS)
        self._is_limited = budget.limited
        allotted = max(self._budget.left(), 1e-9)
        self._report = lambda: on_progress(1 - self._budget.left() / allotted)

    def prove(self) -> Proof:
        instance, tours = self._loosest, self._tours
        jobs, served = len(job_nodes(instance)), sum(map(len, tours))
        if served == jobs:
            return Proof(jobs)
        if is_too_big(instance):
            return Proof(None, too_big=True)
        if (relaxation := relax(instance)).reachable.sum() == served:
            return Proof(served)
        priced = [[job - instance.first_job for job in tour] for tour in tours]
        priced = [[job for job in tour if not relaxation.instant[job]] for tour in priced]
        groups = enumerate(relaxation.groups)
        plan = [TeamRoute(n, tuple(priced[team])) for n, group in groups for team in group.teams if priced[team]]
        self._generation = ColumnGeneration(relaxation, self._floors(), plan)
        self._generation.run(served, self._budget.share(_BOUND_SHARE), self._report)
        return Proof(self._generation.most_servable)

    def better_plan(self, instance: Instance, seed: int) -> Tours:
        """Searches again with the master's advice, until a plan meets the bound. Never worse."""
        best, budget = self._tours, self._budget
        if not self._generation or (most := self._generation.most_servable) is None:
            return best
        shares = np.zeros(len(job_nodes(instance))) + self._generation.relaxation.instant
        for share, column in self._generation.master.shares:
            np.add.at(shares, list(column.route), share)
        for done in range(_ROUNDS):
            if sum(map(len, best)) >= most or budget.spent():
                break
            rngs = [np.random.default_rng([seed, PROOF_STREAM, done, n]) for n in range(_SEARCHES_AT_ONCE)]
            # Without the user's limit they count iterations, so that the seed decides the plan.
            own = budget.share(1 / 2) if self._is_limited else replace(budget, deadline=np.inf)
            found = own.each(partial(_search_among, instance, best, shares), rngs)
            best = min(best, *found, key=lambda tours: objective(instance, tours)[WEIGHT])
            self._report()
        return best

    def _floors(self) -> list[Floor]:
        """What a plan must serve to be as good on the first terms. Once a tier can be bettered, later ones are free."""
        instance, floors = self._loosest, []
        jobs, served = job_nodes(instance), [job for tour in self._tours for job in tour]
        for members in tiers_of(instance).T[: self._kept_tiers].astype(bool):
            if count := int(members[served].sum()):
                floors.append(Floor(members[jobs], count))
            if count < members.sum():
                break
        return floors


def _search_among(instance: Instance, tours: Tours, shares: Floats, rng: np.random.Generator, budget: Budget) -> Tours:
    """Offers the search only the jobs that the master mostly serves: choosing those is what the search finds hard."""
    offered = job_nodes(instance)[shares > rng.uniform(*_LEAST_SHARE, len(shares))]
    if not len(offered):
        return tours
    part, found = Subproblem(instance, np.arange(len(tours)), offered), list(tours)
    start = make_feasible(part.instance, part.read([[job for job in tour if job in offered] for tour in tours]), budget)
    params = SearchParams(_ITERATIONS_PER_JOB * len(offered), int(rng.integers(1 << 31)))
    part.write_back(improve(part.instance, start, params, budget), found)
    return make_feasible(instance, found, budget)
