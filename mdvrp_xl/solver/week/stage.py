"""The steps that look beyond today."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import pack, unserved_count
from mdvrp_xl.solver.run import Part, Step
from mdvrp_xl.solver.week.sketch import may_all_fit

_PARTS: tuple[Part, ...] = ("three_stages", "promises", "search")
_ALL_FIT_SHARE, _LAST_DAYS_SHARE, _PENCIL_SHARE = 0.4, 0.15, 0.15  # of the time left at each


class LookAhead(Step):
    """Where not all jobs fit today, has the later steps choose those that wait by what that costs the coming days."""

    parts = _PARTS

    def applies(self) -> bool:
        return self.run.week is not None and self.run.week.has_later_dates

    def take(self, budget: Budget) -> None:
        run, week = self.run, self.run.week
        assert week is not None
        # A replan must not trade the jobs that were given out for a greater number of shorter ones.
        if not run.is_replan and may_all_fit(run.instance, run.tours):
            run.search(budget.share(_ALL_FIT_SHARE))
        problem = run.packed.problem
        week.find_last_days(problem, budget.share(_LAST_DAYS_SHARE))
        if run.is_replan or unserved_count(run.instance, run.tours):
            priced = week.priced(week.outlook.today.plan_date, problem, range(len(problem.customers)))
            if priced.customers != problem.customers:
                run.packed, run.solution = pack(priced), run.solution._replace(priced=priced)
                run.instance, run.is_settled = run.packed.instance, False


class PencilWeek(Step):
    """Plans the coming days in turn, each with what the days before it have left."""

    parts = _PARTS

    def applies(self) -> bool:
        return self.run.week is not None

    def share(self) -> float:
        return _PENCIL_SHARE if LookAhead(self.run).applies() else 0

    def take(self, budget: Budget) -> None:
        run = self.run
        assert run.week is not None
        run.status = Progress(_("Pencilling in the coming days"), 0.95)
        pencil = () if budget.stop.is_set() else run.week.pencil(run.solution.plan, budget)
        # Days that were planned in a hurry would raise false alarms.
        run.solution = run.solution._replace(pencil=() if budget.stop.is_set() else pencil)
