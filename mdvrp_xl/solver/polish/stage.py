"""Preferences and delay protection, from the settings to the improved routes."""

from collections.abc import Callable

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.model.settings import Protection, Settings
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import POLISH_STREAM, new_rng
from mdvrp_xl.solver.core.insertion import repair_order, with_inserted
from mdvrp_xl.solver.core.instance import Instance, Tours, has_links, job_nodes, with_weights
from mdvrp_xl.solver.core.links import fits, is_linked, with_links_held
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.promises import with_promises_bound
from mdvrp_xl.solver.core.routes import new_routes
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.core.timetable import settled
from mdvrp_xl.solver.core.timing.delays import NO_OTHERS, other_teams, with_own_windows_at_risk
from mdvrp_xl.solver.core.timing.limits import shift_lengths
from mdvrp_xl.solver.overtime import trim_overtime
from mdvrp_xl.solver.polish.anneal import WeightsAtCaution, anneal, route_costs
from mdvrp_xl.solver.polish.prices import OTHER_ORDER, PRICES, REAL_RISK, firm_cooling, weights_for
from mdvrp_xl.solver.polish.route_cost import SoftWeights
from mdvrp_xl.solver.run import PROTECTION_SHARE, Step, may_need_firm
from mdvrp_xl.solver.search.decomposition import decompose, subproblem_count

_PREFERENCES_SHARE = 0.2  # of the time
_FIRM_TRIAL_EFFORT, _FIRM_TRIAL_SHARE = 0.2, 0.3  # of firm's own effort; of the time that the plan has left over
_CHAINS = 2


class ApplyPreferences(Step):
    """Evens out workloads and brings priority visits forward. Jobs only change places, so no customer is lost."""

    parts = ("polish",)

    def applies(self) -> bool:
        return self.run.settings.even_workloads or self.run.settings.priority_early

    def share(self) -> float:
        return _PREFERENCES_SHARE

    def take(self, budget: Budget) -> None:
        run = self.run
        tours = Polisher(run.packed_now, run.settings).protect(run.tours, "none", run.iterations, budget)
        run.tours = _with_gaps_filled(run.instance, tours)
        trim_overtime(run)
        run.record("preferences")


class Protect(Step):
    """Rearranges the routes so that delays cost less."""

    parts = ("polish",)

    def applies(self) -> bool:
        return self.run.settings.protection != "none"

    def share(self) -> float:
        return self.run.protection_share

    def take(self, budget: Budget) -> None:
        run, polisher = self.run, Polisher(self.run.packed_now, self.run.settings, self.run.told)
        self._report(0)
        run.tours = polisher.protect(run.tours, run.settings.protection, run.iterations, budget, self._report)
        trim_overtime(run)
        run.record("protection")

    def _report(self, done: float) -> None:
        self.run.status = Progress(_("Protecting the plan against delays"), 0.95 - self.share() * (1 - done))


class TryFirmProtection(Step):
    """Finds roughly what firm protection would make of a day with promises, as one of the what-ifs."""

    parts = ("polish",)

    def applies(self) -> bool:
        run = self.run
        is_wanted = run.settings.what_ifs and not (run.is_replan or run.is_paper or run.settings.protection == "firm")
        return is_wanted and may_need_firm(run.packed.problem.customers)

    def take(self, budget: Budget) -> None:
        run, own = self.run, self.run.budget.share(_FIRM_TRIAL_SHARE)
        if not own.spent():
            polisher = Polisher(run.unprotected.packed, run.settings)
            tours = polisher.protect(run.tours, "firm", int(run.iterations * _FIRM_TRIAL_EFFORT), own)
            run.solution = run.solution._replace(firm=run.packed.plan(tours))


class Polisher:
    """Anneals a day's routes under the preferences and the cost of delays.

    `told` has the routes that a replan started from.
    """

    def __init__(self, packed: PackedProblem, settings: Settings, told: Tours | None = None) -> None:
        self._instance, self._settings, self._told = packed.instance, settings, told
        problem, depots = packed.problem, len(packed.problem.depots)
        self._jobs = [problem.customers[node - depots] if node >= depots else Customer("", 0) for node in packed.nodes]

    def protect(
        self,
        tours: Tours,
        level: Protection,
        iterations: int,
        budget: Budget,
        on_batch: Callable[[float], None] = lambda done: None,
    ) -> Tours:
        """Returns the routes at this level of protection. `on_batch` hears how far the work has come, from 0 to 1."""
        if level != "firm":
            return self._anneal(tours, level, iterations, budget, on_batch)
        share = PROTECTION_SHARE["light"] / PROTECTION_SHARE["firm"] if may_need_firm(self._jobs) else 1
        tours = self._anneal(tours, "light", iterations, budget.share(share), lambda done: on_batch(share * done))
        return self._anneal(tours, "firm", iterations, budget, lambda done: on_batch(share + (1 - share) * done))

    def _anneal(
        self, tours: Tours, level: Protection, iterations: int, budget: Budget, on_batch: Callable[[float], None]
    ) -> Tours:
        instance, seed, before, tours = self._held(tours), self._settings.seed, tours, list(tours)
        if subproblem_count(tours) > 1:
            parts, chains = decompose(instance, tours, np.random.default_rng([seed, POLISH_STREAM])), 1
        else:
            parts, chains = [Subproblem(instance, np.arange(len(tours)), job_nodes(instance))], _CHAINS
        prices, fair_share = PRICES[level], self._fair_share(tours)
        whole = prices.cooling._replace(moves=prices.cooling.moves * iterations // (len(parts) * chains))
        linked, others = is_linked(self._instance), self._other_teams(tours)
        weights = {
            part: weights_for(
                [self._jobs[n] for n in part.nodes],
                level,
                self._settings,
                fair_share,
                bool(self._told),
                linked[part.nodes],
                others[part.nodes] if len(others) else others,
            )
            for part in parts
        }
        coolings = dict.fromkeys(parts, whole)
        if level == "firm":
            risks = {part: _risk(part, tours, weights[part]) / prices.job for part in parts}
            parts = [part for part in parts if risks[part] >= REAL_RISK]
            coolings = {part: firm_cooling(whole, risks[part] / len(part.teams), instance.timed) for part in parts}

        tasks = [(part, chain) for part in parts for chain in range(chains)]
        done = [0.0] * len(tasks)

        def search(task: int, own_budget: Budget) -> tuple[float, Tours]:
            def report(progress: float) -> None:
                done[task] = progress
                on_batch(sum(done) / len(done))

            part, chain = tasks[task]
            rng = new_rng(seed, POLISH_STREAM, int(part.teams[0]), chain)
            return anneal(part.instance, part.read(tours), weights[part], coolings[part], rng, own_budget, report)

        found = budget.each(search, range(len(tasks)))
        for at, part in enumerate(parts):
            part.write_back(min(found[at * chains : (at + 1) * chains])[1], tours)
            if self._told and level != "none":
                _keep_told_order(part, weights[part](1), OTHER_ORDER * prices.job, tours, self._told)
        tours = tours if fits(self._instance, tours) else before
        # Among so many jobs that wait, some fit any gap. Only firm protection may keep one free.
        return _with_gaps_filled(self._instance, tours) if level == "light" and instance.jobs.wait_cost.any() else tours

    def _held(self, tours: Tours) -> Instance:
        """The day in which each route may change by itself, and keeps its promises and its links."""
        if not has_links(self._instance):
            return with_promises_bound(self._instance, tours)
        held = with_promises_bound(with_links_held(self._instance, tours), tours)
        return with_weights(with_own_windows_at_risk(held, self._instance), self._instance.jobs.weight)

    def _other_teams(self, tours: Tours) -> Floats:
        if not (has_links(self._instance) and (found := settled(self._instance, tours))):
            return NO_OTHERS
        return other_teams(self._instance, *found, (self._settings.job_spread / 100) ** 2)

    def _fair_share(self, tours: Tours) -> float:
        shifts = np.maximum(shift_lengths(self._instance), 0).sum()
        return float(new_routes(self._instance, tours).duration.sum() / max(1, shifts))


def _with_gaps_filled(instance: Instance, tours: Tours) -> Tours:
    """Inserts the jobs that the moves have made room for, and keeps the order of the rest."""
    found = with_inserted(bound := with_promises_bound(instance, tours), tours, repair_order(bound))
    return found if fits(instance, found) else tours


def _keep_told_order(part: Subproblem, soft: SoftWeights, margin: float, tours: Tours, told: Tours) -> None:
    """A team that keeps its jobs keeps their order, unless the new one is clearly safer."""
    kept = [old if set(old) == set(new) else new for old, new in zip(told, tours, strict=True)]
    before, after = (route_costs(part.instance, part.read(plan), soft) for plan in (kept, tours))
    for team in part.teams[before <= after + margin]:
        tours[team] = kept[team]


def _risk(part: Subproblem, tours: Tours, weights: WeightsAtCaution) -> float:
    """What priority jobs and appointments stand to lose on these routes."""
    careful, careless = (route_costs(part.instance, part.read(tours), weights(caution)).sum() for caution in (1, 0))
    return float(careful - careless)
