"""From a plan to its bound, and to a better plan where the bound's routes lead to one."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.model.notes import Proof
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import PROOF_STREAM
from mdvrp_xl.solver.core.instance import (
    DUE,
    IMPORTANT,
    REGULAR,
    TIERS,
    Instance,
    Tours,
    has_links,
    job_nodes,
    lead_nodes,
    tiers_of,
)
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.exact import is_small
from mdvrp_xl.solver.finish_early import FinishEarly
from mdvrp_xl.solver.least_overtime import Overtime
from mdvrp_xl.solver.overtime import EndSearch
from mdvrp_xl.solver.proof.bound import ColumnGeneration
from mdvrp_xl.solver.proof.master import Floor, TeamRoute
from mdvrp_xl.solver.proof.relaxation import is_too_big, relax
from mdvrp_xl.solver.run import ITERATIONS_PER_JOB, Step
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible

_SHARE, _SHARE_AFTER = 0.6, 0.1  # of the time up to the proof's end; of the proof's, for the search that follows
_SECONDS, _BOUND_SHARE = 45, 0.75
_ITERATIONS_PER_JOB, _LEAST_SHARE = 2_500, (0.1, 0.7)
_ROUNDS, _SEARCHES_AT_ONCE = 20, 2  # fixed, so that the plan does not depend on the machine


class Prove(Step):
    """Bounds how many customers the day can hold, and searches on with what the bound has shown."""

    parts = ("proof",)

    def applies(self) -> bool:
        return self.run.settings.wants_proof and not self.run.is_replan

    def share(self) -> float:
        return 0 if is_too_big(self.run.instance) else _SHARE

    def take(self, budget: Budget) -> None:
        self.run.solution = self.run.solution._replace(proof=self._proof(budget))
        self.run.lap = time.perf_counter()  # The proof's time belongs to no stage.

    def _proof(self, budget: Budget) -> Proof:
        run = self.run
        seeks_most = run.searches and not run.solution.is_priced
        if seeks_most and is_small(run.instance) and not (run.asap or run.allows_overtime):
            return Proof(sum(map(len, run.tours)))
        # Trimming overtime may still take off due jobs. A plan that meets more deadlines may miss any Important one.
        is_late = objective(run.instance, run.tours).deadlines_missed
        first_free = DUE if run.has_overtime else IMPORTANT if is_late else REGULAR
        loosest = Overtime(run.packed).loosest(run.tours)
        loosest, tours = _without_links(loosest, run.tours)
        prover = Prover(loosest, tours, TIERS.index(first_free), budget.share(1 - _SHARE_AFTER), self._report)
        proof = prover.prove()
        if seeks_most and not has_links(run.instance):
            better = prover.better_plan(run.instance, run.settings.seed)
            if better != run.tours or (budget.limited and not proof.too_big and not budget.spent()):
                self._search_on(better, budget)
        return proof

    def _search_on(self, start: Tours, budget: Budget) -> None:
        """Searches again in the time that is left. The old plan stays if it is better, as trimming can make it."""
        run, chains = self.run, budget.threads if budget.limited else 1
        before, run.tours = run.milestones.pop(), start
        params = SearchParams(ITERATIONS_PER_JOB["quick"] * run.jobs, run.settings.seed, chains, warm_start=True)
        run.search_with(params, budget)
        FinishEarly(run).take(budget)
        EndSearch(run).take(budget)
        if objective(run.instance, run.tours) > objective(run.instance, before.tours):
            run.instance, run.tours, run.milestones[-1] = before.packed.instance, before.tours, before

    def _report(self, done: float) -> None:
        self.run.status = Progress(_("Proving how many customers the day can hold"), done)


class Prover:
    """Works out the bound for a plan, and then looks for a plan that meets it."""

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
            best = min(best, *found, key=lambda tours: objective(instance, tours).missed)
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


def _without_links(instance: Instance, tours: Tours) -> tuple[Instance, Tours]:
    """An easier day, in which no job waits for another and any one team can do a joint job."""
    if not has_links(instance):
        return instance, tours
    unlinked = instance._replace(jobs=instance.jobs._replace(links=instance.jobs.links[:, :0]))
    easier = Subproblem(unlinked, np.arange(len(tours)), lead_nodes(instance))
    return easier.instance, easier.read(tours)


def _search_among(instance: Instance, tours: Tours, shares: Floats, rng: np.random.Generator, budget: Budget) -> Tours:
    """Offers the search only the jobs that the master mostly serves: choosing those is what the search finds hard."""
    offered = job_nodes(instance)[shares > rng.uniform(*_LEAST_SHARE, len(shares))]
    if not len(offered):
        return tours
    part = Subproblem(instance, np.arange(len(tours)), offered)
    start = make_feasible(part.instance, part.read(tours), budget)
    params = SearchParams(_ITERATIONS_PER_JOB * len(offered), int(rng.integers(1 << 31)))
    return make_feasible(instance, part.in_whole(improve(part.instance, start, params, budget)), budget)
