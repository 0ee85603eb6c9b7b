"""Chooses the few slots to offer for a job."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.slot import Offer, Slot
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.week.sketch import sketch

FEW = 5


def offer_slots(outlook: Outlook, customer: int, windows: Sequence[Interval], now: datetime) -> Offer:
    """Finds the best few slots for one of `outlook.known`, among these windows of each working day after `now`."""
    slots, days = [], outlook.working_days(max(outlook.today.settings.days_ahead, 5), now.date())
    for date in days:
        jobs = [job for job in outlook.later if job.is_fixed and job.first == date and job.customer != customer]
        problem = outlook.on(date, [*jobs, ComingJob(customer, date, is_fixed=True)]).problem
        before = sketch(problem.only(range(len(jobs))), 10, 0, Budget(1))
        for earliest, latest in windows:
            job = replace(problem.customers[-1], earliest=earliest, latest=latest, windows=())
            after = sketch(replace(problem, customers=(*problem.customers[:-1], job)), 10, 0, Budget(1), before)
            if sum(map(len, after)) > len(jobs):
                slots.append(Slot(date, earliest, latest, max(0, _driving(problem, after) - _driving(problem, before))))
    return Offer(tuple(sorted(slots, key=lambda slot: slot.added_seconds)[:FEW]), days[-1], None if slots else "full")


def _driving(problem: Problem, plan: Plan) -> int:
    routes = [problem.route_nodes(team, route) for team, route in enumerate(plan) if route]
    return sum(int(problem.travel[nodes[:-1], nodes[1:]].sum()) for nodes in routes)
