"""Why a job gets no slot."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import get_args

from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.shifts import Interval, with_windows
from mdvrp_xl.model.slot import Obstacle
from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.review.audit import audit_route
from mdvrp_xl.solver.core.instance import pack


def obstacle(days: Iterable[tuple[Problem, Sequence[Interval]]]) -> Obstacle:
    """Names what stops the job on the day when it comes closest. Each day has that job alone, and its windows."""
    found: Obstacle = "no_skill"
    for problem, windows in days:
        if (found := max(found, _on_day(problem, windows), key=get_args(Obstacle).index)) == "full":
            break
    return found


def _on_day(problem: Problem, windows: Sequence[Interval]) -> Obstacle:
    job, node, packed = problem.customers[0], problem.node(0), pack(problem)
    problem = replace(problem, teams=tuple(replace(team, overtime=0) for team in problem.teams))
    if problem.teams and not any(job.skills <= team.skills for team in problem.teams):
        return "no_skill"
    allowed = zip(packed.teams, packed.instance.jobs.allowed[-1], strict=True)
    teams = {at: problem.teams[at] for at, may in allowed if may and problem.teams[at].max_jobs != 0}
    if not teams:
        return "no_team"
    if not (teams := {at: team for at, team in teams.items() if team.capacity is None or job.load <= team.capacity}):
        return "too_heavy"
    if all(problem.travel[[team.start_node, node], [node, team.end_node]].max() >= NO_ROAD for team in teams.values()):
        return "no_road"

    def fits(within: Sequence[Interval]) -> bool:
        alone = replace(problem, customers=(with_windows(job, within),))
        return any(not audit_route(alone, team, [0]).violations for team in teams)

    return "too_long" if not fits([]) else "full" if windows and fits(windows) else "outside_shifts"
