"""A team that waits for a sent window, as the day goes by."""

import random
from dataclasses import replace

import pytest

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.review.audit import audit, audit_route
from mdvrp_xl.review.report import review
from mdvrp_xl.review.team_progress import ProgressEstimate
from tests.problems import random_problem


def broken(problem, schedules):
    visits = (visit for schedule in schedules for visit in schedule.visits)
    return {visit.customer for visit in visits if problem.customers[visit.customer].breaks_sent_window(visit)}


@pytest.mark.parametrize("seed", range(20))
def test_neither_sending_nor_the_passing_of_time_breaks_a_window(seed):
    problem, chance = random_problem(seed, 14), random.Random(seed)
    problem = replace(problem, customers=tuple(replace(job, sent_window=None) for job in problem.customers))
    routes = [[] for _team in problem.teams]
    for job in range(len(problem.customers)):
        able = [team for team, route in enumerate(routes) if not audit_route(problem, team, [*route, job]).violations]
        if able:
            routes[chance.choice(able)].append(job)
    sent = review(Day(problem), tuple(map(tuple, routes)))
    windows = {job: arrival[:2] for job, arrival in sent.risk.arrivals.items()}
    customers = tuple(replace(job, sent_window=windows.get(at)) for at, job in enumerate(problem.customers))
    problem = replace(problem, customers=customers)
    assert audit(problem, sent.plan).schedules == sent.schedules

    plan = tuple(tuple(job for job in route if chance.random() > 0.3) for route in routes)  # Gaps make for waits.
    schedules = audit(problem, plan).schedules
    at_first = broken(problem, schedules)
    for now in range(7 * HOUR, 15 * HOUR, 35 * MINUTE):
        located = [ProgressEstimate(problem, schedule, {}, now).progress for schedule in schedules]
        problem = replace(
            problem, teams=tuple(replace(t, progress=at) for t, at in zip(problem.teams, located, strict=True))
        )
        schedules = audit(problem, plan).schedules
        assert broken(problem, schedules) <= at_first
