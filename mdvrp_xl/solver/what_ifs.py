"""Tries the same day with a little more to work with: some overtime, or one more team."""

from dataclasses import replace

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.links import with_planned_starts
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.model.units import MINUTE, NEVER
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import unserved_count, with_weights
from mdvrp_xl.solver.core.links import planned_starts
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.core.timing.limits import with_latest_starts_of
from mdvrp_xl.solver.least_overtime import Overtime
from mdvrp_xl.solver.run import MOST_JOBS_COUNTED, Step, best_found
from mdvrp_xl.solver.search.improve import SearchParams
from mdvrp_xl.solver.three_stage.repair import make_feasible

OVERTIME = 30 * MINUTE
_DEPOTS_TRIED = 4
_OVERTIME_SHARE = 0.4  # of the effort; the depots share the rest
_EFFORT, _SHARE = 0.15, 0.05  # of the search's effort; of a time limit
_BIG_DAY_ROUNDS = 8  # On a very big day, setting up all the rounds would cost far more than their few iterations.


class TryWhatIfs(Step):
    """Tries overtime, and the extra team that does most. Those that the time does not allow are left out."""

    def applies(self) -> bool:
        return self.run.settings.what_ifs and not self.run.is_replan

    def share(self) -> float:
        return _SHARE

    def take(self, budget: Budget) -> None:
        run, plan = self.run, self.run.solution.unprotected
        if not any(run.unprotected.result.score.missed) or budget.spent():
            return
        run.status = Progress(_("Trying overtime and one more team"), 0.95)
        problem = Overtime(run.packed).as_shifts(run.instance) if run.has_overtime else run.packed.problem
        longer = tuple(replace(team, end=min(team.end + OVERTIME, team.must_be_back)) for team in problem.teams)
        question = WhatIf(replace(problem, teams=longer), plan, overtime=OVERTIME)
        _missed, overtime = self._answer(question, _OVERTIME_SHARE, budget.share(_OVERTIME_SHARE))
        depots = _promising_depots(problem, plan)

        def try_depot(depot: int, own_budget: Budget) -> tuple[tuple[int, ...], WhatIf] | None:
            question = _one_more_team(problem, plan, depot)
            return None if budget.spent() else self._answer(question, (1 - _OVERTIME_SHARE) / len(depots), own_budget)

        ranked = sorted(filter(None, budget.each(try_depot, depots)), key=lambda trial: trial[0])
        run.solution = run.solution._replace(what_ifs=(overtime, *(answer for _missed, answer in ranked[:1])))

    def _answer(self, question: WhatIf, share: float, budget: Budget) -> tuple[tuple[int, ...], WhatIf]:
        """Plans the question's day with this share of the effort. Returns what is missed, and the answer."""
        run, packed = self.run, pack(question.problem)
        instance = packed.instance
        # Packing anew has lost the weights and the starts that earlier steps hold.
        instance = with_weights(instance, run.instance.jobs.weight)
        if run.asap or run.has_overtime:
            instance = with_latest_starts_of(run.instance, instance)
        tours = make_feasible(instance, packed.tours(question.plan), budget)
        if run.searches:
            params = SearchParams(int(run.search_iterations * _EFFORT * share), run.settings.seed, warm_start=True)
            most_rounds = _BIG_DAY_ROUNDS if run.jobs > MOST_JOBS_COUNTED else None
            tours = best_found(instance, tours, params._replace(most_rounds=most_rounds), budget)
        missed = *objective(packed.instance, tours).missed, unserved_count(instance, tours)
        problem = with_planned_starts(question.problem, planned_starts(replace(packed, instance=instance), tours))
        return missed, replace(question, problem=problem, plan=packed.plan(tours))


def _promising_depots(problem: Problem, plan: Plan) -> list[int]:
    """The depots that are nearest to a route's worth of unserved customers, or else of those with a deadline."""
    unserved = set(range(len(problem.customers))).difference(*plan)
    with_deadline = (index for index, job in enumerate(problem.customers) if job.deadline < NEVER)
    missed = [problem.node(index) for index in unserved or with_deadline]
    reach = np.sort(problem.travel[: len(problem.real_depots), missed], axis=1)[:, : max(1, *map(len, plan))]
    return np.argsort(reach.sum(axis=1), kind="stable")[:_DEPOTS_TRIED].tolist()


def _one_more_team(problem: Problem, plan: Plan, depot: int) -> WhatIf:
    """The day with a copy of the best-equipped team at work, from that depot if it has one.

    The copy starts and ends at the depot.
    """
    at_work = [team for team in problem.teams if team.available]
    whole_day = [team for team in at_work if not team.is_cut_short] or at_work
    model = max(whole_day, key=lambda team: (team.depot == depot, len(team.skills), team.end - team.start))
    larger = replace(problem, teams=(*problem.teams, replace(model, depot=depot, start_at=None, end_at=None)))
    return WhatIf(larger, (*plan, ()), extra_team=larger.teams[-1])
