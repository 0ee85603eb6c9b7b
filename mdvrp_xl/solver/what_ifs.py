"""The same day with a little more to work with: some overtime, or one more team."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import WEIGHT, Instance, Tours, pack
from mdvrp_xl.solver.core.routes import objective
from mdvrp_xl.solver.three_stage.repair import make_feasible

OVERTIME = 30 * MINUTE
_DEPOTS_TRIED = 4
_OVERTIME_SHARE = 0.4  # of the effort; the depots share the rest

# An instance, a plan for it and the share of the what-ifs' effort to spend on it.
SearchWithShare = Callable[[Instance, Tours, float, Budget], Tours]


def try_what_ifs(problem: Problem, plan: Plan, search: SearchWithShare, budget: Budget) -> list[WhatIf]:
    """Overtime, and the extra team that does most. Those that the time does not allow are left out."""

    def attempt(question: WhatIf, share: float, own_budget: Budget) -> tuple[int, WhatIf]:
        """The unserved weight, and the answer."""
        packed = pack(question.problem)
        tours = make_feasible(packed.instance, packed.tours(question.plan), own_budget)
        tours = search(packed.instance, tours, share, own_budget)
        return objective(packed.instance, tours)[WEIGHT], replace(question, plan=packed.plan(tours))

    def try_depot(depot: int, own_budget: Budget) -> tuple[int, WhatIf] | None:
        question = _one_more_team(problem, plan, depot)
        return None if budget.spent() else attempt(question, (1 - _OVERTIME_SHARE) / len(depots), own_budget)

    if budget.spent():
        return []
    longer = replace(problem, teams=tuple(replace(team, end=team.end + OVERTIME) for team in problem.teams))
    _, overtime = attempt(WhatIf(longer, plan, overtime=OVERTIME), _OVERTIME_SHARE, budget.share(_OVERTIME_SHARE))
    depots = _promising_depots(problem, plan)
    ranked = sorted(filter(None, budget.each(try_depot, depots)), key=lambda trial: trial[0])
    return [overtime, *(answer for _, answer in ranked[:1])]


def _promising_depots(problem: Problem, plan: Plan) -> list[int]:
    """Those nearest to a route's worth of unserved customers."""
    missed = [problem.node(c) for c in set(range(len(problem.customers))).difference(*plan)]
    reach = np.sort(problem.travel[: len(problem.real_depots), missed], axis=1)[:, : max(1, *map(len, plan))]
    return np.argsort(reach.sum(axis=1), kind="stable")[:_DEPOTS_TRIED].tolist()


def _one_more_team(problem: Problem, plan: Plan, depot: int) -> WhatIf:
    """A copy of the best-equipped team at work, from that depot if it has one. It starts and ends at the depot."""
    at_work = [team for team in problem.teams if team.available]
    model = max(at_work, key=lambda team: (team.depot == depot, len(team.skills), team.end - team.start))
    larger = replace(problem, teams=(*problem.teams, replace(model, depot=depot, start_at=None, end_at=None)))
    return WhatIf(larger, (*plan, ()), extra_team=larger.teams[-1])
