"""The paper's method: zones, an ant colony for each depot, then moves and repair across depots."""

from dataclasses import dataclass

import numpy as np

from mdvrp_xl.model.arrays import Ints
from mdvrp_xl.model.settings import PaperParameters
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import Instance, PackedProblem, Subproblem, Tours, job_nodes
from mdvrp_xl.solver.core.rng import ANT_STREAM, BOUNDARY_STREAM, new_rng
from mdvrp_xl.solver.core.routes import new_routes, tours_of
from mdvrp_xl.solver.three_stage.boundary import relocate_boundary
from mdvrp_xl.solver.three_stage.colony import run_colony
from mdvrp_xl.solver.three_stage.repair import repair_across_depots
from mdvrp_xl.solver.three_stage.zones import Zoning, assign_depots, hybrid_zoning, nearest_zoning, territory_of

# Clustering cannot stop half way. This is a generous guess at its time for each pair of customers.
_CLUSTERING_SECONDS_PER_PAIR = 5e-8


@dataclass(frozen=True)
class ThreeStages:
    parameters: PaperParameters
    seed: int
    zoning: Zoning = hybrid_zoning
    blind: bool = False  # see run_colony
    ant_steps: float = np.inf  # a bound on the work of one colony's iteration, which otherwise grows with the cube

    def assign(self, packed: PackedProblem, budget: Budget) -> Ints:
        """For each job, its depot's rank among the depots at work."""
        affordable = budget.left() > len(packed.instance.travel) ** 2 * _CLUSTERING_SECONDS_PER_PAIR
        return assign_depots(territory_of(packed), self.parameters, self.zoning if affordable else nearest_zoning)

    def route(self, instance: Instance, depot_of: Ints, budget: Budget) -> Tours:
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
        """Repair serves more customers, so it may go on after the paper's share of the time has ended."""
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
