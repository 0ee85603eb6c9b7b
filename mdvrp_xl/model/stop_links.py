"""What a plan makes of a job's links: who meets there, what it follows, and what waits for it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mdvrp_xl.model.links import firsts, linked_jobs
from mdvrp_xl.model.plan import Schedule, Visit
from mdvrp_xl.model.problem import Problem, Team


class StopLinks(NamedTuple):
    partners: tuple[Team, ...] = ()  # the others of its crew
    is_counted: bool = True  # Lists and totals take a joint job from one stop: that of the team which leaves last.
    first_crew: tuple[Team, ...] = ()  # the teams of its first, if that is planned
    ready: int = 0  # when the gap after its first ends, or 0 if that is not known
    followers: tuple[str, ...] = ()  # the IDs of the day's jobs that wait for it, planned or not


def stop_links(problem: Problem, schedules: Sequence[Schedule]) -> dict[tuple[int, int], StopLinks]:
    """The links of each planned job that has any, by its team and its customer."""
    jobs, first_of, followers = problem.customers, firsts(problem), defaultdict(list)
    linked = linked_jobs(problem).union(index for index, job in enumerate(jobs) if job.not_before)
    visits: dict[int | None, dict[int, Visit]] = defaultdict(dict)
    for schedule in schedules if linked else ():
        for visit in schedule.visits:
            visits[visit.customer][schedule.team] = visit
    for index, first in first_of.items():
        followers[first].append(jobs[index].id)
    found = {}
    for index in linked:
        job, own, before = jobs[index], visits[index], visits[first_of.get(index)]
        ready = max([job.not_before, *(visit.leave + job.gap for visit in before.values())])
        first_crew = tuple(problem.teams[team] for team in before)
        for team in own:
            crew = own if job.teams_needed > 1 else {team: own[team]}
            partners = tuple(problem.teams[other] for other in crew if other != team)
            is_counted = team == max(crew, key=lambda member: own[member].leave)
            found[team, index] = StopLinks(partners, is_counted, first_crew, ready, tuple(followers[index]))
    return found
