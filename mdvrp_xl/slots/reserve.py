"""The priority jobs for which a coming day keeps room."""

import math
from datetime import date

import numpy as np

from mdvrp_xl.model.outlook import ComingJob, Outlook

_DRAWS = 8
_MOST_WITHOUT_HISTORY = 2  # for each team. More than that is a backlog, and not what one day brings.


def usual_priority_jobs(outlook: Outlook, day: date) -> list[ComingJob]:
    """Gives as many priority jobs as the day usually gets, evenly from the quick and near to the long and far.

    With no history, today's own stand for them.
    """
    problem, rng = outlook.today.problem, np.random.default_rng(0)
    if outlook.past_tickets:
        drawn = [job.customer for _ in range(_DRAWS) for job in outlook.likely(day, rng)]
        pool = [index for index in drawn if problem.customers[index].priority]
        count = math.ceil(len(pool) / _DRAWS)
    else:
        today = [(job.customer, outlook.job(job)) for job in outlook.known if job.first <= outlook.today.plan_date]
        pool = [index for index, job in today if job.priority and not job.booked]
        count = min(len(pool), _MOST_WITHOUT_HISTORY * len(problem.teams))
    drive = problem.travel[[team.start_node for team in problem.teams]].min(axis=0)
    pool.sort(key=lambda index: problem.customers[index].service + int(drive[problem.node(index)]))
    return [ComingJob(pool[(2 * n + 1) * len(pool) // (2 * count)], day) for n in range(count)]
