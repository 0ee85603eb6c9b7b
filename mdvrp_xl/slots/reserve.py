"""The priority jobs for which a coming day keeps room."""

import math
from datetime import date

import numpy as np

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.units import NO_ROAD

_DRAWS = 8


def usual_priority_jobs(outlook: Outlook, day: date) -> list[ComingJob]:
    """Gives as many priority jobs as the day usually gets, evenly from the quick and near to the long and far."""
    problem, rng = outlook.today.problem, np.random.default_rng(0)
    drawn = [job.customer for _ in range(_DRAWS) for job in outlook.likely(day, rng)]
    pool = [index for index in drawn if problem.customers[index].priority]
    count = math.ceil(len(pool) / _DRAWS)
    drive = problem.travel[[team.start_node for team in problem.teams]].min(axis=0, initial=NO_ROAD)
    pool.sort(key=lambda index: problem.customers[index].service + int(drive[problem.node(index)]))
    return [ComingJob(pool[(2 * n + 1) * len(pool) // (2 * count)], day) for n in range(count)]
