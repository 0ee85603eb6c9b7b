"""Why a job gets no slot."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import get_args

from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.shifts import Interval, with_windows
from mdvrp_xl.model.slot import Obstacle
from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.review.audit import audit_route, bound_teams
from mdvrp_xl.review.crew import cheapest_crew
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.week.sketch import fits_alone


def obstacle(days: Iterable[tuple[Problem, Sequence[Interval]]]) -> Obstacle:
    """Names what stops the job on the day when it comes closest. Each day has that job alone, and its windows."""
    found: Obstacle = "no_skill"
    for problem, windows in days:
        if (found := max(found, _on_day(problem, windows), key=get_args(Obstacle).index)) == "full":
            break
    return found


def _on_day(problem: Problem, windows: Sequence[Interval]) -> Obstacle:
    job, node = replace(problem.customers[0], after="", not_before=0), problem.node(0)
    problem = replace(problem, teams=tuple(replace(team, overtime=0) for team in problem.teams), customers=(job,))
    teams, is_joint = dict(enumerate(problem.teams)), job.teams_needed > 1

    def suffice(some: Collection[int]) -> bool:
        return bool(cheapest_crew(problem, job, dict.fromkeys(some, 0)))

    free = replace(job, team=None, teams_needed=min(job.teams_needed, len(teams)))
    if teams and not cheapest_crew(problem, free, dict.fromkeys(teams, 0)):
        return "no_skill"
    teams = {at: teams[at] for at in bound_teams(problem, job) if teams[at].available and teams[at].max_jobs != 0}
    if not suffice(teams):
        return "no_crew" if is_joint and teams else "no_team"
    if not suffice(teams := {at: it for at, it in teams.items() if it.capacity is None or job.load <= it.capacity}):
        return "too_heavy"
    drives = {at: problem.travel[[team.start_node, node], [node, team.end_node]].max() for at, team in teams.items()}
    if not suffice([at for at in teams if drives[at] < NO_ROAD]):
        return "no_road"

    def fits_each(within: Sequence[Interval]) -> bool:
        alone = replace(problem, customers=(with_windows(job, within),))
        return suffice([team for team in teams if not audit_route(alone, team, [0]).violations])

    def fits(within: Sequence[Interval]) -> bool:
        if not is_joint:
            return fits_each(within)
        instance = pack(replace(problem, customers=(with_windows(job, within),))).instance
        return fits_alone(instance, instance.first_job)

    if not fits([]):
        return "no_crew" if fits_each([]) else "too_long"
    return "full" if windows and fits(windows) else "outside_shifts"
