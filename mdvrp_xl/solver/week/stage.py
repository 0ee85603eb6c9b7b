"""The steps that look beyond today."""

import numpy as np

from mdvrp_xl.model.outlook import PencilledDay
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.run import Step
from mdvrp_xl.solver.week.sketch import PARTS, sketch


class PencilWeek(Step):
    """Plans the coming days in turn, each with what the days before it have left."""

    parts = PARTS

    def applies(self) -> bool:
        return self.run.outlook is not None

    def take(self, budget: Budget) -> None:
        run, outlook = self.run, self.run.outlook
        assert outlook is not None
        rng, served, pencil = np.random.default_rng(run.settings.seed), set[int]().union(*run.solution.plan), []
        waiting = [job for job in outlook.known if job.customer not in served]
        for date in outlook.days:
            waiting += outlook.likely(date, rng)
            jobs = [job for job in waiting if job.first == date or (job.first < date and not job.is_fixed)]
            plan = sketch((day := outlook.on(date, jobs)).problem, 100, run.settings.seed, Budget(budget.threads))
            pencil.append(PencilledDay(day, tuple(jobs), plan))
            done = {jobs[index] for route in plan for index in route}
            waiting = [job for job in waiting if job not in done]
        run.solution = run.solution._replace(pencil=tuple(pencil))
