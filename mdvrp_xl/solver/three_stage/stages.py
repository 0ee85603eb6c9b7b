"""The paper's method: zones, an ant colony for each depot, then moves and repair across depots."""

from dataclasses import dataclass, replace

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.chance import ANT_STREAM, BOUNDARY_STREAM, new_rng
from mdvrp_xl.solver.core.instance import Instance, Tours, has_links, job_nodes
from mdvrp_xl.solver.core.links import with_links_held
from mdvrp_xl.solver.core.packing import PackedProblem
from mdvrp_xl.solver.core.routes import new_routes, tours_of
from mdvrp_xl.solver.core.subproblem import Subproblem
from mdvrp_xl.solver.run import Step
from mdvrp_xl.solver.three_stage.boundary import relocate_boundary
from mdvrp_xl.solver.three_stage.colony import run_colony
from mdvrp_xl.solver.three_stage.repair import repair_across_depots
from mdvrp_xl.solver.three_stage.zones import Zoning, assign_depots, hybrid_zoning, nearest_zoning, territory_of

# Clustering cannot stop half way. This is a generous guess at its time for each pair of customers.
_CLUSTERING_SECONDS_PER_PAIR = 5e-8
_ANTS_SHARE = 0.8  # of the three stages' time
# Stage 4 gains more from a second than the ants do, so before it they get little time and, on big depots, few ants.
_SHARE_BEFORE_SEARCH, _ANT_STEPS_BEFORE_SEARCH = 0.04, 300_000


class RouteDepots(Step):
    """Makes the first plan, by the paper's three stages."""

    parts = ("three_stages",)

    def applies(self) -> bool:
        return not self.run.is_replan

    def take(self, budget: Budget) -> None:
        run, stages = self.run, ThreeStages(self.run.settings.paper, self.run.settings.seed)
        if run.searches:
            stages, budget = replace(stages, ant_steps=_ANT_STEPS_BEFORE_SEARCH), budget.share(_SHARE_BEFORE_SEARCH)
        unlinked = with_links_held(run.instance, run.tours)  # The paper has no links, so such jobs join in stage 3.
        run.tours = stages.route(unlinked, stages.assign(run.packed, run.budget), budget.share(_ANTS_SHARE))
        run.record("depot_routing")
        if has_links(run.instance):
            run.repair(run.tours)
        found = stages.exchange(with_links_held(run.instance, run.tours), run.tours, budget, run.budget)
        run.adopt(found)
        if has_links(run.instance):
            run.repair(run.tours)
        run.record("cross_depot")


@dataclass(frozen=True)
class ThreeStages:
    """The three stages, with the choices that the study varies."""

    parameters: PaperParameters
    seed: int
    zoning: Zoning = hybrid_zoning
    blind: bool = False  # see run_colony
    ant_steps: float = np.inf  # a bound on the work of one colony's iteration, which otherwise grows with the cube

    def assign(self, packed: PackedProblem, budget: Budget) -> Ints:
        """Stage 1: gives each job a depot, as its rank among the depots at work."""
        affordable = budget.left() > len(packed.instance.travel) ** 2 * _CLUSTERING_SECONDS_PER_PAIR
        return assign_depots(territory_of(packed), self.parameters, self.zoning if affordable else nearest_zoning)

    def route(self, instance: Instance, depot_of: Ints, budget: Budget) -> Tours:
        """Stage 2: routes each depot's jobs by itself."""

        def route_zone(zone: Subproblem, own_budget: Budget) -> Tours:
            parameters, customers = self.parameters, len(zone.jobs)
            if parameters.ants is None and customers**3 > self.ant_steps:
                parameters = parameters.model_copy(update={"ants": max(1, int(self.ant_steps / customers**2))})
            rng = new_rng(self.seed, ANT_STREAM, int(zone.teams[0]))
            return run_colony(zone.instance, parameters, rng, own_budget, self.blind)

        zones = _zones(instance, depot_of)
        tours: Tours = [[] for _ in instance.teams.depot]
        for zone, found in zip(zones, budget.each(route_zone, zones), strict=True):
            zone.write_back(found, tours)
        return tours

    def exchange(self, instance: Instance, tours: Tours, budget: Budget, repair_budget: Budget) -> Tours:
        """Stage 3: moves and repairs across depots. Repair serves more customers, so it has a budget of its own."""
        routes = new_routes(instance, tours)
        rng = np.random.default_rng([self.seed, BOUNDARY_STREAM])
        relocate_boundary(instance, routes, self.parameters, rng, budget.share(0.5))
        repair_across_depots(instance, routes, repair_budget, self.parameters.priority_repair)
        return tours_of(routes)


def _zones(instance: Instance, depot_of: Ints) -> list[Subproblem]:
    zones = []
    for index, depot in enumerate(np.unique(instance.teams.depot)):
        teams, jobs = np.flatnonzero(instance.teams.depot == depot), job_nodes(instance)[depot_of == index]
        allowed = instance.jobs.allowed[np.ix_(jobs, teams)]
        if (allowed.sum(axis=1) <= 1).all():  # fixed teams: each route is a problem of its own
            zones += [Subproblem(instance, teams[[column]], jobs[allowed[:, column]]) for column in range(len(teams))]
        else:
            zones.append(Subproblem(instance, teams, jobs))
    return [zone for zone in zones if len(zone.jobs)]
