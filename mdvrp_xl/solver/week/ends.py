"""When the jobs of a day end that later days wait for."""

from collections.abc import Mapping
from dataclasses import replace

from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.routes import LEAVE, new_routes
from mdvrp_xl.solver.core.timing.exact import soonest_leave


def ends_of(problem: Problem, plan: Plan, firsts: Mapping[int, int]) -> dict[int, int]:
    """The ends of the `firsts` that the plan serves. That maps the day's customers to the keys of the result.

    The linked jobs must have their planned starts.
    """
    if not any(index in firsts for route in plan for index in route):
        return {}
    ends = [(visit.leave, visit.customer) for team in problem.teams for visit in team.so_far.visits]
    packed = pack(replace(problem, customers=tuple(map(_unhurried, problem.customers))))
    instance, tours = packed.instance._replace(timed=True), packed.tours(plan)
    clocks = new_routes(instance, tours).clocks
    for team, tour in enumerate(tours):
        for position, job in enumerate(tour, 1):
            end = soonest_leave(instance, team, clocks[team, position, LEAVE].tolist())
            ends.append((end, packed.number(job)))
    return {firsts[index]: end for end, index in sorted(ends) if index in firsts and end < NEVER}


def _unhurried(job: Customer) -> Customer:
    """The job, with no limits but those for which its team waits."""
    opens = max(job.not_before, job.planned_start or 0, job.sent_window[0] if job.sent_window else 0)
    return replace(job, not_before=opens, latest=NEVER, after="")
