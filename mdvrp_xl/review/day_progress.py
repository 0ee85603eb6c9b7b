"""Where all teams are at a time of day. No team is assumed to be further than the others' reports allow.

A linked job that nobody has reported on has begun for all of its crew and after its first, or else it waits.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mdvrp_xl.model.links import crews, firsts, linked_jobs
from mdvrp_xl.model.plan import Schedule, Visit
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.review.audit import link_violations
from mdvrp_xl.review.team_progress import Marks, ProgressEstimate, Ties, over_by


def day_progress(
    problem: Problem, planned: Sequence[Schedule], marks: Marks, now: int, ends: Mapping[int, int]
) -> list[ProgressEstimate]:
    """`ends` has reported ends, which count where they are later than the plan's."""
    plan = tuple(tuple(visit.customer for visit in schedule.visits) for schedule in planned)
    teams, first_of = crews(plan), firsts(problem)
    starts = {visit.customer: visit.start for schedule in planned for visit in schedule.visits}
    unreported = sorted(linked_jobs(problem).intersection(teams).difference(marks), key=lambda job: (starts[job], job))
    ties = Ties(waiting=frozenset(it.customer for it in link_violations(problem, plan) if it.customer is not None))
    while True:
        located = [ProgressEstimate(problem, schedule, marks, now, ties) for schedule in planned]
        made: dict[int, list[Visit]] = defaultdict(list)
        for team in located:
            visits = (replace(it, leave=max(it.leave, ends.get(it.customer, 0))) for it in team.progress.visits)
            team.progress = replace(team.progress, visits=tuple(visits))
            for visit in team.progress.visits:
                made[visit.customer].append(visit)
        for job in (job for job in unreported if made[job]):
            needed = {job} if len(made[job]) < len(teams[job]) else set()
            if (first := first_of.get(job)) is not None:
                end = max((visit.leave for visit in made[first]), default=NEVER)
                if marks.get(first) == "failed" or end + problem.customers[job].gap > starts[job]:
                    needed.add(first)
            if needed:
                break
        else:
            _start_together(located)
            return located
        if needed <= ties.bound:
            is_awaited = any(located[team].is_held_up_for(it) for it in needed for team in teams.get(it, ()))
            ties = Ties(ties.waiting | {job}, ties.awaited | {job} if is_awaited else ties.awaited)
        else:  # One team is too far on its way to turn back, so the others keep to the plan too, if they can.
            ties = ties._replace(bound=ties.bound | needed)


def _start_together(located: Sequence[ProgressEstimate]) -> None:
    """A job that was reported ahead of the plan has only a time by which it began. A crew shares the soonest."""
    soonest: dict[int, int] = {}
    is_settled = False
    while not is_settled:
        before = dict(soonest)
        for team in located:
            visits = list(team.progress.visits)
            for at, visit in enumerate(visits):
                start = soonest[visit.customer] = min(visit.start, soonest.get(visit.customer, visit.start))
                if start < visit.start:
                    visits[:at] = (over_by(earlier, start) for earlier in visits[:at])
                    visits[at] = replace(over_by(visit, start), leave=visit.leave)
            team.progress = replace(team.progress, visits=tuple(visits))
            soonest |= {visit.customer: visit.start for visit in visits}
        is_settled = soonest == before
