"""Grants teams overtime where it serves more priority or booked jobs, and then as little as will do.

What is granted becomes the end of the team's shift, so that every later stage keeps it as it keeps any shift.
"""

from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import Instance, Tours, job_nodes
from mdvrp_xl.solver.least_overtime import SEARCHES, Overtime
from mdvrp_xl.solver.run import Run, Step, best_found
from mdvrp_xl.solver.search.improve import SearchParams

_EFFORT = 0.5  # of its searches together, for each job, as a share of the main search's
_SEARCH_SHARE, _OWN_SHARE = 0.4, 0.4  # of the time left at each: the search before this step, then the step


class GrantOvertime(Step):
    """Makes shifts longer from here on, where a search without overtime misses priority or booked jobs."""

    def applies(self) -> bool:
        return self.run.searches and self.run.allows_overtime

    def take(self, budget: Budget) -> None:
        run = self.run
        run.search(budget.share(_SEARCH_SHARE))
        if granted := Overtime(run.packed).grant(run.tours, self._search, budget.share(_OWN_SHARE)):
            (run.instance, run.tours), run.has_overtime, run.is_settled = granted, True, False

    def _search(self, instance: Instance, tours: Tours, effort: int, budget: Budget) -> Tours:
        per_job = self.run.search_iterations / self.run.jobs * _EFFORT * effort / SEARCHES
        params = SearchParams(int(per_job * len(job_nodes(instance))), self.run.settings.seed)
        return best_found(instance, tours, params, budget)


class EndSearch(Step):
    """Notes the result of stage 4, once the overtime that it has made needless is taken back."""

    def applies(self) -> bool:
        return self.run.searches

    def take(self, budget: Budget) -> None:
        while trim_overtime(self.run):
            self.run.repair(self.run.tours)
        self.run.record("search")


def trim_overtime(run: Run) -> bool:
    """Takes back the overtime that the plan no longer needs, and tells whether that took jobs off."""
    before = run.tours
    if run.has_overtime:
        run.instance, run.tours = Overtime(run.packed).trim(run.instance, before)
    return run.tours != before
