"""The steps that look beyond today."""

import math
from dataclasses import replace

import numpy as np

from mdvrp_xl.i18n import _
from mdvrp_xl.model.links import with_planned_starts
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import REGULAR, with_weights
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.run import Part, Step
from mdvrp_xl.solver.search.improve import SearchParams
from mdvrp_xl.solver.week.sketch import lacking_room, may_all_fit

_PARTS: tuple[Part, ...] = ("three_stages", "promises", "search")
_ALL_FIT_SHARE, _LAST_DAYS_SHARE = 0.4, 0.15  # of the time left at each
_SETTLING = 0.2  # of the search's effort, and of its time


class LookAhead(Step):
    """Where not all jobs fit today, has the later steps choose those that wait by what that costs the coming days."""

    parts = _PARTS

    def applies(self) -> bool:
        return self.run.week is not None and self.run.week.has_later_dates

    def take(self, budget: Budget) -> None:
        run, week, first = self.run, self.run.week, self.run.tours
        assert week is not None
        week.last_days.find(run.packed, first, budget.share(_LAST_DAYS_SHARE))
        if may_all_fit(run.instance, first):
            run.search(budget.share(_ALL_FIT_SHARE))
            if not (left := lacking_room(run.instance, run.tours)):
                return
            # What is left will be done tomorrow anyway, so no job can wait for a better day.
            numbers = {run.packed.number(job) for job in left}
            if not run.is_replan and week.is_a_passing_peak(numbers, budget.share(_LAST_DAYS_SHARE)):
                return
        problem = run.packed.problem
        priced = week.priced(week.outlook.today.plan_date, problem, range(len(problem.customers)))
        if priced.customers != problem.customers:
            run.packed, run.solution = pack(priced), run.solution._replace(is_priced=True)
            run.instance, run.is_settled = run.packed.instance, False
            if run.is_replan:  # The search for all may have traded jobs that were given out for shorter ones.
                run.tours = first


class SettleWhoWaits(Step):
    """Keeps the jobs that are planned now, and searches on.

    Those that went in only because there was room were put where they fitted, and not where they are best.
    """

    def applies(self) -> bool:
        return LookAhead(self.run).applies()

    def share(self) -> float:
        return _SETTLING

    def take(self, budget: Budget) -> None:
        run = self.run
        if run.solution.is_priced:
            weight = run.instance.jobs.weight.copy()
            planned = [job for tour in run.tours for job in tour]
            weight[planned] = np.maximum(weight[planned], REGULAR)
            run.instance = with_weights(run.instance, weight)
            params = SearchParams(int(run.search_iterations * _SETTLING), run.settings.seed, chains=2, warm_start=True)
            run.search_with(params, budget)
        elif budget.limited:
            run.search(budget)


class PencilWeek(Step):
    """Plans the coming days in turn. No time limit hurries that, since a rushed plan would raise false alarms."""

    parts = _PARTS

    def applies(self) -> bool:
        return self.run.week is not None

    def take(self, budget: Budget) -> None:
        run = self.run
        assert run.week is not None
        run.status = Progress(_("Pencilling in the coming days"), 0.95)
        today, starts = run.packed.problem, run.solution.starts
        today, unhurried = with_planned_starts(today, starts) if starts else today, replace(budget, deadline=math.inf)
        pencil = () if budget.stop.is_set() else run.week.pencil(today, run.solution.plan, unhurried)
        run.solution = run.solution._replace(pencil=() if budget.stop.is_set() else pencil)
