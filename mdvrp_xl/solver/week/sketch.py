"""A plan that is good enough for a day that is not sent."""

from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import pack
from mdvrp_xl.solver.run import Part
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible

PARTS: tuple[Part, ...] = ("three_stages", "promises", "search")


def sketch(problem: Problem, iterations_per_job: int, seed: int, budget: Budget, start: Plan = ()) -> Plan:
    """Plans a day by insertion and a short search."""
    packed = pack(problem)
    tours = packed.tours(start) if start else [[] for _team in packed.teams]
    if packed.teams and problem.customers:
        tours = make_feasible(packed.instance, tours, budget)
        params = SearchParams(iterations_per_job * len(problem.customers), seed, chains=2, most_rounds=4)
        tours = make_feasible(packed.instance, improve(packed.instance, tours, params, budget), budget)
    return packed.plan(tours)
